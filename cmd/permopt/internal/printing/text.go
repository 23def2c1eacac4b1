package printing

import (
	"fmt"
	"io"

	"github.com/permopt/permopt/cmd/permopt/internal/layout"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

// A textPrinter prints a run for people: final solutions as rows while they come, then the answer.
type textPrinter struct {
	out      io.Writer
	palette  layout.Palette
	request  *permoptv1.SolveRequest
	noRows   bool                  // because they go to a file
	unproven []*permoptv1.Solution // of a front that a limit cut short
	widths   []int                 // of the rows' columns; nil until their heading is printed
	buffer   []byte
}

func (p *textPrinter) print(event *permoptv1.Event) error {
	p.buffer = p.buffer[:0]
	switch {
	case event.GetSolutions().GetFinal() && !p.noRows:
		p.appendRows(event.GetSolutions().GetItems())
	case event.GetSolutions() != nil && p.request.GetPareto() != nil && len(p.request.GetPareto().GetWeights()) == 0:
		p.unproven = append(p.unproven, event.GetSolutions().GetItems()...)
	case event.GetAttempt() != nil:
		p.unproven = nil
		p.buffer = fmt.Appendf(p.buffer, "Attempt %d: another worker took over.\n", event.GetAttempt().GetNumber())
		if event.GetAttempt().GetResendsFinal() && p.widths != nil {
			p.buffer, p.widths = append(p.buffer, "The list starts again: discard the points above.\n"...), nil
		}
	case event.GetResult() != nil:
		if len(p.unproven) > 0 && event.GetResult().GetStatus() != permoptv1.Status_STATUS_COMPLETE {
			p.buffer = append(p.buffer, "Not proven efficient:\n"...)
			p.appendRows(p.unproven)
		}
		if p.widths != nil {
			p.buffer = append(p.buffer, '\n')
		}
		a := Answer{Request: p.request, Result: event.GetResult(), Palette: p.palette, listed: p.widths != nil || p.noRows}
		p.buffer = append(p.buffer, a.page(event.GetElapsed().AsDuration())...)
	default:
		return nil
	}
	_, err := p.out.Write(p.buffer)
	return err
}

// appendRows runs for every enumerated point, and allocates nothing.
func (p *textPrinter) appendRows(solutions []*permoptv1.Solution) {
	if p.widths == nil && len(solutions) > 0 {
		p.appendHeading(solutions)
	}
	var digits [32]byte
	for _, solution := range solutions {
		column := 0
		for _, numbers := range [2][]float64{solution.GetObjectives(), solution.GetPoint()} {
			for _, x := range numbers {
				cell := layout.AppendNumber(digits[:0], x)
				p.appendPadding(column, len(cell))
				p.buffer = append(p.buffer, cell...)
				column++
			}
		}
		p.buffer = append(p.buffer, '\n')
	}
}

// appendHeading sizes the columns for any value of the domain and the first objective values.
func (p *textPrinter) appendHeading(solutions []*permoptv1.Solution) {
	problem, first := p.request.GetProblem(), solutions[0]
	valueWidth := max(widest(first.GetPoint()), widest(problem.GetDomain().GetPermutations().GetValues()))
	if problem.GetDomain().GetPermutations().GetSigned() || problem.GetDomain().GetBooleans().GetSpins() {
		valueWidth++
	}
	objectiveWidth := 0
	for _, solution := range solutions {
		objectiveWidth = max(objectiveWidth, widest(solution.GetObjectives())+1)
	}
	for column, name := range columnNames(problem, first) {
		name, width := layout.Plain(name), valueWidth
		if column < len(first.GetObjectives()) {
			width = objectiveWidth
		}
		p.widths = append(p.widths, max(width, layout.TextWidth(name)))
		p.appendPadding(column, layout.TextWidth(name))
		p.buffer = append(p.buffer, name...)
	}
	p.buffer = append(p.buffer, '\n')
}

func (p *textPrinter) appendPadding(column, filled int) {
	if column > 0 {
		p.buffer = append(p.buffer, layout.Gutter...)
	}
	for ; column < len(p.widths) && filled < p.widths[column]; filled++ {
		p.buffer = append(p.buffer, ' ')
	}
}

func widest(numbers []float64) (width int) {
	for _, x := range numbers {
		width = max(width, len(layout.Number(x)))
	}
	return width
}
