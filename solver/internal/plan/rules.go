package plan

import (
	"github.com/permopt/permopt/solver/internal/engine/general"
	"github.com/permopt/permopt/solver/internal/engine/general/matrix"
)

// The features of models with rules.

func (f *features) isBottleneck() bool { return general.IsBottleneck(f.Model) }

// hasPairRules reports whether a linear model has so many constraints between two positions or two items
// that the programme over the placements pays: one for every few positions.
func (f *features) hasPairRules() bool {
	const positionsPerRule, fewestRules = 4, 3
	m := f.Model
	wanted := max(fewestRules, m.N/positionsPerRule)
	if !f.linear || m.Objective().Parts() == 0 || len(m.Constraints) < wanted || !matrix.Fits(m.Domain) {
		return false
	}
	for _, c := range m.Constraints {
		if len(c.Float.Linear) <= 2 && m.Node(c.Expr).AtomCount() == 2 {
			wanted--
		}
	}
	return wanted <= 0
}
