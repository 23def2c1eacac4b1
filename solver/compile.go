package solver

import (
	"cmp"
	"fmt"
	"math"

	"github.com/permopt/permopt/solver/internal/compile/formula"
	"github.com/permopt/permopt/solver/internal/presolve"
)

// The limits on a problem. The first three keep every event under 4 MB.
const (
	maxValues      = 100_000
	maxConstraints = 100_000
	maxObjectives  = 16
	maxNumbers     = 30_000_000 // in all expressions together
	maxDegree      = 64
	maxMagnitude   = 1e100 // of any number or expression, so that squares of them stay finite
)

// compile checks a problem and builds its model. If stopped on the way it returns errStopped.
func compile(p Problem, options presolve.Options) (*compiled, error) {
	domain, err := compileDomain(p.Domain)
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(checkSize(p), checkNames("variables", p.Variables)); err != nil {
		return nil, err
	}
	if len(p.Variables) != 0 && len(p.Variables) != domain.N {
		return nil, refuse("variables", "%d names for %d positions", len(p.Variables), domain.N)
	}
	permutations, _ := p.Domain.(Permutations)
	c := &compiler{domain: domain, formulas: formula.NewScope(domain, p.Variables, permutations.Items, options.Stopped)}
	m := &compiled{stated: presolve.Problem{Domain: domain}}
	if m.series, err = c.define(p); err != nil {
		return nil, err
	}
	for i, objective := range p.Objectives {
		sign := objective.sign()
		e, err := c.expression(objective.field(i), objective.Expression, sign)
		if err != nil {
			return nil, err
		}
		m.stated.Objectives, m.signs = append(m.stated.Objectives, e), append(m.signs, sign)
	}
	for i, constraint := range p.Constraints {
		stated, err := c.constraint(fmt.Sprintf("constraints[%d]", i), constraint)
		if err != nil {
			return nil, err
		}
		m.stated.Constraints = append(m.stated.Constraints, stated)
	}
	m.Reduction = presolve.Reduce(m.stated, options)
	if m.Reduction == nil {
		return nil, errStopped
	}
	return m, m.checkSizes(p)
}

func (o Objective) sign() float64 {
	if o.Maximize {
		return -1
	}
	return 1
}

func (o Objective) field(i int) string {
	if o.Maximize {
		return fmt.Sprintf("objectives[%d].maximize", i)
	}
	return fmt.Sprintf("objectives[%d].minimize", i)
}

func (c *compiler) constraint(field string, constraint Constraint) (stated presolve.Constraint, err error) {
	if constraint.Require == "" {
		stated.Expression, err = c.expression(field+".expression", constraint.Expression, 1)
		if err == nil {
			stated.Min, stated.Max, err = constraint.limits(field, stated.Formula != nil && stated.Formula.IsTruth())
		}
		return stated, err
	}
	if constraint.Min != nil || constraint.Max != nil || !constraint.Expression.isEmpty() {
		return stated, refuse(field, "give require, or else an expression with min or max, and not both")
	}
	required, err := c.formulas.Compile(constraint.Require)
	if err != nil {
		return stated, formulaError(field+".require", err)
	}
	truth := presolve.Expression{Formula: c.domain.Graph().Truth(required)}
	return presolve.Constraint{Expression: truth, Min: 1, Max: math.Inf(1), Strict: true}, nil
}

// checkSizes refuses an expression whose products could overflow or underflow.
func (m *compiled) checkSizes(p Problem) error {
	for i, e := range m.Objectives {
		if err := checkMagnitude(m.Domain, e); err != nil {
			return refuse(p.Objectives[i].field(i), "%v", err)
		}
	}
	for _, c := range m.Constraints {
		if err := checkMagnitude(m.Domain, c.Expr); err != nil && p.Constraints[c.Origin].Require != "" {
			return refuse(fmt.Sprintf("constraints[%d].require", c.Origin), "%v", err)
		} else if err != nil {
			return refuse(fmt.Sprintf("constraints[%d].expression", c.Origin), "%v", err)
		}
	}
	return nil
}

func (c Constraint) limits(field string, isCondition bool) (low, high float64, err error) {
	if c.Min == nil && c.Max == nil && isCondition {
		return 0, 0, refuse(field, "needs min, max or both; for a condition such as a < b, write require in place of expression")
	}
	if c.Min == nil && c.Max == nil {
		return 0, 0, refuse(field, "needs min, max or both")
	}
	low, high = math.Inf(-1), math.Inf(1)
	if c.Min != nil {
		low, err = *c.Min, checkNumber(field+".min", *c.Min)
	}
	if c.Max != nil && err == nil {
		high, err = *c.Max, checkNumber(field+".max", *c.Max)
	}
	if err == nil && low > high {
		err = refuse(field, "min %v is above max %v", low, high)
	}
	return low, high, err
}

func checkSize(p Problem) error {
	if len(p.Objectives) > maxObjectives {
		return refuse("objectives", "%d pass the limit of %d", len(p.Objectives), maxObjectives)
	}
	if len(p.Constraints) > maxConstraints {
		return refuse("constraints", "%d pass the limit of %d", len(p.Constraints), maxConstraints)
	}
	numbers, field := 0, "objectives"
	for _, o := range p.Objectives {
		numbers += o.Expression.size()
	}
	for i := 0; i < len(p.Constraints) && numbers <= maxNumbers; i++ {
		numbers, field = numbers+p.Constraints[i].Expression.size()+len(p.Constraints[i].Require), "constraints"
	}
	if numbers > maxNumbers {
		return refuse(field, "the expressions pass the limit of %d numbers in all", maxNumbers)
	}
	return nil
}

func checkNames(field string, names []string) error {
	first := make(map[string]int, len(names))
	for i, name := range names {
		if j, seen := first[name]; seen {
			return refuse(fmt.Sprintf("%s[%d]", field, i), "%.40q is also the name of %s[%d]", name, field, j)
		}
		first[name] = i
	}
	return nil
}

func usable(x float64) bool { return math.Abs(x) <= maxMagnitude }

func checkNumber(field string, x float64) error {
	switch {
	case usable(x):
		return nil
	case math.IsNaN(x) || math.IsInf(x, 0):
		return refuse(field, "%v is not a finite number", x)
	}
	return refuse(field, "%v passes the limit of %v in size", x, maxMagnitude)
}

func checkNumbers(field string, numbers []float64) error {
	for i, x := range numbers {
		if !usable(x) {
			return checkNumber(fmt.Sprintf("%s[%d]", field, i), x)
		}
	}
	return nil
}
