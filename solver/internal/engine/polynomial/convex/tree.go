package convex

import (
	"cmp"
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// Minimize is the paper's branch and bound, for a model of polynomials. Filling a position cuts the
// polytope into slices that are polytopes of the same kind, and each is bounded by the extension
// that did best on the whole.
func Minimize(run *search.Run, best *search.Best) {
	best.Drive(run, func(run *search.Run) {
		m := best.Model
		how, root := strongest(m, treeConstructions, &search.Effort{Run: run}, best.Raise)
		if root != nil {
			branch.Minimize(run, best, branch.Strategy{New: func() branch.Relaxation {
				return &Relaxation{model: m, how: how, spent: &search.Effort{Run: run}, splits: true}
			}})
		}
	})
}

// A Relaxation bounds nodes by a convex extension. It serves one thread.
type Relaxation struct {
	model  *model.Model
	how    construction
	spent  *search.Effort
	splits bool

	*program // once a node has needed it
	order    []int
	point    model.Point
}

// NewRelaxation returns the sphere-shift relaxation, for a model whose objective has no tables. It
// proposes no splits, and is quickest if positions are filled in a fixed order.
func NewRelaxation(m *model.Model, effort *search.Effort) *Relaxation {
	return &Relaxation{model: m, how: sphereShift, spent: effort}
}

// A node gets this many steps for each of its rounds of multipliers.
const nodeSteps, nodeRounds = 4, 2

// Tighten implements branch.Relaxation. It leaves out the sphere bound, which a converged descent never
// falls short of, and which at a node costs as much time as it saves.
func (r *Relaxation) Tighten(node *branch.Node) {
	if r.program == nil {
		r.program = newProgram(r.model, r.how, r.spent)
		if r.program == nil {
			return
		}
		r.point = make(model.Point, node.N)
	}
	p, cutoff := r.program, node.Cutoff()
	p.restrictTo(node.Partial)
	if len(node.Trail) == 0 {
		p.solve(gradientProjection, trialRounds, cutoff, func(float64) {})
	}
	p.forget()
	for round := 0; round < nodeRounds && p.bound <= cutoff && !node.Run.Stopped(); round++ {
		// Once the iterate itself is below the cutoff, more steps close nothing.
		p.descend(gradientProjection, nodeSteps, 0, cutoff)
		if len(p.sides) == 0 && p.now.merit <= cutoff {
			break
		}
		p.reprice()
	}
	node.Raise(p.bound)
	if node.Closed() || node.Run.Stopped() {
		return
	}
	if !node.Listing() && (r.splits || node.Depth == 0) {
		copy(r.point, node.Point)
		p.Nearest(p.now.x, r.point)
		node.Offer(r.point)
	}
	if r.splits {
		r.split(node)
	}
}

// forget keeps the multipliers of infeasible nodes from growing without end.
func (p *program) forget() {
	const mostPrice = 100
	p.stiffness = 10
	for c := range p.sides {
		s := &p.sides[c]
		s.multiplier = min(s.multiplier, mostPrice*p.unit/s.unit)
		if math.IsNaN(s.multiplier) {
			s.multiplier = 0
		}
	}
}

// split fills positions in the order of their first slopes, and tries the values nearest the iterate first.
func (r *Relaxation) split(node *branch.Node) {
	if r.order == nil {
		r.order = make([]int, node.N)
		for i := range r.order {
			r.order[i] = i
		}
		slopes := r.now.gradient
		slices.SortFunc(r.order, func(i, j int) int { return cmp.Or(cmp.Compare(math.Abs(slopes[j]), math.Abs(slopes[i])), i-j) })
	}
	i := r.order[slices.IndexFunc(r.order, func(i int) bool { return node.Point[i] == model.Free })]
	node.Split(i)
	above, _ := slices.BinarySearch(node.Values, r.now.x[i])
	for below := above - 1; below >= 0 || above < len(node.Values); {
		rank := above
		if above == len(node.Values) || below >= 0 && r.now.x[i]-node.Values[below] < node.Values[above]-r.now.x[i] {
			rank, below = below, below-1
		} else {
			above++
		}
		if node.Allows(i, rank) {
			node.Child(rank, node.Bound)
		}
	}
}
