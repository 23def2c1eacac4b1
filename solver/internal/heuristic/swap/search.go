package swap

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/permopt/permopt/solver/internal/heuristic"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

// A Search moves a state towards good feasible points, and offers them. It serves one thread.
type Search struct {
	*State
	Best *search.Best
	Rand *rand.Rand

	supports [][]int // of each row, once it has been broken
	typical  float64 // the mean change of the objective by a random move
	offered  int64   // the effort's steps at the last offer
	rounds   int
	move     [3]Change
}

// New returns a search that stands at the best point, the hint or a random point. It returns nil
// if the domain is empty or the run stopped.
func New(best *search.Best, effort *search.Effort, random *rand.Rand) *Search {
	known := best.Point()
	if known == nil {
		known = best.Hint
	}
	s := &Search{State: NewState(best.Model, effort), Best: best, Rand: random}
	if s.State == nil || !s.Start(heuristic.RandomPoint(s.Domain, random)) {
		return nil
	}
	s.supports = make([][]int, len(s.rows))
	s.Offer()
	s.calibrate()
	if known != nil {
		s.Load(known)
	}
	return s
}

// Start moves to a point that respects the stocks, or to one near it in the subset, if there is any.
func (s *Search) Start(p model.Point) bool {
	p = slices.Clone(p)
	if !heuristic.EnterSubset(s.Domain, p) {
		return false
	}
	s.Load(p)
	return true
}

// calibrate measures how far random moves take each row, to put all rows on one scale.
func (s *Search) calibrate() {
	sums, counts := make([]float64, len(s.rows)), make([]float64, len(s.rows))
	for a := 0; a < 2*s.N+32 && s.effort.Spend(0); a++ {
		s.Try(s.moveAt(a % s.N))
		for _, r := range s.touchedRows {
			if delta := math.Abs(s.rows[r].delta); delta > 0 {
				sums[r], counts[r] = sums[r]+delta, counts[r]+1
			}
		}
	}
	for r := range s.rows {
		if scale := counts[r] / sums[r]; scale > 0 && !math.IsInf(scale, 0) {
			s.rows[r].scale = scale
		}
	}
	s.typical = 1 / s.rows[0].scale
}

// Offer proposes the current point if it seems feasible and the best so far.
func (s *Search) Offer() {
	if len(s.Broken) == 0 && s.Value() <= s.Best.Cutoff()+drift*s.Objective().Noise {
		s.Best.Offer(s.Point())
		s.effort.Spend(s.Size)
		s.offered = s.effort.Steps
	}
}

// OfferSparingly is Offer for inner loops, which must not spend most of their time on it.
func (s *Search) OfferSparingly() {
	if s.Value() <= s.Best.Cutoff() && s.effort.Steps-s.offered > 16*int64(s.Size) {
		s.Offer()
	}
}

// Neighbours returns the number of ways to pick a position and a slot.
func (s *Search) Neighbours() int { return s.N * len(s.Ranks) }

// Polish repairs the current point and descends from it, trying about so many moves for each.
// It reports whether the point that it ends at seems feasible.
func (s *Search) Polish(tries int) bool {
	if !s.repair(tries) {
		return false
	}
	s.OfferSparingly()
	s.descend(tries)
	s.Offer()
	return true
}

// repair mends one broken constraint after another by the best of a sample of moves. A constraint
// that none helps gains weight, until it prevails over those that hold it back.
func (s *Search) repair(tries int) bool {
	sample := min(2*len(s.Ranks), 256)
	var chosen [3]Change
	for ; len(s.Broken) > 0 && tries > 0; tries -= sample {
		r := s.Broken[s.Rand.IntN(len(s.Broken))]
		if s.supports[r] == nil {
			s.supports[r] = s.rows[r].form.Support(s.N)
		}
		move, least := chosen[:0], math.Inf(1)
		for a := 0; a < sample && len(s.supports[r]) > 0 && s.effort.Spend(1); a++ {
			candidate := s.moveAt(s.supports[r][s.Rand.IntN(len(s.supports[r]))])
			if effect := s.Try(candidate); len(candidate) > 0 && effect.Penalty < least {
				move, least = append(move[:0], candidate...), effect.Penalty
				if effect.Broken < 0 && least < 0 {
					break
				}
			}
		}
		if s.effort.Run.Stopped() {
			return false
		}
		if least >= 0 {
			s.rows[r].weight++
		}
		if least <= 0 || s.Rand.IntN(16) == 0 {
			s.Try(move)
			s.Commit(move)
		}
	}
	for r := range s.rows {
		s.rows[r].weight = (1 + s.rows[r].weight) / 2
	}
	return len(s.Broken) == 0
}

// descend makes improving moves that break nothing, until there is none or the tries are used up.
// It visits the pairs of slots by their distance, so that a short descent reaches every position.
func (s *Search) descend(tries int) {
	slots := len(s.Ranks)
	distances := slots
	if slots == s.N && !s.Signed {
		distances = slots/2 + 1
	}
	for distance, idle := s.Rand.IntN(distances), 0; idle < distances && tries > 0; distance = (distance + 1) % distances {
		idle++
		for i := range s.N {
			if !s.effort.Spend(1) {
				return
			}
			if s.improve(i, (i+distance)%slots) || s.Boolean && s.improve(i, i) {
				idle = 0
			}
		}
		tries -= s.N
		s.OfferSparingly()
	}
}

func (s *Search) improve(i, j int) bool {
	for variant := range s.Variants() {
		move := s.Move(s.move[:0], i, j, variant)
		if s.Subset != model.All {
			move = s.moveAt(i)
		}
		if len(move) == 0 {
			continue
		}
		if effect := s.Try(move); effect.Broken == 0 && effect.Objective < 0 && -effect.Objective > s.Objective().NoiseAt(s.Value()) {
			s.Commit(move)
			return true
		}
	}
	return false
}

// Kick makes a few random moves that break nothing.
func (s *Search) Kick(moves int) {
	for tries := 16 * moves; moves > 0 && tries > 0 && s.effort.Spend(1); tries-- {
		if move := s.moveAt(s.Rand.IntN(s.N)); len(move) > 0 && s.Try(move).Broken <= 0 {
			s.Commit(move)
			moves--
		}
	}
}
