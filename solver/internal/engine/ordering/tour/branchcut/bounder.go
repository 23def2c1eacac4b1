package branchcut

import (
	"math"

	"github.com/permopt/permopt/solver/internal/engine/ordering/tour/circuit"
	"github.com/permopt/permopt/solver/internal/search"
)

// A Bounder lends the relaxation to a tree of the caller's own, on one thread.
type Bounder struct{ relaxation }

// NewBounder returns a bounder that counts its work in the effort.
func NewBounder(p *circuit.Problem, effort *search.Effort) *Bounder {
	g := newGraph(p)
	return &Bounder{relaxation{programme: newProgramme(g), effort: effort, random: effort.Run.Rand(0), reserve: g.everyEdge()}}
}

// Bound returns a bound on the tours that take some arcs. It works no further once that passes the cutoff.
// If it finds the best of them on the way, it returns that too.
func (b *Bounder) Bound(arcs []circuit.Arc, cutoff float64) (bound float64, tour []int) {
	var last *decision
	for _, arc := range arcs {
		if !b.Allows(arc.From, arc.To) {
			return math.Inf(1), nil
		}
		last = &decision{b.edgeOf(arc.From, arc.To), 1, last}
	}
	if b.proof != nil {
		b.trim()
	}
	b.proof = nil
	b.enter(last)
	bound, outcome := b.bound(plan{cutoff: func() float64 { return b.roundDown(cutoff) }, rounds: 2, share: 0.05})
	if outcome == integral {
		tour = b.tourOf(b.solution)
	}
	return bound, tour
}

// With returns a bound on those tours of the last call to Bound that take one more arc, and the arc's value
// in the solution.
func (b *Bounder) With(arc circuit.Arc) (bound, value float64) {
	switch {
	case !b.Allows(arc.From, arc.To):
		return math.Inf(1), 0
	case b.proof == nil:
		return math.Inf(-1), 0
	}
	e := b.edgeOf(arc.From, arc.To)
	if column := b.columnOf(e); column >= 0 {
		value = b.lp.Value(column)
		if lower, _ := b.lp.Bounds(column); lower == 1 {
			return b.proof.bound, value
		}
	}
	return b.roundUp(b.proof.boundAgainst(max(b.proof.reduced(e), 0))), value
}
