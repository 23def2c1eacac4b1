package learn

import "slices"

// A sum says that its terms add up to at most its limit. No integer is in two of them.
type sum struct {
	terms []term
	limit int64
	awake bool
}

// A term costs more with every step that its integer takes from 0 or, if it is falling, from its size.
type term struct {
	*integer
	falling bool
	costs   []int64 // by steps; the first is 0
}

// taken returns the fewest and the most steps that the integer can still take.
func (t *term) taken() (fewest, most int32) {
	if t.falling {
		return t.size - t.high, t.size - t.low
	}
	return t.low, t.high
}

// takes returns the literal for "at least so many steps".
func (t *term) takes(steps int32) literal {
	if t.falling {
		return t.atLeast(t.size - steps + 1).not()
	}
	return t.atLeast(steps)
}

func (s *solver) limit(terms []term, limit int64) *sum {
	added := &sum{terms: terms, limit: limit}
	for _, t := range terms {
		side := t.takes(1) & 1
		t.sums[side] = append(t.sums[side], added)
	}
	s.wake(added)
	return added
}

func (s *solver) wake(sleeper *sum) {
	if !sleeper.awake {
		sleeper.awake, s.woken = true, append(s.woken, sleeper)
	}
}

// revise keeps each term within the room that the others leave, and reports whether there is any.
func (s *solver) revise(sum *sum) bool {
	s.effort.Steps += int64(2 * lookSteps * len(sum.terms))
	room, widest := sum.limit, int64(0)
	for j := range sum.terms {
		t := &sum.terms[j]
		fewest, most := t.taken()
		room, widest = room-t.costs[fewest], max(widest, t.costs[most]-t.costs[fewest])
	}
	for j := 0; j < len(sum.terms) && 0 <= room && room < widest; j++ {
		t := &sum.terms[j]
		if fewest, most := t.taken(); t.costs[most]-t.costs[fewest] > room {
			tooMany, _ := slices.BinarySearch(t.costs, t.costs[fewest]+room+1)
			s.assign(t.takes(int32(tooMany)).not(), reason{sum: sum})
		}
	}
	return room >= 0
}

// explain appends false literals that leave a sum no way but the forced literal. If that is never, they
// leave it none. It uses what the sum passes its limit by to name weaker bounds, or none.
func (s *solver) explain(cause []literal, sum *sum, forced literal) []literal {
	s.effort.Steps += int64(4 * lookSteps * len(sum.terms))
	until, own := int32(len(s.trail)), s.variables[forced.variable()].owner
	if forced != never {
		until = s.variables[forced.variable()].place
	}
	stepsThen := func(t *term) int32 {
		steps, _ := t.taken()
		// A conflict among the clauses can leave literals below a new bound without a value.
		for steps > 0 && (!s.holds[t.takes(steps)] || s.variables[t.takes(steps).variable()].place >= until) {
			steps--
		}
		return steps
	}
	excess := -sum.limit - 1
	for j := range sum.terms {
		if t := &sum.terms[j]; t.integer == own {
			distance := int32(forced.variable() - t.takes(1).variable())
			excess += t.costs[1+max(distance, -distance)]
		} else {
			excess += t.costs[stepsThen(t)]
		}
	}
	for j := range sum.terms {
		t := &sum.terms[j]
		steps := stepsThen(t)
		if t.integer == own || s.variables[t.takes(steps).variable()].depth == 0 {
			continue
		}
		enough, _ := slices.BinarySearch(t.costs, t.costs[steps]-excess)
		excess -= t.costs[steps] - t.costs[enough]
		if enough > 0 {
			cause = append(cause, t.takes(int32(enough)).not())
		}
	}
	return cause
}
