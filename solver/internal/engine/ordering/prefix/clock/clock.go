// Package clock is for programmes whose only register is a running total of positive weights, as on one
// machine without setups. What each item costs at each time then fits into a table, which gives a quick
// local search (descent.go), a rule of dominance (exchange.go), and the strongest of the bounds.
package clock

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/engine/ordering/prefix/stages"
	"github.com/permopt/permopt/solver/internal/search"
)

// A Table holds what each item costs at each time.
type Table struct {
	Ticks []int // each item's weight, as a whole number
	End   int   // their sum
	// Costs has for each item and start the least cost in any position. It is +Inf where that is
	// forbidden, and at some times that no set adds up to.
	Costs [][]float64
	// Uniform says that no order is forbidden, and that no cost depends on the position.
	Uniform bool

	program *stages.Program
	perUnit float64 // the ticks in a weight of 1
	// For each start and item, the items that must have come before; nil if that is not known.
	before stages.Set
	words  int
}

// New returns nil for any other programme, if the table would pass so many cells, or if stopped.
func New(p *stages.Program, mostCells int, run *search.Run) *Table {
	t := ticksOf(p)
	if t == nil || p.Cuts != nil || t.Cells() > mostCells || float64(t.End) > math.Exp2(float64(p.N)) {
		return nil
	}
	effort := &search.Effort{Run: run}
	if !t.fill(effort) {
		return nil
	}
	t.findExchanges(effort)
	return t
}

// Cells returns the size of the table.
func (t *Table) Cells() int { return t.End * len(t.Ticks) }

func ticksOf(p *stages.Program) *Table {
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
		t := &Table{program: p, perUnit: perUnit}
		for _, weight := range weights {
			if ticks := math.Round(weight * perUnit); ticks/perUnit == weight && ticks > 0 && ticks < math.MaxInt32 {
				t.Ticks = append(t.Ticks, int(ticks))
				t.End += int(ticks)
			}
		}
		if len(t.Ticks) == p.N {
			return t
		}
	}
	return nil
}

// fill runs each stage at each time that it may start, and reports whether it got through.
func (t *Table) fill(effort *search.Effort) bool {
	const stepsPerLane = 12
	p := t.program
	t.Costs = slices.Collect(slices.Chunk(slices.Repeat([]float64{math.Inf(1)}, t.Cells()), t.End))
	t.Uniform = p.Needs == nil
	step, all := p.NewStep(), stages.NewSet(p.N).Missing(p.N, nil)
	try := func(position, time int, registers []float64, items []int) bool {
		step.Run(position, registers, items)
		t.record(step, time, len(items))
		return effort.Spend(stepsPerLane * p.N)
	}
	try(0, 0, nil, all)
	// The second position may read the first item itself.
	first, registers := p.NewStep(), make([]float64, len(p.Stages[0].Out.Slots))
	first.Run(0, nil, all)
	for lane, item := range first.Items {
		first.Registers(lane, registers)
		try(1, t.Ticks[item], registers, slices.Delete(slices.Clone(all), item, item+1))
	}
	sorted := slices.Sorted(slices.Values(t.Ticks))
	earliest, latest := sorted[0], sorted[p.N-1]
	for position := 2; position < p.N; position++ {
		done, origin := latest, p.Stages[position-1].Out.Totals[0].Constant
		earliest, latest = earliest+sorted[position-1], latest+sorted[p.N-position]
		from := earliest
		if position > 2 && p.Stages[position].Repeats && origin == p.Stages[position-2].Out.Totals[0].Constant {
			from = max(from, done+1)
		}
		for time := from; time <= latest; time++ {
			if !try(position, time, []float64{origin + float64(time)/t.perUnit}, all) {
				return false
			}
		}
	}
	return true
}

func (t *Table) record(step *stages.Step, time, tried int) {
	t.Uniform = t.Uniform && len(step.Items) == tried
	for lane, item := range step.Items {
		cost, cell := step.Costs[lane], &t.Costs[item][time]
		if math.IsInf(cost, 1) || !math.IsInf(*cell, 1) && math.Abs(*cell-cost) > t.program.Noise {
			t.Uniform = false
		}
		*cell = min(*cell, cost)
	}
}

// slope returns about what one more tick before an item would cost it.
func (t *Table) slope(item, start int) float64 {
	costs := t.Costs[item]
	if start+1 >= t.End || math.IsInf(costs[start+1], 1) || math.IsInf(costs[start], 1) {
		return 0
	}
	return costs[start+1] - costs[start]
}

// Prices returns what each item of a feasible order costs, with the delay that it causes those after it.
// If the order is good, they are near the best multipliers for the items.
func (t *Table) Prices(order []int) []float64 {
	prices, time, perTick := make([]float64, len(order)), t.End, 0.0
	for _, item := range slices.Backward(order) {
		time -= t.Ticks[item]
		own := t.slope(item, time)
		prices[item] = t.Costs[item][time] + float64(t.Ticks[item])*(perTick+own/2)
		perTick += own
	}
	return prices
}
