package sdp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/permopt/permopt/solver/internal/model"
)

// A lifting is a model in terms of Y = zzᵀ. Factor 0 is the constant, factor 1 + i·k + r is 1 if
// position i holds rank r, and the slacks follow.
type lifting struct {
	*model.Domain
	face   face
	groups []group
	free   []bool // for each entry of Y, whether it may be other than 0
	empty  bool   // a single constraint rules out every point

	// The objective is constant + unit·⟨cost, Y⟩, up to noise.
	cost                  matrix
	constant, unit, noise float64
}

// A group is a run of factors of which at most one is not 0. Their sum is between least and most.
type group struct {
	from, to    int
	least, most float64
}

// A slack is an affine function of the binaries that is between 0 and most at every feasible point.
type slack struct {
	affine
	most   float64
	weight float64 // its scale among the factors
}

const (
	// The scale of a slack changes only the speed. That of an equation is so great that the face
	// all but holds it, with no need to decide the rank of a matrix in floating point.
	inequalityWeight, equationWeight = 2, 30
	// A constraint whose limits are closer than this share of its range is taken for an equation.
	equationWidth = 1e-6
)

// lift returns the lifting of a model, or nil if stopped.
func lift(m *model.Model, stopped func() bool) *lifting {
	l := &lifting{Domain: m.Domain}
	slacks := slices.Concat(stockSlacks(m.Domain), constraintSlacks(m))
	l.empty = slices.ContainsFunc(slacks, func(s slack) bool { return s.most < 0 })
	if l.empty {
		return l
	}
	columns := binaryBasis(m.Domain)
	k := len(m.Values)
	l.groups = []group{{0, 1, 1, 1}}
	for i := range m.N {
		l.groups = append(l.groups, group{1 + i*k, 1 + (i+1)*k, 1, 1})
	}
	for _, s := range slacks {
		if stopped() {
			return nil
		}
		at, scale := len(columns[0]), s.extend(columns)
		if scale > 0 {
			l.groups = append(l.groups, group{at, at + 1, 0, scale * s.most})
		}
	}
	l.face = orthonormalize(columns, stopped)
	if stopped() {
		return nil
	}
	l.markProducts()
	l.price(m.Objective(), stopped)
	if stopped() {
		return nil
	}
	return l
}

// stockSlacks returns what a partial permutation leaves of each stock that can run out.
func stockSlacks(d *model.Domain) []slack {
	var slacks []slack
	for stock, supply := range d.Supply {
		if d.Full() || supply >= d.N {
			continue
		}
		left := affine{float64(supply), make([]float64, d.N*len(d.Values))}
		for at := range left.table {
			if d.Stock[at%len(d.Values)] == stock {
				left.table[at] = -1
			}
		}
		slacks = append(slacks, slack{left, float64(supply), inequalityWeight})
	}
	return slacks
}

// constraintSlacks returns the distances of the constraints from those limits that can bind.
func constraintSlacks(m *model.Model) []slack {
	var slacks []slack
	for _, c := range m.Constraints {
		value := tabulate(m.Domain, &c.Float)
		value.center(m.Domain)
		noise := liftingNoise(m.Domain, c.Expr)
		low, high := value.extent(m.Domain)
		from, to := c.Min-noise, c.Max+noise
		above := affine{value.constant - from, value.table}
		below := affine{to - value.constant, floats.ScaleTo(make([]float64, len(value.table)), -1, value.table)}
		if from > low && to < high && to-from < equationWidth*(high-low) {
			slacks = append(slacks, slack{above, to - from + noise, equationWeight})
			continue
		}
		if from > low {
			slacks = append(slacks, slack{above, min(to, high) - from + noise, inequalityWeight})
		}
		if to < high {
			slacks = append(slacks, slack{below, to - max(from, low) + noise, inequalityWeight})
		}
	}
	return slacks
}

// liftingNoise bounds the error of an expression once it is tabulated, centred and scaled.
func liftingNoise(d *model.Domain, e *model.Expr) float64 {
	return 2*e.Noise + 32*float64(d.N+len(d.Values))*model.Epsilon*e.Magnitude
}

// extend appends the slack's value to each column of a basis, and returns the scale that it took.
// If the slack is constant, it does nothing and returns 0.
func (s slack) extend(columns [][]float64) (scale float64) {
	values := make([]float64, len(columns))
	for c, column := range columns {
		values[c] = s.constant*column[0] + floats.Dot(s.table, column[1:][:len(s.table)])
	}
	scale = s.weight / floats.Norm(values[1:], 2)
	if math.IsInf(scale, 0) {
		return 0
	}
	for c, value := range values {
		columns[c] = append(columns[c], scale*value)
	}
	return scale
}

// markProducts fills free. Two binaries exclude each other if they share a position, or the only
// value of a stock.
func (l *lifting) markProducts() {
	size := l.face.factors
	l.free = make([]bool, size*size)
	for _, g := range l.groups {
		for a := g.from; a < g.to; a++ {
			for _, h := range l.groups {
				for b := h.from; b < h.to; b++ {
					l.free[a*size+b] = a == b || g.from != h.from && !l.compete(a, b)
				}
			}
		}
	}
}

// compete reports whether two factors are binaries that draw on a stock of one.
func (l *lifting) compete(a, b int) bool {
	k := len(l.Values)
	if min(a, b) < 1 || max(a, b) > l.N*k {
		return false
	}
	stock := l.Stock[(a-1)%k]
	return l.Supply[stock] == 1 && stock == l.Stock[(b-1)%k]
}
