package swap

import "math"

const (
	// Each round is this much longer than the last, up to a number of tries for each neighbour.
	roundGrowth      = 1.3
	mostTriesPerMove = 2000
	stages           = 64
	// The temperature falls between these shares of a typical move. Rounds take turns to start
	// cooler and to end cooler, as objectives differ in where they freeze.
	hottest, coolest = 0.4, 0.01
	// The price of missing constraints moves by this factor a stage, to keep the walk at the edge
	// of the feasible points.
	priceStep = 1.5
)

// Round searches for a while, and for longer at each call. The first only descends; the others
// anneal from the best point.
func (s *Search) Round() {
	s.rounds++
	base := min(s.Neighbours(), 1<<16) + 16*s.N
	if s.rounds == 1 {
		s.Polish(16 * base)
		return
	}
	tries := int(min(float64(base)*math.Pow(roundGrowth, float64(s.rounds)), mostTriesPerMove*float64(s.Neighbours())))
	if p := s.Best.Point(); p != nil {
		s.Load(p)
	} else {
		s.seekFeasible(tries)
	}
	if len(s.Broken) > 0 && s.rounds%4 != 0 {
		return
	}
	from, to := hottest, coolest
	switch s.rounds % 3 {
	case 1:
		from, to = hottest/4, coolest/10
	case 2:
		from, to = hottest/40, coolest/1e4
	}
	s.anneal(tries, from*s.typical, to*s.typical)
	s.Polish(tries)
}

// seekFeasible anneals on the penalty alone, which copes with tighter constraints than repair does.
func (s *Search) seekFeasible(tries int) {
	for r := range s.rows {
		s.rows[r].weight = 1
	}
	for stage := 0; stage < stages && len(s.Broken) > 0; stage++ {
		temperature := leastMiss * math.Pow(0.05, float64(stage)/(stages-1))
		for a := 0; a < tries/stages && len(s.Broken) > 0 && s.effort.Spend(moveSteps); a++ {
			move := s.moveAt(s.Rand.IntN(s.N))
			if s.accepts(s.Try(move).Penalty, temperature) {
				s.Commit(move)
			}
		}
	}
	s.Polish(tries)
}

func (s *Search) accepts(rise, temperature float64) bool {
	return rise <= 0 || rise < temperature*s.Rand.ExpFloat64()
}

// anneal is Metropolis's walk on the objective plus a price on missed constraints.
func (s *Search) anneal(tries int, from, to float64) {
	price := s.typical
	for stage := range stages {
		temperature, feasible := from*math.Pow(to/from, float64(stage)/(stages-1)), 0
		for range tries / stages {
			if !s.effort.Spend(moveSteps) {
				return
			}
			if len(s.Broken) == 0 {
				feasible++
			}
			move := s.moveAt(s.Rand.IntN(s.N))
			if len(move) == 0 {
				continue
			}
			effect := s.Try(move)
			if s.accepts(effect.Objective+price*effect.Penalty, temperature) {
				if effect.Objective > 0 || effect.Broken > 0 {
					s.OfferSparingly()
				}
				s.Commit(move)
			}
		}
		if 4*feasible < tries/stages {
			price *= priceStep
		} else {
			price = max(price/priceStep, temperature)
		}
	}
}
