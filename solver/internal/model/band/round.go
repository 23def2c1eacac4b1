package band

import (
	"math"

	"github.com/permopt/permopt/solver/internal/model"
)

const (
	// Values that must be rounded take about half the bits of a sum, and coefficients the rest.
	maxValue = 1 << 28
	// Sizes below this count as this, so that no scale overflows.
	tiny = 1e-150
)

// rounded returns the row of a constraint in fixed point, with a band that is wider than the
// constraint by every error made, and a sure band that is narrower by as much.
func (v *converter) rounded(c model.Constraint) *Row {
	d, f, values := v.Domain, &c.Float, v.small.values
	largest := float64(max(-values[0], values[len(values)-1], 1))
	size := max(c.Magnitude, tiny)
	for _, e := range f.Linear {
		size += math.Abs(e.Coef) * v.small.unit
	}
	r := &Row{Values: values, ValueStep: v.small.step, unit: size / (MaxSum / 2), constant: f.Constant}
	// Noise covers the model's own sum, the decimals of the limits, and the divisions here.
	slack := 4*c.Noise/r.unit + 2
	for _, e := range f.Linear {
		coef := e.Coef * v.small.unit / r.unit
		r.Entries = append(r.Entries, model.Entry[int64]{Pos: e.Pos, Coef: int64(math.Round(coef))})
		slack += largest/2 + math.Abs(coef)*v.small.error
	}
	if len(f.Assignment) != 0 {
		r.Table = make([]int64, len(f.Assignment))
		for i, x := range f.Assignment {
			r.Table[i] = int64(math.Round(x / r.unit))
		}
		slack += float64(d.N)
	}
	r.slack = int64(slack)
	if c.Exact() {
		c = c.Tight()
	}
	low, high := clamp((c.Min-r.constant)/r.unit), clamp((c.Max-r.constant)/r.unit)
	r.Band, r.Sure = Span{low - r.slack, high + r.slack}, Span{low + r.slack, high - r.slack}
	return r.Finish(d)
}

func roundedScale(d *model.Domain) scale {
	s := scale{values: make([]int64, len(d.Values)), step: 1, unit: max(d.Largest(), tiny) / maxValue, error: 0.5}
	for rank, v := range d.Values {
		s.values[rank] = int64(math.Round(v / s.unit))
	}
	return s
}
