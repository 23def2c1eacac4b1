package simplify

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/band"
	"github.com/permopt/permopt/solver/internal/model/ratio"
)

// Digits write an affine sum as base·(high·x) + low·x, where low·x varies by less than the base. The sum
// then tells both parts, and orders points by the high one first. Costs with a large common part have
// that form, and so have rows that mix scales.
type digits struct {
	base      int64
	high, low []entry
	lows      band.Span // holds low·x
}

const (
	// A coefficient this many times the next smaller one may be the common part of those above it.
	scaleGap = 16
	// A base is worth shrinking if it is this many times what it needs to be.
	needlessBase = 64
)

// digitsOf returns the digits of a sum, if it has any.
func (p *program) digitsOf(entries []entry) (d digits, found bool) {
	// The low part varies by the width of the values at least, and some coefficient reaches the base.
	width := p.values[len(p.values)-1] - p.values[0]
	if !slices.ContainsFunc(entries, func(e entry) bool { return abs(e.Coef) > width }) {
		return d, false
	}
	sizes := make([]int64, len(entries))
	for j, e := range entries {
		sizes[j] = abs(e.Coef)
	}
	slices.Sort(sizes)
	var divisor int64
	for j, size := range slices.Backward(sizes) {
		divisor = ratio.GCD(divisor, size)
		if j > 0 && divisor > 1 && sizes[j-1]%divisor != 0 && p.isBase(divisor, entries) {
			return p.inBase(divisor, entries), true
		}
		if (j == 0 || size/scaleGap > sizes[j-1]) && p.isBase(size, entries) {
			return p.inBase(size, entries), true
		}
	}
	return d, false
}

func nearestMultiple(coef, base int64) int64 { return floorDiv(coef+base/2, base) }

func (p *program) isBase(base int64, entries []entry) bool {
	width, spread := p.values[len(p.values)-1]-p.values[0], int64(0)
	for j := 0; j < len(entries) && spread < base; j++ {
		rest := entries[j].Coef - base*nearestMultiple(entries[j].Coef, base)
		spread += abs(rest) * width
	}
	return 0 < spread && spread < base
}

func (p *program) inBase(base int64, entries []entry) digits {
	d := digits{base: base}
	d.high = mapped(entries, func(coef int64) int64 { return nearestMultiple(coef, base) })
	d.low = mapped(entries, func(coef int64) int64 { return coef - base*nearestMultiple(coef, base) })
	d.lows = p.reach(d.low)
	return d
}

// leastBase returns the least base that keeps the parts apart, and whether that is far below the sum's own.
func (d digits) leastBase() (base int64, worthIt bool) {
	base = d.lows.High - d.lows.Low + 1
	return base, d.base/needlessBase > base
}

// joined returns the entries of the sum in another base.
func (d digits) joined(base int64) []entry {
	return merged(append(mapped(d.high, func(coef int64) int64 { return coef * base }), d.low...))
}

// splitDigits replaces a row whose limits leave one choice for the high digit by a row for each digit.
// Any other row gets a smaller base, which floating point can resolve. It reports whether a row changed.
func (p *program) splitDigits() (changed bool) {
	for i := range len(p.rows) {
		r := p.rows[i]
		if !isAffine(&r.form) || len(r.Linear) < 2 {
			continue
		}
		d, found := p.digitsOf(r.Linear)
		if !found {
			continue
		}
		highs := divided(withLimits(r.Span, func(x int64) int64 { return x - d.lows.High }, func(x int64) int64 { return x - d.lows.Low }), d.base)
		if base, worthIt := d.leastBase(); highs.Low >= highs.High {
			p.rows[i] = newRow(form{Linear: d.high}, highs)
			p.rows = append(p.rows, newRow(form{Linear: d.low}, shifted(r.Span, -d.base*highs.Low)))
			changed = true
		} else if worthIt {
			low := func(x int64) int64 { return base*highs.Low + max(x-d.base*highs.Low, d.lows.Low) }
			high := func(x int64) int64 { return base*highs.High + min(x-d.base*highs.High, d.lows.High) }
			p.rows[i], changed = newRow(form{Linear: d.joined(base)}, withLimits(r.Span, low, high)), true
		}
	}
	return changed
}

const (
	// A constant this many times the range of the rest would drown its differences in the margins for rounding.
	drowningConstant = 1 << 20
	// A double gives back the level of a value up to this size.
	largestLevel = 1 << 48
)

// shrinkObjective gives the objective a smaller base and no constant, where that matters and is allowed.
func (p *program) shrinkObjective() {
	if !p.Order || len(p.objectives) != 1 || !isAffine(&p.objectives[0]) || len(p.objectives[0].Linear) == 0 {
		return
	}
	constant, entries := p.objectives[0].Constant, p.objectives[0].Linear
	level := func(value int64) int64 { return constant + value }
	d, found := p.digitsOf(entries)
	base, worthIt := d.leastBase()
	shrinks := found && worthIt
	if shrinks {
		entries = d.joined(base)
		level = func(value int64) int64 {
			high := floorDiv(value-d.lows.Low, base)
			return constant + value + high*(d.base-base)
		}
	}
	sums := p.reach(entries)
	size := max(-sums.Low, sums.High)
	if size < largestLevel && (shrinks || abs(constant)/drowningConstant > size) {
		p.objectives[0], p.level, p.changed = form{Linear: entries}, level, true
	}
}

// worth returns [Result.Worth]. The simpler objective has the given one's unit.
func worth(given *model.Expr, level func(int64) int64) func(float64) float64 {
	return func(value float64) float64 {
		if math.IsInf(value, 0) {
			return value
		}
		return given.Value(model.Level(level(int64(math.Round(value / given.Value(1))))))
	}
}
