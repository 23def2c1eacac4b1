package main

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"time"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

// An answer is the result of a run, put into words.
type answer struct {
	request *permoptv1.SolveRequest
	result  *permoptv1.Result
	palette palette
	listed  bool // whether its points have been printed as rows
}

// page puts the summary last, where a long answer cannot push it off the screen.
func (a answer) page(elapsed time.Duration) []byte {
	var p page
	if !a.listed && a.result.GetVerdict() == nil {
		p.paragraph(a.point(a.result.GetBest().GetPoint())...)
	}
	p.paragraph(a.conflict()...)
	p.paragraph(a.multipliers()...)
	p.paragraph(a.violations()...)
	p.paragraph(a.better()...)
	a.summary(&p, a.facts(), elapsed)
	return p.Bytes()
}

func (a answer) summary(p *page, facts [][]string, elapsed time.Duration) {
	if a.rounded() {
		facts = append(facts, []string{"not exact", "some numbers ran in floating point, with a tolerance"})
	}
	facts = append(facts, []string{"work", describeWork(a.result, elapsed)})
	p.paragraph(append([]string{a.headline()}, alignRows(facts, "ll")...)...)
}

// rounded reports whether the answer rests on floating point, and its headline does not say so. A run
// that was interrupted from afar does not know.
func (a answer) rounded() bool {
	known := a.result.GetStatistics() != nil && (a.result.GetStatus() != permoptv1.Status_STATUS_UNKNOWN || a.result.Bound != nil)
	inHeadline := a.result.GetStatus() == permoptv1.Status_STATUS_OPTIMAL && len(a.result.GetBest().GetObjectives()) > 0
	return known && !a.result.GetExact() && !inHeadline && a.result.GetLimit() != permoptv1.Limit_LIMIT_CANCELLED
}

// point lays out a point under its variables' names, or as --hint and --point take it.
func (a answer) point(x []float64) []string {
	problem := a.request.GetProblem()
	if len(x) == 0 {
		return nil
	}
	if len(problem.GetVariables()) != len(x) {
		return []string{"x = " + string(appendNumbers(nil, x))}
	}
	const fewZeros = 20 // more of them would bury the variables that are chosen
	sparse := problem.GetDomain().GetBooleans() != nil && len(x) > fewZeros
	var rows [][]string
	for i, name := range problem.GetVariables() {
		if x[i] != 0 || !sparse {
			rows = append(rows, []string{plain(name), number(x[i])})
		}
	}
	lines := sideBySide("", alignRows(rows, "lr"))
	if zeros := len(x) - len(rows); zeros > 0 {
		lines = append(lines, fmt.Sprintf("(%s at 0)", counted(strconv.Itoa(zeros), "variable")))
	}
	return lines
}

func (a answer) headline() string {
	paint, stopped := a.palette.paint, describeLimit(a.result.GetLimit())
	if a.result.GetVerdict() != nil {
		return a.verdictHeadline()
	}
	switch a.result.GetStatus() {
	case permoptv1.Status_STATUS_OPTIMAL:
		if a.request.GetProblem() != nil && len(a.request.GetProblem().GetObjectives()) == 0 {
			return paint(green, "Feasible") + ": every constraint is met." + stopped
		}
		if !a.result.GetExact() {
			return paint(green, "Optimal") + ": proven, up to rounding error." + stopped
		}
		return paint(green, "Optimal") + ": proven in exact arithmetic." + stopped
	case permoptv1.Status_STATUS_COMPLETE:
		return paint(green, "Complete") + "."
	case permoptv1.Status_STATUS_INFEASIBLE:
		return paint(red, "Infeasible") + ": no point meets every constraint." + stopped
	case permoptv1.Status_STATUS_FEASIBLE:
		if a.result.GetCount() != "" {
			return paint(yellow, "Incomplete") + ": there may be more points." + stopped
		}
		return paint(yellow, "Feasible") + ": not proven optimal." + stopped
	}
	if a.request.GetCheck() != nil {
		return paint(yellow, "Unknown") + ": there is no verdict yet." + stopped
	}
	if a.request.GetBound() != nil {
		return paint(yellow, "Incomplete") + ": the relaxation is not solved to its end." + stopped
	}
	return paint(yellow, "Unknown") + ": no feasible point was found, but there may be one." + stopped
}

func (a answer) facts() (rows [][]string) {
	result := a.result
	objectives := result.GetBest().GetObjectives()
	if result.GetVerdict() != nil {
		objectives = result.GetVerdict().GetObjectives()
	}
	for i, value := range objectives {
		rows = append(rows, []string{a.objectiveName(i, len(objectives)), number(value)})
	}
	if result.Bound != nil && result.GetStatus() != permoptv1.Status_STATUS_OPTIMAL {
		rows = append(rows, []string{"bound", number(result.GetBound())})
		if result.Gap != nil {
			rows = append(rows, []string{"gap", describeGap(result.GetGap(), result.GetBest())})
		}
	}
	if result.GetCount() != "" {
		rows = append(rows, []string{"count", a.count()})
	}
	return append(rows, a.efficiency()...)
}

