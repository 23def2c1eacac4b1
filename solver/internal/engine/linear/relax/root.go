package relax

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/oracle"
	"github.com/permopt/permopt/solver/internal/search"
)

// A Root is the solved relaxation of a whole model. Threads share it.
type Root struct {
	Bound    float64     // proven; +Inf or above the objective's range if no point is feasible
	Point    model.Point // minimises the Lagrangian; nil if the run stopped or nothing is feasible
	Order    []int       // positions, such that neighbours swap cheaply
	Complete bool        // whether the model is linear, and all of it is relaxed
	Prices   []float64   // for each constraint, its multiplier

	pricer       *pricer      // at the best multipliers
	twins        func() []int // as model.Twins, if a search may use them
	system       *System
	best         []float64 // the multipliers, as in [ascent]
	doubt, value []float64 // as in [relaxation]
}

const (
	// A search relaxes only this many constraints, as the master's work grows with their square.
	mostSearchRows = 40
	// A system holds at most this many coefficients.
	mostCoefficients = 1 << 23
	// Where the constraints are too many, this many at a time join those that are relaxed.
	rowsAtATime = 10
)

// Solve relaxes the model for a search, ignoring what is not linear. It tells onBound, which may be
// nil, of each better bound.
func Solve(run *search.Run, m *model.Model, onBound func(float64)) *Root {
	a, _ := generateRows(run, m, true, onBound)
	root := &Root{Bound: a.bound, system: a.system, best: a.best, doubt: make([]float64, m.N), value: make([]float64, m.N)}
	root.Complete = !a.system.omits && m.Linear()
	root.twins = sync.OnceValue(func() []int {
		if !m.Full() || m.Signed || m.N > mostSimplexValues {
			return nil
		}
		return m.Twins()
	})
	if a.bound <= m.Objective().High && a.settle() {
		a.doubts(root.doubt, root.value)
		root.pricer = a.pricer
		root.Point = a.pricer.point
		root.Order = slices.Concat(a.pricer.free, a.pricer.trail)
		root.Prices = a.multipliers(m)
	}
	return root
}

// Bound computes the value of the linear programme of a linear model, telling onBound of each better
// bound. It returns the multipliers of the last, and whether that is the programme's value.
func Bound(run *search.Run, m *model.Model, onBound func(float64)) (multipliers []float64, solved bool) {
	a, solved := generateRows(run, m, false, onBound)
	return a.multipliers(m), solved
}

func (a *ascent) multipliers(m *model.Model) []float64 {
	multipliers := make([]float64, len(m.Constraints))
	for r, multiplier := range a.unscale(a.best)[1:] {
		multipliers[a.system.rows[r+1].constraint] = multiplier
	}
	return multipliers
}

// generateRows solves the relaxation. With many constraints it starts from none and adds those that
// the solution breaks, while there is room.
func generateRows(run *search.Run, m *model.Model, forSearch bool, onBound func(float64)) (a *ascent, solved bool) {
	var chosen, waiting []int
	for index, c := range m.Constraints {
		if c.IsLinear() {
			waiting = append(waiting, index)
		}
	}
	room := max(mostSearchRows, mostCoefficients/m.N)
	g := goal{cutoff: m.Objective().High, precision: 1e-11, radius: 0.25}
	if forSearch {
		room, g.precision = mostSearchRows, 1e-5/float64(m.N)/float64(m.N)
	} else {
		room = min(room, int(math.Sqrt(float64(run.Memory)/256)))
	}
	u := unary{pinned: model.NewPartial(m.Domain)}
	if forSearch {
		u, waiting = absorb(m, waiting)
	}
	if len(waiting) <= mostSearchRows {
		chosen, waiting = waiting, nil
	}
	for {
		previous := a
		a = newAscent(run, newSystem(m, u, chosen, forSearch))
		if previous != nil {
			copy(a.best, previous.best)
		}
		a.onBound, a.mixing = onBound, forSearch || len(waiting) > 0
		g.rounds = 2000 + 500*len(a.system.sides)
		if forSearch {
			g.rounds = 100 + 40*len(a.system.sides)
		}
		a.system.omits = len(waiting) > 0
		a.pricer.restrict(u.pinned, g.cutoff)
		solved = a.climb(g)
		run.Iterations.Add(int64(a.pricings))
		if a.bound > g.cutoff || run.Stopped() {
			return a, solved
		}
		broken := a.sortByBreach(m, waiting)
		take := min(broken, max(rowsAtATime, len(chosen)/2), room-len(chosen))
		if take <= 0 {
			return a, solved && broken == 0
		}
		chosen, waiting = append(chosen, waiting[:take]...), waiting[take:]
	}
}

// sortByBreach puts first the constraints that the master's mixture breaks most, and counts them.
func (a *ascent) sortByBreach(m *model.Model, constraints []int) (broken int) {
	if len(constraints) == 0 {
		return 0
	}
	values, breach := make([]float64, len(m.Constraints)), make([]float64, len(m.Constraints))
	point := slices.Clone(a.pricer.point)
	for r, k := range a.master.basis {
		if !k.isVertex() || a.pricer.stopped() {
			continue
		}
		for _, i := range a.pricer.free {
			point[i] = int(a.vertices[k][i])
		}
		for _, index := range constraints {
			values[index] += a.master.level(r) * m.Constraints[index].Float.At(point)
		}
	}
	for _, index := range constraints {
		c := m.Constraints[index]
		breach[index] = max(c.Min-values[index], values[index]-c.Max) / (c.Magnitude + 1e-300)
		if breach[index] > 1e-10 {
			broken++
		}
	}
	slices.SortFunc(constraints, func(x, y int) int { return cmp.Or(cmp.Compare(breach[y], breach[x]), x-y) })
	return broken
}

// Rows returns the number of constraints that the relaxation has as rows.
func (r *Root) Rows() int { return len(r.system.rows) - 1 }

// Step returns a small change of the objective: a fair first distance to aspire to.
func (r *Root) Step() float64 {
	n := float64(r.system.domain.N)
	if r.system.tables || r.system.domain.Boolean {
		return r.system.rows[0].scale / (n * n) / 2
	}
	return 4 * r.system.rows[0].scale / (n * n * n)
}

// CheapMoves returns a few moves for each position, cheapest first. It needs Point, and one thread.
func (r *Root) CheapMoves() [][]oracle.Move {
	const kept = 3
	n := r.system.domain.N
	gap := r.system.rows[0].scale / float64(n) // far more than a move to a near value costs
	costs := r.pricer.sensitize(gap)
	moves, all := make([][]oracle.Move, n), make([]oracle.Move, 0, kept*n)
	var own []oracle.Move
	for _, i := range r.pricer.free {
		own = costs.Moves(i, gap, 2, own[:0])
		slices.SortFunc(own, func(a, b oracle.Move) int { return cmp.Compare(a.Cost, b.Cost) })
		start := len(all)
		all = append(all, own[:min(len(own), kept)]...)
		moves[i] = all[start:]
	}
	return moves
}
