package model

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/model/graph"
	"github.com/permopt/permopt/solver/internal/model/ratio"
)

// A Level is the value of one expression in a form that compares without error: a count of its
// unit if the expression is exact, else the bits of a double in the order of their values.
type Level int64

// Bottom and Top lie beyond every value. They stand for −Inf and +Inf.
const (
	Bottom Level = -math.MaxInt64
	Top    Level = math.MaxInt64
)

// An Expr is a compiled expression. If it has a [FormulaPart], its two forms are empty.
type Expr struct {
	Float Form[float64] // in the user's units
	// Int is the same form counted in Levels, or nil if the expression is not exact. Its summands
	// over any part of a point stay within ±2⁶². Looser sums, such as of intervals, may overflow.
	Int *Form[int64]

	Step      int64   // if exact, the levels of any two points differ by a multiple of this
	Low, High float64 // proven limits on the value over the domain
	Magnitude float64 // bounds the sum of the sizes of the summands
	Noise     float64 // bounds the error of summing Float at a point, in any order

	source   *Source     // nil if the expression was derived from others
	summands []summand   // what it was derived from, if it is a weighted sum
	formula  *graph.Node // nil unless it has a FormulaPart
	graph    *graph.Graph
	hazard   float64 // of source
	grain    grain
	offset   int64 // every level is offset plus a multiple of Step
}

// Compile is [Source.Compile] for decimals alone.
func Compile(d *Domain, f Form[float64], stopped func() bool) *Expr {
	return Source{Decimals: f}.Compile(d, stopped)
}

// Compile returns the expression over a domain, or nil if stopped, which may be nil, said so on the
// way. The expression shares the source's slices.
func (s Source) Compile(d *Domain, stopped func() bool) *Expr {
	if stopped == nil {
		stopped = never
	}
	s.Decimals = s.Decimals.withoutZeros()
	f, denominator := s.cleared(stopped)
	e := &Expr{Step: 1, source: &s, grain: grain{per: denominator}}
	e.Int, e.grain.unit = scale(d, f, stopped)
	if stopped() {
		return nil
	}
	if denominator > 1 {
		f = f.Map(func(x float64) float64 { return x / float64(denominator) })
	}
	e.Magnitude, e.hazard = magnitude(d, &f, looseSize), hazard(d, f)
	e.Noise = roundings(d, &f) * Epsilon * e.Magnitude
	e.Float = f.merged()
	e.Float.Values = d.Values
	low, high := extent(d, &e.Float)
	e.Low, e.High = low-e.NoiseAt(low), high+e.Noise
	if e.hazard == 0 {
		e.Low = max(e.Low, 0)
	} else if e.IsSumOfSquares() {
		e.Low = max(e.Low, e.Float.Constant)
	}
	if e.Exact() {
		e.findStep(d)
	}
	return e
}

func (e *Expr) findStep(d *Domain) {
	e.Step = step(d, e.Int)
	if e.Step > 1 {
		e.offset = e.Int.At(d.first) % e.Step
	}
}

// Exact reports whether no tolerance decides anything about the expression.
func (e *Expr) Exact() bool { return e.Int != nil }

// IsSumOfSquares reports whether the expression is a constant and some squares, none of them subtracted.
func (e *Expr) IsSumOfSquares() bool {
	return e.Parts() == SquaresPart && !slices.ContainsFunc(e.Float.Squares, func(s Square[float64]) bool { return s.Weight < 0 })
}

// NoiseAt is Noise for points whose value is at most the given one. It is far smaller for a sum of
// squares near its least, where the error of each square shrinks with its root.
func (e *Expr) NoiseAt(value float64) float64 {
	if !e.IsSumOfSquares() || e.Magnitude == 0 {
		return e.Noise
	}
	relative, constant := e.Noise/e.Magnitude, math.Abs(e.Float.Constant)
	size := math.Sqrt((math.Abs(value) + constant) * e.Magnitude)
	return min(e.Noise, relative*(2*size+constant+e.Noise))
}

