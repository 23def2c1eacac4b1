package relax

import (
	"math"

	"github.com/permopt/permopt/solver/internal/model"
)

// A System is the linear part of a model, laid out for pricing. Threads share it.
type System struct {
	domain *model.Domain
	rows   []row     // the objective, then constraints
	coefs  []float64 // position by position, one for each row
	sides  []side
	tables bool // whether pricing needs an assignment, not a sort
	search bool // whether it serves a search, which may use the subset
	omits  bool // whether some linear constraint is left out

	// These come from the constraints on single positions, as in [unary].
	pinned  *model.Partial
	windows []window

	ceiling    float64 // a bound above this shows that nothing is feasible
	urgent     []bool  // for each position, whether it is in a short equality
	everywhere []int   // 0, 1, …, n−1
}

type row struct {
	constraint int // its index in the model
	constant   float64
	table      []float64
	min, max   float64
	scale      float64 // how much its value typically varies over the domain
	noise      float64 // bounds the error that it brings to a Lagrangian, for each unit of λ
}

// A side is one limit of a row, as the master sees it: sign·(value − limit)/scale ≤ 0.
type side struct {
	row         int
	sign, limit float64
	equality    bool // the multiplier may have either sign
}

// An equality of up to this many positions is met by few of their values, though by many mixtures.
const shortRow = 4

// A cyclic domain up to this size is priced as an assignment, which can forbid short cycles.
const mostCyclicAssignment = 300

// newSystem lays out the objective and the chosen constraints, which must be linear. For a search,
// limits are tightened and the subset may be used; a relaxation's own value allows neither.
func newSystem(m *model.Model, u unary, chosen []int, search bool) *System {
	s := &System{
		domain: m.Domain, search: search, pinned: u.pinned, windows: u.windows,
		coefs: make([]float64, m.N*(len(chosen)+1)), urgent: make([]bool, m.N), everywhere: make([]int, m.N),
	}
	for i := range s.everywhere {
		s.everywhere[i] = i
	}
	s.tables = u.windows != nil || search && m.Subset == model.Cyclic && m.N <= mostCyclicAssignment
	width, spread := len(chosen)+1, valueSpread(m.Domain)
	add := func(index int, c model.Constraint) {
		r := row{constraint: index, constant: c.Float.Constant, table: c.Float.Assignment, min: c.Min, max: c.Max}
		for _, e := range c.Float.Linear {
			s.coefs[e.Pos*width+len(s.rows)] = e.Coef
		}
		// Limits that the row cannot reach would only blur the master.
		if r.min < c.Low {
			r.min = math.Inf(-1)
		}
		if r.max > c.High {
			r.max = math.Inf(1)
		}
		r.scale = variation(m.Domain, &c.Float, spread)
		r.noise = c.Noise + float64(2*m.N+2*width+8)*model.Epsilon*(c.Magnitude+finiteSize(r.min)+finiteSize(r.max))
		if c.Max-c.Min < r.scale/100 && len(r.table) == 0 && len(c.Float.Linear) <= min(shortRow, m.N/3) {
			for _, e := range c.Float.Linear {
				s.urgent[e.Pos] = true
			}
		}
		s.tables = s.tables || len(r.table) != 0
		s.rows = append(s.rows, r)
	}
	objective := m.Objective()
	s.ceiling = math.Inf(1)
	if search {
		objective = objective.Tamed()
		s.ceiling = objective.Magnitude + objective.Noise
	}
	if !objective.IsLinear() {
		objective = model.Compile(m.Domain, model.Form[float64]{Constant: objective.Low}, nil)
	}
	add(-1, model.Constraint{Expr: objective, Min: math.Inf(-1), Max: math.Inf(1)})
	for _, index := range chosen {
		c := m.Constraints[index]
		if search {
			c = c.Tight()
		}
		add(index, c)
	}
	s.listSides()
	return s
}

func (s *System) listSides() {
	for index, r := range s.rows {
		if !math.IsInf(r.max, 0) {
			s.sides = append(s.sides, side{index, 1, r.max, r.min == r.max})
		}
		if !math.IsInf(r.min, 0) && r.min != r.max {
			s.sides = append(s.sides, side{index, -1, r.min, false})
		}
	}
}

func finiteSize(x float64) float64 {
	if math.IsInf(x, 0) {
		return 0
	}
	return math.Abs(x)
}

// valueSpread returns the standard deviation of the value in a position, by Welford's update.
func valueSpread(d *model.Domain) float64 {
	var count, mean, squares float64
	for rank, v := range d.Values {
		weight := float64(d.Supply[d.Stock[rank]])
		count += weight
		step := v - mean
		mean += step * weight / count
		squares += weight * step * (v - mean)
	}
	return math.Sqrt(max(squares, 0) / count)
}

// variation estimates how far a linear form can be pushed from its mean, or returns 1 if nowhere.
func variation(d *model.Domain, f *model.Form[float64], spread float64) float64 {
	mean, sum := 0.0, 0.0
	if d.Full() && !d.Signed && len(f.Linear) == d.N { // a common coefficient then changes nothing
		for _, e := range f.Linear {
			mean += e.Coef / float64(d.N)
		}
	}
	for _, e := range f.Linear {
		sum += (math.Abs(e.Coef-mean) + 1e-6*math.Abs(mean)) * spread
	}
	for i := 1; i < len(f.Assignment); i++ {
		sum += math.Abs(f.Assignment[i]-f.Assignment[i-1]) / float64(len(d.Values))
	}
	if sum < 1e-150 {
		return 1
	}
	return sum
}

// at returns the coefficients of position i in every row.
func (s *System) at(i int) []float64 { return s.coefs[i*len(s.rows):][:len(s.rows)] }

// Add adds to each row's sum what position i contributes with the rank.
func (s *System) Add(sums []float64, i, rank int) {
	value := s.domain.Values[rank]
	sums = sums[:len(s.rows)]
	for r, coef := range s.at(i) {
		sums[r] += coef * value
	}
	if s.tables {
		for r := range s.rows {
			if table := s.rows[r].table; len(table) != 0 {
				sums[r] += table[i*len(s.domain.Values)+rank]
			}
		}
	}
}

// limit returns the limit that a multiplier of row r prices.
func (s *System) limit(r int, multiplier float64) float64 {
	switch {
	case multiplier > 0:
		return s.rows[r].max
	case multiplier < 0:
		return s.rows[r].min
	}
	return 0
}
