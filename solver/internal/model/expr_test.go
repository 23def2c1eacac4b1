package model_test

import (
	"math"
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/model"
)

func TestWhatAnExpressionPromisesHoldsAtEveryPoint(t *testing.T) {
	brute.Each(t, brute.Kinds, 36, func(t *testing.T, g *brute.Gen) {
		form := g.Linear
		if g.IntN(2) == 0 {
			form = g.Polynomial
		}
		f := form()
		e, negated := model.Compile(g.Domain, f, nil), model.Compile(g.Domain, f.Negated(), nil)
		for _, p := range brute.Points(g.Domain) {
			level := e.Eval(p)
			switch value := e.Value(level); {
			case value < e.Low || value > e.High:
				t.Fatalf("%v is outside [%v, %v]", value, e.Low, e.High)
			case math.Abs(value-e.Float.At(p)) > e.Noise:
				t.Fatalf("%v is further than %v from %v", e.Float.At(p), e.Noise, value)
			case negated.Eval(p) != -level:
				t.Fatalf("the negation of level %d is %d", level, negated.Eval(p))
			case e.Ceil(math.Nextafter(value, math.Inf(-1))) > level || e.Ceiling(level) < value:
				t.Fatalf("level %d does not survive rounding", level)
			case e.Exact() && e.Next(e.Below(level)) != level:
				t.Fatalf("level %d is off the lattice of step %d", level, e.Step)
			}
		}
	})
}

func TestExactness(t *testing.T) {
	for name, test := range map[string]struct {
		values, linear []float64
		exact          bool
	}{
		"tenths":                   {[]float64{0.1, 0.2, 0.7}, []float64{1, 0.3, 1e-3}, true},
		"cosines":                  {[]float64{11, 20, 73}, []float64{math.Cos(1), math.Cos(2), math.Cos(11)}, false},
		"just within 62 bits":      {[]float64{1, 2, 3}, []float64{1e18, 0.8e18, 1}, true},
		"just beyond":              {[]float64{1, 2, 3}, []float64{1e18, 0.81e18, 1}, false},
		"huge with a common scale": {[]float64{1e40, 2e40, 3e40}, []float64{1, 2, 3}, true},
	} {
		d := model.Permutations(test.values, 3, false, model.All)
		if e := model.Compile(d, model.Form[float64]{Linear: model.Sparse(test.linear)}, nil); e.Exact() != test.exact {
			t.Errorf("%s: exact is %v", name, e.Exact())
		}
	}
}

func TestPartialReachesExactlyTheDomain(t *testing.T) {
	brute.Each(t, brute.Kinds, 6, func(t *testing.T, g *brute.Gen) {
		p, order, count := model.NewPartial(g.Domain), g.Perm(g.Domain.N), 0
		var fill func()
		fill = func() {
			filled := len(p.Trail)
			if filled == p.N {
				if p.InSubset(p.Point) {
					count++
				} else if p.Subset == model.Cyclic {
					t.Fatalf("%v is not one cycle", p.Point)
				}
				return
			}
			for rank := range p.Values {
				if p.Allows(order[filled], rank) {
					p.Place(order[filled], rank)
					fill()
					p.Undo(filled)
				}
			}
		}
		fill()
		if count != len(brute.Points(g.Domain)) {
			t.Fatalf("%d points, want %d", count, len(brute.Points(g.Domain)))
		}
	})
}
