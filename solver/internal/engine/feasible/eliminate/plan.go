// Package eliminate minimises over Booleans or spins by bucket elimination (Dechter, "Bucket elimination: a
// unifying framework for reasoning").
//
// It takes one position away at a time. The products and constraints that mention it become one table over
// their other positions, which holds the better of its two values. So the work is exponential only in the
// treewidth of the model's graph, which is small for a sparse one.
package eliminate

import (
	"errors"
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/band"
)

const (
	// A table may have this many positions, and a constraint this many.
	widestTable, widestConstraint = 23, 12
	// To order the positions takes their square.
	mostPositions = 5000
	// A model with more products and constraints than this is not sparse.
	mostTables = 1 << 15

	// infeasible is the cost of breaking a constraint. It is above any level, and two of it do not overflow.
	infeasible = 2 * band.MaxSum
)

// Fits returns the reason that a model of linear terms and products is not for this package, or nil.
func Fits(m *model.Model) error {
	e := m.Objective()
	isLong := func(c model.Constraint) bool { return len(c.Float.Support(m.N)) > widestConstraint }
	switch {
	case !m.Boolean || m.N > mostPositions || len(e.Float.Terms)+len(m.Constraints) > mostTables:
		return errors.New("needs a Boolean domain of moderate size")
	case !e.Exact() || e.Magnitude >= band.MaxSum/4*e.Value(1):
		return errors.New("needs an exact objective of moderate size")
	case slices.ContainsFunc(m.Constraints, isLong):
		return errors.New("needs short constraints")
	}
	return nil
}

// A Plan is an order in which to take the positions away.
type Plan struct {
	model  *model.Model
	order  []int
	scopes [][]int // for each position, those of the table that replaces it
	cells  float64 // of all those tables
}

// New returns the plan for a model that [Fits], or nil if a table would be too wide. It always takes the
// position whose neighbours lack the fewest edges among them, which is the min-fill rule.
func New(m *model.Model, stopped func() bool) *Plan {
	g := make(graph, m.N)
	for _, t := range m.Objective().Int.Terms {
		g.join(t.Vars)
	}
	for _, c := range m.Constraints {
		g.join(c.Float.Support(m.N))
	}
	fills := make([]int, m.N)
	for i := range fills {
		fills[i] = g.fill(i)
	}
	p := &Plan{model: m, scopes: make([][]int, m.N)}
	for range m.N {
		i := slices.Index(fills, slices.Min(fills))
		if fills[i] == math.MaxInt || stopped() {
			return nil
		}
		p.order, p.scopes[i], fills[i] = append(p.order, i), g[i], math.MaxInt
		p.cells += math.Exp2(float64(len(g[i])))
		g.join(g[i])
		for _, j := range g[i] {
			g[j] = slices.DeleteFunc(g[j], func(other int) bool { return other == i })
		}
		for _, j := range g[i] { // the fill of others can only have fallen
			fills[j] = g.fill(j)
		}
	}
	return p
}

// A graph lists the neighbours of each position, ascending.
type graph [][]int

func (g graph) join(positions []int) {
	for _, i := range positions {
		for _, j := range positions {
			if at, known := slices.BinarySearch(g[i], j); !known && i != j {
				g[i] = slices.Insert(g[i], at, j)
			}
		}
	}
}

// fill counts the edges that a position's neighbours lack. It is MaxInt if they are too many for a table.
func (g graph) fill(i int) (missing int) {
	if len(g[i]) > widestTable {
		return math.MaxInt
	}
	for at, a := range g[i] {
		for _, b := range g[i][:at] {
			if _, known := slices.BinarySearch(g[a], b); !known {
				missing++
			}
		}
	}
	return missing
}
