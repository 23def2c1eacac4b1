package printing

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/permopt/permopt/cmd/permopt/internal/layout"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

// An Answer is the result of a run, put into words.
type Answer struct {
	Request *permoptv1.SolveRequest
	Result  *permoptv1.Result
	Palette layout.Palette
	listed  bool // whether its points have been printed as rows
}

// page puts the summary last, where a long answer cannot push it off the screen.
func (a Answer) page(elapsed time.Duration) []byte {
	var p layout.Page
	best, verdict := a.Result.GetBest(), a.Result.GetVerdict()
	switch {
	case len(verdict.GetSeries()) > 0:
		p.Paragraph(placement{a.Request.GetProblem(), a.Request.GetCheck().GetPoint(), verdict.GetSeries()}.lines()...)
	case verdict == nil && (!a.listed || len(best.GetSeries()) > 0 && a.Request.GetSolve() != nil):
		p.Paragraph(placementOf(a.Request.GetProblem(), best).lines()...)
	}
	p.Paragraph(a.conflict()...)
	p.Paragraph(a.multipliers()...)
	p.Paragraph(a.violations()...)
	p.Paragraph(a.better()...)
	a.Summary(&p, a.facts(), elapsed)
	return p.Bytes()
}

// Summary adds the headline, the facts and the work done to a page.
func (a Answer) Summary(p *layout.Page, facts [][]string, elapsed time.Duration) {
	if a.rounded() {
		facts = append(facts, []string{"not exact", "some numbers ran in floating point, with a tolerance"})
	}
	if engines := a.Result.GetStatistics().GetEngines(); len(engines) > 0 {
		facts = append(facts, []string{"engines", layout.Plain(strings.Join(engines, ", "))})
	}
	facts = append(facts, []string{"work", describeWork(a.Result, elapsed)})
	p.Paragraph(append([]string{a.headline()}, layout.AlignRows(facts, "ll")...)...)
}

// rounded reports whether the answer rests on floating point, and its headline does not say so. A run
// that was interrupted from afar does not know.
func (a Answer) rounded() bool {
	known := a.Result.GetStatistics() != nil && (a.Result.GetStatus() != permoptv1.Status_STATUS_UNKNOWN || a.Result.Bound != nil)
	inHeadline := a.Result.GetStatus() == permoptv1.Status_STATUS_OPTIMAL && len(a.Result.GetBest().GetObjectives()) > 0
	return known && !a.Result.GetExact() && !inHeadline && a.Result.GetLimit() != permoptv1.Limit_LIMIT_CANCELLED
}

func (a Answer) headline() string {
	paint, stopped := a.Palette.Paint, describeLimit(a.Result.GetLimit())
	if a.Result.GetVerdict() != nil {
		return a.verdictHeadline()
	}
	switch a.Result.GetStatus() {
	case permoptv1.Status_STATUS_OPTIMAL:
		if a.Request.GetProblem() != nil && len(a.Request.GetProblem().GetObjectives()) == 0 {
			return paint(layout.Green, "Feasible") + ": every constraint is met." + stopped
		}
		if !a.Result.GetExact() {
			return paint(layout.Green, "Optimal") + ": proven, up to rounding error." + stopped
		}
		return paint(layout.Green, "Optimal") + ": proven in exact arithmetic." + stopped
	case permoptv1.Status_STATUS_COMPLETE:
		return paint(layout.Green, "Complete") + "."
	case permoptv1.Status_STATUS_INFEASIBLE:
		return paint(layout.Red, "Infeasible") + ": no point meets every constraint." + stopped
	case permoptv1.Status_STATUS_FEASIBLE:
		if a.Result.GetCount() != "" {
			return paint(layout.Yellow, "Incomplete") + ": there may be more points." + stopped
		}
		return paint(layout.Yellow, "Feasible") + ": not proven optimal." + stopped
	}
	if a.Request.GetCheck() != nil {
		return paint(layout.Yellow, "Unknown") + ": there is no verdict yet." + stopped
	}
	if a.Request.GetBound() != nil {
		return paint(layout.Yellow, "Incomplete") + ": the relaxation is not solved to its end." + stopped
	}
	return paint(layout.Yellow, "Unknown") + ": no feasible point was found, but there may be one." + stopped
}

