// Package squares minimises sums of squares of linear expressions, such as the unbalance of a rotor
// or the spread of the totals of groups. What is hard about them is the last digits: the points
// are found by matching swaps that cancel, and proven by the granularity of the totals or by
// joining halves.
package squares

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
)

// A Shape is an objective of the form constant + Σ w·(c + a·x)², with every w > 0.
// Threads share it.
type Shape struct {
	model   *model.Model
	squares []model.Square[float64]
	roots   []float64 // √w

	// A square may give most positions one common coefficient, as when it compares a group with
	// the mean of all. Swaps do not see that, so the other positions are called its own.
	common  []float64
	own     [][]model.Entry[float64]
	columns [][]model.Entry[float64] // for each position, the squares that own it and their coefficients
	idle    []int                    // the positions that none owns
}

// New returns the shape of a model's objective, or nil if it has another form.
func New(m *model.Model) *Shape {
	f := &m.Objective().Float
	if !m.Objective().IsSumOfSquares() {
		return nil
	}
	s := &Shape{model: m, squares: f.Squares, columns: make([][]model.Entry[float64], m.N)}
	for j, q := range f.Squares {
		common, own := 0.0, q.Linear
		if len(own) == m.N && !m.Signed && !m.Boolean {
			common = majority(own)
			own = slices.DeleteFunc(slices.Clone(own), func(e model.Entry[float64]) bool { return e.Coef == common })
		}
		s.roots, s.common, s.own = append(s.roots, math.Sqrt(q.Weight)), append(s.common, common), append(s.own, own)
		for _, e := range own {
			s.columns[e.Pos] = append(s.columns[e.Pos], model.Entry[float64]{Pos: j, Coef: e.Coef})
		}
	}
	for i, column := range s.columns {
		if len(column) == 0 {
			s.idle = append(s.idle, i)
		}
	}
	return s
}

// majority returns the coefficient that more than half of the entries have, or 0.
func majority(entries []model.Entry[float64]) float64 {
	candidate, lead, count := 0.0, 0, 0
	for _, e := range entries {
		if lead == 0 {
			candidate = e.Coef
		}
		lead--
		if e.Coef == candidate {
			lead += 2
		}
	}
	for _, e := range entries {
		if e.Coef == candidate {
			count++
		}
	}
	if 2*count <= len(entries) {
		return 0
	}
	return candidate
}

// Matching and joining work on this many squares at a time: enough to balance in two planes.
const dimensions = 4

// A vector holds the weighted insides of some squares, so that their sum is its squared length.
type vector struct{ x, y, z, w float64 }

func axis(d int, length float64) vector {
	var v [dimensions]float64
	v[d] = length
	return vector{v[0], v[1], v[2], v[3]}
}

func (v vector) plus(u vector) vector   { return vector{v.x + u.x, v.y + u.y, v.z + u.z, v.w + u.w} }
func (v vector) times(f float64) vector { return vector{f * v.x, f * v.y, f * v.z, f * v.w} }
func (v vector) dot(u vector) float64   { return v.x*u.x + v.y*u.y + (v.z*u.z + v.w*u.w) }
func (v vector) square() float64        { return v.dot(v) }

// column returns the weighted coefficients of a position in the squares of a focus, and whether no
// other square owns it.
func (s *Shape) column(i int, focus []int) (v vector, within bool) {
	owners := 0
	for d, j := range focus {
		coef := s.common[j]
		for _, e := range s.columns[i] {
			if e.Pos == j {
				coef, owners = e.Coef, owners+1
			}
		}
		v = v.plus(axis(d, s.roots[j]*coef))
	}
	return v, owners == len(s.columns[i])
}

// whole returns the focus on every square, or nil if they are too many.
func (s *Shape) whole() []int {
	if len(s.squares) > dimensions {
		return nil
	}
	return []int{0, 1, 2, 3}[:len(s.squares)]
}
