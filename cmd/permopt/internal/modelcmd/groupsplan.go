package modelcmd

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/permopt/permopt/cmd/permopt/internal/layout"

	"github.com/permopt/permopt/client/format"
	"github.com/permopt/permopt/client/groups"
	"github.com/permopt/permopt/cmd/permopt/internal/chart"
)

type groupsModel struct {
	grouper
	columns     []*format.Items
	keepLargest bool
}

// of tells which column a figure belongs to, if there are several.
func (m groupsModel) of(c int, figure string) string {
	if len(m.columns) == 1 {
		return figure
	}
	return m.columns[c].Name + " " + figure
}

func (m groupsModel) brief(point []float64) string {
	groupings, err := m.Groupings(point)
	if err != nil {
		return "" // read reports it
	}
	spreads := make([]string, len(groupings))
	for c, g := range groupings {
		spreads[c] = layout.WithUnit(layout.Rounded(g.Spread, 6), m.columns[c].Unit)
	}
	return "spread " + strings.Join(spreads, ", ")
}

func (m groupsModel) read(point []float64) (plan, error) {
	p := plan{table: [][]string{{"group", "item"}}, chart: chart.Totals("", m.columns[0].Unit, nil, 0)}
	for c, column := range m.columns {
		p.table[0] = append(p.table[0], valueHeading(column), m.of(c, "group total"))
	}
	p.facts = [][]string{{"read", origin(m.columns...)}}
	if point == nil {
		return p, nil
	}
	groupings, err := m.Groupings(point)
	if err != nil {
		return p, err
	}
	p.lines, p.table = m.lines(groupings), append(p.table, m.rows(groupings)...)
	var charts []chart.Chart
	for c, g := range groupings {
		unit := m.columns[c].Unit
		spread := layout.WithUnit(layout.Rounded(g.Spread, 8), unit)
		p.facts = append(p.facts,
			[]string{layout.Plain(m.of(c, "mean total")), layout.WithUnit(layout.Rounded(g.Mean, 8), unit)},
			[]string{layout.Plain(m.of(c, "spread")), spread},
			[]string{layout.Plain(m.of(c, "standard deviation")), layout.WithUnit(layout.Rounded(g.Deviation, 4), unit)},
		)
		title := fmt.Sprintf("%s of %d, %s %s", layout.Counted(strconv.Itoa(len(g.Groups)), "group"), len(g.Groups[0]), m.of(c, "spread"), spread)
		charts = append(charts, chart.Totals(title, unit, g.Totals, g.Mean))
	}
	p.chart = chart.Stack(charts...)
	return p, nil
}

// lines show each group's totals and members.
func (m groupsModel) lines(groupings []*groups.Grouping) []string {
	first := groupings[0]
	rows := [][]string{{"group"}}
	for i := range first.Groups {
		rows = append(rows, []string{strconv.Itoa(i + 1)})
	}
	for c, g := range groupings {
		rows[0] = append(rows[0], layout.Plain(m.of(c, "total")))
		for i, total := range layout.AlignDecimals(g.Totals) {
			rows[i+1] = append(rows[i+1], total)
		}
	}
	rows[0] = append(rows[0], "items")
	for i, members := range first.Groups {
		rows[i+1] = append(rows[i+1], m.labels(members))
	}
	lines := layout.AlignRows(rows, strings.Repeat("r", 1+len(groupings))+"l")
	lines = layout.SideBySide(lines[0], lines[1:])
	if len(first.Spare) > 0 {
		lines = append(lines, "", "Left out: "+m.labels(first.Spare))
	}
	if len(first.Spare) > 0 && !m.keepLargest {
		lines = append(lines, "They were chosen for even totals. For the greatest totals, add --keep largest.")
	}
	return lines
}

func (m groupsModel) labels(members []int) string {
	labels := make([]string, len(members))
	for i, item := range members {
		labels[i] = layout.Plain(m.columns[0].Labels[item])
	}
	return strings.Join(labels, ", ")
}

// rows are those of the CSV file: one for each item, the spares last.
func (m groupsModel) rows(groupings []*groups.Grouping) (rows [][]string) {
	add := func(group string, members []int, total func(c int) string) {
		for _, item := range members {
			row := []string{group, m.columns[0].Labels[item]}
			for c, column := range m.columns {
				row = append(row, layout.Number(column.Values[item]), total(c))
			}
			rows = append(rows, row)
		}
	}
	for i, members := range groupings[0].Groups {
		add(strconv.Itoa(i+1), members, func(c int) string { return layout.Number(groupings[c].Totals[i]) })
	}
	add("spare", groupings[0].Spare, func(int) string { return "" })
	return rows
}
