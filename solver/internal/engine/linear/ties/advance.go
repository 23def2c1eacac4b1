package ties

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/model/short"
)

// Relative to the direction and the coefficients, a smaller difference of rates is rounding error,
// and would be a ruinous pivot.
const leastRate = 1e-11

// advance moves λ along a released condition while the Lagrangian rises. The breakpoint where it stops
// rising takes the place of that condition, which otherwise stays a pin.
func (s *Simplex) advance(r release, cutoff float64) {
	for row, x := range s.directionOf(r.condition) {
		s.direction[row] = r.sign * x
	}
	tolerance := leastRate * math.Sqrt(short.Dot(s.direction, s.direction)) * s.unit
	s.rates(tolerance)
	step := s.longStep(r, cutoff, tolerance)
	s.move(step)
}

// rates computes how fast each weight changes along the direction, and when neighbours meet.
func (s *Simplex) rates(tolerance float64) {
	slots, direction, columns := s.slots, s.direction, s.columns
	for at := range slots {
		sl := &slots[at]
		sl.meets = never
		if sl.size == 0 {
			sl.rate = slots[at-1].rate // one rate for a block, so that rounding cannot part it
			continue
		}
		sl.rate = short.Dot(direction, columns[int(sl.item)*len(direction):])
		if at > 0 {
			sl.meets = meeting(&slots[at-1], sl, tolerance)
		}
	}
}

const (
	// A step that passes the cutoff goes at least this much beyond it, in units of the scaled objective.
	overshoot = 1e-6
	// A slope that has fallen to this share of what it was is 0 but for rounding.
	spentSlope = 1e-9
)

// never is the step at which two blocks meet that are not closing.
const never = math.MaxFloat64

// meeting returns the step at which a block catches up with the one before it.
func meeting(upper, lower *slot, tolerance float64) float64 {
	if closing := lower.rate - upper.rate; closing > tolerance {
		return (upper.weight - lower.weight) / closing
	}
	return never
}

// longStep is the long-step ratio test (Fourer, "Notes on the dual simplex method"; Maros, "A
// generalized dual phase-2 simplex algorithm"), and returns the step. A plain ratio test would stop at
// the first breakpoint. This one passes each in turn and takes what it costs off the slope, until the
// slope is spent. Where a simplex on bounded variables flips a bound, here two blocks change places, or
// a multiplier changes sign and prices its row's other limit.
func (s *Simplex) longStep(r release, cutoff, tolerance float64) (step float64) {
	slope := r.slope
	for range 4*len(s.slots) + 2*s.m {
		next, row, lower := s.nextBreakpoint()
		next = max(next, step)
		if s.value+slope*(next-step) > cutoff {
			// Well past the cutoff, so that the proof survives its margin.
			next = min(next, step+(2*(cutoff-s.value)+overshoot)/slope)
			s.value += slope * (next - step)
			return next
		}
		s.value += slope * (next - step)
		step = next
		if row != none {
			slope -= math.Abs(s.direction[row]) * (s.Max[row] - s.Min[row])
			spent := slope <= 0
			s.crossZero(row, spent, r.condition)
			if spent {
				break
			}
			continue
		}
		if lower == none {
			break
		}
		start := lower - 1
		for s.slots[start].size == 0 {
			start--
		}
		slope -= s.slopeLoss(start)
		if slope <= spentSlope*r.slope {
			s.merge(start, r.condition)
			break
		}
		second := s.swap(start)
		s.slots[start].meets, s.slots[second].meets = never, never
		for _, at := range [2]int{start, second + int(s.slots[second].size)} {
			if at > 0 && at < len(s.slots) {
				s.slots[at].meets = meeting(&s.slots[at-1], &s.slots[at], tolerance)
			}
		}
	}
	return step
}

// nextBreakpoint returns the least step at which a row's multiplier reaches 0, or else the block that starts
// at lower meets the one before.
func (s *Simplex) nextBreakpoint() (step float64, row, lower int) {
	step, row, lower = never, none, none
	s.looks += len(s.slots)
	for at := range s.slots {
		if meets := s.slots[at].meets; meets < step {
			step, lower = meets, at
		}
	}
	for r, side := range s.side {
		if rate := s.direction[r]; side*rate < 0 && -s.lambda[r]/rate < step {
			step, row = -s.lambda[r]/rate, r
		}
	}
	return step, row, lower
}

// crossZero takes a row's multiplier to 0, and leaves it there in place of the condition if told to stop.
func (s *Simplex) crossZero(row int, stop bool, condition int32) {
	s.residual[row] += s.target(row)
	s.side[row] = -s.side[row]
	if stop {
		clear(s.normal)
		s.side[row], s.normal[row], s.kinds[condition] = 0, 1, row
		s.exchange(condition, s.normal)
	}
	s.residual[row] -= s.target(row)
}

// slopeLoss returns by how much the slope falls if the block at start changes places with the next.
func (s *Simplex) slopeLoss(start int) float64 {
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
			short.AddScaled(s.residual, change, s.column(both[at].item))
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
			short.AddScaled(s.directionOf(condition), -1, s.directionOf(member.condition))
		}
	}
	follower.condition, s.kinds[condition] = condition, tie
	upper[0].size, lower[0].size = int32(len(upper)+len(lower)), 0
}

func leaderOf(block []slot) *slot {
	at := 0
	for block[at].condition != none {
		at++
	}
	return &block[at]
}

// exchange replaces a condition by the one with the normal, and updates the directions. They are the
// inverse of the basis, and this is its Gauss–Jordan pivot.
func (s *Simplex) exchange(condition int32, normal []float64) {
	own := s.directionOf(condition)
	scale := 1 / short.Dot(own, normal)
	for r := range own {
		own[r] *= scale
	}
	for other := range int32(s.m) {
		direction := s.directionOf(other)
		if other != condition {
			short.AddScaled(direction, -short.Dot(direction, normal), own)
		}
	}
}

// move takes the step along the direction.
func (s *Simplex) move(step float64) {
	for r, side := range s.side {
		s.lambda[r] = side * max(0, side*(s.lambda[r]+step*s.direction[r]))
	}
	for at := range s.slots {
		s.slots[at].weight += step * s.slots[at].rate
	}
}
