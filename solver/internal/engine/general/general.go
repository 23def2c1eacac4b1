// Package general is the engine that is right for any formula.
//
// Its tree keeps the ranks that each position may still take (domains.go), narrows them by the rules
// and the cutoff (propagate.go), and bounds the objective by an assignment problem and intervals
// (bound.go). Its points come from the annealer of package anneal.
package general

import (
	"math"
	"math/rand/v2"
	"sync"

	"github.com/permopt/permopt/solver/internal/engine"
	"github.com/permopt/permopt/solver/internal/engine/general/matrix"
	"github.com/permopt/permopt/solver/internal/heuristic"
	"github.com/permopt/permopt/solver/internal/heuristic/anneal"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// Formulas is branch and bound for any model.
var Formulas = Beside(boundOfForm)

// Beside returns [Formulas] with a further relaxation for its nodes, which has the last word on the split.
func Beside(further func(*engine.Case) branch.Strategy) *engine.Engine {
	return &engine.Engine{
		Name:      "formulas",
		Objective: model.AnyParts, Constraints: model.AnyParts,
		Minimize: func(c *engine.Case, best *search.Best) { minimize(c, best, further) },
		Nodes:    func(c *engine.Case) branch.Strategy { return strategy(c, prepare(c), nil, further) },
	}
}

// Draw looks for a point that depends on the seed, in a model with no objective. It has a budget.
var Draw = &engine.Engine{
	Name:        "random draw",
	Constraints: model.AnyParts,
	Heuristic:   true,
	Minimize:    draw,
}

// prepare returns the problem of a case when it is first wanted, so that heuristics find a point before that.
func prepare(c *engine.Case) func() *problem {
	return sync.OnceValue(func() *problem { return newProblem(c.Model, programmeBits, c.Run.Stopped) })
}

func strategy(c *engine.Case, prepared func() *problem, best *search.Best, further func(*engine.Case) branch.Strategy) branch.Strategy {
	others := sync.OnceValue(func() branch.Strategy { return further(c) })
	return branch.Strategy{New: func() branch.Relaxation {
		return &branch.Deferred{Best: best, Make: func(*branch.Node) branch.Relaxation {
			chain := branch.Chain{newRelaxation(prepared())}
			if others().New != nil {
				chain = append(chain, others().New())
			}
			return chain
		}}
	}}
}

// In a domain of up to 2 to this power points, the tree ends before any help is set up.
const quickBits = 14

// Up to 2 to this power, about 11!, it ends before a linear programme pays.
const programmeBits = 26

// boundOfForm returns the bound that an objective has without the formulas among the constraints, if
// it is not itself a formula.
func boundOfForm(c *engine.Case) branch.Strategy {
	parts := c.Model.Objective().Parts()
	if parts == 0 || !parts.Within(model.FormParts) || c.Model.Bits() <= quickBits {
		return branch.Strategy{}
	}
	if parts.Within(model.LinearParts) && matrix.Fits(c.Model.Domain) { // our own bounds are the stronger
		return branch.Strategy{}
	}
	return c.Planner.NodesWithin(c, model.FormParts)
}

func minimize(c *engine.Case, best *search.Best, further func(*engine.Case) branch.Strategy) {
	run := c.Run
	program := sync.OnceValue(func() *anneal.Program { return anneal.NewProgram(c.Model, run.Stopped) })
	prepared, share := prepare(c), heuristicShare(c.Model)
	if matrix.Fits(c.Model.Domain) && prepared().matrix != nil {
		share = min(share, programmeShare)
	}
	heuristic.Minimize(run, best, strategy(c, prepared, best, further), func(thread int) *heuristic.Scheduler {
		start := func() []heuristic.Heuristic {
			return []heuristic.Heuristic{program().Heuristic(run, best, run.Rand(1+thread))}
		}
		return &heuristic.Scheduler{Run: run, Share: func() float64 { return share }, Start: start}
	})
}

// Beside a linear programme, which finds points of its own, the annealer gets this share at most.
const programmeShare = 0.15

// heuristicShare returns the annealer's steps for each of the tree's: few where that will soon end,
// and most where it never will.
func heuristicShare(m *model.Model) float64 {
	const provableBits, hopelessBits = 33, 70 // about 13! and 22!
	switch bits := m.Bits(); {
	case bits <= quickBits:
		return 0
	case bits <= provableBits:
		return 0.3
	case bits <= hopelessBits:
		return 1
	}
	return 4
}

// draw tries points at random, which is fair to every feasible one, then anneals from one, and then
// searches the tree in a random order.
func draw(c *engine.Case, best *search.Best) {
	const drawSteps, annealNodes, treeNodes = 1 << 22, 1 << 11, 1 << 11
	m, random := c.Model, c.Run.Rand(0)
	program := anneal.NewProgram(m, c.Run.Stopped)
	effort := search.Effort{Run: c.Run}
	for effort.Steps < drawSteps && effort.Spend(program.Size()) && !best.HasPoint() {
		best.Offer(heuristic.RandomPoint(m.Domain, random))
	}
	if c.Run.Stopped() {
		return
	}
	phase := c.Run.Phase(annealNodes)
	annealer := program.Heuristic(phase, best, random)
	for working := true; working && !phase.Stopped(); {
		working = annealer.Turn(0) > 0
	}
	if c.Run.Stopped() || !branch.Fits(c.Run, m.Domain) {
		return
	}
	phase = c.Run.Phase(treeNodes)
	phase.Threads = 1
	branch.Minimize(phase, best, shuffled(newProblem(m, math.Inf(1), phase.Stopped), random))
}

func shuffled(p *problem, random *rand.Rand) branch.Strategy {
	return branch.Strategy{New: func() branch.Relaxation {
		r := newRelaxation(p)
		r.random = random
		return r
	}}
}
