package sdp

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// A matrix is square and symmetric. It is stored row by row.
type matrix struct {
	order int
	data  []float64
}

func newMatrix(order int) matrix { return matrix{order, make([]float64, order*order)} }

func (m matrix) row(a int) []float64 { return m.data[a*m.order:][:m.order] }

// mirror copies the lower triangle to the upper.
func (m matrix) mirror() {
	for a := range m.order {
		for b, x := range m.row(a)[:a] {
			m.data[b*m.order+a] = x
		}
	}
}

// inner returns ⟨p, q⟩ from the lower triangles.
func inner(p, q matrix) float64 {
	sum := 0.0
	for a := range p.order {
		sum += 2*floats.Dot(p.row(a)[:a], q.row(a)[:a]) + p.row(a)[a]*q.row(a)[a]
	}
	return sum
}

// norm returns Frobenius's norm from the lower triangle.
func (m matrix) norm() float64 { return math.Sqrt(inner(m, m)) }
