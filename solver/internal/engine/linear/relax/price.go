package relax

import (
	"math"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/short"
	"github.com/permopt/permopt/solver/internal/oracle"
	"github.com/permopt/permopt/solver/internal/search"
)

// A pricer evaluates the Lagrangian over the completions of a partial point.
type pricer struct {
	system    *System
	stopped   func() bool
	partial   *model.Partial
	sorter    *oracle.Sorter   // if there are no tables
	assigner  *oracle.Assigner // if there are
	survivors survivors
	free      []int     // the positions that the partial point leaves open
	fixed     []float64 // each row's sum over the filled positions
	trail     []int     // those positions
	along     []float64 // the sums after each of them
	weights   []float64 // c + Aᵀλ at each free position, as of the last price
	sums      []float64 // what measure returns

	// As of the last price:
	point  model.Point // the minimiser
	least  float64     // its Lagrangian, less the margin
	margin float64     // what was taken off the Lagrangian for rounding
}

func newPricer(run *search.Run, s *System) *pricer {
	p := &pricer{
		system: s, stopped: run.Stopped, weights: make([]float64, s.domain.N), point: make(model.Point, s.domain.N),
		sums: make([]float64, len(s.rows)),
	}
	for _, r := range s.rows {
		p.along = append(p.along, r.constant)
	}
	if s.tables {
		p.assigner = oracle.NewAssigner(s.domain)
	} else {
		p.sorter = oracle.NewSorter(s.domain)
	}
	return p
}

// restrict makes the pricer range over the completions of a partial point, or at least those that are
// feasible and within the cutoff.
func (p *pricer) restrict(partial *model.Partial, cutoff float64) {
	// Nodes in turn share most of their trails, and so the sums along them.
	width, shared := len(p.system.rows), 0
	for shared < min(len(p.trail), len(partial.Trail)) {
		i := partial.Trail[shared]
		if p.trail[shared] != i || p.point[i] != partial.Point[i] {
			break
		}
		shared++
	}
	p.trail = append(p.trail[:shared], partial.Trail[shared:]...)
	p.along = p.along[:(shared+1)*width]
	for _, i := range p.trail[shared:] {
		p.point[i] = partial.Point[i]
		p.along = append(p.along, p.along[len(p.along)-width:]...)
		p.system.Add(p.along[len(p.along)-width:], i, p.point[i])
	}
	p.fixed = p.along[len(p.along)-width:]
	p.partial = partial
	if p.system.tables {
		p.survivors.forget(shared, cutoff)
		p.assigner.Restrict(partial, p.candidates)
		p.free = p.assigner.Rows
	} else {
		p.sorter.Restrict(partial)
		p.free = p.sorter.Order
	}
}

// price returns the proven bound L(λ), where λ[0] = 1 belongs to the objective. If it is not finite,
// there is no minimiser: +Inf means that no completion is feasible, and −Inf that the run stopped.
func (p *pricer) price(lambda []float64) float64 {
	value := lambda[0] * p.fixed[0]
	p.margin = p.system.rows[0].noise
	for r := 1; r < len(lambda); r++ {
		value += lambda[r] * (p.fixed[r] - p.system.limit(r, lambda[r]))
		p.margin += math.Abs(lambda[r]) * p.system.rows[r].noise
	}
	for _, i := range p.positions() {
		p.weights[i] = short.Dot(p.system.at(i), lambda)
	}
	if p.system.tables {
		if !p.fillCosts(lambda) {
			return math.Inf(-1)
		}
		bound, size := p.assigner.Minimize(p.point, p.stopped)
		if math.IsInf(bound, 0) {
			return bound
		}
		value += bound
		p.margin += float64(4*len(p.free)+8) * model.Epsilon * size
	} else {
		value += p.sorter.Minimize(p.weights, p.point)
	}
	p.least = value - p.margin
	if p.least > p.system.ceiling {
		return math.Inf(1)
	}
	return p.least
}

// positions returns the free ones: in their own order if that is at hand, which suits the cache.
func (p *pricer) positions() []int {
	if len(p.trail) == 0 {
		return p.system.everywhere
	}
	return p.free
}

// measure returns each row's value at the last minimiser.
func (p *pricer) measure() []float64 {
	copy(p.sums, p.fixed)
	for _, i := range p.positions() {
		p.system.Add(p.sums, i, p.point[i])
	}
	return p.sums
}

// A sensitivity says what it costs to leave the last minimiser.
type sensitivity interface {
	Moves(i int, gap float64, limit int, moves []oracle.Move) []oracle.Move
	Prices(prices []float64)
}

func (p *pricer) sensitize(gap float64) sensitivity {
	if p.system.tables {
		p.assigner.Sensitize(gap)
		return p.assigner
	}
	p.sorter.Sensitize(p.weights)
	return p.sorter
}

// effort estimates the work of one price, in multiplications.
func (p *pricer) effort() int {
	if p.system.tables {
		return p.assigner.Size()*(len(p.system.rows)+8) + 60*len(p.free)
	}
	return len(p.free) * (2*len(p.system.rows) + 10)
}
