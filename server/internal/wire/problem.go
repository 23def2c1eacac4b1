package wire

import (
	"fmt"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/solver"
)

var subsets = map[permoptv1.Subset]solver.Subset{
	permoptv1.Subset_SUBSET_UNSPECIFIED: solver.SubsetAll,
	permoptv1.Subset_SUBSET_EVEN:        solver.SubsetEven,
	permoptv1.Subset_SUBSET_ODD:         solver.SubsetOdd,
	permoptv1.Subset_SUBSET_CYCLIC:      solver.SubsetCyclic,
}

func problem(p *permoptv1.Problem) (solver.Problem, error) {
	if p == nil {
		return solver.Problem{}, Refuse("problem", "missing")
	}
	out := solver.Problem{
		Variables:   p.GetVariables(),
		Domain:      domain(p.GetDomain()),
		Series:      convertAll(p.GetSeries(), series),
		Objectives:  make([]solver.Objective, len(p.GetObjectives())),
		Constraints: make([]solver.Constraint, len(p.GetConstraints())),
	}
	if p.GetData() != nil {
		out.Data = p.GetData().AsMap()
	}
	for i, o := range p.GetObjectives() {
		switch sense := o.GetSense().(type) {
		case *permoptv1.Objective_Minimize:
			out.Objectives[i] = solver.Objective{Expression: expression(sense.Minimize)}
		case *permoptv1.Objective_Maximize:
			out.Objectives[i] = solver.Objective{Maximize: true, Expression: expression(sense.Maximize)}
		default:
			return solver.Problem{}, Refuse(fmt.Sprintf("objectives[%d]", i), "needs minimize or maximize")
		}
	}
	for i, c := range p.GetConstraints() {
		if c.GetExpression() == nil && c.GetRequire() == "" {
			return solver.Problem{}, Refuse(fmt.Sprintf("constraints[%d].expression", i), "missing")
		}
		out.Constraints[i] = solver.Constraint{Expression: expression(c.GetExpression()), Min: c.Min, Max: c.Max, Require: c.GetRequire()}
	}
	return out, nil
}

func domain(d *permoptv1.Domain) solver.Domain {
	if p := d.GetPermutations(); p != nil {
		return solver.Permutations{
			Values: p.GetValues(),
			Length: int(p.GetLength()),
			Signed: p.GetSigned(),
			Subset: subsets[p.GetSubset()],
			Items:  p.GetItems(),
		}
	}
	if b := d.GetBooleans(); b != nil {
		return solver.Booleans{Size: int(b.GetSize()), Spins: b.GetSpins()}
	}
	return nil
}

func expression(e *permoptv1.Expression) solver.Expression {
	out := solver.Expression{
		Constant:   e.GetConstant(),
		Linear:     e.GetLinear(),
		Terms:      convertAll(e.GetTerms(), term),
		Squares:    convertAll(e.GetSquares(), square),
		Assignment: e.GetAssignment(),
		Formula:    e.GetFormula(),
		Divisor:    int(e.GetDivisor()),
	}
	if q := e.GetQuadraticAssignment(); q != nil {
		out.QuadraticAssignment = &solver.QuadraticAssignment{Flow: q.GetFlow(), Distance: q.GetDistance()}
	}
	return out
}

func series(s *permoptv1.Series) solver.Series {
	return solver.Series{Name: s.GetName(), Formula: s.GetFormula(), Size: int(s.GetSize()), Start: s.GetStart()}
}

func term(t *permoptv1.Term) solver.Term {
	return solver.Term{
		Coefficient: t.GetCoefficient(),
		Variables:   convertAll(t.GetVariables(), func(i int32) int { return int(i) }),
	}
}

func square(s *permoptv1.Square) solver.Square {
	return solver.Square{Weight: s.Weight, Linear: s.GetLinear(), Constant: s.GetConstant()}
}

func convertAll[From, To any](items []From, convert func(From) To) []To {
	if len(items) == 0 {
		return nil
	}
	out := make([]To, len(items))
	for i, item := range items {
		out[i] = convert(item)
	}
	return out
}
