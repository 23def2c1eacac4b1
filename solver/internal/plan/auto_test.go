package plan

import (
	"slices"
	"sync"
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

func TestLinearAgreesWithBruteForce(t *testing.T) {
	brute.Each(t, brute.Kinds, 60, func(t *testing.T, g *brute.Gen) {
		m := g.Model(min(1, g.IntN(8)), g.Linear)
		brute.CheckEngine(t, m, Auto.Minimize)
		brute.CheckEngine(t, m, branchAndBound.Minimize)
	})
}

func TestStoppingAtAnyNodeIsSound(t *testing.T) {
	brute.Each(t, brute.Kinds, 12, func(t *testing.T, g *brute.Gen) {
		m := g.Model(1, g.Linear)
		optimum := brute.Optimum(m)
		// Branch is stopped at every node. Auto.Minimize, whose first phases spend many at once, less often.
		for growth, engine := range []func(*search.Run, *search.Best){branchAndBound.Minimize, Auto.Minimize} {
			for nodes, settled := int64(1), false; !settled; nodes += 1 + int64(growth)*nodes {
				best := search.NewBest(m)
				engine(brute.Run(t, 1, nodes), best)
				brute.CheckSound(t, best, optimum)
				settled = best.Settled()
			}
		}
	})
}

func TestStrategyListsEveryPointOnce(t *testing.T) {
	brute.Each(t, brute.Kinds, 36, func(t *testing.T, g *brute.Gen) {
		m := g.Model(1, g.Linear)
		want, level := brute.Feasible(m), model.Top
		if len(want) > 0 {
			level = m.Objective().Eval(want[g.IntN(len(want))])
		}
		want = slices.DeleteFunc(want, func(p model.Point) bool { return m.Objective().Eval(p) > level })
		var got []model.Point
		var mu sync.Mutex
		run := brute.Run(t, 1+g.IntN(3), 0)
		complete := branch.Each(run, m, level, Auto.Nodes(run, m), func(p model.Point) {
			mu.Lock()
			defer mu.Unlock()
			got = append(got, slices.Clone(p))
		})
		slices.SortFunc(got, slices.Compare)
		if !complete || !slices.EqualFunc(got, want, slices.Equal) {
			t.Fatalf("complete %v with %d points, want %d", complete, len(got), len(want))
		}
	})
}
