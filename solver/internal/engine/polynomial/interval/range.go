// Package interval bounds any expression over the completions of a partial point, by interval
// arithmetic and the rearrangement inequality. It is the relaxation that fits every model.
// Products are taken in their natural and their centred form (Moore, "Interval Analysis").
package interval

import (
	"math"

	"github.com/permopt/permopt/solver/internal/model"
)

// A Range is a closed interval.
type Range struct{ Low, High float64 }

func point(x float64) Range { return Range{x, x} }

func (r Range) plus(s Range) Range { return Range{r.Low + s.Low, r.High + s.High} }

func (r Range) scaled(factor float64) Range {
	if factor < 0 {
		return Range{factor * r.High, factor * r.Low}
	}
	return Range{factor * r.Low, factor * r.High}
}

// Times returns the range of a product.
func (r Range) Times(s Range) Range { return r.scaled(s.Low).hull(r.scaled(s.High)) }

func (r Range) hull(s Range) Range { return Range{min(r.Low, s.Low), max(r.High, s.High)} }

func (r Range) squared() Range {
	near, far := max(r.Low, -r.High, 0), max(-r.Low, r.High)
	return Range{near * near, far * far}
}

// A range is summed from numbers no greater than the expression's own, in about twice the steps.
// One more Noise covers the value at the point, and one is to spare.
const margin = 4

// A Ranger finds the ranges of expressions at one node after another. It serves one thread.
type Ranger struct {
	pool
	products []product // by number of free factors

	// The slope of each free position, before and after products are expanded about the centre.
	plain, centred []float64
	listed         []bool
	sloped         []int
	scratch        []float64
}

// A product of k free values is base + slope·Σd + rest, and lies within whole.
type product struct {
	base, slope float64
	rest, whole Range
}

// NewRanger returns a ranger for expressions up to a degree.
func NewRanger(d *model.Domain, degree int) *Ranger {
	return &Ranger{
		products: make([]product, max(degree, 2)+1),
		plain:    make([]float64, d.N), centred: make([]float64, d.N), listed: make([]bool, d.N),
	}
}

// Restrict makes the ranger work on the completions of p, which must have a free position.
func (r *Ranger) Restrict(p *model.Partial) {
	r.restrict(p)
	r.products[0] = product{base: 1, whole: point(1)}
	size, rest := math.Abs(r.centre), 0.0
	for k := 1; k < len(r.products); k++ {
		// The rest is at most (|c| + ρ)ᵏ − |c|ᵏ − k·|c|ᵏ⁻¹·ρ, here summed without cancellation.
		last := r.products[k-1]
		rest = rest*(size+r.radius) + float64(k-1)*math.Abs(last.slope)*r.radius*r.radius
		r.products[k] = product{last.base * r.centre, last.base, Range{-rest, rest}, last.whole.Times(r.span())}
	}
}

// Of returns a range that holds the expression's value at every completion, rounding allowed for.
func (r *Ranger) Of(e *model.Expr) Range {
	sum := r.squares(e.Float.Squares).plus(r.tables(&e.Float)).plus(r.polynomial(&e.Float))
	return Range{sum.Low - margin*e.NoiseAt(sum.Low), sum.High + margin*e.Noise}
}

// polynomial bounds the constant, the linear part and the terms in two ways, and keeps the better:
// with each product of free values as an interval, and with its linear part about the centre
// joined to the others. The first suits values near 0, the second values far from it.
func (r *Ranger) polynomial(f *model.Form[float64]) Range {
	known := f.Constant + r.addRow(f.Linear)
	var plain, centred Range
	for _, t := range f.Terms {
		coef, free, first, last := t.Coef, 0, 0, 0
		for _, i := range t.Vars {
			if rank := r.Point[i]; rank != model.Free {
				coef *= r.Values[rank]
			} else {
				free, last = free+1, i
				if free == 1 {
					first = i
				}
			}
		}
		p := r.products[free]
		switch {
		case free == 0 || coef == 0:
			known += coef
		case free == 1:
			known += coef * r.centre
			r.addSlope(first, coef, coef)
		default:
			if free == 2 && first == last {
				p.whole, p.rest.Low = r.span().squared(), 0
			}
			plain = plain.plus(p.whole.scaled(coef))
			centred = centred.plus(p.rest.plus(point(p.base)).scaled(coef))
			for _, i := range t.Vars {
				if r.Point[i] == model.Free {
					r.addSlope(i, 0, coef*p.slope)
				}
			}
		}
	}
	plain = plain.plus(r.reachOf(r.plain))
	if len(f.Terms) > 0 {
		centred = centred.plus(r.reachOf(r.centred))
		plain = Range{max(plain.Low, centred.Low), min(plain.High, centred.High)}
	}
	r.clearSlopes()
	return plain.plus(point(known))
}

