// Package model is a compiled problem: a domain, expressions with exact values, and constraints.
//
// It has the last word. Engines compute in floating point and propose; only [Model.Feasible] and
// [Expr.Eval] say what a point is worth. A model never changes, so threads share it.
package model

import (
	"math"
	"slices"
)

// A Model is a domain, objectives that are all minimised, and constraints.
type Model struct {
	*Domain
	Objectives  []*Expr
	Constraints []Constraint
}

// Objective returns the first objective, or the constant 0 if there is none.
func (m *Model) Objective() *Expr {
	if len(m.Objectives) == 0 {
		return zero
	}
	return m.Objectives[0]
}

var zero = &Expr{Int: &Form[int64]{}, Step: 1}

// With returns a model that has one other objective, or none if nil, and further constraints.
func (m *Model) With(objective *Expr, more ...Constraint) *Model {
	derived := &Model{Domain: m.Domain, Constraints: slices.Concat(m.Constraints, more)}
	if objective != nil {
		derived.Objectives = []*Expr{objective}
	}
	return derived
}

// Feasible reports whether a point of the domain meets every constraint.
func (m *Model) Feasible(p Point) bool {
	for i := range m.Constraints {
		if !m.Constraints[i].Holds(p) {
			return false
		}
	}
	return true
}

// Exact reports whether every expression is exact.
func (m *Model) Exact() bool { return m.Every((*Expr).Exact) }

// Linear reports whether every expression is linear on the permutation matrix.
func (m *Model) Linear() bool { return m.Every((*Expr).IsLinear) }

// Every reports whether all objectives and constraints have the property.
func (m *Model) Every(property func(*Expr) bool) bool {
	return !slices.ContainsFunc(m.Objectives, func(e *Expr) bool { return !property(e) }) &&
		!slices.ContainsFunc(m.Constraints, func(c Constraint) bool { return !property(c.Expr) })
}

// A Constraint holds an expression within limits.
type Constraint struct {
	*Expr
	Lo, Hi   Level   // a point is feasible exactly if Lo ≤ Eval ≤ Hi, unless Delicate
	Min, Max float64 // for relaxations: feasible values lie between, up to Noise; ±Inf if open
	// Delicate says that Noise is too large for the tolerance, so that only Holds can decide.
	Delicate bool
}

// The tolerance of an inexact constraint is promised as 1e-9; the rest is left for rounding.
const tolerance = 0.9e-9

// NewConstraint returns low ≤ e ≤ high, for limits as the user wrote them or ±Inf.
func NewConstraint(e *Expr, low, high float64) Constraint {
	if e.Exact() {
		return Constraint{Expr: e, Lo: e.up(e.unit.ceil(low)), Hi: e.down(-e.unit.ceil(-high)), Min: low, Max: high}
	}
	low -= tolerance * max(1, math.Abs(low))
	high += tolerance * max(1, math.Abs(high))
	delicate := e.source != nil && e.Noise > tolerance/10*max(1, min(math.Abs(low), math.Abs(high)))
	return Constraint{Expr: e, Lo: floatLevel(low), Hi: floatLevel(high), Min: low, Max: high, Delicate: delicate}
}

// Between returns lo ≤ e ≤ hi with no tolerance. Bottom and Top leave a side open.
func Between(e *Expr, lo, hi Level) Constraint {
	c := Constraint{Expr: e, Lo: lo, Hi: hi}
	if e.Exact() {
		c.Lo, c.Hi = e.up(lo), e.down(hi)
	}
	c.Min, c.Max = e.Value(c.Lo), e.Value(c.Hi)
	return c
}

// Tight returns the constraint with Min and Max moved inwards to values that it can take.
// A search wants that; a relaxation's own value does not.
func (c Constraint) Tight() Constraint {
	if !c.Exact() {
		return c
	}
	return Between(c.Expr, c.Lo, c.Hi)
}

// Holds reports whether the point meets the constraint.
func (c *Constraint) Holds(p Point) bool {
	if c.Delicate && c.source != nil {
		return c.holdsTruly(p)
	}
	level := c.Eval(p)
	return c.Lo <= level && level <= c.Hi
}
