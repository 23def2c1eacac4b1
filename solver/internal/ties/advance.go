package ties

import (
	"math"
	"slices"
)

// Relative to the direction and the coefficients, a smaller difference of rates is rounding error,
// and would be a ruinous pivot.
const leastRate = 1e-11

// advance moves λ along a released condition while the Lagrangian rises. The bend where it stops
// rising takes the place of that condition, which otherwise stays a pin.
func (s *Simplex) advance(r release, cutoff float64) {
	for row, x := range s.directionOf(r.condition) {
		s.direction[row] = r.sign * x
	}
	tolerance := leastRate * math.Sqrt(dot(s.direction, s.direction)) * s.unit
	for start, last := 0, none; start < len(s.slots); start, last = start+int(s.slots[start].size), start {
		s.slots[start].rate = dot(s.column(s.slots[start].item), s.direction)
		s.slots[start].meets = math.Inf(1)
		s.schedule(last, tolerance)
	}
	step, slope := 0.0, r.slope
	defer func() { s.move(step) }()
	for range 4*len(s.slots) + 2*s.m {
		next, row, start, before := s.nextBend()
		if next = max(next, step); s.value+slope*(next-step) > cutoff {
			// Well past the cutoff, so that the proof survives its margin.
			next = min(next, step+(2*(cutoff-s.value)+1e-6)/slope)
			s.value, step = s.value+slope*(next-step), next
			return
		}
		s.value, step = s.value+slope*(next-step), next
		if row != none {
			if slope -= math.Abs(s.direction[row]) * (s.Max[row] - s.Min[row]); s.turn(row, slope <= 0, r.condition) {
				return
			}
			continue
		}
		if start == none {
			return
		}
		if slope -= s.drop(start); slope <= 1e-9*r.slope {
			s.merge(start, r.condition)
			return
		}
		second := s.swap(start)
		s.schedule(before, tolerance)
		s.slots[start].meets = math.Inf(1)
		s.schedule(second, tolerance)
	}
}

// schedule notes when the block at start, if any, is caught by the next.
func (s *Simplex) schedule(start int, tolerance float64) {
	if start == none {
		return
	}
	upper := &s.slots[start]
	upper.meets = math.Inf(1)
	if next := start + int(upper.size); next < len(s.slots) {
		if closing := s.slots[next].rate - upper.rate; closing > tolerance {
			upper.meets = (upper.weight - s.slots[next].weight) / closing
		}
	}
}

// nextBend returns the least step at which a row's multiplier reaches 0, or else the block at start
// meets the next. Before is the start of the block ahead of that.
func (s *Simplex) nextBend() (step float64, row, start, before int) {
	step, row, start, before = math.Inf(1), none, none, none
	for at, last := 0, none; at < len(s.slots); at, last = at+int(s.slots[at].size), at {
		if s.slots[at].meets < step {
			step, start, before = s.slots[at].meets, at, last
		}
	}
	for r, side := range s.side {
		if rate := s.direction[r]; side*rate < 0 && -s.lambda[r]/rate < step {
			step, row = -s.lambda[r]/rate, r
		}
	}
	return step, row, start, before
}

// turn takes a row's multiplier to 0, and leaves it there in place of the condition if told to stop.
func (s *Simplex) turn(row int, stop bool, condition int32) bool {
	s.residual[row] += s.target(row)
	if s.side[row] = -s.side[row]; stop {
		clear(s.normal)
		s.side[row], s.normal[row], s.kinds[condition] = 0, 1, row
		s.exchange(condition, s.normal)
	}
	s.residual[row] -= s.target(row)
	return stop
}

// drop returns by how much the slope falls if the block at start changes places with the next.
func (s *Simplex) drop(start int) float64 {
	upper := &s.slots[start]
	lower, gained := &s.slots[start+int(upper.size)], 0.0
	for at := start; at < start+int(upper.size); at++ {
		gained += s.pool[at+int(lower.size)] - s.pool[at]
	}
	return (lower.rate - upper.rate) * gained
}

// swap lets the block at start change places with the next, and returns its new start.
func (s *Simplex) swap(start int) int {
	upper := int(s.slots[start].size)
	lower := int(s.slots[start+upper].size)
	both := s.slots[start : start+upper+lower]
	for at := range both {
		to := at - upper
		if at < upper {
			to = at + lower
		}
		if change := s.pool[start+to] - s.pool[start+at]; change != 0 {
			addScaled(s.residual, change, s.column(both[at].item))
		}
	}
	if len(both) == 2 {
		both[0], both[1] = both[1], both[0]
	} else {
		slices.Reverse(both[:upper])
		slices.Reverse(both[upper:])
		slices.Reverse(both)
	}
	return start + lower
}

// merge ties the block at start to the next, in place of the condition.
func (s *Simplex) merge(start int, condition int32) {
	upper := s.slots[start:][:s.slots[start].size]
	lower := s.slots[start+len(upper):][:s.slots[start+len(upper)].size]
	follower := leaderOf(lower)
	s.exchange(condition, s.difference(follower.item, leaderOf(upper).item))
	for _, member := range lower {
		if member.condition != none {
			addScaled(s.directionOf(condition), -1, s.directionOf(member.condition))
		}
	}
	follower.condition, s.kinds[condition] = condition, tie
	upper[0].size += int32(len(lower))
}

func leaderOf(block []slot) *slot {
	at := 0
	for block[at].condition != none {
		at++
	}
	return &block[at]
}

// exchange replaces a condition by the one with the normal, and updates the directions.
func (s *Simplex) exchange(condition int32, normal []float64) {
	own := s.directionOf(condition)
	scale := 1 / dot(own, normal)
	for r := range own {
		own[r] *= scale
	}
	for other := range int32(s.m) {
		if direction := s.directionOf(other); other != condition {
			addScaled(direction, -dot(direction, normal), own)
		}
	}
}

// move takes the step. Members of a block get one weight, so that rounding cannot part them.
func (s *Simplex) move(step float64) {
	for r, side := range s.side {
		s.lambda[r] = side * max(0, side*(s.lambda[r]+step*s.direction[r]))
	}
	for start := 0; start < len(s.slots); {
		first := &s.slots[start]
		weight := first.weight + step*first.rate
		for end := start + int(first.size); start < end; start++ {
			s.slots[start].weight = weight
		}
	}
}
