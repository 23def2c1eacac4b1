// Package conflict explains why a model is infeasible.
package conflict

import (
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/plan"
	"github.com/permopt/permopt/solver/internal/search"
)

// Without some of its constraints a model can be far harder to refute. So a trial gets this many
// nodes, and those that stay undecided are repeated with more once the easy ones are done.
const firstNodes, nodeGrowth = 2000, 8

// A filter shrinks a set of constraints that is infeasible at all times.
type filter struct {
	run     *search.Run
	model   *model.Model
	dropped []bool
	needed  []bool // whether the rest of the set is known to be feasible without it
	nodes   int64  // for each trial
}

// Find returns, ascending, the origins of constraints of an infeasible model that no point meets
// together. Unless the run stops they are irreducible: without any one of them the rest can be met.
//
// It is the deletion filter by halves (Chinneck, "Feasibility and Infeasibility in Optimization"),
// which finds k constraints among m in about 2k·log₂(m/k) trials.
func Find(run *search.Run, m *model.Model) (constraints []int, irreducible bool) {
	count := 0
	for _, c := range m.Constraints {
		count = max(count, c.Origin+1)
	}
	f := filter{run: run, model: m, dropped: make([]bool, count), needed: make([]bool, count), nodes: firstNodes}
	for i := range count {
		constraints = append(constraints, i)
	}
	for undecided := slices.Clone(constraints); ; f.nodes *= nodeGrowth {
		f.reduce(undecided)
		undecided = slices.DeleteFunc(undecided, f.decided)
		if len(undecided) == 0 || run.Stopped() {
			return slices.DeleteFunc(constraints, func(i int) bool { return f.dropped[i] }), len(undecided) == 0
		}
	}
}

func (f *filter) decided(i int) bool { return f.dropped[i] || f.needed[i] }

// reduce drops a group of constraints if the rest stay infeasible, and else tries each half.
func (f *filter) reduce(group []int) {
	group = slices.DeleteFunc(slices.Clone(group), f.decided)
	if len(group) == 0 || f.run.Stopped() {
		return
	}
	f.mark(group, true)
	best := f.solve()
	if best.Settled() && best.Point() == nil {
		return
	}
	f.mark(group, false)
	if p := best.Point(); p != nil {
		// The point breaks some of the group. If just one, it shows that one to be needed.
		var broken []int
		for i := f.model.Broken(p, 0); i >= 0; i = f.model.Broken(p, i+1) {
			if origin := f.model.Constraints[i].Origin; !f.dropped[origin] {
				broken = append(broken, origin)
			}
		}
		broken = slices.Compact(broken)
		if len(broken) == 1 {
			f.needed[broken[0]] = true
		}
	}
	if half := len(group) / 2; half > 0 {
		f.reduce(group[half:])
		f.reduce(group[:half])
	}
}

func (f *filter) mark(group []int, dropped bool) {
	for _, i := range group {
		f.dropped[i] = dropped
	}
}

// solve looks for a point that meets the constraints that are not dropped.
func (f *filter) solve() *search.Best {
	trial := &model.Model{Domain: f.model.Domain}
	for _, c := range f.model.Constraints {
		if !f.dropped[c.Origin] {
			trial.Constraints = append(trial.Constraints, c)
		}
	}
	best := search.NewBest(trial)
	if !best.Settled() {
		plan.Auto.Minimize(f.run.Phase(f.nodes), best)
	}
	return best
}
