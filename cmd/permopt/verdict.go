package main

import "strings"

// The parts of an answer that tell the verdict of the check task.

func (a answer) verdictHeadline() string {
	verdict, paint := a.result.GetVerdict(), a.palette.paint
	switch {
	case !verdict.GetInDomain():
		return paint(red, "Not in the domain") + ": " + plain(verdict.GetDomainError()) + "."
	case !verdict.GetFeasible():
		return paint(red, "Not feasible") + ": the point breaks the constraints above."
	case len(verdict.GetObjectives()) == 0:
		return paint(green, "Feasible") + ": the point meets every constraint."
	}
	best, beaten := "optimal", "not optimal"
	if len(verdict.GetObjectives()) > 1 {
		best, beaten = "efficient", "dominated"
	}
	switch {
	case verdict.Pareto == nil:
		return paint(yellow, "Feasible") + ": whether it is " + best + " is not known." + describeLimit(a.result.GetLimit())
	case verdict.GetPareto():
		return paint(green, "Feasible and "+best) + "."
	}
	return paint(yellow, "Feasible but "+beaten) + "."
}

func (a answer) violations() []string {
	rows := [][]string{{"constraint", "must be", "is", "off by"}}
	for _, violation := range a.result.GetVerdict().GetViolations() {
		name, limits := a.constraint(violation.GetConstraint())
		rows = append(rows, []string{name, limits, number(violation.GetValue()), number(violation.GetAmount())})
	}
	if len(rows) == 1 {
		return nil
	}
	return alignRows(rows, "llrr")
}

func (a answer) better() []string {
	better := a.result.GetVerdict().GetBetter()
	if better == nil {
		return nil
	}
	values := make([]string, len(better.GetObjectives()))
	for i, value := range better.GetObjectives() {
		values[i] = a.objectiveName(i, len(values)) + " " + number(value)
	}
	return append([]string{"A better point has " + strings.Join(values, ", ") + ":"}, a.point(better.GetPoint())...)
}

func (a answer) efficiency() [][]string {
	verdict := a.result.GetVerdict()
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
