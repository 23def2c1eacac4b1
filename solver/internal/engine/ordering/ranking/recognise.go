package ranking

import (
	"math"
	"slices"
	"sync"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/graph"
	"github.com/permopt/permopt/solver/internal/model/shape"
	"github.com/permopt/permopt/solver/internal/search"
)

// An instance is a model seen as a problem. The objective is at least constant + cost − noise, and
// unless it is mixed, at most constant + cost + noise.
type instance struct {
	problem
	// itemAtom is the kind of atom that stands for an item and gives its position. The other kind stands
	// for a position. In the inverse view the model's own positions are the items.
	itemAtom        graph.Op
	constant, noise float64
	mixed           bool    // whether the objective has other terms, which count with their least values
	weights         []int64 // if the cost is a multiple of weight times position, and else nil

	others    []shape.Rule  // the rules that are more than precedences and windows
	ruleNodes []*graph.Node // all that those depend on, each after its arguments
	strays    int           // the terms and rules that do not have the shape
	ordered   bool          // whether any term or rule compares two positions
	halves    map[*graph.Grid]bool
}

// Separation takes the cube of the items, and cannot be stopped for the millisecond that this many need
// for each of them.
const mostItems = 2048

// recognise returns the instance of a model, or nil if it has another shape or the run stops.
func recognise(m *model.Model, run *search.Run) *instance {
	if m.N > mostItems || int64(m.N*m.N)*bytesPerPair > run.Memory || !mayRank(m) {
		return nil
	}
	g, root := m.Graph(), m.Node(m.Objective())
	sum := shape.SumOf(g, root)
	if len(sum.Pairs) == 0 && len(sum.Rest) > 0 || sum.Size > mostSize {
		return nil
	}
	rules := sync.OnceValue(func() *shape.Rules { return shape.RulesOf(m, run.Stopped) })
	var found *instance
	for _, atom := range []graph.Op{graph.Place, graph.Rank} {
		in := &instance{itemAtom: atom, halves: map[*graph.Grid]bool{}}
		in.problem = problem{n: m.N, lead: make([]float64, m.N*m.N), before: newRelation(m.N)}
		in.readObjective(g, sum, root.Per)
		if in.mixed && !in.ordered {
			continue
		}
		in.readRules(g, rules())
		if in.ordered && (found == nil || in.strays < found.strays) {
			found = in
		}
		if found != nil && found.strays == 0 {
			break
		}
	}
	if run.Stopped() {
		return nil
	}
	return found
}

const (
	bytesPerPair = 128   // for each cell of the matrix: the instance, a part, a searcher and a state
	mostSize     = 1e150 // of the objective, so that nothing overflows
)

// point returns the model's point for an order.
func (in *instance) point(order []int) model.Point {
	if in.itemAtom == graph.Place {
		return order
	}
	places := make(model.Point, in.n)
	for position, item := range order {
		places[item] = position
	}
	return places
}

// kindOf returns the kind of both atoms of a node, or graph.Const if they differ.
func kindOf(n *graph.Node) graph.Op {
	if n.Atoms[0].Op != n.Atoms[1].Op {
		return graph.Const
	}
	return n.Atoms[0].Op
}

// charge adds a cost for a before b.
func (in *instance) charge(a, b int, cost float64) {
	in.constant += cost / 2
	in.lead[a*in.n+b] += cost / 2
	in.lead[b*in.n+a] -= cost / 2
}

func (in *instance) readObjective(g *graph.Graph, sum *shape.Sum, per int64) {
	n, strays := in.n, slices.Clone(sum.Rest)
	var byPosition bundles[*graph.Grid, shape.Term]
	for _, t := range sum.Pairs {
		switch kind := kindOf(t.Node); {
		case kind == in.itemAtom && in.comparesPositions(t.Grid):
			a, b := t.Atoms[0].Index, t.Atoms[1].Index
			in.charge(a, b, t.Weight*t.Grid.At(0, 1))
			in.charge(b, a, t.Weight*t.Grid.At(1, 0))
			in.ordered = true
		case kind == in.itemAtom || kind == graph.Const:
			strays = append(strays, t)
		default:
			byPosition.add(t.Grid, t)
		}
	}
	for _, terms := range byPosition.lists {
		if !in.readByPosition(terms) {
			strays = append(strays, terms...)
		}
	}
	for _, t := range strays {
		in.constant += t.Range().Low
	}
	in.strays, in.mixed = len(strays), len(strays) > 0
	size := sum.Size + in.readPlacements(g, sum, per)
	// Whole numbers and their halves add up without rounding.
	if sum.Noise > 0 || size >= 1<<48 {
		in.noise += 2*sum.Noise + float64(n*n)*model.Epsilon*size
	}
}

