package jobs

import (
	"context"
	"errors"
	"strconv"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/permopt/permopt/solver"
)

// A crew is the holder's side of the parts of a spread job. It hands each report to the solver once.
// Only the holder writes to the job, and its checkpoints hold what the parts have open. So a helper's work
// counts once its report is in a checkpoint or the result, and whoever is lost, none counts twice.
//
// Taking subtrees back needs no write. If parts cannot be stored, the holder searches alone.
type crew struct {
	*Store
	job       key
	holder    string
	threads   int // that each helper will take
	frontier  *solver.Frontier
	vacancies *semaphore.Weighted
	stop      context.CancelFunc
	running   sync.WaitGroup

	mu      sync.Mutex
	working map[string]bool // the helpers that have reported and not left
	most    int             // of those, at once
}

const (
	// So many parts wait for a helper at a time, however wide the spread.
	maxVacancies = 8
	// One that has waited for this many leases is offered anew, in case its item is lost.
	vacantLeases = 12
	// The queue gives a silent helper's part to another after one lease. If none is free, the holder
	// takes the subtrees back after this many.
	silentLeases = 1.5
)

// spread offers parts if the job wants any and has none yet. The search must have a tree to share.
func (a *attempt) spread(ctx context.Context, request solver.Request) error {
	if a.crew != nil || a.job.first.Spec.Spread <= 1 {
		return a.noteWorkers(ctx)
	}
	offering, stop := context.WithCancel(ctx)
	c := &crew{
		Store: a.Store, job: a.job.key, holder: a.holder, threads: request.Options.Threads, frontier: request.Frontier,
		vacancies: semaphore.NewWeighted(maxVacancies), stop: stop, working: map[string]bool{},
	}
	for range a.job.first.Spec.Spread - 1 {
		c.running.Go(func() { c.keepPlace(ctx, offering) })
	}
	a.crew = c
	return a.noteWorkers(ctx)
}

// noteWorkers stores the size of the crew if that has grown.
func (a *attempt) noteWorkers(ctx context.Context) error {
	if a.crew == nil {
		return nil
	}
	a.crew.mu.Lock()
	workers := int32(1 + a.crew.most)
	a.crew.mu.Unlock()
	next := a.job.head.State
	if workers <= next.Workers {
		return nil
	}
	next.Workers = workers
	return ignoreFull(a.append(ctx, a.job, next, nil))
}

// keepPlace keeps one part open, and a new one after each that ends, for as long as the crew is offering.
func (c *crew) keepPlace(ctx, offering context.Context) {
	for offering.Err() == nil && c.vacancies.Acquire(offering, 1) == nil {
		p, filled := part{c.job, c.holder, randomName()}, sync.OnceFunc(func() { c.vacancies.Release(1) })
		err := c.runPart(offering, p, filled)
		if err != nil && offering.Err() == nil {
			c.Noticed(Retry)
			c.warnings.Do(func() { c.Log.WarnContext(ctx, "cannot keep a part of a job open", "job", p.id, "error", err) })
			sleep(offering, c.agreed().Lease)
		}
		c.close(ctx, offering, p)
		filled()
	}
}

// close insists while the crew is offering, since a helper would wait in vain at a part that nobody serves.
// Afterwards it must not hold up the result.
func (c *crew) close(ctx, offering context.Context, p part) {
	if offering.Err() == nil && c.closePart(offering, p) == nil {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, tryTimeout)
	defer cancel()
	_ = c.closePart(ctx, p) // or else the sweep does
}

// runPart offers a part, and serves one helper after another until it is left or falls silent.
func (c *crew) runPart(ctx context.Context, p part, filled func()) error {
	l, err := c.openLedger(p)
	if err != nil {
		return err
	}
	defer l.close()
	vacant := turn{word: wordVacant}
	if err := l.write(ctx, vacant); err != nil {
		return err
	}
	if err := c.publishOnce(ctx, p.item(), []byte(strconv.Itoa(c.threads)), p.item()); err != nil {
		return err
	}
	next, err := l.await(ctx, vacant, vacantLeases*c.agreed().Lease)
	filled()
	for err == nil && next.word == wordClaim {
		next, err = c.serve(ctx, l, next.helper)
		if next.word == wordClaim || errors.Is(err, errSilent) {
			c.Noticed(HelperLost)
			c.Log.WarnContext(ctx, "job lost a helper", "job", p.id)
		}
	}
	if errors.Is(err, errSilent) {
		return nil
	}
	return err
}

// serve answers a helper that has claimed a part, and returns the entry that ends its time there. What it
// had open at its last report is then searched again.
func (c *crew) serve(ctx context.Context, l *ledger, helper string) (turn, error) {
	defer c.frontier.Dismiss(helper)
	defer c.note(helper, false)
	var report, reply []byte
	for {
		next, err := c.grant(ctx, l, turn{wordGrant, helper, reply})
		if err != nil || next.helper != helper || next.word != wordPiece && next.word != wordReport {
			return next, err
		}
		report, reply = append(report, next.data...), nil
		if next.word == wordReport {
			c.note(helper, true)
			report, reply = nil, c.frontier.Answer(helper, report)
		}
	}
}

// grant writes the holder's turn, and returns the next.
func (c *crew) grant(ctx context.Context, l *ledger, own turn) (turn, error) {
	if err := l.write(ctx, own); err != nil {
		return turn{}, err
	}
	return l.await(ctx, own, time.Duration(silentLeases*float64(c.agreed().Lease)))
}

// note keeps count of the helpers that are at work.
func (c *crew) note(helper string, working bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if working {
		c.working[helper] = true
	} else {
		delete(c.working, helper)
	}
	c.most = max(c.most, len(c.working))
}

// disband closes the parts of the crew, if there is one. Helpers find out with their next turn.
func (c *crew) disband() {
	if c == nil {
		return
	}
	c.stop()
	c.running.Wait()
}
