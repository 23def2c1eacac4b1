package remainder

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/engine/ordering/prefix/stages"
)

// An urgent diagram gets this many steps for each arc between two passes, which is some 15 of its ascent.
const urgentStepsPerArc = 45

// timed returns the diagram of a clock, which needs no layers: a node for each time will do.
func (b *Bounds) timed() *diagram {
	c := b.Clock
	d := &diagram{arcs: make([]arc, 0, c.Cells())}
	for time := range c.End {
		d.nodes = append(d.nodes, node{int32(len(d.arcs)), -1})
		for item, costs := range c.Costs {
			if to := time + c.Ticks[item]; to <= c.End && !math.IsInf(costs[time], 1) && c.MayStart(time, item) {
				d.arcs = append(d.arcs, arc{int32(item), int32(to), costs[time]})
			}
		}
	}
	end := node{int32(len(d.arcs)), -1}
	d.nodes = append(d.nodes, end, end)
	return d
}

// clockIsUrgent reports whether a clock's diagram is still to be tuned, and that takes far less than going
// through all sets. It is so strong a bound that it then need not wait for its share of the time.
func (b *Bounds) clockIsUrgent() bool {
	const stepsPerTransition = 5 // of the steps of all sets, a share that the cheap bounds will leave
	if b.Clock == nil || b.diagram != nil && b.diagram.converged() {
		return false
	}
	return float64(stepsPerArc*b.Clock.End) < stepsPerTransition*math.Exp2(float64(b.N))
}

// dropExchanged takes out the items that would do better to let a shorter one go first.
func (e *Estimator) dropExchanged(placed stages.Set) {
	start := e.Clock.End
	for _, item := range e.Left {
		start -= e.Clock.Ticks[item]
	}
	e.Items = slices.DeleteFunc(e.Items, func(item int) bool { return !e.Clock.Before(start, item).Within(placed) })
}
