package jobs

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"strings"
	"time"

	"go.opentelemetry.io/otel/propagation"
	"google.golang.org/protobuf/proto"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/server/internal/wire"
)

const (
	maxLabels     = 16
	maxLabelKey   = 64
	maxText       = 256      // bytes of an idempotency key, a label's value or a name
	inlineRequest = 16 << 10 // the spec is read for every look at a job, so a larger request lies apart
	maxSpread     = 1024
)

// Create stores a valid request as a job of the caller, and returns once that is synced.
func (s *Store) Create(ctx context.Context, caller string, r *permoptv1.CreateJobRequest) (*permoptv1.Job, error) {
	if err := checkFields(r); err != nil {
		return nil, err
	}
	data, err := proto.MarshalOptions{Deterministic: true}.Marshal(r.GetRequest())
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeoutCause(ctx, patience+time.Duration(len(data)/chunkBytes)*time.Second, ErrUnavailable)
	defer cancel()

	// The id follows from the idempotency key, so the write that creates a job is the test for one.
	k, asked := key{digest(caller), randomName()}, newSpec(ctx, caller, r, data)
	var j *job
	if err = ErrNotFound; r.GetIdempotencyKey() != "" {
		k.id = digest(caller, r.GetIdempotencyKey())
		j, err = s.load(ctx, k)
	}
	if errors.Is(err, ErrNotFound) {
		j, err = s.insert(ctx, k, asked, data)
	}
	if err != nil {
		return nil, err
	}
	if j.first.Spec.Digest != asked.Digest {
		return nil, ErrKeyReused
	}
	if !j.head.State.started() {
		if err := s.offer(ctx, j); err != nil {
			return nil, err
		}
	}
	return s.describe(ctx, j)
}

// insert writes a job, and returns it or the one that a rival has written under the same key.
func (s *Store) insert(ctx context.Context, k key, asked *spec, request []byte) (*job, error) {
	var err error
	if asked.Place, err = s.joinLine(ctx, k); err != nil {
		return nil, err
	}
	j, err := s.writeSpec(ctx, k, asked, request)
	if err != nil || j.first.Spec.Place != asked.Place {
		s.withdraw(ctx, asked.Place) // should the spec have been stored after all, the audit finds it
	}
	return j, err
}

func (s *Store) writeSpec(ctx context.Context, k key, asked *spec, request []byte) (*job, error) {
	if err := s.roomForJob(ctx, k.owner, len(request)); err != nil {
		return nil, err
	}
	first, err := s.pack(ctx, k, request, inlineRequest)
	if err != nil {
		return nil, err
	}
	first.Format, first.Spec, first.State.Phase = asked.format(), asked, permoptv1.JobState_JOB_STATE_QUEUED
	data, err := first.encode()
	if err != nil {
		return nil, err
	}
	if err := s.publishOnce(ctx, k.subject("spec"), data, k.subject("spec")); err != nil {
		return nil, err
	}
	j, err := s.load(ctx, k)
	switch {
	case errors.Is(err, ErrNotFound): // deleted already, or read from a leader that has been replaced
		return nil, ErrUnavailable
	case err != nil:
		return nil, err
	case j.first.Nonce != first.Nonce:
		s.discard(ctx, k, first)
	default:
		s.charges.add(k.owner, j.first.weight())
		s.Log.InfoContext(ctx, "job created", "job", k.id, "task", asked.Task, "bytes", len(request))
	}
	return j, nil
}

func newSpec(ctx context.Context, caller string, r *permoptv1.CreateJobRequest, request []byte) *spec {
	problem := r.GetRequest().GetProblem()
	name := problem.GetName()
	asked := &spec{
		Created: time.Now().UTC(),
		Task:    wire.TaskName(wire.Task(r.GetRequest())),
		Name:    strings.ToValidUTF8(name[:min(len(name), maxText)], ""),
		Labels:  r.GetLabels(),
		Digest:  digest(fmt.Sprintf("%x %q", sha256.Sum256(request), r.GetLabels())), // fmt sorts maps
		Trace:   map[string]string{},
		Caller:  caller,
		Spread:  r.GetSpread(),
		Needs:   wire.Needs(r.GetRequest()),
	}
	if asked.Spread > 1 {
		asked.Digest = digest(asked.Digest, fmt.Sprint(asked.Spread))
	}
	if objectives := problem.GetObjectives(); len(objectives) == 1 {
		asked.Sense = 1
		if objectives[0].GetMaximize() != nil {
			asked.Sense = -1
		}
	}
	propagation.TraceContext{}.Inject(ctx, propagation.MapCarrier(asked.Trace))
	return asked
}

func checkFields(r *permoptv1.CreateJobRequest) error {
	if size := len(r.GetIdempotencyKey()); size > maxText {
		return wire.Refuse("idempotencyKey", "%d bytes pass the limit of %d", size, maxText)
	}
	if spread := r.GetSpread(); spread < 0 || spread > maxSpread {
		return wire.Refuse("spread", "%d is not a number of workers from 1 to %d", spread, maxSpread)
	}
	if count := len(r.GetLabels()); count > maxLabels {
		return wire.Refuse("labels", "%d pass the limit of %d", count, maxLabels)
	}
	for name, value := range r.GetLabels() {
		if name == "" || len(name) > maxLabelKey {
			return wire.Refuse("labels", "the key %.40q is not 1 to %d bytes long", name, maxLabelKey)
		}
		if len(value) > maxText {
			return wire.Refuse("labels", "the value of %q passes the limit of %d bytes", name, maxText)
		}
	}
	return nil
}
