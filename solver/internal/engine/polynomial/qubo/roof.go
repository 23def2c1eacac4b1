package qubo

import (
	"math"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// A Roof is the relaxation of roof duality, by the message passing of Globerson and Jaakkola
// ("Fixing max-product"). Each edge takes a share of the fields at its ends. The least values of the
// edges and of what is left of the fields add up to a bound, whatever the shares, so they carry
// over from node to node. It serves one thread.
//
// The bound is that of Hammer, Hansen and Simeone, "Roof duality, complementation and persistency in
// quadratic 0–1 optimization".
type Roof struct {
	*Graph
	effort *search.Effort
	shares [][2]float64
	live   []int     // the edges between free positions
	rest   []float64 // of each free position's field, with the pull of the filled ones
	degree []float64 // the sum of the sizes of its live couplings
}

const (
	nodeSweeps, rootSweeps = 6, 200
	// Sweeps end once one closes less than this share of what is left of the gap.
	leastProgress = 0.04
)

// Roof returns the relaxation.
func (g *Graph) Roof(effort *search.Effort) *Roof {
	n := g.model.N
	return &Roof{Graph: g, effort: effort, shares: make([][2]float64, len(g.edges)), rest: make([]float64, n), degree: make([]float64, n)}
}

// Tighten implements branch.Relaxation.
func (r *Roof) Tighten(node *branch.Node) {
	known := r.restrict(node)
	for r.fixDominated(node) && node.Open() > 0 && !node.Run.Stopped() {
		known = r.restrict(node)
	}
	sweeps, progress := nodeSweeps, leastProgress
	if node.Depth == 0 {
		sweeps, progress = rootSweeps, leastProgress/100
	}
	if node.Open() == 0 || node.Run.Stopped() {
		return
	}
	for _, at := range r.live {
		r.rest[r.edges[at].i] -= r.shares[at][0]
		r.rest[r.edges[at].j] -= r.shares[at][1]
	}
	bound := math.Inf(-1)
	for sweep := 1; sweep <= sweeps && !node.Closed() && !node.Run.Stopped(); sweep++ {
		last := bound
		// The shares are no greater than the couplings and the fields, and each sweep rounds the rests anew.
		bound = known + r.sweep(node) - float64(2+sweep)*r.noise
		node.Raise(bound)
		if bound-last < progress*(node.Cutoff()-bound) {
			break
		}
	}
	if !node.Closed() {
		r.split(node, bound)
	}
}

// restrict folds the filled positions into the fields, and returns their own value.
func (r *Roof) restrict(node *branch.Node) (known float64) {
	r.effort.Note(6 * (len(r.edges) + len(r.field)))
	known, r.live = r.constant, r.live[:0]
	copy(r.rest, r.field)
	clear(r.degree)
	for at, e := range r.edges {
		a, b := node.Point[e.i], node.Point[e.j]
		switch {
		case a != model.Free:
			r.rest[e.j] += e.coupling * spin(a)
		case b != model.Free:
			r.rest[e.i] += e.coupling * spin(b)
		default:
			r.live = append(r.live, at)
			r.degree[e.i] += math.Abs(e.coupling)
			r.degree[e.j] += math.Abs(e.coupling)
		}
	}
	for _, i := range node.Trail {
		known += r.rest[i] * spin(node.Point[i])
	}
	return known
}

// fixDominated fills the positions whose field outweighs all their live couplings, or that nothing
// pulls at all. Some optimum agrees with that, unless constraints forbid it.
func (r *Roof) fixDominated(node *branch.Node) (fixed bool) {
	if node.Listing() || len(r.model.Constraints) > 0 {
		return false
	}
	// Exact values differ by a step at least, so a flip that gains less gains nothing.
	e, slack := r.model.Objective(), -r.noise
	step := e.Value(model.Level(e.Step))
	if e.Exact() && 8*r.noise < step {
		slack = step / 4
	}
	for i, rank := range node.Point {
		if rank == model.Free && (math.Abs(r.rest[i])+slack >= r.degree[i] || len(r.arcs[i]) == 0 && r.field[i] == 0 && !e.Exact()) {
			node.Fix(i, favoured(r.rest[i]))
			fixed = true
		}
	}
	return fixed
}

func favoured(field float64) int {
	if field < 0 {
		return 1
	}
	return 0
}

// sweep gives each edge in turn its best shares, and returns the bound on the free part.
func (r *Roof) sweep(node *branch.Node) (bound float64) {
	r.effort.Note(20*len(r.live) + len(r.rest))
	for _, at := range r.live {
		e, share := r.edges[at], &r.shares[at]
		u, v := r.rest[e.i]+share[0], r.rest[e.j]+share[1]
		// Each end keeps half the slope of the least value of the edge and both fields.
		r.rest[e.i] = u/2 - (math.Abs(v+e.coupling)-math.Abs(v-e.coupling))/4
		r.rest[e.j] = v/2 - (math.Abs(u+e.coupling)-math.Abs(u-e.coupling))/4
		a, b := u-r.rest[e.i], v-r.rest[e.j]
		share[0], share[1] = a, b
		bound += min(e.coupling-math.Abs(a+b), -e.coupling-math.Abs(a-b))
	}
	for i, rank := range node.Point {
		if rank == model.Free {
			bound -= math.Abs(r.rest[i])
		}
	}
	return bound
}

// split fills the positions that cannot go against their rest, and branches on the most coupled.
func (r *Roof) split(node *branch.Node, bound float64) {
	chosen := model.Free
	for i, rank := range node.Point {
		switch {
		case rank != model.Free:
		case bound+2*math.Abs(r.rest[i]) > node.Cutoff():
			node.Fix(i, favoured(r.rest[i]))
		case chosen == model.Free || r.degree[i] > r.degree[chosen]:
			chosen = i
		}
	}
	if chosen != model.Free {
		rank := favoured(r.rest[chosen])
		node.Split(chosen)
		node.Child(rank, bound)
		node.Child(1-rank, bound+2*math.Abs(r.rest[chosen]))
	}
}
