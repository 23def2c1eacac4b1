package model

import "strings"

// Parts is a set of the kinds of part that expressions are made of. A constant is no part.
//
// Whatever looks inside an expression first asks whether its parts are [Parts.Within] those that it
// understands. It never asks which are absent: a kind that is added later would pass that test.
type Parts uint

// The kinds of part.
const (
	LinearPart Parts = 1 << iota
	TermsPart
	SquaresPart
	AssignmentPart
	QuadraticPart
	// FormulaPart is a node of the graph that no form holds. An expression that has it has no other.
	FormulaPart
)

var partNames = []string{"linear terms", "products", "squares", "an assignment table", "a quadraticAssignment table", "a general formula"}

// The sets that several engines understand.
const (
	// LinearParts are linear on the permutation matrix.
	LinearParts = LinearPart | AssignmentPart
	// PolynomialParts are polynomials of the values.
	PolynomialParts = LinearPart | TermsPart | SquaresPart
	// FormParts are all that a [Form] can hold.
	FormParts = PolynomialParts | AssignmentPart | QuadraticPart
	// AnyParts is for code that only evaluates expressions, hands them on, or reads them through [Domain.Node].
	AnyParts = ^Parts(0)
)

// Within reports whether every part is among the understood ones.
func (p Parts) Within(understood Parts) bool { return p&^understood == 0 }

// String lists the parts for people.
func (p Parts) String() string {
	var names []string
	for bit, name := range partNames {
		if p&(1<<bit) != 0 {
			names = append(names, name)
		}
	}
	return strings.Join(names, " and ")
}

// Parts returns the kinds of part that the expression has.
func (e *Expr) Parts() Parts {
	if e.formula != nil {
		return FormulaPart
	}
	f := &e.Float
	var parts Parts
	for bit, size := range [...]int{len(f.Linear), len(f.Terms), len(f.Squares), len(f.Assignment), len(f.Quadratic)} {
		if size > 0 {
			parts |= 1 << bit
		}
	}
	return parts
}

// IsLinear reports whether the expression is linear on the permutation matrix.
func (e *Expr) IsLinear() bool { return e.Parts().Within(LinearParts) }

// IsAffine reports whether the expression is linear in the values.
func (e *Expr) IsAffine() bool { return e.Parts().Within(LinearPart) }