func (a Answer) facts() (rows [][]string) {
	result := a.Result
	objectives := result.GetBest().GetObjectives()
	if result.GetVerdict() != nil {
		objectives = result.GetVerdict().GetObjectives()
	}
	for i, value := range objectives {
		rows = append(rows, []string{a.objectiveName(i, len(objectives)), layout.Number(value)})
	}
	if result.Bound != nil && result.GetStatus() != permoptv1.Status_STATUS_OPTIMAL {
		rows = append(rows, []string{"bound", layout.Number(result.GetBound())})
		if result.Gap != nil {
			rows = append(rows, []string{"gap", describeGap(result.GetGap(), result.GetBest())})
		}
	}
	if result.GetCount() != "" {
		rows = append(rows, []string{"count", a.count()})
	}
	return append(rows, a.efficiency()...)
}

func (a Answer) count() string {
	count := layout.Counted(a.Result.GetCount(), "point")
	if a.Result.GetLimit() != permoptv1.Limit_LIMIT_UNSPECIFIED {
		return "at least " + count
	}
	return count
}

func (a Answer) objectiveName(i, of int) string {
	return layout.Plain(objectiveName(a.Request.GetProblem(), i, of))
}

// constraint returns a constraint's name and limits, as far as they are known.
func (a Answer) constraint(i int32) (name, limits string) {
	var c *permoptv1.Constraint
	if all := a.Request.GetProblem().GetConstraints(); i >= 0 && int(i) < len(all) {
		c = all[i]
	}
	switch {
	case c == nil, c.GetRequire() != "":
	case c.Min == nil:
		limits = "at most " + layout.Number(c.GetMax())
	case c.Max == nil:
		limits = "at least " + layout.Number(c.GetMin())
	case c.GetMin() == c.GetMax():
		limits = "exactly " + layout.Number(c.GetMin())
	default:
		limits = "from " + layout.Number(c.GetMin()) + " to " + layout.Number(c.GetMax())
	}
	return layout.Plain(constraintName(c, i)), limits
}

func (a Answer) conflict() []string {
	conflict := a.Result.GetConflict()
	if len(conflict.GetConstraints()) == 0 {
		return nil
	}
	var rows [][]string
	for _, i := range conflict.GetConstraints() {
		name, limits := a.constraint(i)
		rows = append(rows, []string{layout.Gutter + name, limits})
	}
	title := "These constraints cannot be met together:"
	switch {
	case len(rows) == 1:
		title = "This constraint cannot be met, even alone:"
	case conflict.GetIrreducible():
		title = "These constraints cannot be met together, but without any one of them the rest can:"
	}
	return append([]string{title}, layout.AlignRows(rows, "ll")...)
}

func (a Answer) multipliers() []string {
	rows := [][]string{{"constraint", "limits", "shadow price"}}
	const noise = 1e-12 // of the largest: what a simplex leaves where it means 0
	largest := 0.0
	for _, y := range a.Result.GetMultipliers() {
		largest = max(largest, math.Abs(y))
	}
	for i, y := range a.Result.GetMultipliers() {
		if math.Abs(y) > noise*largest {
			name, limits := a.constraint(int32(i))
			rows = append(rows, []string{name, limits, layout.Rounded(y, 6)})
		}
	}
	if len(rows) == 1 || a.Request.GetBound() == nil {
		return nil
	}
	return layout.AlignRows(rows, "llr")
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
		return fmt.Sprintf("%s (%s%%)", layout.Rounded(gap, 6), layout.Rounded(100*gap/math.Abs(objectives[0]), 3))
	}
	return layout.Rounded(gap, 6)
}

func describeWork(result *permoptv1.Result, elapsed time.Duration) string {
	statistics := result.GetStatistics()
	work := layout.Duration(elapsed)
	if statistics.GetNodes() > 0 {
		work += ", " + layout.Nodes(statistics.GetNodes())
	}
	if statistics.GetEvaluated() > 0 {
		work += ", " + layout.Counted(strconv.FormatInt(statistics.GetEvaluated(), 10), "point") + " evaluated"
	}
	if statistics.GetCuts() > 0 {
		work += ", " + layout.Counted(strconv.FormatInt(statistics.GetCuts(), 10), "cut")
	}
	if statistics != nil && statistics.GapClosedByCuts != nil {
		work += fmt.Sprintf(", %s%% of the gap closed by cuts", layout.Rounded(100*statistics.GetGapClosedByCuts(), 3))
	}
	return work
}