func (in *instance) comparesPositions(grid *graph.Grid) bool {
	if _, known := in.halves[grid]; !known {
		in.halves[grid] = isTriangle(grid.Values, in.n)
	}
	return in.halves[grid]
}

// readByPosition takes terms of one grid over the items in two positions, if their weights depend only on
// which position is the earlier.
func (in *instance) readByPosition(terms []shape.Term) bool {
	n, grid := in.n, terms[0].Grid
	if len(terms) < n*(n-1)/2 {
		return false
	}
	weights := make([]float64, n*n)
	for _, t := range terms {
		weights[t.Atoms[0].Index*n+t.Atoms[1].Index] += t.Weight
	}
	if !hasTwoHalves(weights, n) {
		return false
	}
	for a := range n {
		for b := range n {
			if a != b {
				in.charge(a, b, weights[1]*grid.At(a, b)+weights[n]*grid.At(b, a))
			}
		}
	}
	in.ordered = in.ordered || weights[1] != weights[n]
	return true
}

// bundles are lists by key, in the order in which the keys first came.
type bundles[K comparable, V any] struct {
	index map[K]int
	lists [][]V
}

func (b *bundles[K, V]) add(key K, value V) {
	at, known := b.index[key]
	if !known {
		if b.index == nil {
			b.index = map[K]int{}
		}
		at = len(b.lists)
		b.index[key], b.lists = at, append(b.lists, nil)
	}
	b.lists[at] = append(b.lists[at], value)
}

// cell returns the index of an item and a position in a table of the model's placements.
func (in *instance) cell(item, position int) int {
	if in.itemAtom == graph.Place {
		return position*in.n + item
	}
	return item*in.n + position
}

// readPlacements takes the terms of one atom. An item's position is the number of items before it, so a
// cost that is linear in it is one of pairs. It returns a bound on the sizes of what it adds.
func (in *instance) readPlacements(g *graph.Graph, sum *shape.Sum, per int64) (size float64) {
	if len(sum.Singles) == 0 {
		in.constant += sum.Constant
		return 0
	}
	n := in.n
	constant, costs := sum.Placements(g)
	in.constant += constant
	// What is the same for all items in a position is a constant, so each is taken relative to item 0.
	relative := func(item, position int) float64 { return costs[in.cell(item, position)] - costs[in.cell(0, position)] }
	slopes, bent := make([]float64, n), 0.0
	for item := range n {
		slopes[item] = (relative(item, n-1) - relative(item, 0)) / float64(n-1)
		rest := graph.Nothing
		for position := range n {
			x := relative(item, position) - slopes[item]*float64(position)
			rest = rest.Hull(graph.Range{Low: x, High: x})
			size += math.Abs(costs[in.cell(item, position)]) / float64(n)
			if position != item {
				in.charge(position, item, slopes[item])
			}
		}
		in.constant += rest.Low + costs[in.cell(0, item)]
		bent += rest.High - rest.Low
		size += math.Abs(slopes[item])*float64(n) + math.Abs(rest.Low)
	}
	rounding := 16 * float64(n) * model.Epsilon * (size + sum.Size)
	switch {
	case bent == 0:
	case bent <= rounding:
		in.noise += 2 * rounding
	default:
		in.noise += rounding
		in.mixed = true
		in.strays++
	}
	if len(sum.Pairs) == 0 && !in.mixed {
		in.weights = wholeWeights(slopes, float64(per), float64(n)*rounding)
	}
	return size
}

// wholeWeights counts slopes in grains of 1/per, or returns nil if their error could hide one.
func wholeWeights(slopes []float64, per, rounding float64) []int64 {
	if per == 0 || rounding*per > 0.25 {
		return nil
	}
	weights := make([]int64, len(slopes))
	for item, slope := range slopes {
		weights[item] = int64(math.Round(slope * per))
	}
	return weights
}
