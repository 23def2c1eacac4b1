package printing

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/permopt/permopt/cmd/permopt/internal/layout"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/cmd/permopt/internal/chart"
)

// A placement is one point in the user's words: what stands where, and the series beside it.
type placement struct {
	problem *permoptv1.Problem // may be nil
	point   []float64
	series  []*permoptv1.SeriesValues
}

func placementOf(problem *permoptv1.Problem, solution *permoptv1.Solution) placement {
	return placement{problem, solution.GetPoint(), solution.GetSeries()}
}

// position is the variable's name, or else the place as people count, from 1.
func (p placement) position(i int) string {
	if len(p.problem.GetVariables()) == len(p.point) {
		return p.problem.GetVariables()[i]
	}
	return strconv.Itoa(i + 1)
}

// beside returns the series that have an entry for each position.
func (p placement) beside() []*permoptv1.SeriesValues {
	return slices.DeleteFunc(slices.Clone(p.series), func(s *permoptv1.SeriesValues) bool { return len(s.GetValues()) != len(p.point) })
}

// table has a heading, and a row for each position.
func (p placement) table(spell func(float64) string) [][]string {
	items, beside := itemsOf(p.problem), p.beside()
	rows := [][]string{{"position", "value"}}
	if len(items) > 0 {
		rows[0][1] = "item"
	}
	for _, series := range beside {
		rows[0] = append(rows[0], series.GetName())
	}
	for i, x := range p.point {
		row := []string{p.position(i), valueName(items, x)}
		for _, series := range beside {
			row = append(row, spell(series.GetValues()[i]))
		}
		rows = append(rows, row)
	}
	return rows
}

// lines lays the point out for people.
func (p placement) lines() []string {
	items := itemsOf(p.problem)
	switch {
	case len(p.point) == 0:
		return nil
	case len(items) == 0 && len(p.beside()) == 0:
		return append(p.values(), p.notes()...)
	}
	rows := p.table(shortNumber)
	for _, row := range rows {
		for j, cell := range row {
			row[j] = layout.Plain(cell)
		}
	}
	align := []byte(strings.Repeat("r", len(rows[0])))
	if len(p.problem.GetVariables()) > 0 {
		align[0] = 'l'
	}
	if len(items) > 0 {
		align[1] = 'l'
	}
	lines := layout.AlignRows(rows, string(align))
	return append(layout.SideBySide(lines[0], lines[1:]), p.notes()...)
}

// shortNumber keeps a third from filling 18 columns.
func shortNumber(x float64) string {
	const digits = 10
	if x == float64(int64(x)) {
		return layout.Number(x)
	}
	return layout.Rounded(x, digits)
}

// values lays out bare numbers under their variables' names, or as --hint and --point take them.
func (p placement) values() []string {
	if len(p.problem.GetVariables()) != len(p.point) {
		return []string{"x = " + string(layout.AppendNumbers(nil, p.point))}
	}
	const fewZeros = 20 // more of them would bury the variables that are chosen
	sparse := p.problem.GetDomain().GetBooleans() != nil && len(p.point) > fewZeros
	var rows [][]string
	for i, name := range p.problem.GetVariables() {
		if p.point[i] != 0 || !sparse {
			rows = append(rows, []string{layout.Plain(name), layout.Number(p.point[i])})
		}
	}
	lines := layout.SideBySide("", layout.AlignRows(rows, "lr"))
	if zeros := len(p.point) - len(rows); zeros > 0 {
		lines = append(lines, fmt.Sprintf("(%s at 0)", layout.Counted(strconv.Itoa(zeros), "variable")))
	}
	return lines
}

// notes are the series of other sizes, and the items that have no position.
func (p placement) notes() []string {
	var rows [][]string
	for _, series := range p.series {
		if len(series.GetValues()) == len(p.point) {
			continue
		}
		var entries []string
		for _, x := range series.GetValues() {
			entries = append(entries, shortNumber(x))
		}
		rows = append(rows, []string{layout.Plain(series.GetName()), strings.Join(entries, ", ")})
	}
	if left := p.leftOut(); len(left) > 0 {
		rows = append(rows, []string{"left out", layout.Plain(strings.Join(left, ", "))})
	}
	if len(rows) == 0 {
		return nil
	}
	return append([]string{""}, layout.AlignRows(rows, "ll")...)
}

func (p placement) leftOut() (names []string) {
	placed := map[float64]bool{}
	for _, x := range p.point {
		placed[x] = true
	}
	for i, name := range itemsOf(p.problem) {
		if !placed[float64(i)] {
			names = append(names, name)
		}
	}
	return names
}

// chart draws the items in their order, and the series over them.
func (p placement) chart() chart.Chart {
	places := make([]chart.Place, len(p.point))
	for i, x := range p.point {
		places[i] = chart.Place{Position: p.position(i), Item: valueName(itemsOf(p.problem), x)}
	}
	var series []chart.Series
	for _, s := range p.series {
		series = append(series, chart.Series{Name: s.GetName(), Values: s.GetValues()})
	}
	return chart.Order(p.problem.GetName(), places, series)
}
