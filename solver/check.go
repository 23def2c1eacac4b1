package solver

import (
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/task/conflict"
	"github.com/permopt/permopt/solver/internal/task/pareto"
)

func (t Check) plan(m *compiled) (work, error) {
	const field = "check.point"
	if n := m.stated.Domain.N; len(t.Point) != n {
		return nil, refuse(field, "%d values for %d positions", len(t.Point), n)
	}
	if err := checkNumbers(field, t.Point); err != nil {
		return nil, err
	}
	return func(run *search.Run) Result {
		verdict := &Verdict{Pareto: new(false), Slater: new(false), Smale: new(false)}
		result := Result{Status: StatusComplete, Verdict: verdict}
		whole := m.whole()
		point, err := whole.locate(t.Point)
		if err != nil {
			verdict.DomainError = err.Error()
			return result
		}
		own := whole.solution(point)
		verdict.InDomain, verdict.Objectives, verdict.Series = true, own.Objectives, own.Series
		verdict.Violations = whole.violations(point)
		verdict.Feasible = len(verdict.Violations) == 0
		if verdict.Feasible {
			m.judge(run, m.Forward(whole.Back(point)), &result)
		}
		return result
	}, nil
}

func (m *compiled) violations(point model.Point) (violations []Violation) {
	for i := m.Broken(point, 0); i >= 0; i = m.Broken(point, i+1) {
		origin := m.Constraints[i].Origin
		if len(violations) > 0 && violations[len(violations)-1].Constraint == origin {
			continue
		}
		violation := Violation{Constraint: origin, Amount: 1}
		if c := m.stated.Constraints[origin]; !c.Strict {
			whole := model.NewConstraint(c.Compile(m.stated.Domain, nil), c.Min, c.Max)
			violation.Value, violation.Amount = whole.Breach(m.Back(point))
		}
		violations = append(violations, violation)
	}
	return violations
}

// judge adds to the result what a search can tell about a feasible point.
func (m *compiled) judge(run *search.Run, point model.Point, result *Result) {
	found, verdict := pareto.Judge(run, m.Model, point), result.Verdict
	verdict.Pareto, verdict.Slater, verdict.Smale, verdict.Better = found.Pareto, found.Slater, found.Smale, m.solution(found.Better)
	if len(m.Objectives) > 0 && slices.Contains([]*bool{found.Pareto, found.Slater, found.Smale}, nil) {
		result.Status = StatusFeasible
	}
	if best := found.Best; best != nil {
		result.Bound, result.Gap = new(m.userValue(0, best.Bound())), new(best.Gap())
		if e := m.Objective(); found.Better != nil {
			*result.Gap += e.Distance(best.Level(), e.Eval(point))
		}
		if !best.Settled() {
			result.Limit = Limit(run.Limit())
		}
	}
}

// explain adds conflicting constraints to the result for an infeasible problem.
func explain(run *search.Run, m *compiled, result *Result) {
	constraints, irreducible := conflict.Find(run, m.Whole.Model)
	result.Conflict = (&Conflict{Constraints: constraints, Irreducible: irreducible})
	if !irreducible {
		result.Limit = Limit(run.Limit())
	}
}
