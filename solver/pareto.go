package solver

import "github.com/permopt/permopt/solver/internal/search"

func (Pareto) plan(*compiled) (work, error) { return nil, refuse("pareto", "not available") }
func (Check) plan(*compiled) (work, error)  { return nil, refuse("check", "not available") }

func explain(run *search.Run, _ *compiled, _ *Result) {
	run.Fail(refuse("solve.explain", "not available"))
}
