package recognise

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/engine/ordering/tour/circuit"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/shape"
)

// An Instance is a travelling salesman problem that relaxes a model. Each feasible point follows one of its
// tours, and is worth at least Offset + the tour's cost + Rest, less Noise.
type Instance struct {
	*circuit.Problem
	Offset, Noise float64
	Rest          []shape.Term
	// Priced says that a point is worth no more than that, and that there is no Rest.
	Priced bool
	// Whole says that it is Priced, and that the problem has all the rules too. Only the choice of a method
	// may rest on that: the model has the last word on every point.
	Whole bool

	line *line
	// split says that the depot is two cities: the tour starts at one, ends at the next, and goes back on
	// a fixed edge. That keeps a problem symmetric when only its two ends differ.
	split bool
}

// Bytes bounds the memory of an instance without limits, and of the search on it.
func (l *Layout) Bytes() int64 {
	const matrices = 4
	cities := int64(l.model.N + 2)
	return matrices * 8 * cities * cities
}

// Instance returns the problem of a layout, or nil if stopped or if its numbers are too large to add up.
func (l *Layout) Instance(stopped func() bool) *Instance {
	m := l.model
	rules := shape.RulesOf(m, stopped)
	var forbidden []bool
	if len(rules.Singles) > 0 {
		forbidden = rules.Forbidden(m.Graph())
	}
	n := newLine(l, l.closed, forbidden)
	if l.closed && !n.hasDepot && !l.closesAlike() {
		n = newLine(l, false, forbidden)
	}
	t := n.tariff(l.objective)
	const largest = 1e100 // leaves room for penalties and their sums
	if t == nil || stopped() || !(l.objective.Size < largest && t.noise < largest) {
		return nil
	}
	b := newBans(n, rules, forbidden, stopped)
	if stopped() {
		return nil
	}
	in := &Instance{Offset: t.constant, Noise: t.noise, Rest: t.rest, Priced: t.isExact(), line: n}
	in.Whole = in.Priced && !b.lost && (m.Subset == model.All || n.isCyclic())
	in.Problem = &circuit.Problem{Cities: n.cities(), Cost: t.matrix, Limits: b.limits, Precedes: b.precedes()}
	for cell, isBarred := range b.barred {
		if isBarred || cell%(in.Cities+1) == 0 {
			in.Cost[cell] = math.Inf(1)
		}
	}
	in.Symmetric = in.Precedes == nil && in.all(func(matrix []float64) bool { return isSymmetric(matrix, in.Cities, n.free()) })
	in.forbid(n.misplaced())
	if in.Symmetric && n.hasDepot && !in.all(func(matrix []float64) bool { return isSymmetric(matrix, in.Cities, n.cities()) }) {
		in.splitDepot()
	}
	for _, pair := range b.adjacent {
		in.join(pair.From, pair.To)
	}
	return in
}

// closesAlike reports whether the leg that closes a ring costs the same as an inner one. If not, the ring
// is bounded better as a path.
func (l *Layout) closesAlike() bool {
	layers, _ := l.objective.layers(l.model.Domain, l.slot)
	legs, _ := legsOf(layers, l.slots, true)
	inner, closing := legs[1], legs[len(legs)-1]
	if slices.Equal(inner, closing) {
		return true
	}
	s := stack{width: len(l.model.Values)}
	for _, y := range layers {
		s.matrices = append(s.matrices, y.matrix())
	}
	return s.agree(inner, closing)
}

// all reports whether the costs and every limit have a property.
func (in *Instance) all(property func(matrix []float64) bool) bool {
	return property(in.Cost) && !slices.ContainsFunc(in.Limits, func(l circuit.Limit) bool { return !property(l.Use) })
}

// isSymmetric looks at the first cities of a matrix.
func isSymmetric(matrix []float64, size, first int) bool {
	for from := range first {
		for to := range from {
			if matrix[from*size+to] != matrix[to*size+from] {
				return false
			}
		}
	}
	return true
}

// forbid takes arcs away. Between two cities other than the depot, a symmetric problem loses both or neither.
func (in *Instance) forbid(arcs []bool) {
	size, free := in.Cities, in.line.free()
	for cell, isForbidden := range arcs {
		from, to := cell/size, cell%size
		if isForbidden && (!in.Symmetric || max(from, to) == free || arcs[to*size+from]) {
			in.Cost[cell] = math.Inf(1)
		}
	}
}

func (in *Instance) splitDepot() {
	size, start := in.Cities, in.Cities-1
	end := size
	widened := func(matrix []float64, diagonal float64) []float64 {
		wide := make([]float64, (size+1)*(size+1))
		both := func(a, b int, x float64) { wide[a*(size+1)+b], wide[b*(size+1)+a] = x, x }
		for city := range start {
			copy(wide[city*(size+1):], matrix[city*size:][:start])
			both(start, city, matrix[start*size+city])
			both(city, end, matrix[city*size+start])
		}
		both(start, start, diagonal)
		both(end, end, diagonal)
		return wide
	}
	in.Cost = widened(in.Cost, math.Inf(1))
	for i := range in.Limits {
		in.Limits[i].Use = widened(in.Limits[i].Use, 0)
	}
	in.Cities, in.Fixed, in.split = size+1, []circuit.Arc{{From: start, To: end}}, true
}

// join makes two cities neighbours.
func (in *Instance) join(a, b int) {
	size := in.Cities
	if !in.Allows(a, b) {
		a, b = b, a
	}
	edge := circuit.Arc{From: min(a, b), To: max(a, b)}
	switch {
	case in.Symmetric && in.Allows(a, b):
		if !slices.Contains(in.Fixed, edge) {
			in.Fixed = append(in.Fixed, edge)
		}
	case !in.Symmetric && !in.Allows(b, a): // only b can follow a
		for other := range size {
			if other != b {
				in.Cost[a*size+other] = math.Inf(1)
			}
		}
	case len(in.Limits) < MostLimits:
		use := make([]float64, size*size)
		use[a*size+b], use[b*size+a] = 1, 1
		in.Limits = append(in.Limits, circuit.Limit{Use: use, Low: 1, High: math.Inf(1)})
	default:
		in.Whole = false
	}
}
