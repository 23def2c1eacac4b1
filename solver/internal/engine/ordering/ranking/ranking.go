// Package ranking is the engine for costs that depend only on which of two items comes first: the
// linear ordering problem, Kemeny's consensus, and weighted positions under precedences.
//
// It finds that shape in the model (recognise.go), splits the items into runs that can be ordered one by
// one (split.go), and searches each by branch and bound (tree.go). The bound is that of the 3-cycle
// inequalities (cycles.go), and points come from insertion moves (insert.go).
package ranking

import (
	"math"
	"slices"
	"sync"

	"github.com/permopt/permopt/solver/internal/engine"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

const name = "order of pairs"

// Engine settles a model that has the shape and nothing else. With other rules it has a budget, and with
// other terms in the objective it only bounds the root. It returns at once from a model of another shape.
var Engine = &engine.Engine{
	Name:      name,
	Objective: model.AnyParts, Constraints: model.AnyParts,
	Recognises: true,
	Minimize: func(c *engine.Case, best *search.Best) {
		if in := recognise(c.Model, c.Run); in != nil {
			c.Run.Credit(name)
			minimize(c.Run, best, in)
		}
	},
}

// budget returns the nodes that the engine may spend before others have their turn, where they may know
// better. They do on few items, and on weighted positions, which they bound by an assignment.
func (in *instance) budget() int64 {
	const perPair, perPairIfWeak, least, most = 128, 8, 1 << 11, 1 << 18
	pairs := int64(in.n * (in.n - 1) / 2)
	if in.mixed || in.weights != nil {
		return min(least+perPairIfWeak*pairs, most)
	}
	return min(least+perPair*pairs, most)
}

func minimize(run *search.Run, best *search.Best, in *instance) {
	if !in.consistent() {
		best.Raise(math.Inf(1), name)
		return
	}
	if in.mixed || len(in.others) > 0 || best.Model.Subset != model.All {
		run = run.Phase(in.budget())
	}
	w := newWhole(run, best, in)
	for _, p := range w.parts {
		if run.Stopped() || leastStates*p.stateBytes() > run.Memory {
			return
		}
		p.solve(run)
	}
}

// A whole joins the orders and the bounds of the parts of an instance.
type whole struct {
	*instance
	best  *search.Best
	parts []*part // those of several items, smallest first

	mu    sync.Mutex
	order []int   // each part's best order, one after another
	value float64 // of order
	bound float64 // the sum of the parts' bounds, and of all that is settled
}

// A part is a run of positions whose items are known, and are ordered with no regard to the others.
type part struct {
	*problem
	whole *whole
	first int   // position
	items []int // what the whole calls the items 0, 1, … of the problem
	// own is what the part's pairs add to the whole's value, and bound is proven for that.
	own, bound float64
}

func newWhole(run *search.Run, best *search.Best, in *instance) *whole {
	w := &whole{instance: in, best: best}
	effort := &search.Effort{Run: run}
	runs := [][]int{w.start()}
	if in.splits(best.Model) {
		runs = in.split(runs[0], effort)
	}
	for i, items := range runs {
		runs[i] = in.improved(items, effort)
	}
	w.order = slices.Concat(runs...)
	w.value = in.constant + in.cost(w.order)
	w.bound = w.value
	first := 0
	for _, items := range runs {
		if len(items) > 1 || len(runs) == 1 {
			p := &part{problem: in.restrict(items), whole: w, first: first, items: items}
			p.own, p.bound = in.cost(items), p.pairBound()
			w.parts, w.bound = append(w.parts, p), w.bound-p.own+p.bound
		}
		first += len(items)
	}
	slices.SortStableFunc(w.parts, func(p, q *part) int { return p.n - q.n })
	best.Offer(in.point(w.order))
	best.Raise(w.bound-w.noise, name)
	if len(w.parts) == 0 && !in.mixed {
		best.Raise(math.Inf(1), name)
	}
	return w
}

// start returns an order that keeps the precedences: that of the best point so far, if there is one.
func (w *whole) start() []int {
	keys := w.scores()
	if known := w.best.Point(); known != nil {
		for position, item := range w.point(known) { // an inverse is its own way back
			keys[item] = float64(position)
		}
	}
	return w.before.sorted(keys)
}

// improved returns the items of a run in the order of a local optimum near theirs.
func (p *problem) improved(items []int, effort *search.Effort) []int {
	order := model.CountUp[int](len(items))
	p.restrict(items).descend(order, effort)
	for at, i := range order {
		order[at] = items[i]
	}
	return order
}

// cutoff returns the highest cost of the part's pairs that is still wanted.
func (p *part) cutoff() float64 {
	w := p.whole
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.best.Cutoff() - (w.value - p.own) + w.noise
}

// offer proposes an order of the part, with the other parts as they stand.
func (p *part) offer(order []int) {
	w, own := p.whole, p.cost(order)
	if own > p.cutoff() {
		return
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	joined := slices.Clone(w.order)
	for at, item := range order {
		joined[p.first+at] = p.items[item]
	}
	if w.best.Offer(w.point(joined)) {
		w.order, w.value, p.own = joined, w.constant+w.cost(joined), own
	}
}

// raise records that no wanted order of the part costs less than the bound.
func (p *part) raise(bound float64) {
	w := p.whole
	w.mu.Lock()
	defer w.mu.Unlock()
	if len(w.parts) > 1 {
		bound = min(bound, p.own)
	}
	p.bound = max(p.bound, bound)
	w.bound = w.value
	for _, q := range w.parts {
		w.bound += q.bound - q.own
	}
	w.best.Raise(w.bound-w.noise, name)
}

// settle records that the part has no wanted order left. The last to do so ends the search.
func (p *part) settle() {
	p.raise(math.Inf(1))
	if w := p.whole; p == w.parts[len(w.parts)-1] {
		w.best.Raise(math.Inf(1), name)
	}
}
