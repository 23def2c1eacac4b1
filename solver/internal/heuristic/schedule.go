// Package heuristic shares time between a proof and the searches for good points, and holds what those
// searches have in common. The searches themselves are in the folders below, or beside the engine
// whose structure they use.
package heuristic

import (
	"github.com/permopt/permopt/solver/internal/search"
)

// A Heuristic searches for points in turns, on one thread.
type Heuristic struct {
	Name   string
	Weight float64 // its share of the heuristics' steps
	// Turn works for about so many steps, or for less, and returns the steps that it took.
	// It returns 0 if it has nothing to go on.
	Turn func(steps int64) (taken int64)
}

// InRounds returns a heuristic whose turn is one round, which counts its steps in the effort.
func InRounds(name string, weight float64, effort *search.Effort, round func()) Heuristic {
	const leastSteps = 64 // so that an empty round brings a node limit nearer too
	return Heuristic{name, weight, func(int64) int64 {
		before := effort.Steps
		round()
		effort.Spend(leastSteps)
		return effort.Steps - before
	}}
}

// InPhases returns a heuristic that searches until a phase of the run is spent.
func InPhases(name string, weight float64, run *search.Run, resume func(*search.Run)) Heuristic {
	return Heuristic{name, weight, func(steps int64) int64 {
		phase := run.Phase(max(1, steps/search.StepsPerNode))
		resume(phase)
		return phase.Nodes() * search.StepsPerNode
	}}
}

// A Scheduler lets heuristics take turns with the tree on one thread, so that the tree never restarts
// and they never starve. It goes by steps and not by the clock, so that a run repeats.
type Scheduler struct {
	Run *search.Run
	// Share returns the steps that the heuristics get for each step of the tree.
	Share func() float64
	// Start sets the heuristics up, when their first turn has come.
	Start func() []Heuristic
	// LeastTurn is the credit that a turn waits for. With none, the first comes before the tree's.
	LeastTurn float64

	heuristics []Heuristic
	taken      []float64 // by each heuristic, with the turns that it had to pass
	total      float64
}

// Turns grow with the search, so that setting one up costs an ever smaller part of it.
const turnGrowth = 1.0 / 200

// CatchUp runs the heuristics that are due once the tree has taken so many steps.
func (s *Scheduler) CatchUp(treeSteps int64) {
	share := s.Share()
	due := share*float64(treeSteps+1) - s.total
	if due <= 0 || s.LeastTurn > 0 && due < s.LeastTurn+turnGrowth*float64(treeSteps) {
		return
	}
	goal := s.total + due
	for s.total < goal {
		if !s.Turn(int64(goal - s.total)) {
			s.total = goal
		}
	}
}

// Turn runs the heuristic that is furthest behind, and reports whether any could run.
func (s *Scheduler) Turn(steps int64) bool {
	if s.Start != nil {
		s.heuristics, s.Start = s.Start(), nil
		s.taken = make([]float64, len(s.heuristics))
	}
	passed := 0 // a bit for each heuristic
	for next := s.furthestBehind(passed); next >= 0 && !s.Run.Stopped(); next = s.furthestBehind(passed) {
		h := s.heuristics[next]
		taken := float64(h.Turn(steps))
		if taken > 0 {
			s.Run.Credit(h.Name)
			s.taken[next] += taken
			s.total += taken
			return true
		}
		s.taken[next] += float64(steps)
		passed |= 1 << next
	}
	return false
}

func (s *Scheduler) furthestBehind(passed int) int {
	next := -1
	for i, h := range s.heuristics {
		if passed&(1<<i) == 0 && (next < 0 || s.taken[i]/h.Weight < s.taken[next]/s.heuristics[next].Weight) {
			next = i
		}
	}
	return next
}
