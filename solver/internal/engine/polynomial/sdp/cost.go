package sdp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/permopt/permopt/solver/internal/model"
)

// An affine function of the binaries is constant + Σ table[i·k + rank(i)].
type affine struct {
	constant float64
	table    []float64
}

// tabulate returns the constant, linear and assignment parts of a form.
func tabulate(d *model.Domain, f *model.Form[float64]) affine {
	k := len(d.Values)
	a := affine{f.Constant, make([]float64, d.N*k)}
	copy(a.table, f.Assignment)
	for _, e := range f.Linear {
		floats.AddScaled(a.table[e.Pos*k:][:k], e.Coef, d.Values)
	}
	return a
}

// center moves into the constant what every point pays for a position or, in a full permutation,
// for a stock. A large common offset would otherwise set the scale of the iteration.
func (a *affine) center(d *model.Domain) {
	k := len(d.Values)
	for row := range slices.Chunk(a.table, k) {
		mean := floats.Sum(row) / float64(k)
		floats.AddConst(-mean, row)
		a.constant += mean
	}
	if !d.Full() {
		return
	}
	means, signs := make([]float64, len(d.Supply)), signs(d)
	for at, x := range a.table {
		stock := d.Stock[at%k]
		means[stock] += x / (float64(d.N) * signs[stock])
	}
	for at := range a.table {
		a.table[at] -= means[d.Stock[at%k]]
	}
	for stock, mean := range means {
		a.constant += mean * float64(d.Supply[stock])
	}
}

// extent bounds the function's values, position by position.
func (a *affine) extent(d *model.Domain) (low, high float64) {
	low, high = a.constant, a.constant
	for row := range slices.Chunk(a.table, len(d.Values)) {
		low, high = low+floats.Min(row), high+floats.Max(row)
	}
	return low, high
}

// price fills the cost matrix: a block for each pair of positions, and the linear part on the
// diagonal, where y² = y.
func (l *lifting) price(e *model.Expr, stopped func() bool) {
	l.cost, l.noise = newMatrix(l.face.factors), liftingNoise(l.Domain, e)
	linear := tabulate(l.Domain, &e.Float)
	l.addTerms(e.Float.Terms, stopped)
	l.addSquares(e.Float.Squares, &linear, stopped)
	for _, q := range e.Float.Quadratic {
		for at, flow := range q.Flow {
			l.addBlock(at/l.N, at%l.N, flow, q.Distance)
		}
	}
	l.centerBlocks(linear.table)
	linear.center(l.Domain)
	for at, x := range linear.table {
		l.cost.row(1 + at)[1+at] = x
	}
	l.cost.mirror()
	l.constant, l.unit = linear.constant, floats.Norm(l.cost.data, 2)
	if l.unit > 0 {
		for at := range l.cost.data {
			l.cost.data[at] /= l.unit
		}
	}
}

// addBlock adds coef·block[rank(i)·k + rank(j)] to the objective, in the lower triangle.
func (l *lifting) addBlock(i, j int, coef float64, block []float64) {
	k := len(l.Values)
	for r := range k {
		for s, x := range block[r*k:][:k] {
			a, b := 1+i*k+r, 1+j*k+s
			switch {
			case a == b:
				l.cost.row(a)[a] += coef * x
			case i != j:
				l.cost.row(max(a, b))[min(a, b)] += coef * x / 2
			}
		}
	}
}

// powers returns the block of xᵢᵖ·xⱼ^q.
func (l *lifting) powers(p, q int) []float64 {
	block := make([]float64, 0, len(l.Values)*len(l.Values))
	for _, v := range l.Values {
		for _, w := range l.Values {
			block = append(block, math.Pow(v, float64(p))*math.Pow(w, float64(q)))
		}
	}
	return block
}

func (l *lifting) addTerms(terms []model.Term[float64], stopped func() bool) {
	for _, t := range terms {
		if stopped() {
			return
		}
		first, last := t.Vars[0], t.Vars[len(t.Vars)-1]
		p := slices.Index(t.Vars, last)
		l.addBlock(first, last, t.Coef, l.powers(p, len(t.Vars)-p))
	}
}

func (l *lifting) addSquares(squares []model.Square[float64], linear *affine, stopped func() bool) {
	if len(squares) == 0 {
		return
	}
	k, products := len(l.Values), newMatrix(l.N)
	for _, s := range squares {
		if stopped() {
			return
		}
		inner := model.Dense(s.Linear, l.N)
		linear.constant += s.Weight * s.Constant * s.Constant
		for _, e := range s.Linear {
			floats.AddScaled(linear.table[e.Pos*k:][:k], 2*s.Weight*s.Constant*e.Coef, l.Values)
			floats.AddScaled(products.row(e.Pos), s.Weight*e.Coef, inner)
		}
	}
	block := l.powers(1, 1)
	for at, coef := range products.data {
		l.addBlock(at/l.N, at%l.N, coef, block)
	}
}

// centerBlocks moves into the table all that is linear in the lower triangle: the diagonal, and the
// mean of each row and each column of a block.
func (l *lifting) centerBlocks(table []float64) {
	k, binaries := len(l.Values), len(table)
	for a := range binaries {
		row := l.cost.row(1 + a)[1:]
		table[a] += row[a]
		for part := range slices.Chunk(row[:a-a%k], k) {
			mean := floats.Sum(part) / float64(k)
			floats.AddConst(-mean, part)
			table[a] += 2 * mean
		}
	}
	for first := k; first < binaries; first += k {
		means := make([]float64, first)
		for a := first; a < first+k; a++ {
			floats.AddScaled(means, 1/float64(k), l.cost.row(1 + a)[1:][:first])
		}
		for a := first; a < first+k; a++ {
			floats.Sub(l.cost.row(1 + a)[1:][:first], means)
		}
		floats.AddScaled(table[:first], 2, means)
	}
}