func (r *Ranger) squares(squares []model.Square[float64]) (sum Range) {
	for _, s := range squares {
		known := s.Constant + r.addRow(s.Linear)
		sum = sum.plus(r.reachOf(r.plain).plus(point(known)).squared().scaled(s.Weight))
		r.clearSlopes()
	}
	return sum
}

// tables lets each free position take its own best and worst rank.
func (r *Ranger) tables(f *model.Form[float64]) (sum Range) {
	n, k := r.N, len(r.Values)
	for i := range len(f.Assignment) / k {
		row := f.Assignment[i*k:][:k]
		if r.Point[i] == model.Free {
			sum = sum.plus(r.among(row))
		} else {
			sum = sum.plus(point(row[r.Point[i]]))
		}
	}
	for _, q := range f.Quadratic {
		loose := point(q.Distance[r.ranks[0]*(k+1)])
		for _, rank := range r.ranks {
			loose = loose.hull(r.among(q.Distance[rank*k:][:k]))
		}
		for i, rank := range r.Point {
			if rank != model.Free {
				sum = sum.plus(r.flowsAt(q, i))
				continue
			}
			for j, flow := range q.Flow[i*n:][:n] {
				if r.Point[j] == model.Free {
					sum = sum.plus(loose.scaled(flow))
				}
			}
		}
	}
	return sum
}

// flowsAt bounds the flows out of filled position i, and those into it from free positions.
func (r *Ranger) flowsAt(q model.Quadratic[float64], i int) (sum Range) {
	n, k, rank := r.N, len(r.Values), r.Point[i]
	out, in := r.among(q.Distance[rank*k:][:k]), point(q.Distance[r.ranks[0]*k+rank])
	for _, other := range r.ranks {
		in = in.hull(point(q.Distance[other*k+rank]))
	}
	for j, other := range r.Point {
		if other == model.Free {
			sum = sum.plus(out.scaled(q.Flow[i*n+j])).plus(in.scaled(q.Flow[j*n+i]))
		} else {
			sum = sum.plus(point(q.Flow[i*n+j] * q.Distance[rank*k+other]))
		}
	}
	return sum
}

// addRow notes the slopes of a row, and returns its value with every free position at the centre.
func (r *Ranger) addRow(row []model.Entry[float64]) (known float64) {
	for _, e := range row {
		if rank := r.Point[e.Pos]; rank != model.Free {
			known += e.Coef * r.Values[rank]
		} else {
			known += e.Coef * r.centre
			r.addSlope(e.Pos, e.Coef, e.Coef)
		}
	}
	return known
}

func (r *Ranger) addSlope(i int, plain, centred float64) {
	if !r.listed[i] {
		r.listed[i], r.sloped = true, append(r.sloped, i)
	}
	r.plain[i] += plain
	r.centred[i] += centred
}

func (r *Ranger) reachOf(slopes []float64) Range {
	r.scratch = r.scratch[:0]
	for _, i := range r.sloped {
		r.scratch = append(r.scratch, slopes[i])
	}
	return r.reach(r.scratch)
}

func (r *Ranger) clearSlopes() {
	for _, i := range r.sloped {
		r.plain[i], r.centred[i], r.listed[i] = 0, 0, false
	}
	r.sloped = r.sloped[:0]
}
