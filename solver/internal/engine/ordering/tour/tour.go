// Package tour is the engine for objectives that are a sum over neighbours: tours, paths and changeovers.
//
// Package recognise turns a model into a travelling salesman problem (package circuit), and package
// branchcut solves that, with the help of simplex, separate and improve. If the problem is the whole model,
// that is all. If not, its tours are tried in order of cost for a while, and after that it bounds the nodes
// of the general tree (nodes.go).
package tour

import (
	"errors"
	"math"

	"github.com/permopt/permopt/solver/internal/engine"
	"github.com/permopt/permopt/solver/internal/engine/ordering/tour/branchcut"
	"github.com/permopt/permopt/solver/internal/engine/ordering/tour/recognise"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/graph"
	"github.com/permopt/permopt/solver/internal/model/ratio"
	"github.com/permopt/permopt/solver/internal/search"
)

const name = "tours"

// Engine settles a model that is a tour and nothing else. On any other with a tour in its objective it has
// a budget, and leaves its points and its bound to the next engine.
var Engine = &engine.Engine{
	Name:      name,
	Objective: model.AnyParts, Constraints: model.AnyParts,
	Limits: func(m *model.Model) error {
		if recognise.Find(m) == nil {
			return errNoTour
		}
		return nil
	},
	Heuristic: true,
	Minimize:  minimize,
}

func minimize(c *engine.Case, best *search.Best) {
	r := newRelaxed(c)
	switch {
	case r == nil:
	case r.Whole && r.Precedes == nil && c.Model.IsPermutation():
		r.minimize(c.Run, best, nil)
	case r.Whole:
		// Many precedences or like items suit a dynamic programme better. A narrow gap shows that they are few.
		const narrow, extension = 0.02, 32
		phase, nodes := c.Run.Phase(extension*budget(c)), budget(c)
		r.minimize(phase, best, func() {
			if phase.Nodes() > nodes && (!best.HasPoint() || best.Gap() > narrow*math.Abs(best.Cutoff()-r.offset)) {
				phase.End()
			}
		})
	case c.Model.Objective().Parts() != 0: // without costs there is no best order in which to try tours
		r.minimize(c.Run.Phase(budget(c)), best, nil)
	}
}

var errNoTour = errors.New("needs an objective that adds up the costs of neighbours")

// budget returns the nodes for a search that may not be the right one. It is small where other engines
// prove quickly, and enough for the root where they have no hope.
func budget(c *engine.Case) int64 {
	const least, most = 1 << 8, 1 << 19
	n := int64(c.Model.N)
	return min(least+n*n*n/4, most) * int64(c.Run.Threads)
}

// A relaxed model is its instance, and what to add to the cost of a tour for a bound on the objective.
type relaxed struct {
	*recognise.Instance
	model  *model.Model
	offset float64
}

// newRelaxed returns nil if the run stops, or if the instance does not fit the memory.
func newRelaxed(c *engine.Case) *relaxed {
	layout := recognise.Find(c.Model)
	if layout == nil || layout.Bytes() > c.Run.Memory {
		return nil
	}
	in := layout.Instance(c.Run.Stopped)
	if in == nil {
		return nil
	}
	rest := boundOfRest(c, in)
	slack := in.Noise + 4*model.Epsilon*(math.Abs(in.Offset)+math.Abs(rest))
	return &relaxed{in, c.Model, in.Offset + rest - slack}
}

// boundOfRest lets the other engines bound the terms that are not in the tour, by themselves.
func boundOfRest(c *engine.Case, in *recognise.Instance) float64 {
	if len(in.Rest) == 0 {
		return 0
	}
	var terms []graph.Term
	for _, t := range in.Rest {
		terms = append(terms, graph.Term{Weight: ratio.Spelled(t.Weight), Node: t.Node})
	}
	d := c.Model.Domain
	rest := model.OfNode(d, d.Graph().Sum(ratio.Ratio{}, terms...))
	best := search.NewBest(&model.Model{Domain: d, Objectives: []*model.Expr{rest}})
	const share = 4
	c.Planner.Branch(c.Run.Phase(budget(c)/share), best)
	return best.Bound() - 2*rest.Noise
}

// boundOf turns a bound on the cost of tours into one on the objective, and cutoffOf does the reverse.
func (r *relaxed) boundOf(cost float64) float64 {
	return math.Nextafter(cost+r.offset, math.Inf(-1))
}

func (r *relaxed) cutoffOf(value float64) float64 {
	// A cost above this has a bound above the value, whichever way the two sums round.
	return value - r.offset + 8*model.Epsilon*(math.Abs(value)+math.Abs(r.offset)) + 4*math.SmallestNonzeroFloat64
}

// minimize searches the tours until best is settled or the run stops. It calls review, unless that is nil,
// between the steps of the search.
func (r *relaxed) minimize(run *search.Run, best *search.Best, review func()) {
	offer := func(point model.Point) { best.Offer(point) }
	goal := branchcut.Goal{
		Cutoff: func() float64 { return r.cutoffOf(best.Cutoff()) },
		// The search counts a tour as done once it is reached, so a stop must not cut that short.
		Reach: func(tour []int) { r.offer(run, tour, offer, best.Cutoff, func() bool { return false }) },
		Offer: func(tour []int) { r.offer(run, tour, offer, best.Cutoff, run.Stopped) },
		Raise: func(cost float64) {
			best.Raise(r.boundOf(cost), name)
			if review != nil {
				review()
			}
		},
	}
	if point := best.Point(); point != nil {
		goal.Start = r.TourOf(point)
	}
	branchcut.Search(run, r.Problem, goal)
}

// offer proposes the points of a tour, for as long as one of them may be within the cutoff.
func (r *relaxed) offer(run *search.Run, tour []int, offer func(model.Point), cutoff func() float64, stopped func() bool) {
	const stepsPerCity = 32
	length, effort := r.Length(tour), search.Effort{Run: run}
	for point := range r.Points(tour) {
		if length > r.cutoffOf(cutoff()) || stopped() {
			return
		}
		offer(point)
		effort.Spend(stepsPerCity * len(tour))
	}
}
