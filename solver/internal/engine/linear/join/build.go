package join

import (
	"math"
	"math/bits"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// A builder compiles the diagram top down. The key of a state packs into 64 bits how much remains
// of each stock in play: those that an earlier layer could draw on and a later one still can.
//
// It prunes by reduced costs: an option's cost less its stock's price, less the least such in its
// layer. What remains of a stock must go to a later option or stay unused, which also has a price.
type builder struct {
	diagram
	index
	mostArcs int
	work     int

	stocks  []stock
	inPlay  []int
	busy    uint64    // the bits of the key that they take
	reduced []float64 // for each option
	later   []float64 // for each option, the least that a unit of its stock costs after its layer
	spare   []float64
}

type stock struct {
	demand int     // options in layers still to come
	mask   uint64  // its field in the key, or 0
	unit   uint64  // the lowest bit of that
	beyond int     // what remains of it beyond the field, as no layer can take it
	unused float64 // the reduced cost of leaving one
	owed   float64 // the least that one costs after the current layer
}

// build reports whether the diagram fits.
func (b *builder) build(l *layers, node *branch.Node) bool {
	allowance := l.allow(node.Cutoff())
	gap := b.reduce(l, allowance)
	b.states, b.arcs, b.keys = append(b.states[:0], state{}), b.arcs[:0], append(b.keys[:0], 0)
	b.firsts = append(b.firsts[:0], 0, 1)
	b.inPlay, b.busy = b.inPlay[:0], 0
	b.work = len(l.options) * l.width
	b.least = math.Inf(1)
	if gap < 0 || slices.Min(l.left) < 0 {
		return true
	}
	for layer := range l.positions {
		first, end := b.firsts[layer], b.firsts[layer+1]
		fresh, ok := b.enter(l, layer)
		count := int(end-first) * (l.starts[layer+1] - l.starts[layer])
		if !ok || len(b.arcs)+count/4 > b.mostArcs || node.Run.Stopped() {
			return false
		}
		b.reset(count)
		b.work += count + int(end-first)*len(b.inPlay)/4
		for s := first; s < end; s++ {
			b.expand(l, layer, s, b.keys[s]|fresh, gap)
		}
		b.retire()
		b.firsts = append(b.firsts, int32(len(b.states)))
	}
	b.states = append(b.states, state{})
	for s := int(b.firsts[len(l.positions)]); s < len(b.states); s++ {
		b.states[s].arcs = int32(len(b.arcs))
	}
	b.spare = resize(b.spare, len(b.states))
	b.trim(l, allowance, b.spare)
	return true
}

// reduce computes the reduced costs, and returns how much of them the allowance leaves room for.
func (b *builder) reduce(l *layers, allowance float64) (gap float64) {
	b.stocks, b.reduced, b.later = resize(b.stocks, len(l.left)), resize(b.reduced, len(l.options)), resize(b.later, len(l.options))
	clear(b.stocks)
	gap, size := allowance, 0.0
	for layer := range l.positions {
		reduced, least := b.reduced[l.starts[layer]:l.starts[layer+1]], math.Inf(1)
		for at, o := range l.options[l.starts[layer]:l.starts[layer+1]] {
			reduced[at] = o.cost - l.prices[o.stock]
			least = min(least, reduced[at])
			b.stocks[o.stock].demand++
		}
		for at := range reduced {
			reduced[at] -= least
		}
		gap -= least
	}
	highest := math.Inf(-1)
	for s, st := range b.stocks {
		if st.demand > 0 {
			highest, size = max(highest, l.prices[s]), max(size, math.Abs(l.prices[s]))
		}
	}
	// With prices counted from the highest, each layer pays that, and each unit on offer is refunded.
	units := 0
	for s := range b.stocks {
		if st := &b.stocks[s]; st.demand > 0 {
			st.unused, st.beyond = highest-l.prices[s], max(0, l.left[s]-st.demand)
			gap += st.unused * float64(l.left[s]-st.beyond)
			units += l.left[s] - st.beyond
		}
	}
	if units > 0 {
		count := float64(len(l.positions) + units)
		gap += 8*count*count*model.Epsilon*size - highest*float64(len(l.positions))
	}
	for s := range b.stocks {
		st := &b.stocks[s]
		// Any cost beyond the gap is as good as infinite, and keeps sums finite.
		st.unused = min(st.unused, 2*gap+1e-300)
		if l.full {
			st.unused = 2*gap + 1e-300
		}
		st.owed = st.unused
	}
	for layer := range slices.Backward(l.positions) {
		for o := l.starts[layer]; o < l.starts[layer+1]; o++ {
			b.later[o] = b.stocks[l.options[o].stock].owed
		}
		for o := l.starts[layer]; o < l.starts[layer+1]; o++ {
			st := &b.stocks[l.options[o].stock]
			st.owed = min(st.owed, b.reduced[o])
		}
	}
	return gap * (1 + 1e-9) // for the rounding of sums of reduced costs
}

// enter brings the stocks of a layer into play, and returns the fields of those that are new.
func (b *builder) enter(l *layers, layer int) (fresh uint64, ok bool) {
	for o := l.starts[layer]; o < l.starts[layer+1]; o++ {
		s := l.options[o].stock
		st := &b.stocks[s]
		// A stock that cannot run out and is free to leave needs no field.
		if st.mask == 0 && (l.left[s] < st.demand || st.unused > 0) {
			units := l.left[s] - st.beyond
			if !b.allocate(st, max(1, bits.Len(uint(units)))) {
				return 0, false
			}
			fresh |= uint64(units) * st.unit
			b.inPlay = append(b.inPlay, s)
		}
		st.demand, st.owed = st.demand-1, b.later[o]
	}
	return fresh, true
}

func (b *builder) allocate(st *stock, width int) bool {
	for shift := 0; shift+width <= 64; shift++ {
		if mask := (uint64(1)<<width - 1) << shift; mask&b.busy == 0 {
			st.mask, st.unit, b.busy = mask, 1<<shift, b.busy|mask
			return true
		}
	}
	return false
}

// retire frees the fields of the stocks that no later layer draws on.
func (b *builder) retire() {
	b.inPlay = slices.DeleteFunc(b.inPlay, func(s int) bool {
		if b.stocks[s].demand == 0 {
			b.busy &^= b.stocks[s].mask
		}
		return b.stocks[s].demand == 0
	})
}

// expand adds the arcs of a state.
func (b *builder) expand(l *layers, layer int, s int32, key uint64, gap float64) {
	spent, owed, ending := b.states[s].cost, 0.0, uint64(0)
	for _, s := range b.inPlay {
		st := &b.stocks[s]
		cost := st.owed * float64(int64(key&st.mask>>bits.TrailingZeros64(st.unit)))
		if st.demand > 0 {
			owed += cost
		} else {
			spent, ending = spent+cost, ending|st.mask
		}
	}
	b.states[s].arcs = int32(len(b.arcs))
	for o := l.starts[layer]; o < l.starts[layer+1]; o++ {
		st := &b.stocks[l.options[o].stock]
		cost, rest := spent+b.reduced[o], owed
		switch {
		case st.mask == 0:
		case key&st.mask == 0:
			continue
		case st.demand > 0:
			rest -= st.owed
		default:
			cost -= st.owed
		}
		if cost+rest > gap {
			continue
		}
		head, isNew := b.find((key - st.unit) &^ ending)
		if isNew {
			b.states = append(b.states, state{cost: cost})
		} else if cost < b.states[head].cost {
			b.states[head].cost = cost
		}
		b.arcs = append(b.arcs, arc{head: head, option: int32(o)})
	}
}
