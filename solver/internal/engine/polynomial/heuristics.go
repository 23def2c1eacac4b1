package polynomial

import (
	"math/rand/v2"

	"github.com/permopt/permopt/solver/internal/heuristic"
	"github.com/permopt/permopt/solver/internal/heuristic/anneal"
	"github.com/permopt/permopt/solver/internal/heuristic/swap"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

// heuristics returns the searches for points that suit the structure, for one thread.
func (s *structure) heuristics(run *search.Run, best *search.Best, random *rand.Rand) (all []heuristic.Heuristic) {
	effort := &search.Effort{Run: run}
	add := func(name string, weight float64, round func()) {
		all = append(all, heuristic.InRounds(name, weight, effort, round))
	}
	free := len(s.Constraints) == 0 && s.Subset == model.All
	switch {
	case free && s.assignment != nil:
		add("tabu search", 1, s.assignment.Tabu(best, effort, random).Round)
		return all
	case free && s.graph != nil:
		add("tabu search", 1, s.graph.Flipper(best, effort, random).Round)
		if s.N <= mostFlipped {
			return all
		}
	}
	walk := swap.New(best, effort, random)
	if walk == nil {
		return nil
	}
	if s.squares != nil {
		if balancer := s.squares.Balancer(walk, effort); balancer != nil {
			add("balancing", 3, balancer.Round)
		}
	}
	add("annealing", 1, walk.Round)
	if len(s.Constraints) > 0 && s.squares == nil && s.Objective().Float.Size() <= mostPriced {
		all = append(all, anneal.NewProgram(s.Model, run.Stopped).Heuristic(run, best, random))
	}
	return all
}

// Up to this size of objective, the annealer that prices each constraint joins in. It needs a graph.
const mostPriced = 1 << 16

// A tabu search scans every position for each flip, so beyond this many annealing joins it.
const mostFlipped = 2000

// heuristicShare returns the steps that heuristics get for each step of the tree: few where it
// will soon end, and most of the time where it never will.
func (s *structure) heuristicShare() float64 {
	reach := 1.0
	switch {
	case s.graph != nil:
		reach = 1.6
	case s.assignment == nil:
		reach = 0.8
	}
	size := s.Bits() / reach
	switch {
	case size <= quickSize:
		return 0
	case size <= provableSize:
		return 0.1
	case size <= hopelessSize:
		return 1
	}
	return 8
}

// shareNow gives tabu search a head start. The tree of a quadratic assignment may be so small that a
// tenth of it does not find the optimum, and it is several times larger without.
func (s *structure) shareNow(run *search.Run, share float64) float64 {
	n := int64(min(s.N, mostHeadStart))
	if s.assignment != nil && share > 0 && run.Nodes()*search.StepsPerNode < headStart*n*n*n*n*n {
		return max(share, 1)
	}
	return share
}

// The head start lasts for this many times n⁵ steps, in which there are about n² walks. Beyond 20
// positions the share is large anyway.
const headStart, mostHeadStart = 12, 20

// Sizes of domains, in bits. The last two are about 18! and 24!.
const quickSize, provableSize, hopelessSize = 14, 53, 80
