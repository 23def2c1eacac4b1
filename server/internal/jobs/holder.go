package jobs

import (
	"context"
	"time"

	"github.com/nats-io/nats.go"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

// What can be said to the attempt that holds a job. It answers both.
const (
	wordPing   = "ping"
	wordCancel = "cancel"
)

// answerTimeout is waited out only for a worker that is frozen: NATS knows when one is gone.
const answerTimeout = 2 * time.Second

func holderSubject(holder string) string { return "permopt.holder." + holder }

// tell reports whether the job has a running attempt, and that answered.
func (s *Store) tell(ctx context.Context, j *job, word string) bool {
	if j.head.State.Phase != permoptv1.JobState_JOB_STATE_RUNNING {
		return false
	}
	ctx, cancel := context.WithTimeout(ctx, min(answerTimeout, s.agreed().Lease/2))
	defer cancel()
	_, err := s.conn.RequestWithContext(ctx, holderSubject(j.head.State.Holder), []byte(word))
	return err == nil
}

// held reports whether the job's attempt is alive. It keeps asking for a while, since a worker whose
// NATS server has failed cannot be reached until it has moved to another.
func (s *Store) held(ctx context.Context, j *job) bool {
	if j.head.State.Phase != permoptv1.JobState_JOB_STATE_RUNNING {
		return false
	}
	const asks = 8
	patience := min(answerTimeout, s.agreed().Lease/2)
	for deadline := time.Now().Add(patience); !s.tell(ctx, j, wordPing); {
		if time.Now().After(deadline) || !sleep(ctx, patience/asks) {
			return false
		}
	}
	return true
}

// listen answers for an attempt until it is unsubscribed.
func (s *Store) listen(holder string, cancel func()) (*nats.Subscription, error) {
	return s.conn.Subscribe(holderSubject(holder), func(m *nats.Msg) {
		if string(m.Data) == wordCancel {
			cancel()
		}
		_ = m.Respond(nil) // silence is an answer that every asker handles
	})
}
