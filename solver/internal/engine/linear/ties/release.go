package ties

import (
	"math"

	"github.com/permopt/permopt/solver/internal/model/short"
)

// A release is a condition to give up, as its primal side is infeasible.
type release struct {
	score     float64 // the square of the slope for a unit of distance: steepest edge
	slope     float64
	condition int32 // a row or a pin, or none for a block
	sign      float64
	start     int // of the block
	lower     int // how many of its members, those of least share, leave it for lower values
}

// Solve pivots, for a bounded while, until the Lagrangian is greatest or passes the cutoff. It returns
// the number of pivots, and of slots looked at in passing breakpoints. Pool is that of an
// oracle.Sorter; cost and sums are what the filled positions add to the objective and the rows.
func (s *Simplex) Solve(pool []int, cost float64, sums []float64, cutoff float64) (pivots, looks int) {
	s.load(pool, cost, sums)
	s.looks = 0
	for ; !(s.value > cutoff); pivots++ {
		r := s.steepest()
		if r.score < leastSlope*leastSlope || pivots >= 16+8*s.m || s.looks > mostLooks {
			break
		}
		if r.condition == none {
			s.divide(&r)
		} else if row := s.kinds[r.condition]; row != pin {
			s.side[row] = r.sign
			s.residual[row] -= s.target(row)
		}
		s.kinds[r.condition] = pin
		s.advance(r, cutoff)
	}
	return pivots, s.looks
}

// Among many equal weights a solve can crawl, so it ends after a few milliseconds of this.
const mostLooks = 1 << 22

// Rows are scaled to about 1, so a smaller slope is rounding error.
const leastSlope = 1e-10

// steepest computes the primal solution, and returns its worst infeasibility, by exact dual steepest
// edge (Forrest and Goldfarb, "Steepest-edge simplex algorithms for linear programming").
func (s *Simplex) steepest() (best release) {
	for c, kind := range s.kinds {
		direction := s.directionOf(int32(c))
		slope, sign := short.Dot(direction, s.residual), 1.0
		s.slopes[c] = slope
		switch {
		case kind == tie:
			continue
		case kind == pin:
			slope, sign = math.Abs(slope), math.Copysign(1, slope)
		case slope > s.Max[kind]:
			slope -= s.Max[kind]
		case slope < s.Min[kind]:
			slope, sign = s.Min[kind]-slope, -1
		default:
			continue
		}
		if score := slope * slope / short.Dot(direction, direction); score > best.score {
			best = release{score: score, slope: slope, condition: int32(c), sign: sign}
		}
	}
	for start := range s.slots {
		if s.slots[start].size > 1 {
			s.inspect(start, &best)
		}
	}
	return best
}

// inspect shares out the values of a block. The shares lie in its permutohedron unless the k least of
// them add up to less than its k least values (Rado, "An inequality").
func (s *Simplex) inspect(start int, best *release) {
	block := s.slots[start:][:s.slots[start].size]
	leader, flow := 0, 0.0
	for at := range block {
		block[at].share = s.pool[start+at]
		if block[at].condition == none {
			leader = at
		} else {
			block[at].share -= s.slopes[block[at].condition]
			flow += s.slopes[block[at].condition]
		}
	}
	block[leader].share += flow
	if len(block) == 2 && block[0].share >= s.pool[start] && block[1].share >= s.pool[start] {
		return // by far the most common case, and not worth a sort
	}
	members, lack := s.byShare(block), 0.0
	for lower := 1; lower < len(members); lower++ {
		lack += s.pool[start+lower-1] - members[lower-1].share
		if lack <= 0 {
			continue
		}
		clear(s.direction)
		group, _ := leaderless(members, lower)
		for _, member := range group {
			short.AddScaled(s.direction, 1, s.directionOf(member.condition))
		}
		if score := lack * lack / short.Dot(s.direction, s.direction); score > best.score {
			*best = release{score: score, slope: lack, condition: none, start: start, lower: lower}
		}
	}
}

// byShare returns a copy of the block in ascending order of share.
func (s *Simplex) byShare(block []slot) []slot {
	members := append(s.members[:0], block...)
	for at := 1; at < len(members); at++ {
		for to := at; to > 0 && members[to-1].share > members[to].share; to-- {
			members[to-1], members[to] = members[to], members[to-1]
		}
	}
	s.members = members
	return members
}

// leaderless cuts a block in two and returns the part without the leader: with sign 1 the first.
func leaderless(block []slot, cut int) (part []slot, sign float64) {
	for at := range block[:cut] {
		if block[at].condition == none {
			return block[cut:], -1
		}
	}
	return block[:cut], 1
}

// divide cuts the release's block in two, and makes the release that of the link between them.
func (s *Simplex) divide(r *release) {
	block := s.slots[r.start:][:s.slots[r.start].size]
	for at, member := range s.byShare(block) {
		if member.item != block[at].item {
			short.AddScaled(s.residual, s.pool[r.start+at], s.difference(member.item, block[at].item))
		}
		member.size = 0
		block[at] = member
	}
	block[0].size, block[r.lower].size = int32(r.lower), int32(len(block)-r.lower)
	part, sign := leaderless(block, r.lower)
	r.condition, r.sign = s.detach(part, 0), sign
}

// difference returns the column of one item less that of another.
func (s *Simplex) difference(item, other int32) []float64 {
	a, b := s.column(item), s.column(other)
	for r := range s.normal {
		s.normal[r] = a[r] - b[r]
	}
	return s.normal
}
