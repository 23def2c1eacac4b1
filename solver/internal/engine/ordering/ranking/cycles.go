package ranking

import (
	"math"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

// A relaxation is the linear programme of Grötschel, Jünger and Reinelt ("A cutting plane algorithm for
// the linear ordering problem"). For i < j, x[i·n + j] in [0, 1] says that i comes first, and for i < j < k
//
//	0 ≤ x[ij] + x[jk] − x[ik] ≤ 1
//
// rules out the two cycles of three items. A window limits the number of items that come before one.
//
// Thousands of these rows bind, which is too many for a dense simplex. So it is solved by the proximal
// point method: minimise c·x + |x − centre|²/2γ, move the centre there, and repeat. With multipliers λ on
// the rows that minimum is at x = clip(centre − γ(c + Aᵀλ)), and Hildreth's method ("A quadratic
// programming procedure") adjusts one λ at a time in a few operations. Any λ gives a valid bound.
//
// It serves one thread.
type relaxation struct {
	n    int
	lead []float64
	state
	windows []window
	fixed   relation
	free    []int32   // the pairs that are not fixed
	aim     []float64 // centre − γ(c + Aᵀλ) for a free pair, and an infinity for a fixed one
	reduced []float64 // c + Aᵀλ, as of prove
	spare   []cycle
}

// A state is what a node of the tree takes over from its parent.
type state struct {
	centre []float64
	cycles []cycle   // by ascending ij
	prices []float64 // λ for each window: positive at its last position, negative at its first
	gamma  float64
}

// A cycle is a row for three pairs. Its price λ is positive at the upper limit, and negative at the lower.
type cycle struct {
	ij, jk, ik int32
	price      float64
}

func newRelaxation(p *problem) *relaxation {
	return &relaxation{n: p.n, lead: p.lead, aim: make([]float64, p.n*p.n), reduced: make([]float64, p.n*p.n)}
}

const (
	// γ is such that a pair of the mean cost, and in no row, would move by five times its range.
	strides = 2.5
	// A row has three entries, so Hildreth's step is 1/3γ. Any below 2/3γ converges, and a longer one sooner.
	stepShare = 0.5
)

// rootState is centred on the order 0, 1, …, which is the best known.
func (p *problem) rootState() state {
	s := state{centre: make([]float64, p.n*p.n), prices: make([]float64, p.n), gamma: 1}
	size, count := 0.0, 0.0
	for pair, lead := range p.lead {
		s.centre[pair] = 1
		if lead != 0 {
			size, count = size+math.Abs(lead), count+1
		}
	}
	if size > 0 {
		s.gamma = strides * count / size
	}
	return s
}

// load confines the relaxation to the orders of a node, and copies its state.
func (r *relaxation) load(n *node) {
	r.state, r.windows = n.start.copyTo(r.state), n.windows
	r.fix(n.fixed)
}

func (s state) copyTo(t state) state {
	return state{append(t.centre[:0], s.centre...), append(t.cycles[:0], s.cycles...), append(t.prices[:0], s.prices...), s.gamma}
}

// fix confines the relaxation to the orders that extend a relation. A call of prove must follow.
func (r *relaxation) fix(fixed relation) {
	r.fixed, r.free = fixed, r.free[:0]
	for i := range r.n {
		for j := i + 1; j < r.n; j++ {
			switch pair := i*r.n + j; {
			case fixed.has(i, j):
				r.centre[pair], r.aim[pair] = 1, math.Inf(1)
			case fixed.has(j, i):
				r.centre[pair], r.aim[pair] = 0, math.Inf(-1)
			default:
				r.free = append(r.free, int32(pair))
			}
		}
	}
}

func clip(x float64) float64 {
	// Doubles of one sign are ordered as their bits, and integers are compared without a jump.
	const one = 0x3ff0000000000000
	return math.Float64frombits(uint64(min(max(int64(math.Float64bits(x)), 0), one)))
}

// sweep adjusts each multiplier once.
func (r *relaxation) sweep() {
	aim, gamma := r.aim, r.gamma
	step := stepShare / gamma
	for at := range r.cycles {
		c := &r.cycles[at]
		ij, jk, ik := aim[c.ij], aim[c.jk], aim[c.ik]
		pulled := c.price + step*(clip(ij)+clip(jk)-clip(ik))
		price := pulled - step*clip(pulled*(1/step))
		change := gamma * (price - c.price)
		aim[c.ij], aim[c.jk], aim[c.ik], c.price = ij-change, jk-change, ik+change, price
	}
	for item := range r.windows {
		r.sweepWindow(item)
	}
}

func (r *relaxation) sweepWindow(item int) {
	w := r.windows[item]
	if w.first == 0 && w.last == r.n-1 {
		return
	}
	position, moving := 0.0, 1.0
	for other := range r.n {
		if other == item {
			continue
		}
		aim := r.aim[min(item, other)*r.n+max(item, other)]
		if other > item {
			aim = 1 - aim
		}
		position += clip(aim)
		if math.Abs(aim-0.5) < 1.5 {
			moving++
		}
	}
	step := 1 / (moving * r.gamma)
	pulled := r.prices[item] + step*position
	price := pulled - min(max(pulled, step*float64(w.first)), step*float64(w.last))
	r.addToPosition(r.aim, item, -r.gamma*(price-r.prices[item]))
	r.prices[item] = price
}

// addToPosition adds a multiple of the row that gives an item's position, less a constant.
func (r *relaxation) addToPosition(pairs []float64, item int, multiple float64) {
	for other := range item {
		pairs[other*r.n+item] += multiple
	}
	for other := item + 1; other < r.n; other++ {
		pairs[item*r.n+other] -= multiple
	}
}

// recentre moves the centre to the current x.
func (r *relaxation) recentre() {
	for _, pair := range r.free {
		x := clip(r.aim[pair])
		r.aim[pair] += x - r.centre[pair]
		r.centre[pair] = x
	}
}

// A row that is broken by less than this is not worth adding.
const leastViolation = 1e-4

// separate drops the cycles that have no price, and adds for each i and j the one that the centre breaks most.
// It reports whether the run goes on.
func (r *relaxation) separate(effort *search.Effort) bool {
	n, x, old, kept := r.n, r.centre, r.cycles, r.spare[:0]
	for i := range n {
		if !effort.Spend((n - i) * (n - i + 16) / 2) {
			return false
		}
		for j := i + 1; j < n-1; j++ {
			ij, start := int32(i*n+j), len(kept)
			for ; len(old) > 0 && old[0].ij == ij; old = old[1:] {
				if old[0].price != 0 {
					kept = append(kept, old[0])
				}
			}
			fromI, fromJ := x[i*n+j+1:(i+1)*n], x[j*n+j+1:(j+1)*n]
			worst, furthest, offset := -1, 0.5+leastViolation, x[ij]-0.5
			for k, jk := range fromJ[:len(fromI)] {
				if far := math.Abs(offset + jk - fromI[k]); far > furthest && !holdsPair(kept[start:], j*n+j+1+k) {
					worst, furthest = j+1+k, far
				}
			}
			if worst >= 0 {
				kept = append(kept, cycle{ij: ij, jk: int32(j*n + worst), ik: int32(i*n + worst)})
			}
		}
	}
	r.cycles, r.spare = kept, r.cycles
	return true
}

func holdsPair(cycles []cycle, jk int) bool {
	for _, c := range cycles {
		if int(c.jk) == jk {
			return true
		}
	}
	return false
}

// prove returns the Lagrangian bound on the cost of an order, with rounding allowed for. It stays proven
// if the size of a free pair's reduced cost is added, for the orders that turn that pair against its sign.
func (r *relaxation) prove() float64 {
	bound, magnitude := 0.0, 0.0
	for i := range r.n {
		for pair := i*r.n + i + 1; pair < (i+1)*r.n; pair++ {
			r.reduced[pair] = 2 * r.lead[pair]
			bound -= r.lead[pair]
			magnitude += 3 * math.Abs(r.lead[pair])
		}
	}
	for _, c := range r.cycles {
		r.reduced[c.ij] += c.price
		r.reduced[c.jk] += c.price
		r.reduced[c.ik] -= c.price
		size := math.Abs(c.price)
		bound -= (c.price + size) / 2
		magnitude += 4 * size
	}
	for item, w := range r.windows {
		price := r.prices[item]
		r.addToPosition(r.reduced, item, price)
		bound += price*float64(r.n-1-item) - max(price*float64(w.first), price*float64(w.last))
		magnitude += 3 * float64(r.n) * math.Abs(price)
	}
	for i := range r.n {
		for j := range r.fixed.after(i) {
			if i < j {
				bound += r.reduced[i*r.n+j]
			}
		}
	}
	for _, pair := range r.free {
		reduced := r.reduced[pair]
		bound += (reduced - math.Abs(reduced)) / 2
		r.aim[pair] = r.centre[pair] - r.gamma*reduced
	}
	bound -= float64(r.n*(r.n+2)+len(r.cycles)+8) * model.Epsilon * magnitude
	if math.IsNaN(bound) || math.IsInf(bound, 0) {
		return math.Inf(-1) // an overflow proves nothing
	}
	return bound
}
