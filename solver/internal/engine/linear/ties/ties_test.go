package ties

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/oracle"
)

// solve solves the node that the simplex has taken up, and returns the pivots.
func solve(s *Simplex, p *model.Partial, cutoff float64) int {
	cost, sums := 0.0, make([]float64, s.m)
	for _, i := range p.Trail {
		x := p.Values[p.Point[i]]
		cost += s.Cost[i] * x
		for r := range sums {
			sums[r] += s.Coefs[i*s.m+r] * x
		}
	}
	sorter := oracle.NewSorter(p.Domain)
	sorter.Restrict(p)
	pivots, _ := s.Solve(sorter.Pool, cost, sums, cutoff)
	return pivots
}

// lagrangian returns L(λ) by trying every point.
func lagrangian(p Programme, points []model.Point, lambda []float64) float64 {
	least := math.Inf(1)
	for _, point := range points {
		value := 0.0
		for i, rank := range point {
			weight := p.Cost[i]
			for r, multiplier := range lambda {
				weight += multiplier * p.Coefs[i*len(lambda)+r]
			}
			value += weight * p.Domain.Values[rank]
		}
		least = min(least, value)
	}
	for r, multiplier := range lambda {
		if multiplier > 0 {
			least -= multiplier * p.Max[r]
		} else if multiplier < 0 {
			least -= multiplier * p.Min[r]
		}
	}
	return least
}

func example() (*Simplex, *model.Partial) {
	d := model.Permutations([]float64{1, 2, 3}, 3, false, model.All)
	s := New(Programme{Domain: d, Cost: []float64{4, 2, 1}, Coefs: []float64{-2, 0, 2}, Min: []float64{math.Inf(-1)}, Max: []float64{1}})
	root := model.NewPartial(d)
	s.Start(0, root, []float64{0})
	return s, root
}

func TestTheExampleTakesOneLongStep(t *testing.T) {
	s, root := example()
	pivots := solve(s, root, math.Inf(1))
	if pivots != 1 || s.Multipliers()[0] != 0.75 || s.value != 12.75 {
		t.Errorf("%d pivots to L(%v) = %v, want 1 to L(0.75) = 12.75", pivots, s.Multipliers(), s.value)
	}
	doubt, value := make([]float64, 3), make([]float64, 3)
	s.Doubts(doubt, value)
	if !slices.Equal(value, []float64{1.25, 0, 1.75}) || doubt[0] <= 0 || doubt[1] != 0 {
		t.Errorf("shares %v with doubts %v, want 1.25 and 1.75 in the outer positions", value, doubt)
	}
}

func TestAStepEndsSoonAfterTheCutoff(t *testing.T) {
	s, root := example()
	solve(s, root, 11.3)
	if got := lagrangian(s.Programme, brute.Points(root.Domain), s.Multipliers()); got <= 11.3 || got > 12 {
		t.Errorf("L = %v, want a little above 11.3", got)
	}
}

// randomProgramme returns one that the point meets, with equalities, bands and single limits.
func randomProgramme(random *rand.Rand, d *model.Domain, point model.Point) Programme {
	m := 1 + random.IntN(3)
	p := Programme{Domain: d, Min: make([]float64, m), Max: make([]float64, m)}
	for _, rank := range point {
		p.Cost = append(p.Cost, random.NormFloat64())
		for r := range m {
			coef := random.NormFloat64()
			p.Coefs = append(p.Coefs, coef)
			p.Max[r] += coef * d.Values[rank]
		}
	}
	for r := range m {
		p.Min[r] = p.Max[r] - []float64{0, 1, math.Inf(1)}[random.IntN(3)]
	}
	return p
}

// The Lagrangian is concave, so its maximum is where no small step raises it.
func TestMultipliersMaximiseTheLagrangianDownAPath(t *testing.T) {
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 0))
		d := brute.New(brute.Kinds[seed%5], seed).Domain // all but subsets and Booleans
		points := brute.Points(d)
		target := points[random.IntN(len(points))]
		s, node := New(randomProgramme(random, d, target)), model.NewPartial(d)
		s.Start(0, node, make([]float64, s.m))
		for depth := range d.N - 1 {
			solve(s, node, math.Inf(1))
			best := lagrangian(s.Programme, points, s.Multipliers())
			if math.Abs(best-s.value) > 1e-6 {
				t.Fatalf("seed %d, depth %d: claims %v for L = %v", seed, depth, s.value, best)
			}
			for range 20 {
				near := slices.Clone(s.Multipliers())
				for r := range near {
					near[r] += 0.01 * random.NormFloat64() * float64(random.IntN(2))
				}
				if other := lagrangian(s.Programme, points, near); other > best+1e-7 {
					t.Fatalf("seed %d, depth %d: L = %v, but %v nearby", seed, depth, best, other)
				}
			}
			node.Place(depth, target[depth])
			points = slices.DeleteFunc(points, func(p model.Point) bool { return p[depth] != target[depth] })
			if !s.Inherit(depth+1, node) {
				t.Fatalf("seed %d, depth %d: the parent's basis was refused", seed, depth)
			}
		}
	}
}
