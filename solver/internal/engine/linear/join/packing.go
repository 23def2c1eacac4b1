package join

import (
	"cmp"
	"math"
	"slices"
)

// A packing turns the rows into lanes. Each layer's steps count from its least, are scaled by a power of
// two, and are rounded down. The limits are widened by all that rounding can lose, so no wanted path is
// refused; the model refuses the few others that pass. Integers of a modest size lose nothing.
type packing struct {
	bits   uint   // of a lane
	guards uint64 // of one word
	mask   uint64 // of a word's first lane
	// The sum of a path lies in [0, span), and a difference of two in (−span, span). Bias has span in
	// every lane, which makes such a difference positive and leaves the guard clear.
	span float64
	bias lanes
	ones lanes // 1 in every lane

	scales  []scale // for each lane, the narrowest window first
	packed  []lanes // the steps of each option
	ceiling lanes   // the upper limits with guards set: x is within them if ceiling − x keeps those
	floor   lanes   // the guards less the lower limits: x is within them if floor + x has them set
}

// A scale says how one row is held in its lane.
type scale struct {
	row           int
	least, spread float64 // the least sum of steps, and from there to the greatest
	factor        float64
	lost          float64 // the most that rounding takes off a path, in the lane's units
	narrowness    float64 // the row's window as a share of its spread

	perCost   float64 // the slack that costs 1 at the row's multiplier, in the lane's units
	low, high float64 // the limits, likewise
}

const (
	// More rows than this leave a lane too few bits.
	mostRows = 3 * words
	// A lane's integers pass through a float64.
	mostBits = 50
)

// pack scales the rows for paths that may cost budget more than the cheapest.
func (p *packing) pack(l *layers, budget float64) {
	perWord := (l.width + words - 1) / words
	p.bits = uint(min(64/perWord, mostBits))
	p.mask, p.span, p.guards = 1<<p.bits-1, float64(uint64(1)<<(p.bits-2)), 0
	for lane := range uint(perWord) {
		p.guards |= 1 << ((lane+1)*p.bits - 1)
	}
	p.bias = lanes{p.guards >> 1, p.guards >> 1, p.guards >> 1}
	one := p.guards >> (p.bits - 1)
	p.ones = lanes{one, one, one}
	p.measure(l, budget)
	p.packed = resize(p.packed, len(l.options))
	clear(p.packed)
	for k := range p.scales {
		p.fill(l, k)
	}
}

// measure finds each row's scale, and ranks the rows by how few sums their windows let through.
func (p *packing) measure(l *layers, budget float64) {
	p.scales = resize(p.scales, l.width)
	for r := range p.scales {
		s := scale{row: r}
		for layer := range l.positions {
			least, most := l.extremes(layer, r)
			s.least += least
			s.spread += most - least
		}
		_, exponent := math.Frexp(s.spread * (1 + 1e-9)) // the sum may have rounded down past a power of two
		s.factor = math.Ldexp(p.span, -max(exponent, -900))
		s.perCost = min(s.factor/l.weights[r], math.MaxFloat64)
		// The objective is the cost less the other rows, and so says little beside them.
		s.narrowness = 1
		if r > 0 {
			window := min(l.high[r]-l.low[r], (budget+1e-200)/l.weights[r])
			s.narrowness = window / (s.spread + 1e-200)
		}
		p.scales[r] = s
	}
	slices.SortStableFunc(p.scales, func(a, b scale) int { return cmp.Compare(a.narrowness, b.narrowness) })
}

// fill writes the k-th lane of every option.
func (p *packing) fill(l *layers, k int) {
	s := &p.scales[k]
	unit := inLane(k, p.bits, 1)
	for layer := range l.positions {
		least, _ := l.extremes(layer, s.row)
		lost := 0.0
		for o := l.starts[layer]; o < l.starts[layer+1]; o++ {
			scaled := (l.steps[o*l.width+s.row] - least) * s.factor
			whole := int64(scaled)
			lost = max(lost, scaled-float64(whole))
			value := uint64(whole)
			p.packed[o] = p.packed[o].plus(lanes{unit.a * value, unit.b * value, unit.c * value})
		}
		s.lost += lost
	}
}

// limit packs the limits of the rows, as they now are.
func (p *packing) limit(l *layers) {
	p.ceiling = lanes{p.guards, p.guards, p.guards}
	p.floor = p.ceiling
	for k := range p.scales {
		s := &p.scales[k]
		s.high = math.Floor(min(max((l.high[s.row]-s.least)*s.factor, -1), p.span-1))
		s.low = math.Ceil(min(max((l.low[s.row]-s.least)*s.factor-s.lost, 0), p.span))
		p.ceiling = p.ceiling.plus(inLane(k, p.bits, uint64(int64(s.high))))
		p.floor = p.floor.minus(inLane(k, p.bits, uint64(s.low)))
	}
}

// admits reports whether the sums of a path are within the limits.
func (p *packing) admits(sums lanes) bool {
	return p.ceiling.minus(sums).has(p.guards) && p.floor.plus(sums).has(p.guards)
}

// window returns how far below its upper limit the k-th lane of a wanted path can be, if the path's
// options leave that much of the allowance. The slack in a row costs its multiplier for each unit.
func (p *packing) window(k int, left float64) int64 {
	if k >= len(p.scales) {
		return 0
	}
	s := &p.scales[k]
	priced := (left+1e-200)*s.perCost + s.lost + 1
	if priced < s.high-s.low {
		return int64(priced)
	}
	return max(int64(s.high-s.low), 0)
}
