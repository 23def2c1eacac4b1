package remainder

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/engine/ordering/prefix/stages"
	"github.com/permopt/permopt/solver/internal/search"
)

// A clock is a running total of positive weights that is all the state besides the set, as on one
// machine without setups. Its diagram needs no layers: a node for each time will do.
type clock struct {
	*stages.Program
	ticks   []int   // each item's weight
	perUnit float64 // the ticks in a weight of 1
	end     int     // their sum
}

// clockOf returns nil for any other programme.
func clockOf(p *stages.Program) *clock {
	var weights []float64
	for _, stage := range p.Stages[1 : p.N-1] {
		if len(stage.Out.Slots) != 1 || len(stage.Out.Totals) != 1 {
			return nil
		}
		if weights != nil && !slices.Equal(weights, stage.Out.Totals[0].Weights) {
			return nil
		}
		weights = stage.Out.Totals[0].Weights
	}
	for _, perUnit := range []float64{1, 2, 4, 10, 20, 100} {
		c := &clock{Program: p, perUnit: perUnit}
		for _, weight := range weights {
			if ticks := math.Round(weight * perUnit); ticks/perUnit == weight && ticks > 0 && ticks < math.MaxInt32 {
				c.ticks = append(c.ticks, int(ticks))
				c.end += int(ticks)
			}
		}
		if len(c.ticks) == p.N {
			return c
		}
	}
	return nil
}

func (c *clock) arcs() int { return c.end * c.N }

// diagram gives an arc the least cost that its item has at its time in any position. It returns nil if stopped.
func (c *clock) diagram(effort *search.Effort) *diagram {
	const stepsPerLane = 12
	costs, step := slices.Repeat([]float64{math.Inf(1)}, c.arcs()), c.NewStep()
	all, sorted := stages.NewSet(c.N).Missing(c.N, nil), slices.Sorted(slices.Values(c.ticks))
	try := func(position, time int, registers []float64) bool {
		step.Run(position, registers, all)
		row := costs[time*c.N:][:c.N]
		for lane, item := range step.Items {
			row[item] = min(row[item], step.Costs[lane])
		}
		return effort.Spend(stepsPerLane * c.N)
	}
	// The second position may read the first item itself.
	first, registers := c.NewStep(), make([]float64, len(c.Stages[0].Out.Slots))
	try(0, 0, nil)
	first.Run(0, nil, all)
	for lane, item := range first.Items {
		first.Registers(lane, registers)
		try(1, c.ticks[item], registers)
	}
	earliest, latest, done := sorted[0], sorted[c.N-1], 0
	for position := 2; position < c.N; position++ {
		earliest, latest = earliest+sorted[position-1], latest+sorted[c.N-position]
		start := c.Stages[position-1].Out.Totals[0].Constant
		from := earliest
		if position > 2 && c.Stages[position].Repeats && start == c.Stages[position-2].Out.Totals[0].Constant {
			from = max(from, done+1)
		}
		for time := from; time <= latest; time++ {
			if !try(position, time, []float64{start + float64(time)/c.perUnit}) {
				return nil
			}
		}
		done = latest
	}
	return c.connect(costs)
}

func (c *clock) connect(costs []float64) *diagram {
	d := &diagram{arcs: make([]arc, 0, len(costs))}
	for time := range c.end {
		d.nodes = append(d.nodes, node{int32(len(d.arcs)), -1})
		for item, cost := range costs[time*c.N:][:c.N] {
			if to := time + c.ticks[item]; to <= c.end && !math.IsInf(cost, 1) {
				d.arcs = append(d.arcs, arc{int32(item), int32(to), cost})
			}
		}
	}
	end := node{int32(len(d.arcs)), -1}
	d.nodes = append(d.nodes, end, end)
	return d
}
