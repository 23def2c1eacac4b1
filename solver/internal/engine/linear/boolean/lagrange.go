package boolean

import (
	"cmp"
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// A lagrangian bounds nodes in memory proportional to the rows' entries. For any y ≥ 0,
//
//	min over the node's box of  cost·x + Σᵢ yᵢ·(loadᵢ(x) − capacityᵢ)
//
// is a bound. The multipliers climb by the volume algorithm (Barahona and Anbil, "The volume
// algorithm: producing primal solutions with a subgradient method"), which also averages the
// minimisers into an estimate of the linear programme's solution.
type lagrangian struct {
	*propagator
	best, trial multipliers
	x           []float64 // the average minimiser
	excess      []float64 // of each knapsack at x
	scale       []float64 // of each knapsack, 1 over its squared length
	total       []float64 // of each knapsack, its weights and capacity together
	size        float64   // Σ|cost|
}

type multipliers struct {
	y, reduced []float64
	bound      float64
}

const (
	rootSteps, nodeSteps = 1500, 20
	// The share of the newest minimiser in the average.
	averaging = 0.05
	// A step aims this share of the bound's size higher at first. The share grows after a success,
	// shrinks after a failure, and ends the climb once it is tiny.
	firstAim, aimGrowth, aimDecay, leastAim = 0.05, 1.2, 0.93, 1e-9
)

func newLagrangian(p *Program) *lagrangian {
	rows := func() []float64 { return make([]float64, len(p.knapsacks)) }
	g := &lagrangian{propagator: newPropagator(p), x: make([]float64, p.n), excess: rows(), scale: rows(), total: rows()}
	g.best = multipliers{y: rows(), reduced: make([]float64, p.n)}
	g.trial = multipliers{y: rows(), reduced: make([]float64, p.n)}
	copy(g.best.y, p.multipliers)
	for i, k := range p.knapsacks {
		for _, it := range k.items {
			g.scale[i] += float64(it.weight) * float64(it.weight)
		}
		g.scale[i], g.total[i] = 1/g.scale[i], float64(k.total())+float64(k.capacity)
	}
	for _, c := range p.cost {
		g.size += math.Abs(c)
	}
	return g
}

// Tighten implements [branch.Relaxation].
func (g *lagrangian) Tighten(node *branch.Node) {
	g.propagator.Tighten(node)
	if node.Closed() || node.Open() == 0 {
		return
	}
	g.climb(node.Point, g.cutoff(node.Cutoff()), nodeSteps, node.Run.Stopped)
	bound := g.value(g.best.bound)
	node.Raise(bound)
	if node.Closed() {
		return
	}
	fixByCost(node, bound, g.best.reduced)
	if !g.resume(node) || node.Open() == 0 {
		return
	}
	j := slices.Index(node.Point, model.Free)
	for i, x := range g.x {
		if node.Point[i] == model.Free && math.Abs(x-0.5) < math.Abs(g.x[j]-0.5) {
			j = i
		}
	}
	first := rankOf(g.x[j] >= 0.5)
	node.Split(j)
	node.Child(first, bound)
	node.Child(1-first, bound)
}

// climb improves the multipliers for the completions of a point, until their bound passes the cutoff.
func (g *lagrangian) climb(point model.Point, cutoff float64, steps int, stopped func() bool) {
	g.evaluate(&g.best, point, 1)
	for aim := firstAim; steps > 0 && aim > leastAim && g.best.bound <= cutoff && !stopped(); steps-- {
		length := 0.0
		for i, excess := range g.excess {
			if excess > 0 || g.best.y[i] > 0 {
				length += excess * excess * g.scale[i]
			}
		}
		if length == 0 {
			return
		}
		rise := min(max(math.Abs(g.best.bound), g.size/float64(g.n)), (cutoff-g.best.bound)/firstAim)
		for i, excess := range g.excess {
			g.trial.y[i] = max(0, g.best.y[i]+aim*rise/length*excess*g.scale[i])
		}
		g.evaluate(&g.trial, point, averaging)
		if g.trial.bound > g.best.bound {
			g.best, g.trial, aim = g.trial, g.best, aim*aimGrowth
		} else {
			aim *= aimDecay
		}
		g.run.Iterations.Add(1)
	}
}

// polish maximises the bound in one multiplier after another, which settles at once what steps along
// a subgradient only creep towards. It suits the root, where the whole point is free.
func (g *lagrangian) polish(point model.Point, stopped func() bool) {
	const sweeps = 10
	g.evaluate(&g.best, point, 0)
	copy(g.trial.y, g.best.y)
	copy(g.trial.reduced, g.best.reduced)
	var prices []price
	for range sweeps {
		for i := 0; i < len(g.knapsacks) && !stopped(); i++ {
			prices = g.reprice(i, prices[:0])
		}
	}
	g.evaluate(&g.trial, point, 0)
	if g.trial.bound >= g.best.bound {
		g.best, g.trial = g.trial, g.best
	}
}

// A price is the multiplier above which an item is better left out.
type price struct {
	limit  float64
	weight int64
}

// reprice gives knapsack i its best trial multiplier: the price of the first item that does not fit.
// If those before fill it exactly, any up to theirs will do, and the middle leaves no tie.
func (g *lagrangian) reprice(i int, prices []price) []price {
	k, old, y := &g.knapsacks[i], g.trial.y[i], 0.0
	signed := func(it item) float64 { return float64(it.weight) * float64(2*it.literal.rank()-1) }
	for _, it := range k.items {
		if limit := old - g.trial.reduced[it.literal.position()]/signed(it); limit > 0 {
			prices = append(prices, price{limit, it.weight})
		}
	}
	slices.SortFunc(prices, func(a, b price) int { return cmp.Compare(b.limit, a.limit) })
	room := k.capacity
	for at, next := range append(prices, price{weight: 1}) {
		if next.weight > room {
			y = next.limit
			if room == 0 && at > 0 {
				y = (y + prices[at-1].limit) / 2
			}
			break
		}
		room -= next.weight
	}
	for _, it := range k.items {
		g.trial.reduced[it.literal.position()] += (y - old) * signed(it)
	}
	g.trial.y[i] = y
	return prices
}

// evaluate works out the bound of some multipliers, and mixes a share of their minimiser into x.
func (g *lagrangian) evaluate(m *multipliers, point model.Point, share float64) {
	copy(m.reduced, g.cost)
	bound, magnitude := 0.0, g.size
	for i, y := range m.y {
		k := &g.knapsacks[i]
		g.excess[i] += share * (-float64(k.capacity) - g.excess[i])
		if y == 0 {
			continue
		}
		limit := k.capacity
		for _, it := range k.items {
			weight := it.weight
			if it.literal.rank() == 0 {
				weight, limit = -weight, limit-weight
			}
			m.reduced[it.literal.position()] += y * float64(weight)
		}
		bound, magnitude = bound-y*float64(limit), magnitude+2*y*g.total[i]
	}
	for j, d := range m.reduced {
		rank := point[j]
		if rank == model.Free {
			rank = rankOf(d < 0)
		}
		bound += d * float64(rank)
		g.x[j] += share * (float64(rank) - g.x[j])
		for _, u := range g.uses[literalOf(j, rank)] {
			g.excess[u.knapsack] += share * float64(u.weight)
		}
	}
	m.bound = bound - float64(g.n+2*len(m.y)+8)*model.Epsilon*magnitude
	if !(m.bound <= math.MaxFloat64) {
		m.bound = math.Inf(-1) // an overflow proves nothing
	}
}
