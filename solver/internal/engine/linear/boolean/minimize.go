package boolean

import (
	"errors"
	"math"
	"sync/atomic"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// With fewer positions, a node costs too little for a smaller model to pay.
const manyPositions = 150

// Fits returns the reason that a linear model is not for this package, or nil.
func Fits(m *model.Model) error {
	if !m.Boolean {
		return errors.New("needs a Boolean domain")
	}
	return nil
}

// Minimize searches a linear model until best is settled or the run stops.
func Minimize(run *search.Run, best *search.Best) { minimize(run, best, func() {}) }

// minimize calls report now and then, from any thread.
func minimize(run *search.Run, best *search.Best, report func()) {
	best.Drive(run, func(run *search.Run) {
		p := Compile(run, best.Model)
		p.Prepare(best)
		report()
		improvable := p.cost != nil && p.x != nil && p.n >= 2*leastSize
		if improvable && p.n >= manyPositions && best.Point() != nil {
			p.newImprover(best, 0).exhaust(report)
			p.searchCore(best, report)
		}
		branch.Minimize(run, best, branch.Strategy{New: p.Relaxation, Aside: func(thread int) func(int64) {
			if !improvable {
				return func(int64) { report() }
			}
			scheduler := p.newImprover(best, 1+thread).scheduler()
			treeWork := int64(0) // in the improver's own measure
			return func(int64) {
				report()
				treeWork += int64(p.nodeWork())
				scheduler.CatchUp(treeWork)
			}
		}})
	})
}

// searchCore searches just the positions that the root's reduced costs leave open, if they are at
// most half. Every better point lies there, so that settles best unless the run stops.
func (p *Program) searchCore(best *search.Best, report func()) {
	base, cutoff := best.Point(), best.Cutoff()
	var open []int
	for j, d := range p.reduced {
		if p.bound+math.Abs(d) <= cutoff || base[j] != rankOf(d < 0) {
			open = append(open, j)
		}
	}
	if len(open) == 0 || len(open) > p.n/2 || p.run.Stopped() {
		return
	}
	core := p.newPart(best, base, open)
	var passed atomic.Uint64
	forward := func() {
		bits := math.Float64bits(core.Cutoff())
		before := passed.Swap(bits)
		if before != bits {
			core.offer()
		}
		best.Raise(core.Bound()-best.Model.Objective().Noise, "search")
		report()
	}
	minimize(p.run.Phase(0), core.Best, forward)
	core.offer()
	// The core adds up in another order, so a point at the very edge of a tolerance may be refused.
	forward()
	if core.Settled() && !p.run.Stopped() && best.Level() <= best.Model.Objective().Tied(core.Level()) {
		best.RaiseTo(model.Top, "search")
	}
}
