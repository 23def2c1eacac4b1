package heuristic

import (
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// Minimize searches the tree, with a scheduler's heuristics beside it on each thread. Where the tree would
// not fit the memory the run goes to the heuristics, but for the first thread's bound on the root.
func Minimize(run *search.Run, best *search.Best, strategy branch.Strategy, scheduler func(thread int) *Scheduler) {
	if branch.Fits(run, best.Model.Domain) {
		strategy.Aside = func(thread int) func(int64) { return scheduler(thread).CatchUp }
		branch.Minimize(run, best, strategy)
		return
	}
	run.Parallel(run.Threads, func(thread int) {
		heuristics := scheduler(thread)
		more := heuristics.Turn(0)
		if thread == 0 {
			root := run.Phase(2)
			root.Threads = 1
			branch.Minimize(root, best, strategy)
		}
		for more {
			more = heuristics.Turn(0)
		}
	})
}
