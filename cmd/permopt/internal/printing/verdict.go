package printing

import (
	"strings"

	"github.com/permopt/permopt/cmd/permopt/internal/layout"
)

// The parts of an answer that tell the verdict of the check task.

func (a Answer) verdictHeadline() string {
	verdict, paint := a.Result.GetVerdict(), a.Palette.Paint
	switch {
	case !verdict.GetInDomain():
		return paint(layout.Red, "Not in the domain") + ": " + layout.Plain(verdict.GetDomainError()) + "."
	case !verdict.GetFeasible():
		return paint(layout.Red, "Not feasible") + ": the point breaks the constraints above."
	case len(verdict.GetObjectives()) == 0:
		return paint(layout.Green, "Feasible") + ": the point meets every constraint."
	}
	best, beaten := "optimal", "not optimal"
	if len(verdict.GetObjectives()) > 1 {
		best, beaten = "efficient", "dominated"
	}
	switch {
	case verdict.Pareto == nil:
		return paint(layout.Yellow, "Feasible") + ": whether it is " + best + " is not known." + describeLimit(a.Result.GetLimit())
	case verdict.GetPareto():
		return paint(layout.Green, "Feasible and "+best) + "."
	}
	return paint(layout.Yellow, "Feasible but "+beaten) + "."
}

// violations lists the formulas that are false, and then the expressions that pass their limits.
func (a Answer) violations() (lines []string) {
	rows := [][]string{{"constraint", "must be", "is", "off by"}}
	for _, violation := range a.Result.GetVerdict().GetViolations() {
		name, limits := a.constraint(violation.GetConstraint())
		if limits == "" && a.Request != nil {
			lines = append(lines, "not met"+layout.Gutter+name)
			continue
		}
		rows = append(rows, []string{name, limits, layout.Number(violation.GetValue()), layout.Number(violation.GetAmount())})
	}
	switch {
	case len(rows) == 1:
		return lines
	case len(lines) > 0:
		lines = append(lines, "")
	}
	return append(lines, layout.AlignRows(rows, "llrr")...)
}

func (a Answer) better() []string {
	better := a.Result.GetVerdict().GetBetter()
	if better == nil {
		return nil
	}
	values := make([]string, len(better.GetObjectives()))
	for i, value := range better.GetObjectives() {
		values[i] = a.objectiveName(i, len(values)) + " " + layout.Number(value)
	}
	return append([]string{"A better point has " + strings.Join(values, ", ") + ":"}, placementOf(a.Request.GetProblem(), better).lines()...)
}

func (a Answer) efficiency() [][]string {
	verdict := a.Result.GetVerdict()
	switch {
	case !verdict.GetFeasible():
		return nil
	case len(verdict.GetObjectives()) > 1:
		return [][]string{
			{"Pareto efficient", yesOrNo(verdict.Pareto)},
			{"Slater efficient", yesOrNo(verdict.Slater)},
			{"Smale efficient", yesOrNo(verdict.Smale)},
		}
	case len(verdict.GetObjectives()) == 1 && verdict.GetPareto():
		return [][]string{{"only optimum", yesOrNo(verdict.Smale)}}
	}
	return nil
}

func yesOrNo(proven *bool) string {
	switch {
	case proven == nil:
		return "not known"
	case *proven:
		return "yes"
	}
	return "no"
}
