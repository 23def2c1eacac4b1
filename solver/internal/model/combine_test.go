package model_test

import (
	"math"
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/model"
)

func TestCombineIsTheWeightedSum(t *testing.T) {
	brute.Each(t, brute.Kinds, 24, func(t *testing.T, g *brute.Gen) {
		parts := []*model.Expr{
			model.Compile(g.Domain, g.Polynomial(), nil), model.Compile(g.Domain, g.Linear(), nil), model.Compile(g.Domain, g.Polynomial(), nil),
		}
		weights := []float64{4.2, float64(g.IntN(3)), []float64{0, 0.07, 1.0 / 3}[g.IntN(3)]}
		sum := model.Combine(g.Domain, parts, weights)
		for _, p := range brute.Points(g.Domain) {
			want, levels, level := 0.0, make([]model.Level, len(parts)), sum.Eval(p)
			for i, e := range parts {
				levels[i] = e.Eval(p)
				want += weights[i] * e.Value(levels[i])
			}
			value := sum.Value(level)
			if math.Abs(value-want) > 2*sum.Noise || math.Abs(sum.Float.At(p)-value) > sum.Noise || value < sum.Low || value > sum.High {
				t.Fatalf("%v at %v, want %v within [%v, %v]", value, p, want, sum.Low, sum.High)
			}
			if most := sum.Most(levels); most < level || sum.Exact() && (most != level || sum.Next(level-1) != level) {
				t.Fatalf("level %v at %v, but Most is %v and Step %v", level, p, most, sum.Step)
			}
		}
	})
}

func TestCombineKeepsDecimalsExact(t *testing.T) {
	d := model.Permutations([]float64{0.1, 0.7}, 2, false, model.All)
	part := func(coefs ...float64) *model.Expr {
		return model.Compile(d, model.Form[float64]{Linear: model.Sparse(coefs)}, nil)
	}
	sum := model.Combine(d, []*model.Expr{part(4.2, 0), part(0, 0.126)}, []float64{3e40, 1e42})
	if !sum.Exact() || sum.Eval(model.Point{0, 1}) != sum.Eval(model.Point{1, 0}) {
		t.Error("3·4.2 and 100·0.126 do not tie exactly")
	}
}

func TestBreachIsMeasuredFromTheGivenLimit(t *testing.T) {
	d := model.Booleans(2, false)
	for _, c := range []struct {
		coefs           []float64
		low, high, want float64
	}{
		{[]float64{0.1, 0.2}, math.Inf(-1), 0.25, 0.05},
		{[]float64{0.1, 0.2}, 0.4, 7, 0.1},
		{[]float64{2, 2}, 4.5, 4.75, 0.5},
		{[]float64{2, 2}, 3.25, 3.5, 0.5},
		{[]float64{1e18, 1}, 0, 1e18, 1},
		{[]float64{math.Pi, 1e-30}, 4, 5, 4 - math.Pi},
	} {
		e := model.Compile(d, model.Form[float64]{Linear: model.Sparse(c.coefs)}, nil)
		constraint := model.NewConstraint(e, c.low, c.high)
		if _, got := constraint.Breach(model.Point{1, 1}); got != c.want && (e.Exact() || math.Abs(got-c.want) > 1e-14) {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}
