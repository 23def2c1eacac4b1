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
	rows     *rowLayout            // nil until their heading is printed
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
		if event.GetAttempt().GetResendsFinal() && p.rows != nil {
			p.buffer, p.rows = append(p.buffer, "The list starts again: discard the points above.\n"...), nil
		}
	case event.GetResult() != nil:
		if len(p.unproven) > 0 && event.GetResult().GetStatus() != permoptv1.Status_STATUS_COMPLETE {
			p.buffer = append(p.buffer, "Not proven efficient:\n"...)
			p.appendRows(p.unproven)
		}
		if p.rows != nil {
			p.buffer = append(p.buffer, '\n')
		}
		a := Answer{Request: p.request, Result: event.GetResult(), Palette: p.palette, listed: p.rows != nil || p.noRows}
		p.buffer = append(p.buffer, a.page(event.GetElapsed().AsDuration())...)
	default:
		return nil
	}
	_, err := p.out.Write(p.buffer)
	return err
}

func (p *textPrinter) appendRows(solutions []*permoptv1.Solution) {
	if p.rows == nil && len(solutions) > 0 {
		p.rows = newRowLayout(p.request.GetProblem(), solutions)
		p.buffer = p.rows.appendHeading(p.buffer)
	}
	for _, solution := range solutions {
		p.buffer = p.rows.appendRow(p.buffer, solution)
	}
}
