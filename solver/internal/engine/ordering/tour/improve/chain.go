package improve

import (
	"math"

	"github.com/permopt/permopt/solver/internal/engine/ordering/tour/circuit"
)

// This file is the variable-depth search of Lin and Kernighan ("An effective heuristic algorithm for the
// traveling-salesman problem") with a 3-opt move for a step, as in Helsgaun's "An effective implementation
// of the Lin-Kernighan traveling salesman heuristic". It uses their names. With the arc t2 → t1 removed,
// the tour is a path from t1 to t2. A step adds t2 → t3, removes the arc between t3 and t4, adds t4 → t5,
// and removes the arc between t5 and t6, which leaves a path from t1 to t6.

// A chain has at most this many steps.
const mostDepth = 6

// A shape is a way to join the pieces of the path.
type shape int

const (
	// t1…t4 t3…t6 t5…t2 becomes t1…t4 t5…t2 t3…t6. This is Or-opt for pieces of any length. It reverses
	// nothing, and is the only step for costs that depend on the direction (Kanellakis and Papadimitriou,
	// "Local search for the asymmetric traveling salesman problem").
	exchange shape = iota
	// t1…t4 t3…t5 t6…t2 becomes t1…t4 t5…t3 t2…t6.
	reverseBoth
	// t1…t3 t4…t2 becomes t1…t3 t2…t4, and t6 is t4.
	twoOpt
	// Two such moves in a row.
	twoOptTwice
)

// A step is a move with the gain of the whole chain up to it, before the path is closed.
type step struct {
	shape          shape
	t3, t4, t5, t6 int
	gain           float64
}

// chain looks for a shorter tour that lacks the arc from t2, and reports whether it found one.
func (s *Searcher) chain(t2 int) bool {
	r := &s.ring
	t1, mark := r.next(t2), len(r.log)
	gain := s.weights.at(t2, t1)
	s.added, s.ends = s.added[:0], append(s.ends[:0], t1, t2)
	for depth := 1; depth <= mostDepth; depth++ {
		best, closes := s.bestStep(t1, t2, gain)
		if !closes && (math.IsInf(best.gain, -1) || depth == mostDepth) {
			break
		}
		s.apply(t2, best)
		if closes {
			s.length -= best.gain - s.weights.at(best.t6, t1)
			s.wake(s.ends...)
			return true
		}
		t2, gain = best.t6, best.gain
	}
	r.undo(mark)
	return false
}

// bestStep returns the first step that closes to a shorter tour, or else the one with the greatest gain.
func (s *Searcher) bestStep(t1, t2 int, gain float64) (best step, closes bool) {
	r, w := &s.ring, s.weights
	best.gain = math.Inf(-1)
	try := func(m step) bool {
		closes := m.gain-w.at(m.t6, t1) > w.leastGain
		leads := m.gain > best.gain && m.shape != twoOpt && !s.wasAdded(m.t3, m.t4) && !s.wasAdded(m.t5, m.t6)
		if !closes && !leads || !s.mayExchange(t1, m.t3, m.t5) {
			return false
		}
		best = m
		return closes
	}
	for _, t3 := range s.Candidates[t2] {
		g1 := gain - w.at(t2, t3)
		if g1 <= 0 || t3 == t1 || w.symmetric && t3 == r.previous(t2) {
			continue
		}
		s.steps += 40 * len(s.Candidates[t2])
		t4, loop := r.previous(t3), r.distance(t3, t2)
		for _, t5 := range s.Candidates[t4] {
			g2 := g1 + w.at(t4, t3) - w.at(t4, t5)
			if g2 <= 0 || t5 == t3 || r.distance(t3, t5) > loop {
				continue
			}
			t6 := r.previous(t5)
			if try(step{exchange, t3, t4, t5, t6, g2 + w.at(t6, t5)}) {
				return best, true
			}
			t6 = r.next(t5)
			if w.symmetric && t5 != t2 && try(step{reverseBoth, t3, t4, t5, t6, g2 + w.at(t5, t6)}) {
				return best, true
			}
		}
		if !w.symmetric {
			continue
		}
		t4 = r.next(t3)
		g1 += w.at(t3, t4)
		if try(step{twoOpt, t3, t4, t3, t4, g1}) {
			return best, true
		}
		for _, t5 := range s.Candidates[t4] {
			g2 := g1 - w.at(t4, t5)
			if g2 <= 0 || t5 == t3 || t5 == r.next(t4) {
				continue
			}
			t6 := r.next(t5)
			if r.distance(t3, t5) <= loop {
				t6 = r.previous(t5)
			}
			if try(step{twoOptTwice, t3, t4, t5, t6, g2 + w.at(t5, t6)}) {
				return best, true
			}
		}
	}
	return best, false
}

// wasAdded reports whether the chain has joined two cities. To part them again would lead it in circles.
func (s *Searcher) wasAdded(a, b int) bool {
	for _, arc := range s.added {
		if arc.From == a && arc.To == b || arc.From == b && arc.To == a {
			return true
		}
	}
	return false
}

func (s *Searcher) apply(t2 int, m step) {
	r := &s.ring
	switch m.shape {
	case exchange:
		r.exchange(m.t3, m.t6, m.t5, t2)
	case reverseBoth:
		r.reverse(m.t3, m.t5)
		r.reverse(m.t6, t2)
	case twoOpt:
		r.reverse(m.t4, t2)
	case twoOptTwice:
		r.reverse(m.t4, t2)
		r.reverse(m.t6, m.t4)
	}
	s.added = append(s.added, circuit.Arc{From: t2, To: m.t3}, circuit.Arc{From: m.t4, To: m.t5})
	s.ends = append(s.ends, m.t3, m.t4, m.t5, m.t6)
}
