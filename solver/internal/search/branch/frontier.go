package branch

import (
	"math/big"
	"sync"
	"sync/atomic"
	"time"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

// A Frontier is the open part of the one tree that decides a run's answer. It leads, and then saves
// checkpoints and lends subtrees to helpers (lend.go); or it helps (assist.go). A helper is a run of
// the same request that gets as far as that tree, and then searches only what it is lent.
type Frontier struct {
	Checkpoint []byte                              // to go on from; may be nil
	Interval   time.Duration                       // between checkpoints
	Exchange   func(report []byte) ([]byte, error) // makes it a helper

	resumed atomic.Bool

	books   sync.Mutex // held to change or save what helpers have, and for the fields below
	model   *model.Model
	best    *search.Best // nil when listing or counting
	engine  string
	claimed bool

	tree *tree // while it is searched
	mark func() fingerprint
}

// A Tally counts the points of a tree.
type Tally interface {
	Visit(model.Point)
	Add(points *big.Int)
	// Total may be called whenever no thread is at work.
	Total() (total *big.Int, whole bool)
}

// A tree over more positions has a frontier of up to their square, and some engines take it whole.
const mostPositions = 1000

func frontierOf(run *search.Run) *Frontier {
	f, _ := run.Frontier.(*Frontier)
	return f
}

// Expect tells the run's frontier, if it has one, what the task asks about: the model's points, or with
// a keeper their minimum. Any other tree is only a step on the way.
func Expect(run *search.Run, m *model.Model, best *search.Best) {
	if f := frontierOf(run); f != nil && m.N <= mostPositions {
		f.books.Lock()
		defer f.books.Unlock()
		f.model, f.best = m, best
	}
}

// Introduce names the engine that is about to minimise. Engines leave out mirror images in their own
// ways, so the subtrees of one mean nothing to another.
func Introduce(run *search.Run, best *search.Best, engine string) {
	if f := frontierOf(run); f != nil {
		f.books.Lock()
		defer f.books.Unlock()
		if f.best == best && !f.claimed {
			f.engine = engine
		}
	}
}

// Helps reports whether the run only searches what another lends it.
func Helps(run *search.Run) bool {
	f := frontierOf(run)
	return f != nil && f.Exchange != nil
}

// Continues reports whether another run has come to [List] or [Count] for this model already, so that
// shortcuts need not be tried again.
func Continues(run *search.Run, m *model.Model) bool {
	f := frontierOf(run)
	if f == nil || f.Checkpoint == nil && f.Exchange == nil {
		return false
	}
	f.books.Lock()
	defer f.books.Unlock()
	return f.expectsPoints(m)
}

// List is [Each] for an engine's last search of a model without an objective, when it has visited no
// point before.
func List(run *search.Run, m *model.Model, strategy Strategy, visit func(model.Point)) bool {
	t := newTree(run, m, strategy, run.Threads)
	t.visit = visit
	return t.everyPoint()
}

// Count is [List] for a search that counts.
func Count(run *search.Run, m *model.Model, strategy Strategy, tally Tally) bool {
	t := newTree(run, m, strategy, run.Threads)
	t.visit, t.tally = tally.Visit, tally
	return t.everyPoint()
}

func (t *tree) everyPoint() bool {
	walk := func(from *note) bool {
		if from == nil {
			return t.round(model.Top, root(t.model.Objective().Low))
		}
		return t.round(model.Top, from.tasks)
	}
	f := frontierOf(t.run)
	if !f.claim(t, func() bool { return f.expectsPoints(t.model) }) {
		return walk(nil)
	}
	return f.search(t, walk)
}

// expectsPoints allows for the copy without objectives that engines get.
func (f *Frontier) expectsPoints(m *model.Model) bool {
	return f.model != nil && f.best == nil && f.model.Domain == m.Domain && len(f.model.Constraints) == len(m.Constraints)
}

func (f *Frontier) claimForMinimum(t *tree) bool {
	return f.claim(t, func() bool { return f.best == t.best })
}

// claim reports whether the tree is the frontier's: the first that is expected and has no budget.
func (f *Frontier) claim(t *tree, expected func() bool) bool {
	if f == nil || t.run.Budgeted() {
		return false
	}
	f.books.Lock()
	defer f.books.Unlock()
	if f.claimed || !expected() {
		return false
	}
	f.claimed = true
	f.mark = sync.OnceValue(func() fingerprint { return fingerprintOf(t, f.engine) })
	t.seats = &seats{own: make([]seat, len(t.workers))}
	return true
}

// search leads or helps the search of a claimed tree, and reports whether it is finished.
func (f *Frontier) search(t *tree, walk func(from *note) bool) (finished bool) {
	if f.Exchange != nil {
		f.assist(t)
		return false
	}
	from := f.open(t)
	defer f.close()
	ended := make(chan struct{})
	t.run.Parallel(2, func(role int) {
		if role == 0 {
			defer close(ended)
			finished = walk(from)
		} else {
			f.tend(t, ended)
		}
	})
	return finished
}

// open lets helpers in, and returns the checkpoint to go on from, if there is one that fits.
func (f *Frontier) open(t *tree) *note {
	f.books.Lock()
	defer f.books.Unlock()
	f.tree, t.queue.loans, t.queue.stocked = t, map[string]loan{}, make(chan struct{}, 1)
	if f.Checkpoint == nil {
		return nil
	}
	from, err := decode(f.Checkpoint, t.model.Domain, f.mark())
	if err != nil {
		return nil
	}
	f.resumed.Store(true)
	t.absorb(from)
	t.run.ListFrom(from.Listed)
	return from
}

func (f *Frontier) close() {
	f.books.Lock()
	defer f.books.Unlock()
	f.tree = nil
}