func (a answer) count() string {
	count := counted(a.result.GetCount(), "point")
	if a.result.GetLimit() != permoptv1.Limit_LIMIT_UNSPECIFIED {
		return "at least " + count
	}
	return count
}

func (a answer) objectiveName(i, of int) string {
	return plain(objectiveName(a.request.GetProblem(), i, of))
}

// constraint returns a constraint's name and limits, as far as they are known.
func (a answer) constraint(i int32) (name, limits string) {
	var c *permoptv1.Constraint
	if all := a.request.GetProblem().GetConstraints(); i >= 0 && int(i) < len(all) {
		c = all[i]
	}
	switch {
	case c == nil:
	case c.Min == nil:
		limits = "at most " + number(c.GetMax())
	case c.Max == nil:
		limits = "at least " + number(c.GetMin())
	case c.GetMin() == c.GetMax():
		limits = "exactly " + number(c.GetMin())
	default:
		limits = "from " + number(c.GetMin()) + " to " + number(c.GetMax())
	}
	return cmp.Or(plain(c.GetName()), fmt.Sprintf("constraints[%d]", i)), limits
}

func (a answer) conflict() []string {
	conflict := a.result.GetConflict()
	if len(conflict.GetConstraints()) == 0 {
		return nil
	}
	var rows [][]string
	for _, i := range conflict.GetConstraints() {
		name, limits := a.constraint(i)
		rows = append(rows, []string{gutter + name, limits})
	}
	title := "These constraints cannot be met together:"
	switch {
	case len(rows) == 1:
		title = "This constraint cannot be met, even alone:"
	case conflict.GetIrreducible():
		title = "These constraints cannot be met together, but without any one of them the rest can:"
	}
	return append([]string{title}, alignRows(rows, "ll")...)
}

func (a answer) multipliers() []string {
	rows := [][]string{{"constraint", "limits", "shadow price"}}
	const noise = 1e-12 // of the largest: what a simplex leaves where it means 0
	largest := 0.0
	for _, y := range a.result.GetMultipliers() {
		largest = max(largest, math.Abs(y))
	}
	for i, y := range a.result.GetMultipliers() {
		if math.Abs(y) > noise*largest {
			name, limits := a.constraint(int32(i))
			rows = append(rows, []string{name, limits, rounded(y, 6)})
		}
	}
	if len(rows) == 1 || a.request.GetBound() == nil {
		return nil
	}
	return alignRows(rows, "llr")
}

// describeLimit is a sentence to append to a headline, or "".
func describeLimit(limit permoptv1.Limit) string {
	return map[permoptv1.Limit]string{
		permoptv1.Limit_LIMIT_TIME:      " Stopped at the time limit.",
		permoptv1.Limit_LIMIT_NODES:     " Stopped at the node limit.",
		permoptv1.Limit_LIMIT_SOLUTIONS: " Stopped at the limit on points.",
		permoptv1.Limit_LIMIT_GAP:       " Stopped within the gap asked for.",
		permoptv1.Limit_LIMIT_TARGET:    " Stopped at the target.",
		permoptv1.Limit_LIMIT_MEMORY:    " Stopped at the memory limit.",
		permoptv1.Limit_LIMIT_CANCELLED: " Interrupted.",
	}[limit]
}

func describeGap(gap float64, best *permoptv1.Solution) string {
	if objectives := best.GetObjectives(); len(objectives) == 1 && objectives[0] != 0 && gap != 0 {
		return fmt.Sprintf("%s (%s%%)", rounded(gap, 6), rounded(100*gap/math.Abs(objectives[0]), 3))
	}
	return rounded(gap, 6)
}

func describeWork(result *permoptv1.Result, elapsed time.Duration) string {
	statistics := result.GetStatistics()
	work := duration(elapsed)
	if statistics.GetNodes() > 0 {
		work += ", " + nodes(statistics.GetNodes())
	}
	if statistics.GetEvaluated() > 0 {
		work += ", " + counted(strconv.FormatInt(statistics.GetEvaluated(), 10), "point") + " evaluated"
	}
	if statistics.GetCuts() > 0 {
		work += ", " + counted(strconv.FormatInt(statistics.GetCuts(), 10), "cut")
	}
	if statistics != nil && statistics.GapClosedByCuts != nil {
		work += fmt.Sprintf(", %s%% of the gap closed by cuts", rounded(100*statistics.GetGapClosedByCuts(), 3))
	}
	return work
}
