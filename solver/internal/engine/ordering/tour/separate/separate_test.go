package separate

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/engine/ordering/tour/circuit"
	"github.com/permopt/permopt/solver/internal/model"
)

func (c *Cut) at(edges []Edge) (sum float64) {
	for _, set := range c.Sets {
		for _, e := range edges {
			if slices.Contains(set, e.U) != slices.Contains(set, e.V) {
				sum += e.X
			}
		}
	}
	return sum
}

// cycles returns the edges of some cycles, each with a weight.
func cycles(x float64, orders ...[]int) (edges []Edge) {
	for _, order := range orders {
		for i, node := range order {
			edges = append(edges, Edge{node, order[(i+1)%len(order)], x})
		}
	}
	return edges
}

// merged adds up parallel edges.
func merged(nodes int, edges []Edge) []Edge {
	return New(nodes, edges).solution.shrink(func(Edge) bool { return false }).edges
}

// check fails unless the solution breaks each cut and none of the tours does.
func check(t *testing.T, cuts []*Cut, solution []Edge, tours [][]Edge) {
	t.Helper()
	for _, cut := range cuts {
		if cut.at(solution) >= cut.Least || slices.ContainsFunc(tours, func(tour []Edge) bool { return cut.at(tour) < cut.Least }) {
			t.Fatalf("%v is wrong for %v", *cut, solution)
		}
	}
}

func TestSubtoursAreFoundExactly(t *testing.T) {
	const n = 9
	for seed := range 300 {
		r := rand.New(rand.NewPCG(uint64(seed), 0))
		order := r.Perm(n)
		var edges []Edge
		for _, x := range []float64{0.5, 0.25, 0.25} {
			a, b := r.IntN(n), r.IntN(n)
			order[a], order[b] = order[b], order[a]
			if split := 3 + r.IntN(7); split <= n-3 {
				edges = append(edges, cycles(x, order[:split], order[split:])...)
			} else {
				edges = append(edges, cycles(x, order)...)
			}
		}
		edges = merged(n, edges)
		broken := false
		for members := 1; members < 1<<(n-1); members++ {
			set := slices.DeleteFunc(model.CountUp[int](n), func(node int) bool { return members>>node&1 == 0 })
			broken = broken || (&Cut{Sets: [][]int{set}}).at(edges) < 2
		}
		s := New(n, edges)
		s.Subtours()
		check(t, s.Cuts, edges, [][]Edge{cycles(1, order)})
		if broken != (len(s.Cuts) > 0) {
			t.Fatalf("seed %d: %d cuts, but broken is %v", seed, len(s.Cuts), broken)
		}
	}
}

func TestCombsHoldForEveryTour(t *testing.T) {
	const n = 8
	var tours [][]Edge
	for _, order := range brute.Points(brute.Items(n - 1)) {
		tours = append(tours, cycles(1, append(order, n-1)))
	}
	// Two triangles of halves, joined by three paths: a blossom. In the second, a corner is a pair of
	// nodes, which takes a comb.
	triangles := cycles(0.5, []int{0, 1, 2}, []int{3, 4, 5})
	for i, edges := range [][]Edge{
		append(slices.Clone(triangles), Edge{0, 3, 1}, Edge{1, 4, 1}, Edge{2, 6, 1}, Edge{6, 7, 1}, Edge{7, 5, 1}),
		{
			{0, 6, 1}, {0, 1, 0.5}, {6, 2, 0.5}, {1, 2, 0.5}, {0, 3, 0.5}, {6, 3, 0.5},
			{3, 4, 0.5}, {3, 5, 0.5}, {4, 5, 0.5}, {1, 4, 1}, {2, 7, 1}, {7, 5, 1},
		},
	} {
		found := 0
		for seed := range 20 {
			s := New(n, edges)
			s.Combs(nil, 3, rand.New(rand.NewPCG(uint64(seed), 0)))
			check(t, s.Cuts, edges, tours)
			found += len(s.Cuts)
		}
		if found == 0 {
			t.Errorf("solution %d has no comb", i)
		}
	}
}

func TestPrecedenceCutsPartToursExactly(t *testing.T) {
	const n = 6
	p := &circuit.Problem{Cities: n, Cost: make([]float64, n*n), Precedes: make([]bool, n*n)}
	for _, pair := range [][2]int{{0, 1}, {1, 2}, {0, 2}, {3, 2}} {
		p.Precedes[pair[0]*n+pair[1]] = true
	}
	var good, bad [][]Edge
	for _, order := range brute.Points(brute.Items(n - 1)) {
		tour := append(order, n-1)
		var edges []Edge
		for _, arc := range cycles(1, tour) {
			edges = append(edges, Edge{arc.U, n + arc.V, 1}, Edge{arc.U, n + arc.U, 1})
		}
		if p.Holds(tour) {
			good = append(good, edges)
		} else {
			bad = append(bad, edges)
		}
	}
	for i, edges := range slices.Concat(good, bad) {
		s := New(2*n, edges)
		s.Precedences(p.Order(), func() bool { return false })
		check(t, s.Cuts, edges, good)
		if (len(s.Cuts) > 0) != (i >= len(good)) {
			t.Fatalf("%v has %d cuts", edges, len(s.Cuts))
		}
	}
}
