// Package propagate narrows the values that each position can take, from one linear constraint to
// the next, until nothing more follows. It is strong where rows are short and tight, as in puzzles,
// and needs no linear programme.
//
// A position's candidates are the ranks within an interval whose stock is not used up.
package propagate

import (
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/band"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// A Network links the rows of a system through their positions. Threads share it.
type Network struct {
	system *band.System
	rows   []*band.Row // the objective comes last
	coefs  [][]int64   // of each row that has a table, by position
	uses   [][]int32   // for each position, its rows
}

// Link returns the network of a system.
func Link(s *band.System) *Network {
	n := &Network{system: s, rows: s.Rows, uses: make([][]int32, s.N)}
	if s.Objective != nil {
		n.rows = append(n.rows[:len(n.rows):len(n.rows)], s.Objective)
	}
	n.coefs = make([][]int64, len(n.rows))
	for r, row := range n.rows {
		if len(row.Table) == 0 {
			for _, e := range row.Entries {
				n.uses[e.Pos] = append(n.uses[e.Pos], int32(r))
			}
			continue
		}
		n.coefs[r] = model.Dense(row.Entries, s.N)
		for i := range n.uses {
			n.uses[i] = append(n.uses[i], int32(r))
		}
	}
	return n
}

// A Propagator is the [branch.Relaxation] of a network for one thread. It closes nodes, fixes
// positions, bounds a linear objective, and proposes to split where the fewest values remain.
// Put it first in a chain: it ignores what is not linear, and a later split overrides its own.
type Propagator struct {
	*Network
	// Counter, if not nil, takes the subtrees that are wholly feasible.
	Counter band.Counter
	// Shuffle, if not nil, returns a number below n. It varies the order of the search.
	Shuffle func(n int) int

	node      *branch.Node
	intervals []interval
	trail     []change
	marks     []mark // by depth
	queue     []int32
	queued    []bool
	failures  []float32 // of each row, plus 1
	cutoff    int64     // on the objective's row
	work      int       // since the last look at the stop signal
	doubted   int       // the row that last kept a node from being counted

	pool     []int
	terms    []band.Span
	pressure []float32
	below    []int32 // for each rank, how many lower ones are in stock
}

// An interval of ranks. Both ends are in stock, unless the position is filled.
type interval struct{ low, high int32 }

type change struct {
	position int32
	was      interval
}

// A mark is where a node ended: the lengths of the trail and of the node's own.
type mark struct{ changes, filled int }

// New returns the propagator for one thread.
func (n *Network) New() *Propagator {
	p := &Propagator{
		Network: n, intervals: make([]interval, n.system.N), below: make([]int32, len(n.system.Values)+1),
		queued: make([]bool, len(n.rows)), pressure: make([]float32, len(n.rows)), failures: make([]float32, len(n.rows)),
	}
	for r := range p.failures {
		p.failures[r] = 1
	}
	return p
}

// Tighten implements branch.Relaxation.
func (p *Propagator) Tighten(node *branch.Node) {
	p.node = node
	if !p.resume() || !p.settle() || !p.rearrange() {
		node.Close()
	}
	for _, r := range p.queue {
		p.queued[r] = false
	}
	p.queue = p.queue[:0]
	p.marks = append(p.marks[:node.Depth], mark{len(p.trail), len(node.Trail)})
	switch {
	case node.Closed() || node.Open() == 0:
	case p.Counter != nil && p.entailed():
		p.Counter.AddCompletions(node.Partial)
		node.Close()
	default:
		p.split()
	}
}

// resume goes back to the parent's intervals and applies the placements since. It reports whether
// they fit.
func (p *Propagator) resume() bool {
	node, from := p.node, mark{}
	if node.Depth == 0 {
		p.trail = p.trail[:0]
		for i := range p.intervals {
			p.intervals[i] = interval{0, int32(len(node.Values) - 1)}
		}
		for r := range p.rows {
			p.wake(int32(r))
		}
	} else {
		from = p.marks[node.Depth-1]
	}
	for last := len(p.trail) - 1; last >= from.changes; last-- {
		p.intervals[p.trail[last].position] = p.trail[last].was
	}
	p.trail = p.trail[:from.changes]
	if objective := p.system.Objective; objective != nil {
		p.cutoff = objective.Under(node.Cutoff())
		p.wake(int32(len(p.rows) - 1))
	}
	for _, i := range node.Trail[from.filled:] {
		rank := int32(node.Point[i])
		if rank < p.intervals[i].low || rank > p.intervals[i].high {
			return false
		}
		p.set(i, interval{rank, rank})
	}
	return true
}

// A long propagation looks at the stop signal after this many entries, and gives up after this many
// revisions of each row: intervals of many ranks can creep towards each other one rank at a time.
const pollWork, maxRounds = 1 << 16, 64

// settle revises rows until none has changed, and reports whether every position has a value left.
func (p *Propagator) settle() bool {
	trimmed := -1
	for budget, next := maxRounds*(len(p.rows)+1), 0; budget > 0; budget-- {
		if p.work > pollWork {
			p.work = 0
			if p.node.Run.Stopped() {
				break
			}
		}
		filled := len(p.node.Trail)
		switch {
		case trimmed != filled && !p.node.Boolean && (trimmed < 0 || next == len(p.queue)):
			trimmed = filled
			if !p.trim() {
				return false
			}
		case next == len(p.queue):
			p.queue = p.queue[:0]
			return true
		default:
			r := p.queue[next]
			next++
			if next > len(p.rows) {
				p.queue, next = append(p.queue[:0], p.queue[next:]...), 0
			}
			p.queued[r] = false
			if !p.revise(r) {
				p.failures[r]++
				return false
			}
		}
	}
	return true
}

// trim moves the ends of intervals past the ranks that have run out.
func (p *Propagator) trim() bool {
	node := p.node
	p.work += node.N
	for i, rank := range node.Point {
		v := p.intervals[i]
		if rank != model.Free || p.inStock(v.low) && p.inStock(v.high) {
			continue
		}
		if !p.narrow(i, v) {
			return false
		}
	}
	return true
}

func (p *Propagator) inStock(rank int32) bool { return p.node.Left[p.node.Stock[rank]] > 0 }

// narrow confines a free position to part of its interval, and fills it if one rank remains.
func (p *Propagator) narrow(i int, v interval) bool {
	for v.low <= v.high && !p.inStock(v.low) {
		v.low++
		p.work++
	}
	if v.low > v.high {
		return false
	}
	for !p.inStock(v.high) {
		v.high--
		p.work++
	}
	p.set(i, v)
	return v.low < v.high || p.node.Fix(i, int(v.low))
}

func (p *Propagator) set(i int, v interval) {
	p.trail = append(p.trail, change{int32(i), p.intervals[i]})
	p.intervals[i] = v
	for _, r := range p.uses[i] {
		p.wake(r)
	}
}

func (p *Propagator) wake(r int32) {
	if !p.queued[r] {
		p.queued[r], p.queue = true, append(p.queue, r)
	}
}
