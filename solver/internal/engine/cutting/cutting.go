// Package cutting is the family of engines that solve the linear programme in the values themselves:
// separation adds the polytope's facets as they are violated, and cuts adds cutting planes.
package cutting

import (
	"github.com/permopt/permopt/solver/internal/engine"
	"github.com/permopt/permopt/solver/internal/engine/cutting/cuts"
	"github.com/permopt/permopt/solver/internal/engine/cutting/separation"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

// The cutting-plane methods. Each cuts until that stalls, and then branches.
var (
	CCM  = cutter("ccm", cuts.CCM)
	MCCM = cutter("mccm", cuts.MCCM)
	CPCM = cutter("cpcm", cuts.CPCM)
	SCM  = cutter("scm", cuts.SCM)
	PSCM = cutter("pscm", cuts.PSCM)
)

func cutter(name string, method cuts.Method) *engine.Engine {
	return &engine.Engine{
		Name:      name,
		Objective: model.LinearPart, Constraints: model.LinearPart,
		Limits:  cuts.Fits,
		Instead: "auto or branch, since cuts need expressions that are linear in the values",
		Minimize: func(c *engine.Case, best *search.Best) {
			progress := method.Minimize(c.Run, best)
			if !c.Run.Stopped() {
				c.Planner.Branch(c.Run, best)
			}
			c.Run.GapClosedByCuts.Store(progress.Closed(c.Model.Objective().Value(best.Level())))
		},
	}
}

// Separation is the polyhedral bound by a separation oracle.
var Separation = &engine.Engine{
	Name:      "separation",
	Objective: model.LinearPart, Constraints: model.LinearPart,
	Limits:  separation.Fits,
	Instead: "another relaxation, since this one needs expressions that are linear in the values",
	Bound: func(c *engine.Case, report engine.Report) []float64 {
		multipliers, solved := separation.Bound(c.Run, c.Model, func(bound float64) { report(bound, "separation") })
		if !solved {
			c.Run.End() // the bound holds, but is not the relaxation's value
		}
		return multipliers
	},
}
