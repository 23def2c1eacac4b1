// Package model is a compiled problem: a domain, expressions with exact values, and constraints.
//
// It has the last word. Engines compute in floating point and propose; only [Model.Feasible] and
// [Expr.Eval] say what a point is worth. A model never changes, so threads share it.
package model

import (
	"slices"

	"github.com/permopt/permopt/solver/internal/model/graph"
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

// Understood returns the relaxation that keeps only the constraints made of the given parts.
func (m *Model) Understood(parts Parts) *Model {
	kept := without(m.Constraints, func(c Constraint) bool { return !c.Parts().Within(parts) })
	return &Model{Domain: m.Domain, Objectives: m.Objectives, Constraints: kept}
}

// Feasible reports whether a point of the domain meets every constraint.
func (m *Model) Feasible(p Point) bool {
	return m.Broken(p, 0) < 0
}

// Broken returns the index of the first constraint from a given one on that a point breaks, or −1.
func (m *Model) Broken(p Point, from int) int {
	var at *graph.Evaluator // formulas share their series
	broken := -1
	for i := from; i < len(m.Constraints) && broken < 0; i++ {
		c := &m.Constraints[i]
		if c.formula != nil && at == nil {
			at = c.graph.At(p)
		}
		if c.formula != nil && !c.holdsAt(at) || c.formula == nil && !c.Holds(p) {
			broken = i
		}
	}
	if at != nil {
		at.Release()
	}
	return broken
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
