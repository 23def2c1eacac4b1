package solver

import (
	"errors"

	"github.com/permopt/permopt/solver/internal/model"
)

func cutsEngine(*model.Model, Method) (engine, error)   { return nil, errors.New("not available") }
func separationBounder(*model.Model) (bounder, error)   { return nil, errors.New("not available") }
func semidefiniteBounder(*model.Model) (bounder, error) { return nil, errors.New("not available") }
