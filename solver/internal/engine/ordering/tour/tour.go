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
	"github.com/permopt/permopt/solver/internal/engine/ordering/tour/recognise"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

const name = "tours"

// Plain takes the models that branch and cut suits best: a tour whose rules are all part of it, with few
// precedences or none. Without any it ends only with a proof.
var Plain = &engine.Engine{
	Name:      name,
	Objective: model.AnyParts, Constraints: model.AnyParts,
	Limits:     limits,
	Heuristic:  true,
	Recognises: true,
	Minimize:   minimizePlain,
}

// Engine takes any other model with a tour in its objective. It has a budget, and leaves its points and its
// bound to the next engine.
var Engine = &engine.Engine{
	Name:      name,
	Objective: model.AnyParts, Constraints: model.AnyParts,
	Limits:     limits,
	Heuristic:  true,
	Recognises: true,
	Minimize:   minimizeOther,
}

var errNoTour = errors.New("needs an objective that adds up the costs of neighbours")

func limits(m *model.Model) error {
	if recognise.Find(m) == nil {
		return errNoTour
	}
	return nil
}

func minimizePlain(c *engine.Case, best *search.Best) {
	if !mayBePlain(c.Model) {
		return
	}
	in := instanceOf(c)
	if in == nil || !isPlain(c.Model, in) {
		return
	}
	c.Run.Credit(name)
	r := relax(c, in)
	if in.Precedes == nil {
		r.minimize(c.Run, best, nil)
		return
	}
	// Precedences can leave the programme far from the optimum. It goes past its budget only if they do not.
	const narrow, extension = 0.04, 32
	nodes := budget(c)
	phase := c.Run.Phase(extension * nodes)
	r.minimize(phase, best, func() {
		if phase.Nodes() > nodes && (!best.HasPoint() || best.Gap() > narrow*math.Abs(best.Cutoff()-r.offset)) {
			phase.End()
		}
	})
}

func minimizeOther(c *engine.Case, best *search.Best) {
	in := instanceOf(c)
	switch {
	case in == nil || isPlain(c.Model, in):
	case c.Model.Objective().Parts() == 0 && !in.Whole: // without costs there is no best order in which to try tours
	default:
		c.Run.Credit(name)
		relax(c, in).minimize(c.Run.Phase(budget(c)), best, nil)
	}
}

// mayBePlain spares a model with many wide rules, such as time windows, the making of its instance.
func mayBePlain(m *model.Model) bool {
	wide := 0
	for _, c := range m.Constraints {
		if c.Parts() == model.FormulaPart && m.Node(c.Expr).Wide {
			wide++
		}
	}
	return wide <= recognise.MostLimits && m.IsPermutation()
}

func isPlain(m *model.Model, in *recognise.Instance) bool {
	// With more than this share of all pairs in order, a dynamic programme has few states.
	const loose = 0.1
	ordered := 0
	for _, precedes := range in.Precedes {
		if precedes {
			ordered++
		}
	}
	// The first and the last item of a path are often fixed, and said to precede or follow all others too.
	return in.Whole && mayBePlain(m) && float64(ordered-2*m.N) <= loose*float64(m.N*m.N/2)
}

// budget returns the nodes for a search that may not be the right one. It is small where other engines
// prove quickly, and enough for the root where they have no hope.
func budget(c *engine.Case) int64 {
	const least, most = 1 << 8, 1 << 19
	n := int64(c.Model.N)
	return min(least+n*n*n/4, most) * int64(c.Run.Threads)
}
