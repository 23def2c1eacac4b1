package modelcmd

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/permopt/permopt/cmd/permopt/internal/cli"
	"github.com/permopt/permopt/cmd/permopt/internal/layout"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/client/format"
	"github.com/permopt/permopt/client/groups"
	"github.com/permopt/permopt/cmd/permopt/internal/chart"
)

type groupsFlags struct {
	modelFlags
	count, size int
	keep        cli.Choice
}

// NewGroups returns the command groups.
func NewGroups() *cobra.Command {
	var f groupsFlags
	cmd := &cobra.Command{
		Use:   "groups FILE --groups G [--size S]",
		Short: "Sort items into groups of equal total",
		Long: `Sort items, such as battery cells, into groups of one size, so that the standard deviation of the
groups' totals is least. If there are more items than places, it leaves out those that make
the totals most even, or with --keep largest the smallest.

` + tableFileHelp,
		Example: `  permopt groups examples/cells.csv --groups 13 --size 4
  permopt groups examples/cells.csv --size 2 --output pairs.csv --plot totals.svg`,
		Args: cli.OneFile,
		RunE: func(cmd *cobra.Command, args []string) error { return f.group(cmd, args[0]) },
	}
	cmd.Flags().IntVar(&f.count, "groups", 0, "the number of groups (default: as many as the items fill)")
	cmd.Flags().IntVar(&f.size, "size", 0, "the items in each group (default: as many as there are for it)")
	f.keep = cli.Choice{Word: "any", Words: []string{"any", "largest"}}
	cmd.Flags().Var(&f.keep, "keep", "which items to use, if some are left out: "+f.keep.List())
	f.addFlags(cmd.Flags())
	cmd.MarkFlagsOneRequired("groups", "size")
	return cmd
}

func (f *groupsFlags) group(cmd *cobra.Command, path string) error {
	given := cmd.Flags().Changed
	if given("groups") && f.count < 1 || given("size") && f.size < 1 {
		return cli.Usagef("--groups and --size are 1 or more")
	}
	items, err := f.readItems(cmd, path)
	if err != nil {
		return err
	}
	split := groups.Split{Values: items.Values, Count: f.count, Size: f.size, KeepLargest: f.keep.Word == "largest"}
	if !given("size") {
		split.Size = max(len(items.Values)/f.count, 1)
	} else if !given("groups") {
		split.Count = max(len(items.Values)/f.size, 1)
	}
	problem, err := split.Problem()
	if err != nil {
		return cli.BadInput(err)
	}
	if spare := len(items.Values) - split.Count*split.Size; spare > 0 && !split.KeepLargest && f.withoutText() {
		fmt.Fprintf(cmd.ErrOrStderr(), "permopt: %d left out, chosen for even totals; for the greatest totals, add --keep largest\n", spare)
	}
	return f.run(cmd, problem, &permoptv1.SolveTask{Hint: split.Start()}, groupsModel{split, items})
}

type groupsModel struct {
	groups.Split
	items *format.Items
}

func (m groupsModel) brief(point []float64) string {
	g, err := m.Grouping(point)
	if err != nil {
		return "" // read reports it
	}
	return "spread " + layout.WithUnit(layout.Rounded(g.Spread, 6), m.items.Unit)
}

func (m groupsModel) read(point []float64) (plan, error) {
	unit := m.items.Unit
	p := plan{table: [][]string{{"group", "item", valueHeading(m.items), "group total"}}, chart: chart.Totals("", unit, nil, 0)}
	p.facts = [][]string{{"read", origin(m.items)}}
	if point == nil {
		return p, nil
	}
	g, err := m.Grouping(point)
	if err != nil {
		return p, err
	}
	rows, totals := [][]string{{"group", "total", "items"}}, layout.AlignDecimals(g.Totals)
	for i, members := range g.Groups {
		rows = append(rows, []string{strconv.Itoa(i + 1), totals[i], m.labels(members)})
		p.table = m.appendRows(p.table, strconv.Itoa(i+1), members, layout.Number(g.Totals[i]))
	}
	lines := layout.AlignRows(rows, "rrl")
	p.lines = layout.SideBySide(lines[0], lines[1:])
	if len(g.Spare) > 0 {
		p.lines = append(p.lines, "", "Left out: "+m.labels(g.Spare))
	}
	if len(g.Spare) > 0 && !m.KeepLargest {
		p.lines = append(p.lines, "They were chosen for even totals. For the greatest totals, add --keep largest.")
	}
	p.table = m.appendRows(p.table, "spare", g.Spare, "")
	spread := layout.WithUnit(layout.Rounded(g.Spread, 8), unit)
	p.facts = append(p.facts,
		[]string{"mean total", layout.WithUnit(layout.Rounded(g.Mean, 8), unit)},
		[]string{"spread", spread},
		[]string{"standard deviation", layout.WithUnit(layout.Rounded(g.Deviation, 4), unit)},
	)
	title := fmt.Sprintf("%s of %d, spread %s", layout.Counted(strconv.Itoa(m.Count), "group"), m.Size, spread)
	p.chart = chart.Totals(title, unit, g.Totals, g.Mean)
	return p, nil
}

func (m groupsModel) labels(members []int) string {
	labels := make([]string, len(members))
	for i, item := range members {
		labels[i] = layout.Plain(m.items.Labels[item])
	}
	return strings.Join(labels, ", ")
}

func (m groupsModel) appendRows(table [][]string, group string, members []int, total string) [][]string {
	for _, item := range members {
		table = append(table, []string{group, m.items.Labels[item], layout.Number(m.Values[item]), total})
	}
	return table
}