// Eval returns the level of the expression at a point.
func (e *Expr) Eval(p Point) Level {
	if e.formula != nil {
		at := e.graph.At(p)
		defer at.Release()
		return e.levelAt(at)
	}
	if e.Exact() {
		return Level(e.Int.At(p))
	}
	return floatLevel(e.Float.At(p))
}

// Value returns the double nearest to a level.
func (e *Expr) Value(l Level) float64 {
	switch {
	case l == Bottom || l == Top:
		return math.Inf(int(l >> 32))
	case e.Exact():
		return e.grain.value(int64(l))
	case l < 0:
		return -math.Float64frombits(uint64(-l))
	}
	return math.Float64frombits(uint64(l))
}

// Exactly returns the value of a finite level of an exact expression, without rounding.
func (e *Expr) Exactly(l Level) ratio.Ratio {
	if e.grain.unit == 0 {
		return ratio.New(int64(l), max(e.grain.per, 1))
	}
	return ratio.New(int64(l), 1).Mul(ratio.OfBig(e.grain.rational()))
}

// Distance returns how far the level of one point lies above that of another, with one rounding.
func (e *Expr) Distance(low, high Level) float64 {
	if e.Exact() {
		return e.Value(high - low)
	}
	return e.Value(high) - e.Value(low)
}

func floatLevel(x float64) Level {
	size := Level(math.Float64bits(math.Abs(x)))
	if math.IsInf(x, 0) {
		size = Top
	}
	if x < 0 {
		return -size
	}
	return size
}

// Ceil turns a proven lower bound into a level that is one too, rounding up where it can.
func (e *Expr) Ceil(bound float64) Level {
	if !e.Exact() {
		return floatLevel(bound)
	}
	count := bound * e.grain.perOne()
	switch {
	case count > 1.5*exactLimit:
		return Top
	case count > -exactLimit:
		return e.up(Level(math.Ceil(count - 8*Epsilon*math.Abs(count))))
	}
	return Bottom
}

// Ceiling returns a double that the true value of a level does not exceed. A proven bound above it
// rules out that level and all below.
func (e *Expr) Ceiling(l Level) float64 {
	if e.Exact() && l != 0 {
		return math.Nextafter(e.Value(l), math.Inf(1))
	}
	return e.Value(l)
}

// Two inexact values tie if they are within this many times the noise. It is more than the two
// errors themselves, so that a bound with its own margin can still close a plateau.
const tieNoise = 8

// Below returns the highest level that counts as better than the level of a point.
func (e *Expr) Below(l Level) Level {
	if e.Exact() {
		return e.down(l - 1)
	}
	return min(l-1, floatLevel(e.Value(l)-e.tieWidth(e.Value(l))))
}

// Tied returns the highest level that counts as no worse than the level of a point.
func (e *Expr) Tied(l Level) Level {
	if e.Exact() {
		return l
	}
	return floatLevel(e.Value(l) + e.tieWidth(e.Value(l)))
}

// Next returns the lowest level above l that a point can have.
func (e *Expr) Next(l Level) Level {
	if l == Top {
		return Top
	}
	return e.up(l + 1)
}

// up rounds a level up to one that a point can have, as far as Step tells.
func (e *Expr) up(l Level) Level {
	if e.Step == 1 || l <= -exactLimit || l >= exactLimit {
		return l
	}
	rest := (e.offset - int64(l)%e.Step) % e.Step
	if rest < 0 {
		rest += e.Step
	}
	if l > Top-Level(rest) {
		return Top
	}
	return l + Level(rest)
}

// down rounds a level down to one that a point can have, as far as Step tells.
func (e *Expr) down(l Level) Level {
	mirror := Expr{Step: e.Step, offset: -e.offset}
	return -mirror.up(-l)
}
