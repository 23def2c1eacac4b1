package auto

import (
	"math/big"

	"github.com/permopt/permopt/solver/internal/band"
	"github.com/permopt/permopt/solver/internal/branch"
	"github.com/permopt/permopt/solver/internal/count"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

// Count returns the number of feasible points, or a lower bound and false if the run stopped.
func Count(run *search.Run, m *model.Model) (points *big.Int, complete bool) {
	return Tree(suitedTree).Count(run, m)
}

// Count is the package's Count by this tree alone.
func (tree Tree) Count(run *search.Run, m *model.Model) (points *big.Int, complete bool) {
	m = m.With(nil)
	s := band.Of(m, run.Stopped)
	if s.Empty {
		return new(big.Int), true
	}
	return countTree(run, m, tree(run, m, s))
}

func countTree(run *search.Run, m *model.Model, relax func(band.Counter) branch.Relaxation) (*big.Int, bool) {
	tally := count.NewTally(run)
	complete := walk(run, m, relax, tally.Counter, tally.Visit)
	total, whole := tally.Total()
	return total, complete && whole
}
