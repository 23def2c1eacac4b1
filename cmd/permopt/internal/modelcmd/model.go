package modelcmd

import (
	"cmp"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/permopt/permopt/cmd/permopt/internal/cli"
	"github.com/permopt/permopt/cmd/permopt/internal/layout"
	"github.com/permopt/permopt/cmd/permopt/internal/printing"
	"github.com/permopt/permopt/cmd/permopt/internal/taskcmd"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/client/format"
	"github.com/permopt/permopt/cmd/permopt/internal/chart"
)

// modelTimeLimit ends a ready-made model that has no other limit. Its search comes far below the
// precision of any scale early on, and a proof may take for ever.
const modelTimeLimit = 3 * time.Second

const tableFileHelp = `FILE is a table with one item a row: an .xlsx workbook, or text such as CSV. "-" is standard input.
Without --time-limit or --node-limit the search ends at a proof, or after 3 s.`

// modelFlags are those that the ready-made models share.
type modelFlags struct {
	items       format.ItemOptions
	decimal     cli.DecimalMark
	problemPath string
	limits      taskcmd.OptionFlags
	report      printing.ReportFlags
	server      cli.Connection
}

func (f *modelFlags) addFlags(flags *pflag.FlagSet) {
	flags.SortFlags = false
	flags.StringVar(&f.items.Label, "label", "", "the `column` of the labels, by heading or by number from 1")
	flags.StringVar(&f.items.Sheet, "sheet", "", "the `sheet` of an .xlsx FILE, by name or by number from 1")
	flags.StringVar(&f.items.Unit, "unit", "", "the `name` of the values' unit, if FILE does not give it")
	f.decimal.AddFlag(flags)
	cli.AddEncodingFlag(flags, &f.items.Encoding)
	flags.StringVar(&f.problemPath, "write-problem", "", "write the problem to a JSON `file`, or \"-\", and do not solve it")
	f.limits.AddFlags(flags)
	f.report.AddFlags(flags)
	f.server.AddFlags(flags)
}

// readItems reads the column that the flags pick, and any further ones.
func (f *modelFlags) readItems(cmd *cobra.Command, path string, further ...string) ([]*format.Items, error) {
	if kind := format.ByName(path); kind != "" && kind != format.QAPLIB { // .dat may be anything
		return nil, cli.Usagef("%s is a problem, not a table: the command solve reads problems", path)
	}
	f.items.Decimal = f.decimal.Rune()
	f.items.Warn = cli.Warner(cmd, path)
	columns, err := cli.ReadInput(cmd, path, func(r io.Reader) ([]*format.Items, error) { return format.ReadColumns(r, f.items, further...) })
	if err != nil {
		return nil, err
	}
	for _, items := range columns {
		items.Name = cmp.Or(items.Name, "value")
	}
	if f.withoutText() {
		fmt.Fprintln(cmd.ErrOrStderr(), "permopt: read", origin(columns...))
	}
	return columns, nil
}

// withoutText reports whether standard output is for programs, so that notes go to standard error.
func (f *modelFlags) withoutText() bool {
	return f.report.JSON || f.report.Output == "-" || f.problemPath != ""
}

// run solves a model's problem and shows the answer, or only writes the problem.
func (f *modelFlags) run(cmd *cobra.Command, problem *permoptv1.Problem, task *permoptv1.SolveTask, m model) error {
	if f.problemPath != "" {
		if f.report != (printing.ReportFlags{}) {
			return cli.Usagef("--write-problem does not solve, so --json, --output and --plot have nothing to show")
		}
		return taskcmd.WriteProblem(cmd, f.problemPath, problem)
	}
	if !cmd.Flags().Changed("time-limit") && f.limits.NodeLimit == 0 {
		f.limits.TimeLimit = modelTimeLimit
	}
	request := &permoptv1.SolveRequest{Problem: problem, Options: f.limits.Options(), Task: &permoptv1.SolveRequest_Solve{Solve: task}}
	return f.report.Show(cmd, modelView{m, request}, taskcmd.Solve(cmd.Context(), &f.server, request))
}

// A model tells a point of its problem in the user's terms.
type model interface {
	// brief is a few words on a point, for the live line.
	brief(point []float64) string
	// read takes the best point, which is nil if none was found.
	read(point []float64) (plan, error)
}

// A plan is what a model makes of a point.
type plan struct {
	lines []string   // the arrangement
	facts [][]string // names and values, for the summary
	table [][]string // with its heading
	chart chart.Chart
}

// A modelView shows the result of a ready-made model.
type modelView struct {
	model   model
	request *permoptv1.SolveRequest
}

func (v modelView) Live(s *printing.Standing) []string {
	if s.Best == nil {
		return nil
	}
	return []string{v.model.brief(s.Best.GetPoint())}
}

func (v modelView) atResult(show func(*permoptv1.Event, plan) error) printing.Sink {
	return func(event *permoptv1.Event) error {
		if event.GetResult() == nil {
			return nil
		}
		p, err := v.model.read(event.GetResult().GetBest().GetPoint())
		if err != nil {
			return err
		}
		return show(event, p)
	}
}

func (v modelView) Text(w io.Writer) printing.Sink {
	return v.atResult(func(event *permoptv1.Event, p plan) error {
		var out layout.Page
		out.Paragraph(p.lines...)
		printing.Answer{Request: v.request, Result: event.GetResult(), Palette: layout.PaletteFor(w)}.Summary(&out, p.facts, event.GetElapsed().AsDuration())
		_, err := out.WriteTo(w)
		return err
	})
}

func (v modelView) Table(file *printing.OutputFile) printing.Sink {
	return v.atResult(func(_ *permoptv1.Event, p plan) error {
		table := layout.NewCSVWriter(file)
		for _, row := range p.table {
			table.Row(row...)
		}
		return table.Flush()
	})
}

func (v modelView) Picture(write func(chart.Chart) error) printing.Sink {
	return v.atResult(func(_ *permoptv1.Event, p plan) error { return write(p.chart) })
}

// valueHeading is "mass (g)".
func valueHeading(items *format.Items) string {
	if items.Unit == "" || items.Unit == items.Name {
		return items.Name
	}
	return items.Name + " (" + items.Unit + ")"
}

// origin says how many items came from which columns.
func origin(columns ...*format.Items) string {
	sources := make([]string, len(columns))
	for k, items := range columns {
		sources[k] = "column " + strconv.Itoa(items.Column)
		if items.Heading != "" {
			sources[k] += fmt.Sprintf(", %.40q", items.Heading)
		}
	}
	return layout.Plain(layout.Counted(strconv.Itoa(len(columns[0].Values)), "item") + " from " + strings.Join(sources, ", and "))
}
