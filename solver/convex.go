package solver

import (
	"errors"

	"github.com/permopt/permopt/solver/internal/model"
)

func convexEngine(*model.Model, Method) (engine, error) { return nil, errors.New("not available") }
func convexBounder(*model.Model) (bounder, error)       { return nil, errors.New("not available") }
