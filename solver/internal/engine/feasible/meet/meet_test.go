package meet

import (
	"math"
	"sync/atomic"
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/band"
	"github.com/permopt/permopt/solver/internal/search"
)

func never() bool { return false }

// through returns a band around the value of a form at a point.
func through(d *model.Domain, f model.Form[float64], p model.Point, width float64) model.Constraint {
	e := model.Compile(d, f, nil)
	value := e.Value(e.Eval(p))
	if width == 0 && e.Exact() {
		return model.Between(e, e.Eval(p), e.Eval(p))
	}
	return model.NewConstraint(e, value-width, value+width)
}

func TestExhaustiveAgreesWithBruteForce(t *testing.T) {
	planned := 0
	brute.Each(t, brute.Kinds, 48, func(t *testing.T, g *brute.Gen) {
		m, points := g.Model(0, g.Linear), brute.Points(g.Domain)
		m.Constraints = m.Constraints[:min(len(m.Constraints), g.IntN(2))]
		if len(points) == 0 {
			return
		}
		p := points[g.IntN(len(points))]
		for range 1 + g.IntN(2) {
			m.Constraints = append(m.Constraints, through(g.Domain, g.Linear(), p, float64(g.IntN(2))))
		}
		plan := Plan(brute.Run(t, 1, 0), m, band.Of(m, never))
		if plan == nil {
			return
		}
		planned++
		want := brute.Feasible(m)
		brute.CheckList(t, want, plan.Each)
		plan.stored = 1 + g.IntN(m.N-1)
		brute.CheckList(t, want, plan.Each)
	})
	if planned < 150 {
		t.Errorf("only %d models were planned", planned)
	}
}

// One point in about 10¹⁰ meets these equalities, so chance alone would find none in the budget.
func TestSampleFindsRarePoints(t *testing.T) {
	values, few := make([]float64, 60), make([]float64, 60)
	for i := range values {
		values[i], few[i] = float64(i+1), float64(i%4)
	}
	for name, d := range map[string]*model.Domain{
		"distinct": model.Permutations(values, 60, false, model.All),
		"repeats":  model.Permutations(few, 60, false, model.All),
		"partial":  model.Permutations(values, 40, false, model.All),
		"signed":   model.Permutations(values, 60, true, model.All),
		"odd":      model.Permutations(values, 60, false, model.Odd),
		"boolean":  model.Booleans(60, false),
	} {
		run := brute.Run(t, 1, 1<<16)
		random := run.Rand(0)
		coefs := make([]float64, d.N)
		for i := range coefs {
			coefs[i] = math.Floor(random.Float64() * 1e9 / d.Largest())
		}
		e := model.Compile(d, model.Form[float64]{Linear: model.Sparse(coefs)}, nil)
		row := band.Objective(d, e)
		target := model.Level(row.Range.Low + (row.Range.High-row.Range.Low)/2/row.Step*row.Step)
		m := &model.Model{Domain: d, Constraints: []model.Constraint{model.Between(e, target, target)}}
		var found atomic.Bool
		Sample(run, m, band.Of(m, never), func(p model.Point) {
			x := make([]float64, d.N)
			d.Coordinates(p, x)
			if _, err := d.Locate(x); err != nil || !m.Feasible(p) {
				t.Errorf("%s: visited %v: %v", name, p, err)
			}
			found.Store(true)
			run.Stop(search.Solutions)
		})
		if !found.Load() {
			t.Errorf("%s: no point in %d nodes", name, run.Nodes())
		}
	}
}
