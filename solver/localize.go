package solver

import (
	"errors"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

func (Enumerate) plan(*compiled) (work, error) { return nil, refuse("enumerate", "not available") }
func (Count) plan(*compiled) (work, error)     { return nil, refuse("count", "not available") }

func horizontalEngine(*model.Model) (engine, error) { return nil, errors.New("not available") }

func listOptima(run *search.Run, _ *search.Best, _ Method, _ *Result) {
	run.Fail(refuse("solve.all", "not available"))
}
