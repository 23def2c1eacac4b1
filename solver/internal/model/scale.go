package model

import (
	"math"

	"github.com/permopt/permopt/solver/internal/model/ratio"
)

// Beyond these units a count times its unit leaves the range where doubles keep their precision.
const finestUnit, coarsestUnit unit = -250, 250

// Digits finer than this are mostly a double's rounding, as in a cosine. An expression with them that
// only just fits is better served by a tolerance than by exactness.
const finestMeantUnit unit = -15

// A scaler turns decimals into integers, and remembers if one did not fit.
type scaler struct {
	stopped func() bool
	seen    int
	failed  bool
}

// giveUp reports whether further numbers are not worth the work.
func (s *scaler) giveUp() bool {
	s.seen++
	if s.seen&0xffff == 0 && s.stopped() {
		s.failed = true
	}
	return s.failed
}

func (s *scaler) unitOf(numbers ...float64) unit {
	finest := anyUnit
	for _, x := range numbers {
		if s.giveUp() {
			break
		}
		_, u := decimal(x)
		finest = min(finest, u)
	}
	return finest
}

func (s *scaler) count(x float64, u unit) int64 {
	if s.giveUp() {
		return 0
	}
	count, ok := u.count(x)
	s.failed = !ok
	return count
}

func (s *scaler) counts(numbers []float64, u unit) []int64 {
	counts := make([]int64, len(numbers))
	for i, x := range numbers {
		counts[i] = s.count(x, u)
	}
	return counts
}

// settled replaces the unit of nothing but zeros, which would otherwise swamp sums of units.
func (u unit) settled() unit {
	if u > anyUnit/2 {
		return 0
	}
	return u
}

func never() bool { return false }

func scaleValues(values []float64) ([]int64, unit) {
	s := scaler{stopped: never}
	u := s.unitOf(values...).settled()
	if ints := s.counts(values, u); !s.failed {
		return ints, u
	}
	return nil, 0
}

// scale returns the form in integers with its unit, or nil if a sum could pass the exact limit.
func scale(d *Domain, f Form[float64], stopped func() bool) (*Form[int64], unit) {
	values := d.ints
	if values == nil && len(f.Linear)+len(f.Terms)+len(f.Squares) == 0 {
		values = d.noValues // tables look only at ranks
	}
	if values == nil || f.Rounded {
		return nil, 0
	}
	s := &scaler{stopped: stopped}
	inner := innerUnits(s, d, f)
	factor := func(part int) unit {
		if part < 0 {
			return inner[^part]
		}
		return unit(part) * d.unit
	}
	square := func(j int, q Square[float64]) Square[int64] {
		u := inner[j] / 2
		scaled := Square[int64]{Constant: s.count(q.Constant, u), Linear: make([]Entry[int64], len(q.Linear))}
		for i, e := range q.Linear {
			scaled.Linear[i] = Entry[int64]{e.Pos, s.count(e.Coef, u-d.unit)}
		}
		return scaled
	}
	flow := func(j int, flow []float64) []int64 { return s.counts(flow, inner[len(f.Squares)+j]) }

	u := anyUnit
	f.eachOuter(func(part int, numbers ...float64) { u = min(u, s.unitOf(numbers...)+factor(part)) })
	u = u.settled()
	if s.failed || u < finestUnit || u > coarsestUnit {
		return nil, 0
	}
	limit := exactLimit * math.Pow10(int(u)) * (1 - roundings(d, &f)*Epsilon)
	if loose := magnitude(d, &f, looseSize); loose >= limit && (u < finestMeantUnit || loose >= limit*float64(d.N) || magnitude(d, &f, tightSize) >= limit) {
		return nil, 0
	}
	ints := mapForm(f, func(x float64, part int) int64 { return s.count(x, u-factor(part)) }, square, flow).merged()
	if s.failed {
		return nil, 0
	}
	ints.Values = values
	return &ints, u
}

// innerUnits returns the unit of each square and then of each flow table.
func innerUnits(s *scaler, d *Domain, f Form[float64]) []unit {
	var units []unit
	for _, q := range f.Squares {
		u := s.unitOf(q.Constant)
		for _, e := range q.Linear {
			u = min(u, s.unitOf(e.Coef)+d.unit)
		}
		units = append(units, 2*u.settled())
	}
	for _, q := range f.Quadratic {
		units = append(units, s.unitOf(q.Flow...).settled())
	}
	return units
}

// eachOuter visits the coefficients that mapForm changes, with the same numbering of parts.
func (f *Form[T]) eachOuter(visit func(part int, numbers ...T)) {
	one := make([]T, 1)
	single := func(part int, x T) {
		one[0] = x
		visit(part, one...)
	}
	single(0, f.Constant)
	visit(0, f.Assignment...)
	for _, e := range f.Linear {
		single(1, e.Coef)
	}
	for _, t := range f.Terms {
		single(len(t.Vars), t.Coef)
	}
	for j, s := range f.Squares {
		single(^j, s.Weight)
	}
	for j, q := range f.Quadratic {
		visit(^(len(f.Squares) + j), q.Distance...)
	}
}

// step returns a number that divides the difference of the form's values at any two points.
func step(d *Domain, f *Form[int64]) int64 {
	var coefs, all int64
	values := d.valueStep
	// Over full permutations a constant added to every coefficient changes no difference.
	var common int64
	if d.Full() && !d.Signed && len(f.Linear) == d.N {
		common = f.Linear[0].Coef
	}
	for _, e := range f.Linear {
		coefs = ratio.GCD(coefs, e.Coef-common)
	}
	all = values * coefs
	for i, x := range f.Assignment {
		if all == 1 {
			return 1
		}
		all = ratio.GCD(all, x-f.Assignment[i-i%len(f.Values)])
	}
	for _, t := range f.Terms {
		if d.Boolean {
			all = ratio.GCD(all, t.Coef*values) // a product of spins moves by 2
		} else {
			all = ratio.GCD(all, t.Coef)
		}
	}
	for _, s := range f.Squares {
		all = ratio.GCD(all, s.Weight)
	}
	for _, q := range f.Quadratic {
		all = ratio.GCD(all, quadraticStep(q, d.N, len(f.Values)))
	}
	return max(all, 1)
}

// quadraticStep is 2 where symmetry makes every product count twice, else 1.
func quadraticStep(q Quadratic[int64], n, k int) int64 {
	for i := range k {
		for j := range i {
			if q.Distance[i*k+j] != q.Distance[j*k+i] {
				return 1
			}
		}
	}
	for i := range n {
		for j := range i {
			if (q.Flow[i*n+j]+q.Flow[j*n+i])%2 != 0 {
				return 1
			}
		}
		if q.Flow[i*n+i]%2 != 0 {
			return 1
		}
	}
	return 2
}
