package separation

import (
	"math"
	"slices"
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/lp"
	"github.com/permopt/permopt/solver/internal/model"
)

// history solves a model by constraint generation. For each solve it returns the value, and which
// constraints were rows.
func history(t *testing.T, m *model.Model) (p *Program, status lp.Status, values []float64, held [][]bool) {
	p = New(brute.Run(t, 1, 0), m, m.N, WhenViolated)
	status = p.Optimize(func() {
		var now []bool
		for _, c := range p.candidates {
			now = append(now, c.held)
		}
		values, held = append(values, p.Objective()), append(held, now)
	})
	return p, status, values, held
}

func TestTheMostViolatedConstraintComesFirstAndASlackOneNever(t *testing.T) {
	d := model.Booleans(4, false)
	sum := func(coefs ...float64) *model.Expr {
		return model.Compile(d, model.Form[float64]{Linear: model.Sparse(coefs)}, nil)
	}
	atMost := func(e *model.Expr, limit float64) model.Constraint {
		return model.NewConstraint(e, math.Inf(-1), limit)
	}
	m := (&model.Model{Domain: d}).With(sum(-4, -3, -2, -1),
		atMost(sum(0, 0, 100, 100), 150), // broken at first, and by most in its own units
		atMost(sum(1, 1, 1, 1), 2),
		atMost(sum(1, -1, 0, 0), 0.5))
	_, status, _, held := history(t, m)
	want := [][]bool{{false, false, false}, {false, true, false}}
	if status != lp.Optimal || !slices.EqualFunc(held, want, slices.Equal) {
		t.Errorf("held %v, want %v", held, want)
	}
}

func TestGenerationReachesTheSameValueAndDropsOnlyWhenThatMoves(t *testing.T) {
	dropped := 0
	for _, kind := range []string{"distinct", "repeats", "partial", "signed", "boolean"} {
		for seed := range uint64(20) {
			m := brute.Capacity(kind, seed, 7, 12)
			p, status, values, held := history(t, m)
			whole := New(brute.Run(t, 1, 0), m, m.N, FromTheStart)
			if want := whole.Optimize(nil); status != want || status == lp.Optimal && math.Abs(p.Proven()-whole.Proven()) > 1e-6*m.Objective().Magnitude {
				t.Fatalf("%s/%d: %v at %v, want %v at %v", kind, seed, status, p.Proven(), want, whole.Proven())
			}
			for round := 1; round < len(held); round++ {
				added := 0
				for c, now := range held[round] {
					switch before := held[round-1][c]; {
					case now && !before:
						added++
					case before && !now:
						dropped++
						if !(values[round-1] > values[round-2]) {
							t.Errorf("%s/%d: constraint %d was dropped while the value stood at %v", kind, seed, c, values[round-1])
						}
					}
				}
				if added > 1 {
					t.Errorf("%s/%d: %d constraints were added at once", kind, seed, added)
				}
			}
		}
	}
	if dropped == 0 {
		t.Error("no constraint was ever dropped")
	}
}
