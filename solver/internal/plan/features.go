package plan

import (
	"slices"
	"sync"

	"github.com/permopt/permopt/solver/internal/engine"
	"github.com/permopt/permopt/solver/internal/engine/feasible"
	"github.com/permopt/permopt/solver/internal/engine/linear/relax"
	"github.com/permopt/permopt/solver/internal/engine/ordering/tour"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/band"
)

// The thresholds of the table.
const (
	// In a domain of up to 2 to this power points, a linear programme costs a list more than it saves.
	smallBits = 26
	// Every step of the linear programme over permutations takes the square of the rows, so a list
	// does without it beyond this many.
	manyRows = 256
	// With more siblings than this along one path, only the horizontal method has the memory, since it
	// keeps no list of them.
	mostSiblings = 1 << 22
	// The density of a row's sums two deviations from their middle. A band nearer than that is met by
	// the polytope until the last levels.
	centralDensity = 0.13
)

// Features are what the table asks about a model. What costs a pass over it is computed once.
type features struct {
	engine.Case
	linear    bool
	pointless bool // for a rival: no feasible point is known yet
	narrow    func() bool
}

func featuresOf(c *engine.Case) *features {
	return &features{Case: *c, linear: c.Model.Linear(), narrow: sync.OnceValue(func() bool { return feasible.IsNarrow(c) })}
}

func (f *features) isPointless() bool { return f.pointless }

func (f *features) hasNarrowDiagram() bool { return f.narrow() }

func (f *features) isPermutation() bool { return !f.Model.Boolean }

// hasLocalRules reports whether some constraint over permutations has just a few positions. The ranks
// that each position may take then tell more than the polytope or intervals do.
func (f *features) hasLocalRules() bool {
	const few = 6
	isLocal := func(c model.Constraint) bool {
		return c.Parts().Within(model.PolynomialParts) && c.Float.Size() <= few*few*few && len(c.Float.Support(f.Model.N)) <= few
	}
	return !f.Model.Boolean && slices.ContainsFunc(f.Model.Constraints, isLocal)
}

func (f *features) isLinear() bool { return f.linear }

// wantsDraw reports whether the user has given a seed to choose among points that are all as good.
func (f *features) wantsDraw() bool { return len(f.Model.Objectives) == 0 && f.Run.Seed != 0 }

func (f *features) objectiveIsCapped() bool {
	_, capped := feasible.CapOnObjective(f.Model)
	return capped
}

// isTourWithRules reports whether a tour has more constraints than two fixed ends. Tight ones, such as time
// windows, leave a dynamic programme few states.
func (f *features) isTourWithRules() bool {
	return len(f.Model.Constraints) > 2 && tour.Engine.Fits(f.Model) == nil
}

// hasBand reports whether some constraint cuts off values on both sides.
func (f *features) hasBand() bool {
	return slices.ContainsFunc(f.Model.Constraints, func(c model.Constraint) bool { return c.Min > c.Low && c.Max < c.High })
}

func (f *features) isPuzzle() bool { return f.hasBand() && (f.Rows().Empty || f.Rows().Puzzle()) }

func (f *features) hasRarePoints() bool {
	return f.hasBand() && !f.Rows().Puzzle() && f.Rows().SubsetSum()
}

// hasShortRows reports whether the constraints have, on average, no coefficient for most positions.
func (f *features) hasShortRows() bool {
	m, entries := f.Model, 0
	for _, c := range m.Constraints {
		entries += len(c.Float.Linear) + min(len(c.Float.Assignment), m.N)
	}
	return 2*entries < len(m.Constraints)*m.N
}

func (f *features) hasManyShortRows() bool {
	return f.hasShortRows() && 2*len(f.Model.Constraints) >= f.Model.N
}

// isGeneralBoolean reports whether a model is Boolean, and no knapsack of a few long rows.
func (f *features) isGeneralBoolean() bool {
	return f.Model.Boolean && (len(f.Model.Constraints) > relax.FewRows || f.hasShortRows())
}

// isSimple reports whether a linear programme would add little to the rows one by one.
func (f *features) isSimple() bool {
	s := f.Rows()
	return f.linear && (s.Affine() && len(s.Rows) <= 1 || s.Puzzle() || s.Bits() <= smallBits)
}

// rowsSuffice reports whether a list does best without a linear programme.
func (f *features) rowsSuffice() bool {
	s := f.Rows()
	return f.isSimple() || f.linear && (f.isLong() || f.isCentral() || !s.Boolean && len(s.Rows) > manyRows)
}

func (f *features) suitsHorizontal() bool {
	s := f.Rows()
	return f.linear && s.Affine() && (len(s.Rows) <= 1 || s.Dense() || f.isLong())
}

func (f *features) isLong() bool {
	s := f.Rows()
	return s.Affine() && len(s.Rows) <= band.FewRows && s.N*len(s.Values) > mostSiblings
}

// isCentral reports whether every row is a narrow band near the middle of its sums.
func (f *features) isCentral() bool {
	s := f.Rows()
	outlying := func(r *band.Row) bool { return !r.Narrow() || r.Density() < centralDensity }
	return !s.Boolean && s.Affine() && !slices.ContainsFunc(s.Rows, outlying)
}
