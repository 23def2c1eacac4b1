package ranking

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/graph"
	"github.com/permopt/permopt/solver/internal/model/shape"
)

// Whole numbers and their halves add up without rounding, with room to spare, while their sizes stay below this.
const wholeLimit = 1 << 48

// charge adds a cost for a before b.
func (in *instance) charge(a, b int, cost float64) {
	in.constant += cost / 2
	in.lead[a*in.n+b] += cost / 2
	in.lead[b*in.n+a] -= cost / 2
}

func (in *instance) readObjective(g *graph.Graph, sum *shape.Sum, per int64) {
	n, strays := in.n, slices.Clone(sum.Rest)
	var byPosition []shape.Term
	for _, t := range sum.Pairs {
		switch {
		case shape.BothAre(t.Node, in.itemAtom) && in.comparesPositions(t.Grid):
			a, b := t.Atoms[0].Index, t.Atoms[1].Index
			in.charge(a, b, t.Weight*t.Grid.At(0, 1))
			in.charge(b, a, t.Weight*t.Grid.At(1, 0))
			in.ordered = true
		case shape.BothAre(t.Node, in.positionAtom()):
			byPosition = append(byPosition, t)
		default:
			strays = append(strays, t)
		}
	}
	for _, terms := range shape.AlikeTerms(byPosition) {
		if !in.readByPosition(terms) {
			strays = append(strays, terms...)
		}
	}
	for _, t := range strays {
		in.constant += t.Range().Low
	}
	in.strays, in.mixed = len(strays), len(strays) > 0
	size := sum.Size + in.readPlacements(g, sum, per)
	if sum.Noise > 0 || size >= wholeLimit {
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
	case bent == 0 && sum.Noise == 0 && size < wholeLimit:
		rounding = 0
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
