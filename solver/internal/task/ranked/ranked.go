// Package ranked finds the k best points of a model.
//
// It sweeps the tree in rounds, from the optimum outwards. A round keeps the best points that it meets
// in a heap, and once it has enough it wants only better ones. So the points of each round that ends
// are proven to be the next best.
package ranked

import (
	"cmp"
	"container/heap"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

const (
	// The second round looks this share of the objective's range beyond the optimum, and each later one
	// so many times as far.
	firstReach, reachGrowth = 1.0 / (1 << 14), 3
	entryBytes              = 48 // besides the point
)

type entry struct {
	level model.Level
	point model.Point
}

// A worstFirst is a heap of entries.
type worstFirst []entry

func (h worstFirst) Len() int           { return len(h) }
func (h worstFirst) Less(i, j int) bool { return h[i].level > h[j].level }
func (h worstFirst) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *worstFirst) Push(x any)        { *h = append(*h, x.(entry)) }
func (h *worstFirst) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}

// List streams the k best points as final, best first, given a point that is proven optimal. It
// reports whether it got through them, or through all points if there are fewer.
func List(run *search.Run, m *model.Model, optimum model.Point, k int, strategy branch.Strategy) bool {
	e := m.Objective()
	s := sweep{run: run, model: m, strategy: strategy, optimum: optimum, lowest: e.Eval(optimum), done: model.Bottom}
	run.Hand(optimum, true)
	reach := firstReach * (e.High - e.Low)
	for level, wanted := e.Tied(s.lowest), k-1; wanted > 0 && s.done < model.Top; reach *= reachGrowth {
		found, finished := s.round(level, wanted)
		for _, next := range found {
			run.Hand(next.point, finished)
		}
		if !finished {
			return false
		}
		s.done, wanted = level, wanted-len(found)
		level = max(e.Next(level), e.Ceil(e.Value(s.lowest)+reach))
		if e.Value(level) >= e.High || reach == 0 {
			level = model.Top
		}
	}
	return true
}

type sweep struct {
	run      *search.Run
	model    *model.Model
	strategy branch.Strategy
	optimum  model.Point
	lowest   model.Level // of the optimum
	done     model.Level // every point up to it has been streamed
}

// round returns, best first, at most so many of the best new points up to a level.
func (s *sweep) round(level model.Level, wanted int) (found worstFirst, finished bool) {
	e, phase := s.model.Objective(), s.run.Phase(0)
	enough := false
	finished = branch.Sweep(phase, s.model, level, s.strategy, func(p model.Point) model.Level {
		if own := e.Eval(p); own > s.done && !slices.Equal(p, s.optimum) {
			heap.Push(&found, entry{own, slices.Clone(p)})
		}
		if len(found) > wanted {
			heap.Pop(&found)
		}
		if int64(len(found))*int64(8*len(p)+entryBytes) > s.run.Memory {
			s.run.Stop(search.Memory)
		}
		if len(found) < wanted {
			return level
		}
		better := e.Below(found[0].level)
		if better < max(s.lowest, e.Next(s.done)) { // no new point can be better
			enough = true
			phase.End()
		}
		return better
	})
	slices.SortFunc(found, func(a, b entry) int { return cmp.Or(cmp.Compare(a.level, b.level), slices.Compare(a.point, b.point)) })
	return found, finished || enough
}
