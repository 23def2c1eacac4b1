package sdp

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/permopt/permopt/solver/internal/model"
)

// A face is the cone of the matrices V·R·Vᵀ with R positive semidefinite, where the orthonormal
// columns of V span the vectors z that meet the equations. Its matrices meet each equation times
// each factor at no cost, and R is smaller than Y (Zhao, Karisch, Rendl and Wolkowicz,
// "Semidefinite programming relaxations for the quadratic assignment problem").
type face struct {
	factors int
	columns []column
}

type column struct {
	dense  []float64
	sparse []model.Entry[float64]
}

// A column with under one entry in this many is applied entry by entry.
const sparseShare = 4

func (c *column) dot(x []float64) float64 {
	if len(c.sparse)*sparseShare >= len(x) {
		return floats.Dot(c.dense, x)
	}
	sum := 0.0
	for _, e := range c.sparse {
		sum += e.Coef * x[e.Pos]
	}
	return sum
}

func (c *column) addTo(x []float64, coef float64) {
	if len(c.sparse)*sparseShare >= len(x) {
		floats.AddScaled(x, coef, c.dense)
		return
	}
	for _, e := range c.sparse {
		x[e.Pos] += coef * e.Coef
	}
}

// signs returns the number of ranks that draw on each stock.
func signs(d *model.Domain) []float64 {
	counts := make([]float64, len(d.Supply))
	for _, stock := range d.Stock {
		counts[stock]++
	}
	return counts
}

// binaryBasis spans the constant and the binaries of all points. The first column is their mean;
// the others are directions of length 1 that keep each position filled and each stock used up.
func binaryBasis(d *model.Domain) [][]float64 {
	k, signs := len(d.Values), signs(d)
	mean := make([]float64, 1+d.N*k)
	mean[0] = 1
	for at := range d.N * k {
		stock := d.Stock[at%k]
		mean[1+at] = float64(d.Supply[stock]) / (float64(d.Total) * signs[stock])
	}
	columns := [][]float64{mean}
	add := func(positions, ranks []float64) {
		direction := make([]float64, len(mean))
		for i, x := range positions {
			floats.ScaleTo(direction[1+i*k:][:k], x, ranks)
		}
		floats.Scale(1/floats.Norm(direction, 2), direction)
		columns = append(columns, direction)
	}
	each := make([][]float64, d.N)
	for i := range each {
		each[i] = make([]float64, d.N)
		each[i][i] = 1
	}
	trading := each
	if d.Full() {
		trading = contrasts(d.N, 0, d.N)
	}
	for _, trade := range contrasts(len(d.Supply), 0, len(d.Supply)) {
		ranks := make([]float64, k)
		for rank, stock := range d.Stock {
			ranks[rank] = trade[stock] / signs[stock]
		}
		for _, positions := range trading {
			add(positions, ranks)
		}
	}
	for negative := range k - len(d.Supply) {
		flip := make([]float64, k)
		flip[negative], flip[d.Opposite(negative)] = -1, 1
		for _, positions := range each {
			add(positions, flip)
		}
	}
	return columns
}

// contrasts returns Haar's basis of the vectors of length n that sum to 0 and vanish outside
// [from, to). It is orthogonal and sparse.
func contrasts(n, from, to int) [][]float64 {
	if to-from < 2 {
		return nil
	}
	middle, halves := (from+to)/2, make([]float64, n)
	floats.AddConst(float64(to-middle), halves[from:middle])
	floats.AddConst(float64(from-middle), halves[middle:to])
	return append(append(contrasts(n, from, middle), contrasts(n, middle, to)...), halves)
}

// An overlap below this is rounding error, and to remove it would only make the basis dense.
const negligibleOverlap = 8 * model.Epsilon

// orthonormalize runs Gram and Schmidt's process twice over each vector. The first vector is dense,
// so it comes last.
func orthonormalize(vectors [][]float64, stopped func() bool) face {
	f := face{factors: len(vectors[0])}
	for _, v := range append(vectors[1:], vectors[0]) {
		if stopped() {
			break
		}
		for range 2 {
			for _, c := range f.columns {
				if overlap := c.dot(v); math.Abs(overlap) > negligibleOverlap {
					c.addTo(v, -overlap)
				}
			}
			floats.Scale(1/floats.Norm(v, 2), v)
		}
		f.columns = append(f.columns, column{v, model.Sparse(v)})
	}
	return f
}

// compress writes the lower triangle of Vᵀ·w·V to r, using scratch for one row of Vᵀ·w.
func (f *face) compress(r, w matrix, scratch []float64, stopped func() bool) {
	for c := 0; c < len(f.columns) && !stopped(); c++ {
		clear(scratch)
		for _, e := range f.columns[c].sparse {
			floats.AddScaled(scratch, e.Coef, w.row(e.Pos))
		}
		row := r.row(c)
		for b := range c + 1 {
			row[b] = f.columns[b].dot(scratch)
		}
	}
}

// addOuter adds weight·(V·u)(V·u)ᵀ to the lower triangle of y, using scratch for V·u.
func (f *face) addOuter(y matrix, weight float64, u, scratch []float64) {
	clear(scratch)
	for c, coef := range u {
		f.columns[c].addTo(scratch, coef)
	}
	for a, x := range scratch {
		floats.AddScaled(y.row(a)[:a+1], weight*x, scratch[:a+1])
	}
}
