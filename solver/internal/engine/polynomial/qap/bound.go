package qap

import (
	"math"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// A Bound is a relaxation for one thread. It finds costs for the free placements such that the best
// assignment at those costs bounds the node, and its reduced costs bound the children. The costs come
// first from Gilmore and Lawler (gilmore.go), and then, where that pays, from the stronger and dearer
// reformulation-linearisation (lift.go).
type Bound struct {
	*Instance
	effort   *search.Effort
	symmetry *symmetry
	margin   float64
	sorted   []sortedLayer
	lifter   *lifter // may be nil
	levels   []level // by the number of filled positions
	valid    int     // how many levels are up to date with their own steps

	positions, slots   []int // the free ones; a cell is an index into each, as a·m + c
	positionOn, slotOn []int // 1 if free, else 0
	cost               []float64
	flows, distances   []float64
	assigner

	bounds   []float64 // of each cell: proven, for the child that places it
	rises    []float64 // of each cell: a guess at how far that child's bound will lie above the node's
	lines    []line
	children []int
	point    model.Point
}

// A node of this many free slots takes some tens of milliseconds.
const mostBoundSlots = 256

// CanBound reports whether the instance is small enough for Bound.
func (q *Instance) CanBound(run *search.Run) bool {
	return q.size <= mostBoundSlots && q.fits(run, 0)
}

// fits reports whether each thread has room for its levels, and for so many bytes more.
func (q *Instance) fits(run *search.Run, more int) bool {
	return int64(8*q.size*q.size*(q.size+4*len(q.layers))+more) <= run.Memory/int64(2*run.Threads)
}

// Bound returns the relaxation.
func (q *Instance) Bound(effort *search.Effort) *Bound {
	size := q.size
	b := &Bound{
		Instance: q, effort: effort, symmetry: newSymmetry(q), assigner: newAssigner(size),
		// Each of up to size augmentations rounds the duals, of which there are twice as many.
		margin: 2*q.noise + 4*float64(size)*model.Epsilon*q.model.Objective().Magnitude,
		levels: make([]level, q.model.N+1), valid: 1,
		positionOn: make([]int, size), slotOn: make([]int, size),
		cost: make([]float64, size*size), flows: make([]float64, size+1), distances: make([]float64, size*(size+1)),
		bounds: make([]float64, size*size), rises: make([]float64, size*size), point: make(model.Point, q.model.N),
	}
	b.levels[0] = level{filled: q.constant, linear: q.linear}
	for _, l := range q.layers {
		b.sorted = append(b.sorted, sortLayer(l, size))
	}
	if q.worthLifting() {
		b.lifter = newLifter(q, effort.Run)
	}
	return b
}

// Tighten implements branch.Relaxation.
func (b *Bound) Tighten(node *branch.Node) {
	level := b.follow(node)
	m := len(b.slots)
	if b.lifter != nil {
		b.lifter.ledger.settle(node)
	}
	if !b.gilmoreLawler(node.Run, level) {
		return
	}
	base := level.filled - b.margin
	limit := node.Cutoff() - base
	least := b.solve(b.cost, m, limit)
	node.Raise(base + least)
	if node.Closed() {
		return
	}
	if least > limit { // a huge base has rounded the excess away, and the assignment is unfinished
		least = b.solve(b.cost, m, math.Inf(1))
	}
	if node.Open() <= 3 || node.Depth == 0 {
		b.offer(node)
	}
	bound := base + least
	for a := range m {
		for c, v := range b.v[:m] {
			reduced := b.cost[a*m+c] - b.u[a] - v
			b.rises[a*m+c], b.bounds[a*m+c] = reduced, bound+reduced
		}
	}
	mirrors := b.symmetry.at(node)
	best := b.weighLines(node, mirrors, bound)
	if b.wantsLift(node, mirrors, best) {
		best = b.lift(node, level, mirrors, bound)
	}
	if !node.Closed() {
		b.split(node, mirrors, best)
	}
}

// offer proposes the assignment as a point.
func (b *Bound) offer(node *branch.Node) {
	copy(b.point, node.Point)
	for a, i := range b.positions[:node.Open()] {
		b.point[i] = b.rank[b.slots[b.column[a]]]
	}
	node.Offer(b.point)
}
