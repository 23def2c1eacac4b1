package ends

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/permopt/permopt/solver/internal/heuristic"
	"github.com/permopt/permopt/solver/internal/search"
)

// A round takes out this many items, and may accept a longer order at this share of an item's mean work.
const takenOut, warmth = 4, 0.04

// A greedy search takes some items out of its order and puts each back where it fits best (Ruiz and
// Stützle, "A simple and effective iterated greedy algorithm for the permutation flowshop scheduling
// problem"). Heads and tails value all the places for an item in one pass (Taillard, "Some efficient
// heuristic methods for the flow shop sequencing problem").
type greedy struct {
	*Space
	best   *search.Best
	effort *search.Effort
	random *rand.Rand

	order, trial    []int
	length, record  float64 // of the order, and the least so far
	tails, vertices []float64
	heads           []float64
}

// Heuristic returns iterated greedy search for one thread. It starts from the best point.
func (s *Space) Heuristic(run *search.Run, best *search.Best, random *rand.Rand) heuristic.Heuristic {
	g := &greedy{
		Space: s, best: best, effort: &search.Effort{Run: run}, random: random, length: math.Inf(1), record: math.Inf(1),
		tails: make([]float64, (s.n+1)*s.values), vertices: make([]float64, 2*s.values), heads: make([]float64, s.values),
	}
	g.order = random.Perm(s.n)
	if point := best.Point(); point != nil {
		g.order = slices.Clone(s.program.Order(point))
	}
	return heuristic.InRounds("iterated greedy", 1, g.effort, g.round)
}

func (g *greedy) round() {
	g.trial = append(g.trial[:0], g.order...)
	var out []int
	for range min(takenOut, g.n-1) {
		at := g.random.IntN(len(g.trial))
		out, g.trial = append(out, g.trial[at]), slices.Delete(g.trial, at, at+1)
	}
	var length float64
	for _, item := range out {
		length = g.insert(item)
	}
	length = g.descend(length)
	if length < g.record {
		g.record = length
		g.best.Offer(g.program.Point(g.trial))
	}
	if length <= g.length+warmth*g.meanWork*g.random.ExpFloat64() {
		g.order, g.trial, g.length = g.trial, g.order, length
	}
}

// descend puts back one item after another until none of them shortens the trial.
func (g *greedy) descend(length float64) float64 {
	items := g.random.Perm(g.n)
	for next, idle := 0, 0; idle < g.n && !g.effort.Run.Stopped(); next, idle = (next+1)%g.n, idle+1 {
		at := slices.Index(g.trial, items[next])
		g.trial = slices.Delete(g.trial, at, at+1)
		if shorter := g.insert(items[next]); shorter < length-g.margin {
			length, idle = shorter, 0
		}
	}
	return length
}

// insert puts an item into the trial where the longest path is least, and returns that.
func (g *greedy) insert(item int) float64 {
	size, values := len(g.trial)+1, g.values
	circuitAt := func(position int) *circuit {
		if position == size-1 {
			return g.circuits[g.n-1]
		}
		return g.circuits[position]
	}
	tailsAfter := func(position int) []float64 { return g.tails[position*values:][:values] }
	fill(tailsAfter(size-1), never)[0] = 0
	for position := size - 1; position > 0; position-- {
		copy(tailsAfter(position-1), circuitAt(position).backward(g.trial[position-1], tailsAfter(position), g.vertices))
	}
	fill(g.heads, never)[values-1] = 0
	chosen, least, ties := 0, math.Inf(1), 0
	for position := range size {
		length := joined(circuitAt(position).forward(item, g.heads, g.vertices), tailsAfter(position))
		if length < least {
			least, ties = length, 0
		}
		if length == least {
			ties++
			if g.random.IntN(ties) == 0 {
				chosen = position
			}
		}
		if position < size-1 {
			copy(g.heads, circuitAt(position).forward(g.trial[position], g.heads, g.vertices))
		}
	}
	g.trial = slices.Insert(g.trial, chosen, item)
	g.effort.Spend(stepsPerValue * 3 * size * values)
	return least
}
