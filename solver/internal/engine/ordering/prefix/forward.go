package prefix

import (
	"math"

	"github.com/permopt/permopt/solver/internal/engine/ordering/prefix/beam"
	"github.com/permopt/permopt/solver/internal/engine/ordering/prefix/remainder"
	"github.com/permopt/permopt/solver/internal/engine/ordering/prefix/stages"
)

// forward is the space in which a move puts an item into the first open position.
type forward struct{ *remainder.Bounds }

func (f forward) Shape(depth int) beam.Shape {
	if depth == 0 {
		return beam.Shape{}
	}
	out := &f.Stages[depth-1].Out
	return beam.Shape{Values: len(out.Slots), Equal: out.Equal, Signs: out.Signs}
}

func (f forward) Root() beam.State {
	return beam.State{Head: beam.Head{Cost: f.Constant, Bound: math.Inf(-1)}, Set: stages.NewSet(f.N)}
}

func (f forward) NewExpander() beam.Expander {
	return &appender{Estimator: f.NewEstimator(), step: f.NewStep(), child: beam.State{Set: stages.NewSet(f.N)}}
}

// An appender is the transitions of the forward space.
type appender struct {
	*remainder.Estimator
	step  *stages.Step
	child beam.State
}

// The work of a state, of a lane and of a child that is kept, in steps.
const stepsPerState, stepsPerLane, stepsPerChild = 100, 15, 40

func (a *appender) Expand(position int, parent *beam.State, children *beam.Sink) (steps int) {
	a.Steps = stepsPerState
	a.Open(position, parent.Set, parent.Tag, children.Limit-parent.Cost)
	if len(a.Items) == 0 {
		return a.Steps
	}
	step, child, placed := a.step, &a.child, stages.Set(a.child.Set)
	step.Run(position, parent.Values, a.Items)
	if a.Cuts != nil {
		step.AddCuts(position, parent.Set, a.Left)
		a.Steps += a.N * (4 + a.N/4)
	}
	if size := len(a.Stages[position].Out.Slots); size != len(child.Values) {
		child.Values = make([]float64, size)
	}
	copy(placed, parent.Set)
	for lane, item := range step.Items {
		placed.Add(item)
		child.Cost, child.Move = parent.Cost+step.Costs[lane], int32(item)
		if a.estimate(position, lane, parent.Bound, children) {
			step.Registers(lane, child.Values)
			if a.InTime(position, item, placed, child.Values) {
				children.Add(child)
				a.Steps += stepsPerChild
			}
		}
		placed.Remove(item)
	}
	return a.Steps + (stepsPerLane+len(a.Stages[position].Code))*len(step.Items)
}

// estimate bounds the child, and reports whether it is wanted.
func (a *appender) estimate(position, lane int, inherited float64, children *beam.Sink) bool {
	child := &a.child
	child.Guide = child.Cost
	if position == a.N-1 {
		child.Bound = child.Cost
		return children.Wants(child.Bound, child.Guide)
	}
	rest, tag := a.Rest(position, a.step, lane)
	child.Guide += rest
	if a.Cuts != nil {
		child.Guide += a.Crossings(child.Set)
	}
	child.Tag, child.Bound = tag, max(child.Guide, inherited)
	return children.Wants(child.Bound, child.Guide)
}
