package count

import (
	"encoding/binary"
	"math/big"
	"sync"
	"sync/atomic"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/band"
	"github.com/permopt/permopt/solver/internal/search"
)

const (
	// The count so far is published after this many subtrees or points.
	publishInterval = 1 << 16
	// A thread remembers the formula's value for this many shapes of subtree.
	maxShapes = 1 << 12
)

// A Tally adds up what the threads of one search find, and keeps the run's count up to date.
type Tally struct {
	run    *search.Run
	points atomic.Int64

	mu       sync.Mutex
	sum      big.Int
	counters []*counter
	lost     bool // a formula was cut short by a stop
}

// NewTally returns a tally of 0.
func NewTally(run *search.Run) *Tally { return &Tally{run: run} }

// Visit counts one point. Any thread may call it.
func (t *Tally) Visit(model.Point) {
	if t.points.Add(1)%publishInterval == 0 {
		t.add(new(big.Int))
	}
}

// Add counts points that another run has found. Any thread may call it.
func (t *Tally) Add(points *big.Int) { t.add(points) }

// Counter returns the tally's counter for one thread.
func (t *Tally) Counter() band.Counter {
	t.mu.Lock()
	defer t.mu.Unlock()
	c := &counter{tally: t, known: map[string]*subtrees{}}
	t.counters = append(t.counters, c)
	return c
}

// Total returns the sum while no thread is at work, and whether it holds all that they found.
func (t *Tally) Total() (total *big.Int, whole bool) {
	for _, c := range t.counters {
		c.flush()
	}
	return t.add(new(big.Int)), !t.lost
}

// add returns the new total. Several searches may count one model, so the run keeps the greatest.
func (t *Tally) add(points *big.Int) *big.Int {
	t.mu.Lock()
	defer t.mu.Unlock()
	total := big.NewInt(t.points.Load())
	if total.Add(total, t.sum.Add(&t.sum, points)).Cmp(t.run.Count()) > 0 {
		t.run.SetCount(total)
	}
	return total
}

// A counter notes how often it has seen each shape, and multiplies only now and then.
type counter struct {
	tally   *Tally
	known   map[string]*subtrees
	byOpen  []*subtrees // where the number of open positions tells the shape
	pending int
	key     []byte
	holding []int // for each number of copies, the stocks that hold so many
}

type subtrees struct {
	points *big.Int // in each
	seen   int64
}

// AddCompletions implements band.Counter.
func (c *counter) AddCompletions(p *model.Partial) {
	if p.Open() <= 1 && p.Subset != model.All && !lastInSubset(p) {
		return
	}
	if s := c.find(p); s != nil {
		s.seen++
	}
	c.pending++
	if c.pending >= publishInterval || len(c.known) >= maxShapes {
		c.flush()
	}
}

// lastInSubset reports whether the only completion is in the subset.
func lastInSubset(p *model.Partial) bool {
	for i, rank := range p.Point {
		if rank != model.Free {
			continue
		}
		rank = 0
		for p.Left[rank] == 0 {
			rank++
		}
		defer p.Undo(len(p.Trail))
		p.Place(i, rank)
		break
	}
	return p.InSubset(p.Point)
}

func (c *counter) find(p *model.Partial) *subtrees {
	open := p.Open()
	if open == 0 || p.Boolean || len(p.Supply) == p.Total && !hasZero(p.Domain) {
		if c.byOpen == nil {
			c.byOpen = make([]*subtrees, p.N+1)
		}
		if c.byOpen[open] == nil {
			c.byOpen[open] = c.lookUp(p)
		}
		return c.byOpen[open]
	}
	return c.lookUp(p)
}

func (c *counter) lookUp(p *model.Partial) *subtrees {
	open, left := p.Open(), p.Left
	c.key = binary.AppendUvarint(c.key[:0], uint64(open))
	if hasZero(p.Domain) {
		c.key, left = binary.AppendUvarint(c.key, uint64(left[0])), left[1:]
	}
	c.holding = append(c.holding[:0], make([]int, open+1)...)
	for _, copies := range left {
		c.holding[min(copies, open)]++
	}
	for _, stocks := range c.holding[1:] {
		c.key = binary.AppendUvarint(c.key, uint64(stocks))
	}
	if s := c.known[string(c.key)]; s != nil {
		return s
	}
	points := shapeOf(p.Domain, open, p.Left).points(p.Domain, c.tally.run.Stopped)
	if points == nil {
		c.tally.mu.Lock()
		defer c.tally.mu.Unlock()
		c.tally.lost = true
		return nil
	}
	s := &subtrees{points: points}
	c.known[string(c.key)] = s
	return s
}

func (c *counter) flush() {
	var sum, term big.Int
	for _, s := range c.known {
		sum.Add(&sum, term.Mul(s.points, big.NewInt(s.seen)))
		s.seen = 0
	}
	c.pending = 0
	if len(c.known) >= maxShapes {
		clear(c.known)
		clear(c.byOpen)
	}
	c.tally.add(&sum)
}
