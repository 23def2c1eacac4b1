package solver

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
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

// compile checks a problem and builds its model. It returns neither model nor error if stopped.
func compile(p Problem, stopped func() bool) (*compiled, error) {
	domain, err := compileDomain(p.Domain)
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(checkSize(p), checkNames(p.Variables, domain.N)); err != nil {
		return nil, err
	}
	c := newCompiler(domain, p.Variables, stopped)
	m := &compiled{Model: &model.Model{Domain: domain}}
	for i, objective := range p.Objectives {
		field, sign := fmt.Sprintf("objectives[%d].minimize", i), 1.0
		if objective.Maximize {
			field, sign = fmt.Sprintf("objectives[%d].maximize", i), -1
		}
		expr, err := c.expression(field, objective.Expression, sign)
		if expr == nil {
			return nil, err
		}
		m.Objectives, m.signs = append(m.Objectives, expr), append(m.signs, sign)
	}
	for i, constraint := range p.Constraints {
		field := fmt.Sprintf("constraints[%d]", i)
		low, high, err := constraint.limits(field)
		if err != nil {
			return nil, err
		}
		expr, err := c.expression(field+".expression", constraint.Expression, 1)
		if expr == nil {
			return nil, err
		}
		m.Constraints = append(m.Constraints, model.NewConstraint(expr, low, high))
	}
	return m, nil
}

func compileDomain(domain Domain) (*model.Domain, error) {
	switch d := domain.(type) {
	case Permutations:
		return d.compile()
	case Booleans:
		if d.Size < 1 || d.Size > maxValues {
			return nil, refuse("domain.booleans.size", "%d is outside the limits of 1 to %d", d.Size, maxValues)
		}
		return model.Booleans(d.Size, d.Spins), nil
	}
	return nil, refuse("domain", "missing: give permutations or booleans")
}

func (p Permutations) compile() (*model.Domain, error) {
	const field = "domain.permutations."
	switch {
	case len(p.Values) == 0:
		return nil, refuse(field+"values", "empty: give the values to place")
	case len(p.Values) > maxValues:
		return nil, refuse(field+"values", "%d values pass the limit of %d", len(p.Values), maxValues)
	case p.Length < 0 || p.Length > len(p.Values):
		return nil, refuse(field+"length", "%d positions cannot be filled from %d values", p.Length, len(p.Values))
	case p.Subset < SubsetAll || p.Subset > SubsetCyclic:
		return nil, refuse(field+"subset", "unknown subset %d", p.Subset)
	}
	if err := checkNumbers(field+"values", p.Values); err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(p.Values, func(v float64) bool { return v < 0 }); p.Signed && i >= 0 {
		return nil, refuse(fmt.Sprintf("%svalues[%d]", field, i), "%v is negative: signed values are given as 0 or more", p.Values[i])
	}
	d := model.Permutations(p.Values, cmp.Or(p.Length, len(p.Values)), p.Signed, model.Subset(p.Subset))
	if p.Subset != SubsetAll && (p.Signed || !d.Full() || len(d.Values) != d.N) {
		return nil, refuse(field+"subset", "needs distinct, unsigned values and full length")
	}
	return d, nil
}

func (c Constraint) limits(field string) (low, high float64, err error) {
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
		numbers, field = numbers+p.Constraints[i].Expression.size(), "constraints"
	}
	if numbers > maxNumbers {
		return refuse(field, "the expressions pass the limit of %d numbers in all", maxNumbers)
	}
	return nil
}

func checkNames(names []string, n int) error {
	if len(names) != 0 && len(names) != n {
		return refuse("variables", "%d names for %d positions", len(names), n)
	}
	first := make(map[string]int, len(names))
	for i, name := range names {
		if j, seen := first[name]; seen {
			return refuse(fmt.Sprintf("variables[%d]", i), "%.40q is also the name of variables[%d]", name, j)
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
