package solver

import (
	"fmt"

	"github.com/permopt/permopt/solver/internal/engine/cutting/cuts"
	"github.com/permopt/permopt/solver/internal/engine/cutting/separation"
	"github.com/permopt/permopt/solver/internal/engine/linear/relax"
	"github.com/permopt/permopt/solver/internal/engine/polynomial/sdp"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/plan"
	"github.com/permopt/permopt/solver/internal/search"
)

var cuttingMethods = map[Method]cuts.Method{
	MethodCCM: cuts.CCM, MethodMCCM: cuts.MCCM, MethodCPCM: cuts.CPCM, MethodSCM: cuts.SCM, MethodPSCM: cuts.PSCM,
}

// cutsEngine cuts until that stalls, and then branches.
func cutsEngine(m *model.Model, method Method) (engine, error) {
	if err := cuts.Fits(m); err != nil {
		return nil, fmt.Errorf("%s %w", method, err)
	}
	return func(run *search.Run, best *search.Best, stats *Statistics) {
		progress := cuttingMethods[method].Minimize(run, best)
		if !run.Stopped() {
			plan.Branch(run, best)
		}
		stats.GapClosedByCuts = progress.Closed(m.Objective().Value(best.Level()))
	}, nil
}

func separationBounder(m *model.Model) (bounder, error) {
	if err := separation.Fits(m); err != nil {
		return nil, fmt.Errorf("%s %w", RelaxationSeparation, err)
	}
	return func(run *search.Run, report func(float64)) []float64 {
		multipliers, solved := separation.Bound(run, m, report)
		if !solved {
			run.End() // the bound holds, but is not the relaxation's value
		}
		return multipliers
	}, nil
}

// semidefiniteBounder begins a linear problem with the polyhedral bound, which takes no time beside
// its own and which its early iterates are far from.
func semidefiniteBounder(m *model.Model) (bounder, error) {
	if err := sdp.Fits(m); err != nil {
		return nil, fmt.Errorf("%s %w", RelaxationSemidefinite, err)
	}
	return func(run *search.Run, report func(float64)) []float64 {
		polyhedral := m.Objective().Low
		if m.Linear() {
			relax.Bound(run, m, func(bound float64) { polyhedral = max(polyhedral, bound) })
		}
		report(polyhedral)
		if polyhedral <= m.Objective().High {
			sdp.Bound(run, m, report)
		}
		return nil
	}, nil
}
