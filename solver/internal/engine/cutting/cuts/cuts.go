// Package cuts holds the cutting-plane methods of Pichugina, "The Polyhedral-Surface Cutting-Plane
// Method for Linear Combinatorial Optimization".
//
// Every point of a domain is a vertex of its polytope and lies on its sphere, so some convex surfaces
// about a fractional solution enclose no point. A method follows each edge from the solution to its
// surface, and cuts off the solution by the plane through those ends. The methods differ only in
// the surface. A partial permutation is lifted to a full one, since it need not be a vertex.
//
// Read cone.go for the cut, surface.go and polytope.go for the surfaces, spheres.go for the fallback.
package cuts

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/permopt/permopt/solver/internal/engine/cutting/separation"
	"github.com/permopt/permopt/solver/internal/lp"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/oracle"
	"github.com/permopt/permopt/solver/internal/search"
)

// A Method is a list of surfaces. Each round takes the deepest of their cuts.
type Method struct {
	surfaces    []surface
	constraints separation.Policy
}

// The methods.
var (
	// CCM on a weighted sum is the algorithm of Section 5 of Semenova, Kolechkina and Nagirna, "An
	// approach to solving discrete vector optimization problems over a combinatorial set of permutations".
	CCM  = Method{surfaces: []surface{tableau}, constraints: separation.WhenViolated}
	MCCM = Method{surfaces: []surface{adjacent}}
	CPCM = Method{surfaces: []surface{polytope}}
	SCM  = Method{surfaces: []surface{sphere}}
	PSCM = Method{surfaces: []surface{polytope, sphere}} // MCCM's lies within CPCM's, so it never wins
)

// A cut is dense, and costs the cube of the number of variables to check.
const maxVariables = 200

// Fits returns the reason that the methods do not suit the model, or nil. It reads after a name.
func Fits(m *model.Model) error {
	if n := variables(m.Domain); n > maxVariables {
		return fmt.Errorf("takes at most %d values or Booleans, not %d", maxVariables, n)
	}
	return separation.Fits(m)
}

// variables returns the number of positions after lifting.
func variables(d *model.Domain) int {
	if d.Boolean {
		return d.N
	}
	return d.Total
}

// Progress holds the bounds before the first cut and after the last. They are −Inf until proven.
type Progress struct{ Polyhedral, Reached float64 }

// Closed returns the share of the gap between the polyhedral bound and a value that the cuts closed,
// or nil if there was no such gap.
func (p Progress) Closed(value float64) *float64 {
	gap := value - p.Polyhedral
	if !(gap > 0) || math.IsInf(gap, 0) {
		return nil
	}
	const parts = 1e6 // a finer share would show the drift of the margins as a gain
	return new(math.Round(parts*min(1, (p.Reached-p.Polyhedral)/gap)) / parts)
}

// The cuts have stalled when the last so many rounds made under this share of all their gain.
const (
	stallRounds = 40
	stallShare  = 0.02
	mostRounds  = 1000
)

// Minimize cuts until best, whose model [Fits], is settled, the cuts stall or the run stops.
func (method Method) Minimize(run *search.Run, best *search.Best) Progress {
	progress := Progress{math.Inf(-1), math.Inf(-1)}
	l := newLoop(run, best, method.constraints)
	if l == nil {
		return progress
	}
	var history []float64
	for round := 0; ; round++ {
		open := l.solve(round, &progress)
		if !open || round == mostRounds {
			break
		}
		history = append(history, progress.Reached)
		if round >= stallRounds && progress.Reached-history[round-stallRounds] <= stallShare*(progress.Reached-history[0]) {
			break
		}
		c, ok := l.next(method)
		if !ok {
			break
		}
		l.Cut(model.Sparse(c.normal), c.most)
		run.Cuts.Add(1)
		run.Spend(1)
	}
	if best.Settled() && len(history) > 0 {
		progress.Reached = math.Inf(1) // no better point is left
	} else if best.Settled() {
		progress.Polyhedral = math.Inf(-1) // there was nothing for cuts to close
	}
	return progress
}

// A loop is the state of one method's run.
type loop struct {
	*separation.Program
	run    *search.Run
	best   *search.Best
	cone   *cone
	sorter *oracle.Sorter
}

// newLoop returns nil if the run stops.
func newLoop(run *search.Run, best *search.Best, constraints separation.Policy) *loop {
	m, n := best.Model, variables(best.Model.Domain)
	p := separation.New(run, m, n, constraints)
	if p == nil {
		return nil
	}
	// One lifting of each partial permutation is enough: that with the spare values ≥ 0 if signed,
	// and descending. The others would only give the cuts more vertices of the same cost to remove.
	for j := m.N; j < n; j++ {
		row := []model.Entry[float64]{{Pos: j, Coef: 1}, {Pos: j + 1, Coef: -1}}
		if j+1 < n {
			p.Require(lp.Row{Entries: row, Hi: math.Inf(1)})
		} else if m.Signed {
			p.Require(lp.Row{Entries: row[:1], Hi: math.Inf(1)})
		}
	}
	return &loop{Program: p, run: run, best: best, cone: newCone(p, run.Stopped), sorter: oracle.NewSorter(p.Domain)}
}

// solve finds the programme's optimum, streams its bound and offers the vertex nearest to it.
// It reports whether there is reason to cut.
func (l *loop) solve(round int, progress *Progress) bool {
	source := "cuts"
	if round == 0 {
		source = "separation"
	}
	status := l.Optimize(func() { l.best.Raise(l.Proven(), source) })
	progress.Reached = max(progress.Reached, l.Proven())
	if status != lp.Optimal {
		return false
	}
	if round == 0 {
		progress.Polyhedral = progress.Reached
	}
	l.Point(l.cone.apex)
	l.best.Offer(l.farthest(l.cone.apex)[:l.best.Model.N])
	return !l.best.Settled() && !l.run.Stopped()
}

// farthest returns the vertex that maximises w·x. On a sphere about 0, it is the nearest to w.
func (l *loop) farthest(w []float64) model.Point {
	p := make(model.Point, len(w))
	l.sorter.Minimize(floats.ScaleTo(make([]float64, len(w)), -1, w), p)
	return p
}

// A shallower cut would hardly move the simplex, whose tolerance is a thousandth of this.
const leastDepth = 1e-6

// next returns the deepest cut of the method, or else the plane of the two spheres.
func (l *loop) next(method Method) (deepest cut, ok bool) {
	if l.cone.build() {
		for _, s := range method.surfaces {
			c := l.cone.cut(s)
			if c.depth > deepest.depth {
				deepest = c
			}
		}
	}
	if deepest.depth < leastDepth {
		deepest = l.twoSpheres()
	}
	return deepest, deepest.depth >= leastDepth && !l.run.Stopped()
}
