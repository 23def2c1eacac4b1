package tour

import (
	"math"

	"github.com/permopt/permopt/solver/internal/engine"
	"github.com/permopt/permopt/solver/internal/engine/ordering/tour/branchcut"
	"github.com/permopt/permopt/solver/internal/engine/ordering/tour/recognise"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/graph"
	"github.com/permopt/permopt/solver/internal/model/ratio"
	"github.com/permopt/permopt/solver/internal/search"
)

// A relaxed model is its instance, and what to add to the cost of a tour for a bound on the objective.
type relaxed struct {
	*recognise.Instance
	model  *model.Model
	offset float64
}

// instanceOf returns nil if the run stops, or if the instance does not fit the memory.
func instanceOf(c *engine.Case) *recognise.Instance {
	layout := recognise.Find(c.Model)
	if layout == nil || layout.Bytes() > c.Run.Memory {
		return nil
	}
	return layout.Instance(c.Run.Stopped)
}

// relax returns nil for no instance.
func relax(c *engine.Case, in *recognise.Instance) *relaxed {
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
