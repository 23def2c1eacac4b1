package tour

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/permopt/permopt/solver/internal/engine"
	"github.com/permopt/permopt/solver/internal/engine/ordering/tour/branchcut"
	"github.com/permopt/permopt/solver/internal/engine/ordering/tour/recognise"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// Tree returns the engine that ends only with a proof. The host makes an engine that is right for any model,
// and adds a further relaxation to its nodes.
func Tree(host func(further func(*engine.Case) branch.Strategy) *engine.Engine) *engine.Engine {
	hosted := func(prepare func() *relaxed) *engine.Engine {
		return host(func(*engine.Case) branch.Strategy {
			return branch.Strategy{New: func() branch.Relaxation { return &relaxation{relaxed: prepare()} }}
		})
	}
	return &engine.Engine{
		Name:      name,
		Objective: model.AnyParts, Constraints: model.AnyParts,
		Limits: func(m *model.Model) error {
			parts := m.Objective().Parts()
			if parts == 0 { // there is nothing to bound
				return errNoTour
			}
			// A form of which the tour is only a part has engines that bound all of it.
			if layout := recognise.Find(m); layout == nil || layout.Mixed && parts != model.FormulaPart {
				return errNoTour
			}
			return nil
		},
		Minimize: func(c *engine.Case, best *search.Best) {
			r := relax(c, instanceOf(c))
			if r != nil && r.Whole {
				r.minimize(c.Run, best, nil)
			}
			if !c.Run.Stopped() {
				hosted(func() *relaxed { return r }).Minimize(c, best)
			}
		},
		Nodes: func(c *engine.Case) branch.Strategy {
			return hosted(sync.OnceValue(func() *relaxed { return relax(c, instanceOf(c)) })).Nodes(c)
		},
	}
}

// A relaxation bounds a node by the tours that take the arcs between its filled slots.
type relaxation struct {
	*relaxed // nil if there is none
	bounder  *branchcut.Bounder
}

// Tighten implements [branch.Relaxation].
func (r *relaxation) Tighten(node *branch.Node) {
	switch {
	case r.relaxed == nil:
	case node.Listing() && node.Depth == 0 && r.Whole && r.model.IsPermutation():
		r.list(node)
	default:
		r.bound(node)
	}
}

// list reaches every wanted completion of a node by branch and cut, which is far quicker than to fill slots.
func (r *relaxation) list(node *branch.Node) {
	goal := branchcut.Goal{Cutoff: func() float64 { return r.cutoffOf(node.Cutoff()) }}
	var turn sync.Mutex // the node belongs to one thread
	goal.Reach = func(tour []int) {
		turn.Lock()
		defer turn.Unlock()
		for point := range r.Points(tour) {
			if !slices.ContainsFunc(node.Trail, func(i int) bool { return point[i] != node.Point[i] }) {
				node.Reach(point)
			}
		}
	}
	node.Raise(r.boundOf(branchcut.Search(node.Run, r.Problem, goal)))
}

func (r *relaxation) bound(node *branch.Node) {
	arcs, extensions, ok := r.Follow(node.Partial)
	if !ok {
		node.Close()
		return
	}
	if r.bounder == nil {
		r.bounder = branchcut.NewBounder(r.Problem, node.Effort)
	}
	cost, tour := r.bounder.Bound(arcs, r.cutoffOf(node.Cutoff()))
	node.Raise(r.boundOf(cost))
	if tour != nil && !node.Listing() && !node.Closed() {
		r.offer(node.Run, tour, node.Offer, node.Cutoff, node.Run.Stopped)
	}
	if len(extensions) > 0 && !node.Closed() {
		r.split(node, extensions)
	}
}

// split branches on the city of a slot, first on those that the solution has there.
func (r *relaxation) split(node *branch.Node, extensions []recognise.Extension) {
	type child struct {
		recognise.Extension
		bound, value float64
	}
	var children []child
	for _, e := range extensions {
		if cost, value := r.bounder.With(e.Arc); !math.IsInf(cost, 1) && node.Allows(e.Position, e.Rank) {
			children = append(children, child{e, r.boundOf(cost), value})
		}
	}
	slices.SortStableFunc(children, func(a, b child) int { return cmp.Or(cmp.Compare(b.value, a.value), cmp.Compare(a.bound, b.bound)) })
	if position := extensions[0].Position; position == extensions[len(extensions)-1].Position {
		node.Split(position)
	} else {
		node.SplitByValue()
	}
	for _, c := range children {
		node.ChildAt(c.Position, c.Rank, c.bound)
	}
}
