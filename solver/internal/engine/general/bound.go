package general

import (
	"cmp"
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/graph"
	"github.com/permopt/permopt/solver/internal/model/shape"
	"github.com/permopt/permopt/solver/internal/oracle"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// A bounder holds what bounding a node needs. The bound is that of Gilmore and Lawler, for any terms:
// each placement is charged the least that its singles and pairs can then cost, and an assignment
// problem adds the charges up. The rest of the objective adds the low ends of its ranges.
type bounder struct {
	charges  []float64 // by placement; afterwards, how far each would raise the bound
	assigner *oracle.Assigner
	point    model.Point
	least    float64 // the last bound
	children []oracle.Move
}

func newBounder(p *problem) bounder {
	b := bounder{charges: make([]float64, len(p.forbidden)), point: make(model.Point, p.N)}
	if !p.Signed && !p.Boolean {
		b.assigner = oracle.NewAssigner(p.Domain)
	}
	return b
}

// bound raises the node's bound, and forbids the placements that would take it past the cutoff.
func (r *relaxation) bound(node *branch.Node) {
	b := &r.bounds
	b.least = r.constant - r.margin
	for _, t := range r.objective.Rest {
		b.least += r.ranges[t.ID].Scaled(t.Weight).Low
	}
	if r.matrix != nil {
		r.boundByProgramme(node, b.least)
	} else if r.costs != nil {
		b.least += r.charge()
		b.least += r.assign(node)
	}
	node.Raise(b.least)
	if r.costs == nil || node.Closed() || node.Run.Stopped() {
		return
	}
	room, k := node.Cutoff()-b.least, len(r.Values)
	for i, ranks := range r.open.ranksOf {
		for _, rank := range ranks {
			if node.Point[i] == model.Free && b.charges[i*k+rank] > room {
				r.open.forbid(i, rank)
			}
		}
	}
}

// charge fills in the charges of the open placements, and returns what it could put on none.
func (r *relaxation) charge() (constant float64) {
	k, budget := len(r.Values), scanBudget
	for i, ranks := range r.open.ranksOf {
		for _, rank := range ranks {
			r.bounds.charges[i*k+rank] = r.costs[i*k+rank]
		}
	}
	for _, t := range r.objective.Pairs {
		constant += r.chargePair(t, &budget)
	}
	r.open.Effort.Note(3 * (scanBudget - budget + 4*len(r.objective.Pairs)))
	return constant
}

// chargePair charges a term to whichever of its atoms has more values left.
func (r *relaxation) chargePair(t shape.Term, budget *int) (constant float64) {
	atom, own, others := t.Atoms[0], r.open.choices(t.Atoms[0]), r.open.choices(t.Atoms[1])
	ownStride, otherStride := t.Grid.Columns, 1
	if len(own) < len(others) {
		atom, own, others, ownStride, otherStride = t.Atoms[1], others, own, otherStride, ownStride
	}
	if len(others) > 1 && len(own)*len(others) > *budget {
		return t.Range().Low
	}
	*budget -= len(own) * len(others)
	least := func(a int) float64 {
		lowest := t.Range().High // which only a value that clashes with all others keeps
		for _, b := range others {
			if x := t.Weight * t.Grid.Values[a*ownStride+b*otherStride]; x < lowest && (a != b || !r.clash(t.Node, a, b)) {
				lowest = x
			}
		}
		return lowest
	}
	k := len(r.Values)
	if last := own[len(own)-1]; atom.Op == graph.Place && last == r.N { // it may be left out
		constant, own = least(last), own[:len(own)-1]
	}
	for _, a := range own {
		cell := atom.Index*k + a
		if atom.Op == graph.Place {
			cell = a*k + atom.Index
		}
		r.bounds.charges[cell] += least(a) - constant
	}
	return constant
}

// assign returns the least total of the charges, and turns each into its excess over that.
func (r *relaxation) assign(node *branch.Node) (total float64) {
	b, k := &r.bounds, len(r.Values)
	for i, ranks := range r.open.ranksOf {
		if b.assigner != nil && node.Point[i] == model.Free {
			continue
		}
		charges, least := b.charges[i*k:][:k], math.Inf(1)
		for _, rank := range ranks {
			least = min(least, charges[rank])
		}
		for _, rank := range ranks {
			charges[rank] -= least
		}
		total += least
	}
	if b.assigner == nil {
		return total
	}
	b.assigner.Restrict(node.Partial, func(i int, pairs []oracle.Move) []oracle.Move {
		for _, rank := range r.open.ranksOf[i] {
			pairs = append(pairs, oracle.Move{Rank: rank, Cost: b.charges[i*k+rank]})
		}
		return pairs
	})
	node.Effort.Note(12 * b.assigner.Size())
	copy(b.point, node.Point)
	least, size := b.assigner.Minimize(b.point, node.Run.Stopped)
	if math.IsInf(least, 0) {
		return least
	}
	if node.Depth == 0 || len(r.objective.Pairs)+len(r.objective.Rest) == 0 {
		node.Offer(b.point)
	}
	for row, i := range b.assigner.Rows {
		b.assigner.Excesses(row, b.charges[i*k:][:k])
	}
	return total + least - float64(8*r.N)*model.Epsilon*size
}

// split branches on the first free position of a series, or else on the one with the fewest ranks.
func (r *relaxation) split(node *branch.Node) {
	b, k, chosen := &r.bounds, len(r.Values), model.Free
	for i, ranks := range r.open.ranksOf {
		if node.Point[i] == model.Free && (chosen == model.Free || !r.inOrder && len(ranks) < len(r.open.ranksOf[chosen])) {
			chosen = i
		}
	}
	if r.matrix != nil {
		if divided := r.mostDivided(node); divided != model.Free {
			chosen = divided
		}
	}
	b.children = b.children[:0]
	for _, rank := range r.open.ranksOf[chosen] {
		if !r.open.closed[chosen*k+rank] {
			b.children = append(b.children, oracle.Move{Rank: rank, Cost: b.charges[chosen*k+rank]})
		}
	}
	if r.random != nil {
		r.random.Shuffle(len(b.children), func(i, j int) { b.children[i], b.children[j] = b.children[j], b.children[i] })
	}
	if r.matrix != nil {
		shares := r.programme.Shares[chosen*k:]
		slices.SortFunc(b.children, func(x, y oracle.Move) int { return cmp.Compare(shares[y.Rank], shares[x.Rank]) })
	}
	slices.SortStableFunc(b.children, func(x, y oracle.Move) int { return cmp.Compare(x.Cost, y.Cost) })
	node.Split(chosen)
	for _, child := range b.children {
		node.Child(child.Rank, b.least+child.Cost)
	}
}
