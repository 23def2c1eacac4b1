package improve

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/engine/ordering/tour/circuit"
	"github.com/permopt/permopt/solver/internal/search"
)

// planted returns a problem whose only best tour is 0, 1, 2, …, at a cost of 1 an arc.
func planted(n int, symmetric bool, r *rand.Rand) *circuit.Problem {
	p := &circuit.Problem{Cities: n, Cost: make([]float64, n*n), Symmetric: symmetric}
	for cell := range p.Cost {
		switch a, b := cell/n, cell%n; {
		case a == b:
			p.Cost[cell] = math.Inf(1)
		case b == (a+1)%n || symmetric && a == (b+1)%n:
			p.Cost[cell] = 1
		case symmetric && b < a:
			p.Cost[cell] = p.At(b, a)
		default:
			p.Cost[cell] = float64(2 + r.IntN(50))
		}
	}
	return p
}

func TestKicksKeepTheBooksAndFindAPlantedTour(t *testing.T) {
	for seed := range 90 {
		r := rand.New(rand.NewPCG(uint64(seed), 0))
		n := 4 + r.IntN(30)
		p := planted(n, seed%3 == 0, r)
		if seed%3 == 2 { // each city precedes those of its class that have higher numbers
			p.Precedes = make([]bool, n*n)
			for cell := range p.Precedes {
				a, b := cell/n, cell%n
				p.Precedes[cell] = a < b && b < n-1 && a%7 == b%7
			}
		}
		w := NewWeights(p, p.Order())
		s := New(w, p.Nearest(5), &search.Effort{Run: brute.Run(t, 1, 0)}, r)
		s.Start(r.Perm(n))
		for range 20 * n {
			s.Kick(1)
			if tour := s.ring.tour(); !p.Holds(tour) || p.Length(tour) != s.length {
				t.Fatalf("seed %d: %v holds: %v, costs %v, and is booked at %v", seed, tour, p.Holds(tour), p.Length(tour), s.length)
			}
		}
		if tour, weight := s.Best(); weight != float64(n) || p.Length(tour) != weight {
			t.Errorf("seed %d: best is %v at %v, not %d", seed, tour, weight, n)
		}
	}
}

func TestGreedyVisitsEachCityOnce(t *testing.T) {
	for seed := range 100 {
		r := rand.New(rand.NewPCG(uint64(seed), 1))
		n := 4 + r.IntN(20)
		p := planted(n, seed%2 == 0, r)
		if p.Symmetric {
			p.Fixed = []circuit.Arc{{From: 0, To: 2}}
		}
		arcs := make([]circuit.Arc, r.IntN(3*n))
		for i := range arcs {
			order := r.Perm(n)
			arcs[i] = circuit.Arc{From: order[0], To: order[1]}
		}
		tour := NewWeights(p, nil).Greedy(arcs)
		if len(slices.Compact(slices.Sorted(slices.Values(tour)))) != n || len(tour) != n || !p.Holds(tour) {
			t.Errorf("seed %d: %v", seed, tour)
		}
	}
}
