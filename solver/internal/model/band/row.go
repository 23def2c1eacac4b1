// Package band turns linear constraints into rows of integers, each held within a band, for the
// engines that list and count.
//
// Those engines then need one arithmetic and no tolerance. An exact constraint of moderate size is
// its own row. Any other is rounded, and has a thin margin at each edge of its band where only the
// model can decide.
package band

import (
	"cmp"
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/ratio"
)

const (
	// MaxSum bounds the sum of the sizes of a row's summands, with the largest value in every
	// position. It leaves room for differences, and for sums over intervals.
	MaxSum = 1 << 60
	// far lies beyond every sum, and stands for an open side.
	far = 2 * MaxSum
)

// A Row is the sum of Coef·Values[rank] over its entries, and of Table[i·k + rank] over all
// positions i if it has a table.
type Row struct {
	Entries []model.Entry[int64] // by descending size of coefficient, none of them 0
	Table   []int64
	Values  []int64
	// ValueStep divides the difference of any two values. If it is 0, Finish works it out.
	ValueStep int64

	Band  Span  // holds the sum of every feasible point
	Sure  Span  // a point whose sum lies here meets the constraint
	Range Span  // holds the sum of every point of the domain
	Step  int64 // divides the difference of any two sums

	// Estimates, which only ever guide a choice: the standard deviation of the sums, and the part of
	// the domain that lies in the band.
	Deviation, Share float64

	unit, constant float64 // the expression is constant + unit·sum,
	slack          int64   // to within this many units
}

// New returns the row of a linear constraint.
func New(d *model.Domain, c model.Constraint) *Row { return newConverter(d).row(c) }

// A converter makes rows, and does only once what depends on the domain alone.
type converter struct {
	*model.Domain
	exact, small scale
}

// A scale is the values of a domain as multiples of a unit.
type scale struct {
	values      []int64
	step        int64
	unit, error float64 // a value is within error of its multiple
}

func newConverter(d *model.Domain) *converter {
	values, unit := d.Scaled()
	v := &converter{Domain: d, exact: scale{values, stepOf(values), unit, 0}}
	v.small = v.exact
	if values == nil || unit < tiny || d.Largest() > maxValue*unit {
		v.small = roundedScale(d)
	}
	return v
}

func (v *converter) row(c model.Constraint) *Row {
	if !c.Exact() || c.Magnitude >= 0.99*MaxSum*c.Value(1) {
		return v.rounded(c)
	}
	f := c.Int
	limit := func(l model.Level) int64 { return min(max(int64(l), -far), far) - f.Constant }
	r := &Row{Entries: slices.Clone(f.Linear), Table: f.Assignment, Values: f.Values, ValueStep: v.exact.step, unit: c.Value(1)}
	r.Band, r.constant = Span{limit(c.Lo), limit(c.Hi)}, c.Value(model.Level(f.Constant))
	r.Sure = r.Band
	return r.Finish(v.Domain)
}

// Objective returns the row of a linear objective, whose band is open. See [Row.Under].
func Objective(d *model.Domain, e *model.Expr) *Row {
	r := New(d, model.Between(e, model.Bottom, model.Top))
	r.Sure = Span{far, -far}
	return r
}

// Finish orders the entries of a row whose sum and bands are set, and works out the rest.
func (r *Row) Finish(d *model.Domain) *Row {
	r.Entries = slices.DeleteFunc(r.Entries, func(e model.Entry[int64]) bool { return e.Coef == 0 })
	slices.SortFunc(r.Entries, func(a, b model.Entry[int64]) int {
		return cmp.Or(cmp.Compare(max(b.Coef, -b.Coef), max(a.Coef, -a.Coef)), cmp.Compare(a.Pos, b.Pos))
	})
	if r.ValueStep == 0 {
		r.ValueStep = stepOf(r.Values)
	}
	r.Range, r.Step = r.wholeRange(d), r.step(d)
	if r.Band.Empty() {
		r.Band = Span{far, -far}
	}
	r.Deviation = r.deviation(d)
	r.Share = r.Width() * r.Density()
	return r
}

// Exact reports whether the band alone decides the constraint.
func (r *Row) Exact() bool { return r.Band == r.Sure }

// Under returns a sum that no point passes whose expression is at most the value.
func (r *Row) Under(value float64) int64 {
	margin := 8 * model.Epsilon * (math.Abs(value) + math.Abs(r.constant))
	return clamp(math.Floor((value-r.constant+margin)/r.unit)) + r.slack
}

// Floor returns a value that the expression is not below at any point with at least this sum.
func (r *Row) Floor(sum int64) float64 {
	value := float64(sum-r.slack) * r.unit
	return value + r.constant - 8*model.Epsilon*(math.Abs(value)+math.Abs(r.constant))
}

// Term returns what a position adds to the sum with a rank, given its coefficient.
func (r *Row) Term(coef int64, position, rank int) int64 {
	if len(r.Table) == 0 {
		return coef * r.Values[rank]
	}
	return coef*r.Values[rank] + r.Table[position*len(r.Values)+rank]
}

func (r *Row) step(d *model.Domain) int64 {
	// Over full permutations a constant added to every coefficient changes no difference.
	var common, coefs int64
	if d.Full() && !d.Signed && len(r.Entries) == d.N {
		common = r.Entries[0].Coef
	}
	for _, e := range r.Entries {
		coefs = ratio.GCD(coefs, e.Coef-common)
	}
	step := coefs * r.ValueStep
	for i := 0; i < len(r.Table) && step != 1; i++ {
		step = ratio.GCD(step, r.Table[i]-r.Table[i-i%len(r.Values)])
	}
	return max(step, 1)
}

func stepOf(values []int64) int64 {
	var step int64
	for i := 1; i < len(values) && step != 1; i++ {
		step = ratio.GCD(step, values[i]-values[0])
	}
	return max(step, 1)
}

func clamp(x float64) int64 { return int64(min(max(x, -far), far)) }
