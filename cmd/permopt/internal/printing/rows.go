package printing

import (
	"github.com/permopt/permopt/cmd/permopt/internal/layout"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

// A rowLayout prints solutions as the rows of a table: the objectives, then the positions. A row that
// is wider than the page is folded between two columns, at the same places as its heading.
type rowLayout struct {
	columns []column
	indent  int      // of the lines that continue a row
	items   []string // safe to print
	widths  []int    // of the items
}

type column struct {
	heading    string
	width      int
	startsLine bool
}

// newRowLayout sizes the columns for any value of the domain, and for the first objective values.
func newRowLayout(problem *permoptv1.Problem, solutions []*permoptv1.Solution) *rowLayout {
	l, first := &rowLayout{}, solutions[0]
	domain := problem.GetDomain().GetPermutations()
	valueWidth := max(widest(first.GetPoint()), widest(domain.GetValues()))
	if domain.GetSigned() || problem.GetDomain().GetBooleans().GetSpins() {
		valueWidth++
	}
	for _, item := range domain.GetItems() {
		item = layout.Plain(item)
		l.items = append(l.items, item)
		l.widths = append(l.widths, layout.TextWidth(item))
		valueWidth = max(valueWidth, layout.TextWidth(item))
	}
	objectiveWidth := 0
	for _, solution := range solutions {
		objectiveWidth = max(objectiveWidth, widest(solution.GetObjectives())+1)
	}
	for j, name := range columnNames(problem, first) {
		c := column{heading: layout.Plain(name), width: valueWidth}
		if j < len(first.GetObjectives()) {
			c.width = objectiveWidth
		}
		c.width = max(c.width, layout.TextWidth(c.heading))
		l.columns = append(l.columns, c)
	}
	l.fold(len(first.GetObjectives()))
	return l
}

// fold marks the columns that start a line, if a row is too wide. The positions then form a grid, and
// the space under the objectives stays empty, so that the eye finds where each row begins.
func (l *rowLayout) fold(objectives int) {
	const room = layout.PageWidth - 2 // later objective values may be wider than the first
	total, cell := -len(layout.Gutter), 0
	for j, c := range l.columns {
		total += c.width + len(layout.Gutter)
		if j < objectives {
			l.indent += c.width + len(layout.Gutter)
		} else {
			cell = max(cell, c.width)
		}
	}
	if total <= room {
		return
	}
	for j := objectives; j < len(l.columns); j++ {
		l.columns[j].width = cell
	}
	if l.indent == 0 || l.indent > layout.PageWidth/2 {
		l.indent = cell + len(layout.Gutter)
	}
	if l.indent+cell > room {
		l.indent = len(layout.Gutter)
	}
	filled := 0
	for j, c := range l.columns {
		if j > 0 && filled+c.width > room {
			l.columns[j].startsLine = true
			filled = l.indent
		}
		filled += c.width + len(layout.Gutter)
	}
}

func (l *rowLayout) appendHeading(text []byte) []byte {
	for j, c := range l.columns {
		text = append(l.appendPadding(text, j, layout.TextWidth(c.heading)), c.heading...)
	}
	return append(text, '\n')
}

// appendRow runs for every enumerated point, and allocates nothing.
func (l *rowLayout) appendRow(text []byte, solution *permoptv1.Solution) []byte {
	var digits [32]byte
	objectives := solution.GetObjectives()
	for j, value := range objectives {
		cell := layout.AppendNumber(digits[:0], value)
		text = append(l.appendPadding(text, j, len(cell)), cell...)
	}
	for p, x := range solution.GetPoint() {
		if isItem(l.items, x) {
			text = append(l.appendPadding(text, len(objectives)+p, l.widths[int(x)]), l.items[int(x)]...)
			continue
		}
		cell := layout.AppendNumber(digits[:0], x)
		text = append(l.appendPadding(text, len(objectives)+p, len(cell)), cell...)
	}
	return append(text, '\n')
}

// appendPadding appends what comes before a cell that fills so much of column j.
func (l *rowLayout) appendPadding(text []byte, j, filled int) []byte {
	var c column
	if j < len(l.columns) {
		c = l.columns[j]
	}
	spaces := max(c.width-filled, 0)
	if c.startsLine {
		text = append(text, '\n')
		spaces += l.indent
	} else if j > 0 {
		spaces += len(layout.Gutter)
	}
	for range spaces {
		text = append(text, ' ')
	}
	return text
}

func widest(numbers []float64) (width int) {
	for _, x := range numbers {
		width = max(width, len(layout.Number(x)))
	}
	return width
}
