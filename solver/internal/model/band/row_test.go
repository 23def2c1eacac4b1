package band_test

import (
	"math"
	"slices"
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/band"
)

func sumAt(r *band.Row, p model.Point) (sum int64) {
	for i, c := range model.Dense(r.Entries, len(p)) {
		sum += r.Term(c, i, p[i])
	}
	return sum
}

func TestBandsEncloseTheConstraint(t *testing.T) {
	brute.Each(t, brute.Kinds, 36, func(t *testing.T, g *brute.Gen) {
		m, points := g.Model(0, g.Linear), brute.Points(g.Domain)
		for _, c := range m.Constraints {
			r := band.New(g.Domain, c)
			for _, p := range points {
				sum := sumAt(r, p)
				at := band.Span{Low: sum, High: sum}
				switch holds := c.Holds(p); {
				case holds && !at.Within(r.Reachable()), !holds && at.Within(r.Sure):
					t.Fatalf("%v has the sum %d and holds: %v, but the row is %+v", p, sum, holds, r)
				case !at.Within(r.Range) || (sum-sumAt(r, points[0]))%r.Step != 0:
					t.Fatalf("%v has the sum %d, off the range %v by %d", p, sum, r.Range, r.Step)
				}
			}
		}
	})
}

func TestObjectiveConvertsSafely(t *testing.T) {
	brute.Each(t, brute.Kinds, 18, func(t *testing.T, g *brute.Gen) {
		e := model.Compile(g.Domain, g.Linear(), nil)
		r := band.Objective(g.Domain, e)
		for _, p := range brute.Points(g.Domain) {
			sum, value := sumAt(r, p), e.Value(e.Eval(p))
			if r.Floor(sum) > value || r.Under(value) < sum {
				t.Fatalf("the sum %d is worth %v, but floor %v and limit %d", sum, value, r.Floor(sum), r.Under(value))
			}
		}
	})
}

func TestExtentIsAttained(t *testing.T) {
	kinds := []string{"distinct", "repeats", "partial", "signed", "signed-partial", "boolean", "spins"}
	brute.Each(t, kinds, 18, func(t *testing.T, g *brute.Gen) {
		d, points := g.Domain, brute.Points(g.Domain)
		r, partial, chosen := band.Objective(d, model.Compile(d, g.Affine(), nil)), model.NewPartial(d), points[g.IntN(len(points))]
		for _, i := range g.Perm(d.N) {
			want := band.Span{Low: math.MaxInt64, High: math.MinInt64}
			for _, p := range points {
				want = band.Span{Low: min(want.Low, sumAt(r, p)), High: max(want.High, sumAt(r, p))}
			}
			if got := r.Extent(d, partial.Point, band.Pool(nil, d, partial.Left)); got != want || partial.Open() == d.N && r.Range != want {
				t.Fatalf("at %v the extent is %v and the range %v, want %v", partial.Point, got, r.Range, want)
			}
			partial.Place(i, chosen[i])
			points = slices.DeleteFunc(points, func(p model.Point) bool { return p[i] != chosen[i] })
		}
	})
}
