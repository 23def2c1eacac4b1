package jobs

import (
	"context"
	"errors"
	"strings"

	"github.com/nats-io/nats.go/jetstream"
)

// A part is one helper's share of a spread job. It lies in a stream of its own, under
// permopt.part.<owner>.<id>.<holder>.<name>:
//
//	.item    a work item, on which the helper holds a lease as a worker does on a job
//	.ledger  the subtrees that the part is given, and what is found in them (ledger.go)
//
// A part whose subtrees are done is given more, since a new helper would have to repeat the set-up.
// It belongs to one attempt. The next goes on from the checkpoint, which holds the subtrees of all parts.
type part struct {
	key
	holder, name string
}

const partPrefix = "permopt.part."

var everyPart = part{everyJob, "*", "*"}

// partIn returns the part in a subject.
func partIn(subject string) part {
	tokens := append(strings.Split(subject, "."), "", "", "", "")
	return part{keyIn(subject), tokens[4], tokens[5]}
}

func (p part) subject(last string) string {
	return partPrefix + strings.Join([]string{p.owner, p.id, p.holder, p.name, last}, ".")
}

func (p part) item() string   { return p.subject("item") }
func (p part) ledger() string { return p.subject("ledger") }

// news is where NATS announces each entry of the ledger.
func (p part) news() string { return "permopt.news.part." + p.name }

// closePart removes a part. With its ledger gone, no helper can write to it again.
func (s *Store) closePart(ctx context.Context, p part) error {
	if err := s.purge(ctx, s.parts, jetstream.WithPurgeSubject(p.ledger())); err != nil {
		return err
	}
	_ = s.conn.Publish(p.news(), nil) // only saves its helper some waiting
	return s.removeItem(ctx, s.parts, p.item())
}

// jobOf returns the job of a part. If the part has outlived its attempt, it closes it and fails with errOver.
func (s *Store) jobOf(ctx context.Context, p part) (*job, error) {
	j, err := s.load(ctx, p.key)
	switch {
	case errors.Is(err, ErrNotFound), errors.Is(err, ErrDamaged):
	case err != nil:
		return nil, err
	case j.head.State.Holder == p.holder:
		return j, nil
	}
	if err := s.closePart(ctx, p); err != nil {
		return nil, err
	}
	return nil, errOver
}

// closeStaleParts removes the parts that lost workers have left.
func (s *Store) closeStaleParts(ctx context.Context) error {
	info, err := s.inspect(ctx, s.parts, everyPart.subject("*"))
	if err != nil {
		return err
	}
	live := map[string]bool{} // holders
	for subject := range info.State.Subjects {
		p := partIn(subject)
		if live[p.holder] {
			continue
		}
		_, err := s.jobOf(ctx, p)
		if err != nil && !errors.Is(err, errOver) && !errors.Is(err, ErrNewerFormat) {
			return err
		}
		live[p.holder] = !errors.Is(err, errOver)
	}
	return nil
}
