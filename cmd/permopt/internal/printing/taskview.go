package printing

import (
	"io"
	"slices"

	"github.com/permopt/permopt/cmd/permopt/internal/layout"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/cmd/permopt/internal/chart"
)

// A taskView shows a task on any problem.
type taskView struct {
	request    *permoptv1.SolveRequest // may be nil
	rowsInFile bool
}

func (v taskView) Live(s *Standing) (parts []string) {
	if objectives := s.Best.GetObjectives(); len(objectives) == 1 {
		parts = append(parts, "best "+layout.Rounded(objectives[0], 10))
	}
	if s.bound != nil {
		parts = append(parts, "bound "+layout.Rounded(*s.bound, 10))
	}
	if gap := s.gap(); gap != nil {
		parts = append(parts, "gap "+describeGap(*gap, s.Best))
	}
	if count := s.count(); count != "" {
		parts = append(parts, layout.Counted(count, "point"))
	}
	return parts
}

func (v taskView) Text(w io.Writer) Sink {
	printer := &textPrinter{out: w, palette: layout.PaletteFor(w), request: v.request, noRows: v.rowsInFile && v.request.GetEnumerate() != nil}
	return printer.print
}

// Table writes a row for each final solution, or if there are none for the best point.
func (v taskView) Table(file *OutputFile) Sink {
	if v.wantsOnePlacement() {
		return v.placementTable(file)
	}
	table, headed := layout.NewCSVWriter(file), false
	items := itemsOf(v.request.GetProblem())
	write := func(solutions ...*permoptv1.Solution) {
		for _, solution := range solutions {
			if !headed {
				table.Row(columnNames(v.request.GetProblem(), solution)...)
			}
			writeSolution(table, solution, items)
			headed = true
		}
	}
	return func(event *permoptv1.Event) error {
		switch result := event.GetResult(); {
		case event.GetSolutions().GetFinal():
			write(event.GetSolutions().GetItems()...)
		case event.GetAttempt().GetResendsFinal():
			headed = false
			return file.restart()
		case result.GetBest() != nil && !headed:
			write(result.GetBest())
		case result != nil && !headed:
			table.Row(columnNames(v.request.GetProblem(), v.blankSolution())...)
		}
		return table.Flush()
	}
}

func writeSolution(table *layout.CSVWriter, solution *permoptv1.Solution, items []string) {
	if len(items) == 0 {
		table.Numbers(solution.GetObjectives(), solution.GetPoint())
		return
	}
	var cells []string
	for _, value := range solution.GetObjectives() {
		cells = append(cells, layout.Number(value))
	}
	for _, x := range solution.GetPoint() {
		cells = append(cells, valueName(items, x))
	}
	table.Row(cells...)
}

// wantsOnePlacement reports whether the answer is one point, of a problem with items or series.
func (v taskView) wantsOnePlacement() bool {
	problem, task := v.request.GetProblem(), v.request.GetSolve()
	one := v.request.GetTask() == nil || task != nil && !task.GetAll() && task.GetBest() == 0
	return one && (len(itemsOf(problem)) > 0 || len(problem.GetSeries()) > 0)
}

// placementTable writes a row for each position of the best point.
func (v taskView) placementTable(file *OutputFile) Sink {
	return func(event *permoptv1.Event) error {
		if event.GetResult() == nil {
			return nil
		}
		table := layout.NewCSVWriter(file)
		for _, row := range placementOf(v.request.GetProblem(), event.GetResult().GetBest()).table(layout.Number) {
			table.Row(row...)
		}
		return table.Flush()
	}
}

// blankSolution has the shape of the problem's solutions.
func (v taskView) blankSolution() *permoptv1.Solution {
	problem := v.request.GetProblem()
	permutations := problem.GetDomain().GetPermutations()
	n := int(problem.GetDomain().GetBooleans().GetSize() + permutations.GetLength())
	if n == 0 {
		n = len(permutations.GetValues()) + len(permutations.GetItems())
	}
	return &permoptv1.Solution{Point: make([]float64, n), Objectives: make([]float64, len(problem.GetObjectives()))}
}

// Picture draws the front of the pareto task, and for any other the best point and the bound over time.
// Above those comes the best order of any items.
func (v taskView) Picture(write func(chart.Chart) error) Sink {
	var best, bound []chart.Sample
	var front [][]float64
	problem := v.request.GetProblem()
	return func(event *permoptv1.Event) error {
		elapsed := event.GetElapsed().AsDuration()
		for _, solution := range event.GetSolutions().GetItems() {
			switch objectives := solution.GetObjectives(); {
			case !event.GetSolutions().GetFinal() && len(objectives) == 1:
				best = append(best, chart.Sample{Elapsed: elapsed, Value: objectives[0]})
			case event.GetSolutions().GetFinal() && v.request.GetPareto() != nil:
				front = append(front, objectives)
			}
		}
		if event.GetBound() != nil {
			bound = append(bound, chart.Sample{Elapsed: elapsed, Value: event.GetBound().GetValue()})
		}
		result := event.GetResult()
		switch {
		case result == nil:
			return nil
		case v.request.GetPareto() != nil:
			slices.SortFunc(front, slices.Compare)
			return write(chart.Front(problem.GetName(), v.axisNames(), slices.CompactFunc(front, slices.Equal)))
		case result.Bound != nil:
			bound = append(bound, chart.Sample{Elapsed: elapsed, Value: result.GetBound()})
		}
		progress := func(title string) chart.Chart {
			return chart.Progress(title, objectiveName(problem, 0, 1), best, bound, elapsed)
		}
		order := placementOf(problem, result.GetBest())
		switch {
		case len(order.point) == 0 || len(itemsOf(problem)) == 0 && len(order.series) == 0:
			return write(progress(problem.GetName()))
		case len(problem.GetObjectives()) == 0:
			return write(order.chart())
		}
		return write(chart.Stack(order.chart(), progress("")))
	}
}

func (v taskView) axisNames() (names []string) {
	problem := v.request.GetProblem()
	for i, objective := range problem.GetObjectives() {
		better := " (less is better)"
		if objective.GetMaximize() != nil {
			better = " (more is better)"
		}
		names = append(names, objectiveName(problem, i, len(problem.GetObjectives()))+better)
	}
	return names
}
