package layout

import (
	"bytes"
	"strings"
)

// Gutter stands between two columns.
const Gutter = "  "

// AlignRows lays out cells in columns, one line a row. align has a letter for each column: r puts
// its cells to the right, any other to the left.
func AlignRows(rows [][]string, align string) []string {
	widths := make([]int, len(align))
	for _, row := range rows {
		for j, cell := range row {
			widths[j] = max(widths[j], min(TextWidth(cell), PageWidth/2)) // one long name must not widen every row
		}
	}
	lines := make([]string, len(rows))
	for i, row := range rows {
		cells := make([]string, len(row))
		for j, cell := range row {
			if padding := Spaces(widths[j] - TextWidth(cell)); align[j] == 'r' {
				cells[j] = padding + cell
			} else {
				cells[j] = cell + padding
			}
		}
		lines[i] = strings.TrimRight(strings.Join(cells, Gutter), " ")
	}
	return lines
}

// SideBySide folds a long list of short lines into as many columns as fit the page, each under
// the heading, if there is one.
func SideBySide(heading string, lines []string) []string {
	const gap, leastRows = 6, 6
	widest := TextWidth(heading)
	for _, line := range lines {
		widest = max(widest, TextWidth(line))
	}
	columns := max(min((PageWidth+gap)/(widest+gap), len(lines)/leastRows), 1)
	height := (len(lines) + columns - 1) / columns
	folded := make([]string, height+1)
	for i, line := range lines {
		if i%height == 0 {
			folded[0] += heading + Spaces(widest+gap-TextWidth(heading))
		}
		folded[1+i%height] += line + Spaces(widest+gap-TextWidth(line))
	}
	for i, line := range folded {
		folded[i] = strings.TrimRight(line, " ")
	}
	if heading == "" {
		return folded[1:]
	}
	return folded
}

// Spaces returns so many spaces.
func Spaces(n int) string { return strings.Repeat(" ", max(n, 0)) }

// A Page collects paragraphs, with an empty line between them.
type Page struct{ bytes.Buffer }

// Paragraph adds some lines, set off from those before. It wraps any that is too wide.
func (p *Page) Paragraph(lines ...string) {
	if len(lines) > 0 && p.Len() > 0 {
		p.WriteByte('\n')
	}
	for _, line := range lines {
		for _, part := range Wrap(line) {
			p.WriteString(part + "\n")
		}
	}
}
