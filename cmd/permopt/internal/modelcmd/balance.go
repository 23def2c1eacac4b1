package modelcmd

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"google.golang.org/protobuf/proto"

	"github.com/permopt/permopt/cmd/permopt/internal/cli"
	"github.com/permopt/permopt/cmd/permopt/internal/layout"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/client/format"
	"github.com/permopt/permopt/client/rotor"
	"github.com/permopt/permopt/cmd/permopt/internal/chart"
)

type balanceFlags struct {
	modelFlags
	pins                                            []string
	disc, discAngle                                 cli.OptionalNumber
	minNeighbour, maxNeighbour, maxOpposite, target cli.OptionalNumber
}

// NewBalance returns the command balance.
func NewBalance() *cobra.Command {
	var f balanceFlags
	cmd := &cobra.Command{
		Use:   "balance FILE",
		Short: "Arrange a rotor's blades for the least unbalance",
		Long: `Put each blade into one of a rotor's evenly spaced slots, so that the least unbalance remains.
The values are the blades' masses or static moments, and every size is in their unit. Slot 1 is
at 0°, and angles grow with the slots' numbers. "Before" is the order of the rows.

` + tableFileHelp,
		Example: `  permopt balance examples/blades.csv --output slots.csv --plot rotor.png
  permopt balance examples/blades.csv --disc 2.5 --disc-angle 130 --pin B07=1 --target 0.001
  permopt balance examples/blades.csv --min-neighbour 0.2 --max-neighbour 4 --max-opposite 2`,
		Args: cli.OneFile,
		RunE: func(cmd *cobra.Command, args []string) error { return f.balance(cmd, args[0]) },
	}
	flags := cmd.Flags()
	flags.Var(&f.disc, "disc", "the unbalance of the disc without blades")
	flags.Var(&f.discAngle, "disc-angle", "where the disc is heavy, in degrees from slot 1")
	flags.StringSliceVar(&f.pins, "pin", nil, "keep a `blade` in a slot, as B07=12, or where it is, as B07; may be repeated")
	flags.Var(&f.minNeighbour, "min-neighbour", "the least difference between adjacent blades")
	flags.Var(&f.maxNeighbour, "max-neighbour", "the greatest difference between adjacent blades")
	flags.Var(&f.maxOpposite, "max-opposite", "the greatest difference between opposite blades")
	flags.Var(&f.target, "target", "stop at a residual this small")
	flags.StringVar(&f.items.Column, "column", "", "the `column` of the values, by heading or by number from 1")
	f.addFlags(flags)
	cmd.MarkFlagsRequiredTogether("disc", "disc-angle")
	return cmd
}

func (f *balanceFlags) balance(cmd *cobra.Command, path string) error {
	columns, err := f.readItems(cmd, path)
	if err != nil {
		return err
	}
	items := columns[0]
	r := rotor.Rotor{Blades: items.Values, MinNeighbour: f.minNeighbour.Value, MaxNeighbour: f.maxNeighbour.Value, MaxOpposite: f.maxOpposite.Value}
	if f.disc.Value != nil {
		r.Disc = rotor.Unbalance{Size: *f.disc.Value, Angle: *f.discAngle.Value}
	}
	if r.Pins, err = parsePins(f.pins, items.Labels); err != nil {
		return err
	}
	problem, err := r.Problem()
	if err != nil {
		return cli.BadInput(err)
	}
	task := &permoptv1.SolveTask{Hint: items.Values} // so that the answer is never worse than before
	if target := f.target.Value; target != nil {
		if *target < 0 {
			return cli.Usagef("--target is a residual, 0 or more")
		}
		task.Target = proto.Float64(*target * *target)
	}
	return f.run(cmd, problem, task, rotorModel{r, items, f.target.Value})
}

// parsePins maps slots to blades, both from 0.
func parsePins(pins, labels []string) (map[int]int, error) {
	bySlot, pinned := map[int]int{}, map[int]bool{}
	for _, pin := range pins {
		label, place := strings.TrimSpace(pin), ""
		if cut := strings.LastIndexByte(label, '='); cut >= 0 && !slices.Contains(labels, label) {
			label, place = strings.TrimSpace(label[:cut]), strings.TrimSpace(label[cut+1:])
		}
		blade := slices.Index(labels, label)
		number, err := blade+1, error(nil)
		if place != "" {
			number, err = strconv.Atoi(place)
		}
		_, taken := bySlot[number-1]
		switch {
		case blade < 0:
			return nil, cli.Usagef("--pin %s: no blade has the label %.40q; the first is %.40q", pin, label, labels[0])
		case slices.Contains(labels[blade+1:], label):
			return nil, cli.Usagef("--pin %s: several blades have that label", pin)
		case err != nil || number < 1 || number > len(labels):
			return nil, cli.Usagef("--pin %s: the slots are 1 to %d", pin, len(labels))
		case taken || pinned[blade]:
			return nil, cli.Usagef("--pin %s: that blade or that slot is pinned twice", pin)
		}
		bySlot[number-1], pinned[blade] = blade, true
	}
	return bySlot, nil
}

type rotorModel struct {
	rotor.Rotor
	items  *format.Items
	target *float64
}

func (m rotorModel) brief(point []float64) string {
	return "residual " + layout.WithUnit(layout.Rounded(m.Residual(point).Size, 3), m.items.Unit)
}

func (m rotorModel) read(point []float64) (plan, error) {
	before := chart.Wheel{Title: "Before", Labels: m.items.Labels, Values: m.Blades, Residual: m.Residual(m.Blades)}
	p := plan{
		facts: [][]string{{"read", origin(m.items)}, {"residual before", m.describe(before.Residual)}},
		table: [][]string{{"slot", "angle", "blade", valueHeading(m.items)}},
		chart: chart.Rotor(m.items.Unit, before),
	}
	if point == nil {
		return p, nil
	}
	blades, err := m.Arrangement(point)
	if err != nil {
		return p, err
	}
	after := chart.Wheel{Title: "After", Values: point, Residual: m.Residual(point)}
	rows, values := [][]string{{"slot", "angle", "blade", layout.Plain(valueHeading(m.items))}}, layout.AlignDecimals(point)
	for slot, blade := range blades {
		name, angle, label := strconv.Itoa(slot+1), rotor.SlotAngle(slot, len(blades)), m.items.Labels[blade]
		after.Labels = append(after.Labels, label)
		p.table = append(p.table, []string{name, layout.Rounded(angle, 8), label, layout.Number(point[slot])})
		if _, pinned := m.Pins[slot]; pinned {
			label += " (pinned)"
		}
		rows = append(rows, []string{name, fmt.Sprintf("%.1f°", angle), layout.Plain(label), values[slot]})
	}
	lines := layout.AlignRows(rows, "rrlr")
	p.lines, p.chart = layout.SideBySide(lines[0], lines[1:]), chart.Rotor(m.items.Unit, before, after)
	p.facts = append(p.facts, []string{"residual after", m.describe(after.Residual)})
	if m.target != nil && after.Residual.Size > *m.target {
		p.facts = append(p.facts, []string{"target", layout.WithUnit(layout.Number(*m.target), m.items.Unit) + ", not reached"})
	}
	return p, nil
}

func (m rotorModel) describe(residual rotor.Unbalance) string {
	size := layout.WithUnit(layout.Rounded(residual.Size, 4), m.items.Unit)
	if residual.Size == 0 {
		return size
	}
	return fmt.Sprintf("%s at %.1f°", size, math.Mod(math.Round(residual.Angle*10)/10, 360))
}
