package modelcmd

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/permopt/permopt/cmd/permopt/internal/cli"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/client/groups"
)

type groupsFlags struct {
	modelFlags
	count, size int
	keep        cli.Choice
	columns     []string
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

With several --column flags it evens out all of them. Each counts by its own scatter among the
items, so units do not matter. --keep largest goes by the first.

` + tableFileHelp,
		Example: `  permopt groups examples/cells.csv --groups 13 --size 4
  permopt groups examples/cells.csv --size 2 --output pairs.csv --plot totals.svg
  permopt groups examples/cells.csv --groups 14 --column capacity --column resistance`,
		Args: cli.OneFile,
		RunE: func(cmd *cobra.Command, args []string) error { return f.group(cmd, args[0]) },
	}
	cmd.Flags().IntVar(&f.count, "groups", 0, "the number of groups (default: as many as the items fill)")
	cmd.Flags().IntVar(&f.size, "size", 0, "the items in each group (default: as many as there are for it)")
	f.keep = cli.Choice{Word: "any", Words: []string{"any", "largest"}}
	cmd.Flags().Var(&f.keep, "keep", "which items to use, if some are left out: "+f.keep.List())
	cmd.Flags().StringArrayVar(&f.columns, "column", nil, "the `column` of the values, by heading or by number from 1; repeat it to match several")
	f.addFlags(cmd.Flags())
	cmd.MarkFlagsOneRequired("groups", "size")
	return cmd
}

func (f *groupsFlags) group(cmd *cobra.Command, path string) error {
	given := cmd.Flags().Changed
	if given("groups") && f.count < 1 || given("size") && f.size < 1 {
		return cli.Usagef("--groups and --size are 1 or more")
	}
	var further []string
	if len(f.columns) > 0 {
		f.items.Column, further = f.columns[0], f.columns[1:]
	}
	columns, err := f.readItems(cmd, path, further...)
	if err != nil {
		return err
	}
	n := len(columns[0].Values)
	if !given("size") {
		f.size = max(n/f.count, 1)
	} else if !given("groups") {
		f.count = max(n/f.size, 1)
	}
	m := groupsModel{columns: columns, keepLargest: f.keep.Word == "largest"}
	m.grouper = m.newGrouper(f.count, f.size)
	problem, err := m.Problem()
	if err != nil {
		return cli.BadInput(err)
	}
	if spare := n - f.count*f.size; spare > 0 && !m.keepLargest && f.withoutText() {
		fmt.Fprintf(cmd.ErrOrStderr(), "permopt: %d left out, chosen for even totals; for the greatest totals, add --keep largest\n", spare)
	}
	return f.run(cmd, problem, &permoptv1.SolveTask{Hint: m.Start()}, m)
}

// A grouper is a [groups.Match], or for one column a [groups.Split], whose problem is easier.
type grouper interface {
	Problem() (*permoptv1.Problem, error)
	Start() []float64
	Groupings(point []float64) ([]*groups.Grouping, error)
}

type oneColumn struct{ groups.Split }

func (s oneColumn) Groupings(point []float64) ([]*groups.Grouping, error) {
	g, err := s.Grouping(point)
	return []*groups.Grouping{g}, err
}

func (m groupsModel) newGrouper(count, size int) grouper {
	if len(m.columns) == 1 {
		return oneColumn{groups.Split{Values: m.columns[0].Values, Count: count, Size: size, KeepLargest: m.keepLargest}}
	}
	match := groups.Match{Labels: m.columns[0].Labels, Count: count, Size: size, KeepLargest: m.keepLargest}
	for _, column := range m.columns {
		match.Columns = append(match.Columns, column.Values)
	}
	return match
}
