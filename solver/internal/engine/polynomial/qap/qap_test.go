package qap

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

var kinds = []string{"distinct", "repeats", "partial", "even", "cyclic"}

// table draws a square table: any, a symmetric one, or one with many automorphisms.
func table(g *brute.Gen, n int) []float64 {
	numbers, style := g.Numbers(n*n), g.IntN(4)
	cells := slices.Clone(numbers)
	for at := range cells {
		switch i, j := at/n, at%n; style {
		case 0:
			cells[at] = numbers[min(i, j)*n+max(i, j)]
		case 1:
			cells[at] = numbers[(i-j+n)%n]
		case 2:
			cells[at] = numbers[i/2*n+j/2]
		}
	}
	return cells
}

func randomModel(g *brute.Gen) *model.Model {
	d := g.Domain
	var f model.Form[float64]
	if g.IntN(2) == 0 {
		f = g.Polynomial()
		if f.Degree() > 2 {
			f.Terms = nil
		}
	}
	f.Quadratic = append(f.Quadratic, model.Quadratic[float64]{Flow: table(g, d.N), Distance: table(g, len(d.Values))})
	return &model.Model{Domain: d, Objectives: []*model.Expr{model.Compile(d, f, nil)}}
}

func TestBoundKeepsAnOptimum(t *testing.T) {
	brute.Each(t, kinds, 120, func(t *testing.T, g *brute.Gen) {
		m := randomModel(g)
		q := New(m, 1<<30)
		if q == nil {
			t.Skip("more squares than values")
		}
		brute.CheckEngine(t, m, func(run *search.Run, best *search.Best) {
			branch.Minimize(run, best, branch.Strategy{New: func() branch.Relaxation { return q.Bound(&search.Effort{Run: run}) }})
		})
	})
}

func TestTabuKeepsItsValueAndFindsTheOptimum(t *testing.T) {
	brute.Each(t, kinds[:3], 48, func(t *testing.T, g *brute.Gen) {
		m := randomModel(g)
		q, best, e := New(m, 1<<30), search.NewBest(m), m.Objective()
		if q == nil {
			t.Skip("more squares than values")
		}
		tabu := q.Tabu(best, &search.Effort{Run: brute.Run(t, 1, 0)}, g.Rand)
		for range 10 {
			tabu.Round()
			for i := range tabu.point {
				tabu.point[i] = q.rank[tabu.slots[i]]
			}
			if want := e.Float.At(tabu.point); math.Abs(tabu.value-want) > 1e-9*e.Magnitude {
				t.Fatalf("running value %v, want %v", tabu.value, want)
			}
		}
		if got, want := e.Value(best.Level()), e.Value(brute.Optimum(m)); got > want+1e-9*e.Magnitude {
			t.Errorf("found %v, want %v", got, want)
		}
	})
}

func TestAssignerEndsWithFeasibleDualsOfEqualValue(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 500 {
		m := 1 + random.IntN(12)
		a, cost := newAssigner(m), make([]float64, m*m)
		for at := range cost {
			cost[at] = float64(random.IntN(20) - 5)
		}
		dual, primal := a.solve(cost, m, math.Inf(1)), 0.0
		for at, c := range cost {
			if i, j := at/m, at%m; c < a.u[i]+a.v[j] {
				t.Fatalf("cell %d of %v is below its duals", at, cost)
			} else if a.column[i] == j && a.row[j] == i {
				primal += c
			}
		}
		if primal != dual {
			t.Fatalf("%v: primal %v, dual %v", cost, primal, dual)
		}
	}
}

func TestARectangularGridHasThreeMirrors(t *testing.T) {
	var distance []float64
	for at := range 12 * 12 {
		a, b := at/12, at%12
		distance = append(distance, math.Abs(float64(a/4-b/4))+math.Abs(float64(a%4-b%4)))
	}
	if maps := automorphisms(distance, make([]int, 12)); len(maps) != 3 {
		t.Errorf("got %v", maps)
	}
}
