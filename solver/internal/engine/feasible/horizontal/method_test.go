package horizontal

import (
	"math"
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/band"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

func strategy(run *search.Run, m *model.Model) branch.Strategy {
	method := Plan(band.Of(m, run.Stopped))
	return branch.Strategy{New: func() branch.Relaxation { return method.New(nil) }}
}

func each(m *model.Model) func(*search.Run, func(model.Point)) bool {
	return func(run *search.Run, visit func(model.Point)) bool {
		return branch.Each(run, m, model.Top, strategy(run, m), visit)
	}
}

func between(d *model.Domain, coefs []float64, low, high float64) *model.Model {
	e := model.Compile(d, model.Form[float64]{Linear: model.Sparse(coefs)}, nil)
	return &model.Model{Domain: d, Constraints: []model.Constraint{model.NewConstraint(e, low, high)}}
}

func ramp(n int) []float64 {
	numbers := make([]float64, n)
	for i := range numbers {
		numbers[i] = float64(i + 1)
	}
	return numbers
}

func TestMinimumAgreesWithBruteForce(t *testing.T) {
	brute.Each(t, brute.Kinds, 36, func(t *testing.T, g *brute.Gen) {
		brute.CheckEngine(t, g.Model(1, g.Linear), func(run *search.Run, best *search.Best) {
			branch.Minimize(run, best, strategy(run, best.Model))
		})
	})
}

// Targets at and next to the ends of the range take the rules at z_min and z_max.
func TestEveryTargetOfOneRow(t *testing.T) {
	brute.Each(t, brute.Kinds, 12, func(t *testing.T, g *brute.Gen) {
		e, points := model.Compile(g.Domain, g.Affine(), nil), brute.Points(g.Domain)
		least, most := model.Top, model.Bottom
		for _, p := range points {
			least, most = min(least, e.Eval(p)), max(most, e.Eval(p))
		}
		for _, p := range points[:min(len(points), 1)] {
			for _, target := range []model.Level{least, least + 1, e.Eval(p), most - 1, most} {
				m := &model.Model{Domain: g.Domain, Constraints: []model.Constraint{model.Between(e, target, target)}}
				brute.CheckList(t, brute.Feasible(m), each(m))
			}
		}
	})
}

func TestExampleOfThePaper(t *testing.T) {
	m, run := between(model.Permutations(ramp(6), 6, false, model.All), []float64{2, 3, 4, 6, 7, 8}, 109, 109), brute.Run(t, 1, 0)
	points := 0
	each(m)(run, func(model.Point) { points++ })
	if evaluated := run.Evaluated.Load(); points != 26 || evaluated < 26 || evaluated > 160 {
		t.Errorf("found %d points and evaluated %d of 720, want 26 and about a fifth", points, evaluated)
	}
}

// Σ i·xᵢ falls short of its greatest by 1 for each swap of neighbours, so by 2 for each two swaps
// that do not touch. These sizes take the splits between threads and the search without them.
func TestLongPermutations(t *testing.T) {
	for n, shortfall := range map[int]int{40: 2, sharedPositions + 1: 0} {
		top := n * (n + 1) * (2*n + 1) / 6
		m := between(model.Permutations(ramp(n), n, false, model.All), ramp(n), float64(top-shortfall), math.Inf(1))
		want, got := 1, make(chan struct{}, n*n)
		if shortfall == 2 {
			want += n - 1 + (n-2)*(n-3)/2
		}
		if !each(m)(brute.Run(t, 3, 0), func(model.Point) { got <- struct{}{} }) || len(got) != want {
			t.Errorf("n = %d: %d points, want %d", n, len(got), want)
		}
	}
}

// With two ones among many places, deep nodes share a level and must find their way on after a child.
func TestDeepSearchOnOneThread(t *testing.T) {
	const n = sharedPositions + 1
	values := make([]float64, n)
	values[0], values[1] = 1, 1
	points := 0
	each(between(model.Permutations(values, n, false, model.All), ramp(n), 41, 41))(brute.Run(t, 1, 0), func(model.Point) { points++ })
	if points != 20 {
		t.Errorf("%d pairs add up to 41, want 20", points)
	}
}

// Only the parity of one value decides, so without remainders half of all subtrees would be barren.
func TestRemaindersPrune(t *testing.T) {
	coefs := ramp(16)
	for i := range coefs {
		coefs[i] *= 2
	}
	coefs[15] = 101
	for _, target := range []float64{3000, 3001} {
		run, found := brute.Run(t, 1, 5000), false
		each(between(model.Permutations(ramp(16), 16, false, model.All), coefs, target, target))(run, func(model.Point) { found = true })
		if !found {
			t.Errorf("no point at %v within %d nodes", target, run.Nodes())
		}
	}
}
