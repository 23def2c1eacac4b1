package clock

import (
	"math"
	"math/bits"

	"github.com/permopt/permopt/solver/internal/engine/ordering/prefix/stages"
	"github.com/permopt/permopt/solver/internal/search"
)

// Finding the exchanges takes n steps for each cell, and beyond this many items no proof would follow.
const mostItemsWithExchanges = 128

// Before returns the items that must be placed if another is to start at a time. Some best order obeys all that.
func (t *Table) Before(start, item int) stages.Set {
	if t.before == nil {
		return nil
	}
	return t.before[(start*len(t.Ticks)+item)*t.words:][:t.words]
}

// MayStart reports whether the items that must be placed fit into the time before.
func (t *Table) MayStart(start, item int) bool {
	room := start
	for i, word := range t.Before(start, item) {
		for ; word != 0; word &= word - 1 {
			room -= t.Ticks[i<<6+bits.TrailingZeros64(word)]
		}
	}
	return room >= 0
}

// findExchanges generalises the first rule of Emmons ("One-machine sequencing to minimize certain functions
// of job tardiness"). Let no cost fall with time. If a short item trades places with a longer one before it,
// those between them start no later. So the long one need not start while the short one waits, if the trade
// would cost the two of them nothing wherever the short one stood. Each trade brings the order nearer to
// that by length, so trades cannot go round in a circle.
func (t *Table) findExchanges(effort *search.Effort) {
	n := len(t.Ticks)
	if !t.Uniform || !t.program.Sharp || n > mostItemsWithExchanges || !t.neverFalls() {
		return
	}
	t.words = len(stages.NewSet(n))
	t.before = make(stages.Set, t.Cells()*t.words)
	for long := range n {
		for short := range n {
			isShorter := t.Ticks[short] < t.Ticks[long] || t.Ticks[short] == t.Ticks[long] && short < long
			if isShorter && effort.Spend(2*t.End) {
				t.compare(short, long)
			}
		}
	}
}

func (t *Table) neverFalls() bool {
	for item, costs := range t.Costs {
		highest := math.Inf(-1)
		for _, cost := range costs[:t.End-t.Ticks[item]+1] {
			if cost < highest-t.program.Noise {
				return false
			}
			if !math.IsInf(cost, 1) {
				highest = cost
			}
		}
	}
	return true
}

// compare skips the cells that are +Inf, since no order has them.
func (t *Table) compare(short, long int) {
	shorts, longs := t.Costs[short], t.Costs[long]
	shortTicks, longTicks := t.Ticks[short], t.Ticks[long]
	saving := math.Inf(1) // the least that the later of the two places saves by the trade
	for start := t.End - shortTicks - longTicks; start >= 0; start-- {
		now, traded := shorts[start+longTicks], longs[start+shortTicks]
		if now-traded < saving && !math.IsInf(traded, 1) {
			saving = now - traded
		}
		if shorts[start]-longs[start] <= saving {
			t.Before(start, long).Add(short)
		}
	}
}
