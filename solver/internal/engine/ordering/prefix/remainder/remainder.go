// Package remainder bounds what the rest of an order costs after a state of a programme, and sees early
// that a state has no feasible rest.
//
// The cheap bounds are there from the start: each item's least cost, deadlines that can no longer be met
// (deadlines.go), and the flows that are still to cross (flows.go). The strong ones are Lagrangian, and
// are tuned as the search earns them time: the programme with the set forgotten (diagram.go), and
// spanning trees (tree.go).
package remainder

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/engine/ordering/prefix/clock"
	"github.com/permopt/permopt/solver/internal/engine/ordering/prefix/stages"
	"github.com/permopt/permopt/solver/internal/search"
)

// A bound gives up this share of the size of its numbers, which is far more than rounding can add.
const relativeMargin = 1e-11

// Bounds serve all threads, but not while they are improved.
type Bounds struct {
	*stages.Program
	least  []float64 // for each item, its placement and links in any position but the first
	floors []float64 // for each position, the sum of the floors from there on
	margin float64

	deadlines []*deadlines
	flows     *flows
	Clock     *clock.Table // may be nil
	diagram   *diagram
	tree      *tree
	useTree   bool

	best   *search.Best
	effort search.Effort
	// The arcs that the last diagram was allowed, and whether more would be of no use.
	arcs  int
	final bool
}

// New returns the cheap bounds.
func New(p *stages.Program, run *search.Run, best *search.Best) *Bounds {
	b := &Bounds{Program: p, best: best, effort: search.Effort{Run: run}, margin: relativeMargin * p.Size}
	b.floors = make([]float64, p.N+1)
	for position, stage := range slices.Backward(p.Stages) {
		b.floors[position] = b.floors[position+1] + stage.Floor
	}
	b.least = leastCosts(p, func(stages.Link) bool { return true })
	b.deadlines, b.flows = deadlinesOf(p, run.Stopped), flowsOf(p)
	b.final = p.Cuts.HasDistances() // which a diagram cannot see
	b.Clock = clock.New(p, b.roomForArcs(), run)
	return b
}

// leastCosts returns what each item costs at least, with some of its links, in any position but the first.
// For one that can stand nowhere else any number is right.
func leastCosts(p *stages.Program, counts func(stages.Link) bool) []float64 {
	least, costs := slices.Repeat([]float64{math.Inf(1)}, p.N), make([]float64, p.N)
	columns := map[*float64][]float64{}
	for _, stage := range p.Stages[1:] {
		copy(costs, stage.Place)
		for _, link := range stage.Links {
			if !counts(link) {
				continue
			}
			if columns[&link.Costs[0]] == nil {
				columns[&link.Costs[0]] = columnMinima(link.Costs, p.N)
			}
			for item, cost := range columns[&link.Costs[0]] {
				costs[item] += cost
			}
		}
		for item, cost := range costs {
			least[item] = min(least[item], cost)
		}
	}
	for item, cost := range least {
		if math.IsInf(cost, 1) {
			least[item] = 0
		}
	}
	return least
}

func columnMinima(costs []float64, n int) []float64 {
	minima := slices.Repeat([]float64{math.Inf(1)}, n)
	for a := range n {
		for b, cost := range costs[a*n:][:n] {
			if a != b {
				minima[b] = min(minima[b], cost)
			}
		}
	}
	return minima
}

func sumOver(numbers []float64, items []int) (sum float64) {
	for _, item := range items {
		sum += numbers[item]
	}
	return sum
}

// An Estimator applies the bounds to the children of one state after another. It serves one thread.
type Estimator struct {
	*Bounds
	// Left is the items that the state has not placed, and Items those of them that may come next.
	Left, Items []int
	// Steps counts the work that it has done since it was last cleared.
	Steps int

	rests            []float64 // by item
	tags             []int32
	plain            float64 // the least costs of those left, and the floors
	trees, crossings memo
	scratch
}

// NewEstimator returns an estimator for one thread.
func (b *Bounds) NewEstimator() *Estimator {
	return &Estimator{Bounds: b, rests: make([]float64, b.N), tags: make([]int32, b.N), scratch: newScratch(b.N)}
}

// Open turns to a state with a tag, whose rest may cost at most the allowance. The root's tag is 0.
func (e *Estimator) Open(position int, placed stages.Set, tag int32, allowance float64) {
	e.Left, e.Items = placed.Missing(e.N, e.Left), e.Items[:0]
	e.plain = sumOver(e.least, e.Left) + e.floors[position+1] - e.margin
	if e.diagram != nil {
		e.followArcs(placed, tag, allowance-e.flows.floor())
	} else {
		for _, item := range e.Left {
			if e.Needs == nil || e.Needs[item].Within(placed) {
				e.Items, e.rests[item] = append(e.Items, item), math.Inf(-1)
			}
		}
	}
	if e.Clock != nil {
		e.dropExchanged(placed)
	}
	if e.useTree && len(e.Items) > 0 && len(e.Left) > 2 {
		e.spanRest(position, placed)
	}
}

// Rest bounds what follows a lane of a step, but for the Cuts, and returns the tag of its state.
func (e *Estimator) Rest(position int, step *stages.Step, lane int) (rest float64, tag int32) {
	item, outlook := step.Items[lane], 0.0
	for _, o := range e.Stages[position].Out.Outlooks {
		outlook = max(outlook, o.Weight*step.Register(lane, o.Register)+o.Offset)
	}
	return max(e.plain-e.least[item]+outlook, e.rests[item]), e.tags[item]
}

// InTime reports whether a state that has just placed an item can still meet each deadline, taken alone.
func (b *Bounds) InTime(position, item int, placed stages.Set, registers []float64) bool {
	for _, d := range b.deadlines {
		if !d.due(position, item, registers).Within(placed) {
			return false
		}
	}
	return true
}

// Improve tunes the strong bounds until they have had so many steps in all, and raises the best bound.
func (b *Bounds) Improve(steps int64) {
	if b.clockIsUrgent() {
		arcs := b.Clock.Cells()
		if b.diagram != nil {
			arcs = len(b.diagram.arcs)
		}
		steps = max(steps, b.effort.Steps+int64(urgentStepsPerArc*arcs))
	}
	if b.tree == nil && steps > int64(treeStepsPerCell*b.N*b.N) {
		b.tree = treeOf(b.Program)
	}
	if b.tree != nil {
		b.tree.tune(b, b.effort.Steps+(steps-b.effort.Steps)/4)
	}
	for b.effort.Steps < steps && !b.effort.Run.Stopped() {
		if (b.diagram == nil || b.diagram.converged()) && !b.refine(steps) {
			break
		}
		b.diagram.tune(b, steps)
	}
	b.useTree = b.tree != nil && b.tree.isWorthIt(b)
}

// Steps returns the work that the bounds have had.
func (b *Bounds) Steps() int64 { return b.effort.Steps }

// target returns the value that a tuned bound would like to reach, without the constant and the Cuts.
func (b *Bounds) target(bound float64) float64 {
	const hope = 0.1 // without a point, a bound is expected to rise by this share
	if b.best.HasPoint() {
		return b.best.Model.Objective().Value(b.best.Level()) - b.Constant - b.flows.floor()
	}
	return bound + hope*max(math.Abs(bound), b.Size/float64(b.N))
}

// raise reports a bound on all but the constant and the Cuts.
func (b *Bounds) raise(bound float64, source string) {
	b.best.Raise(bound+b.Constant+b.flows.floor()-b.Noise, source)
}
