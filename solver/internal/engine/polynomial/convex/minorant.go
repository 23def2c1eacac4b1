package convex

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
)

// A minorant is the sphere shift of a quadratic that lies below a polynomial of higher degree on a face.
//
// Write each free value as c + d, for the face's centre c and |d| ≤ ρ. A product of k of them is
// Σ cᵏ⁻ʲ·eⱼ(d), for the elementary symmetric polynomials eⱼ. The orders up to 2 are kept as they are.
// By the inequality of the arithmetic and geometric means, each higher one has
//
//	|eⱼ(d)| ≤ C(k, j)·ρʲ⁻²·Σd²/k,
//
// so it only lowers the diagonal of the quadratic. Where terms are few, it is better to take their worst
// off the constant: C(k, j)·ρʲ, or less for j = k, as distinct positions cannot all be extreme.
//
// Both give up exactness at the vertices. But the quadratic needs no more of a shift than its least
// eigenvalue, where an exact extension must outweigh the polynomial's worst curvature anywhere.
type minorant struct {
	*shifted // of the quadratic for the current face
	whole    *model.Expr
	how      construction // lowerDiagonal or lowerConstant
	sizes    []float64    // the |d| that the free positions can take together, descending

	index  []int     // of each free position among them
	slopes []float64 // in d, by that index
	cells  []float64 // the coefficient of dₐ·d_b at a·m + b, for b ≤ a
}

// newMinorant returns that of sign·e, or nil if e is a quadratic already or too large for eigenvalues.
func newMinorant(e *model.Expr, sign float64, how construction, discs []float64) *minorant {
	n := len(discs)
	if e.Float.Degree() <= 2 || n > mostSpectral {
		return nil
	}
	s := newShifted(e, sign, true, discs)
	s.degree, s.expr = 2, new(model.Expr)
	return &minorant{shifted: s, whole: e, how: how, index: make([]int, n), slopes: make([]float64, n), cells: make([]float64, n*n)}
}

func (q *minorant) restrict(f *face) {
	m := len(f.free)
	for a, i := range f.free {
		q.index[i] = a
	}
	q.listSizes(f)
	clear(q.slopes)
	clear(q.cells[:m*m])
	constant, size := q.whole.Float.Constant, 0.0
	for _, t := range q.whole.Float.Terms {
		value, termSize := q.expand(f, t)
		constant += value
		size += termSize
	}
	q.rewrite(f, constant)

	degree, terms := q.whole.Float.Degree(), len(q.whole.Float.Terms)
	roundings := float64((terms+4)*degree*degree + 4*m*m)
	q.expr.Magnitude = q.whole.Magnitude + size
	q.expr.Noise = q.whole.Noise + roundings*model.Epsilon*q.expr.Magnitude
	q.size = q.expr.Float.Size()
	f.prepared += 4 * terms * degree * degree
	q.known = q.known[:0] // the matrix depends on the filled values too
	q.shifted.restrict(f)
}

// expand adds a term's slopes and cells. It returns what it adds to the constant, and a bound on the
// sizes of all that it adds, also once that is written in x.
func (q *minorant) expand(f *face, t model.Term[float64]) (value, size float64) {
	coef, free := t.Coef, make([]int, 0, 8)
	for _, i := range t.Vars {
		if rank := f.Point[i]; rank == model.Free {
			free = append(free, q.index[i])
		} else {
			coef *= f.Values[rank]
		}
	}
	slices.Sort(free)
	k, m, c := len(free), len(f.free), f.centre
	rho := q.sizes[0]

	// The orders from 3 up are together at least −diagonal·Σd², and at least −worst.
	diagonal, worst, binomial := 0.0, 0.0, float64(k*(k-1)/2)
	for j := 3; j <= k; j++ {
		binomial *= float64(k-j+1) / float64(j)
		if j == k && q.sign*coef > 0 && isSquare(free) {
			break
		}
		weight := math.Abs(coef*intPower(c, k-j)) * binomial
		diagonal += weight * intPower(rho, j-2) / float64(k)
		if j < k {
			worst += weight * intPower(rho, j)
		} else {
			worst += weight * q.largest(free)
		}
	}
	if q.how == lowerDiagonal {
		worst = 0
	} else {
		diagonal = 0
	}
	for at, a := range free {
		q.slopes[a] += coef * intPower(c, k-1)
		q.cells[a*m+a] -= q.sign * diagonal
		for _, b := range free[:at] {
			q.cells[a*m+b] += coef * intPower(c, k-2)
		}
	}
	reach := f.Largest() + math.Abs(c) // bounds the summands of d = x − c
	return coef*intPower(c, k) - q.sign*worst, math.Abs(coef) * intPower(math.Abs(c)+reach, k)
}

func (q *minorant) listSizes(f *face) {
	q.sizes = q.sizes[:0]
	if f.Boolean {
		for range f.free {
			q.sizes = append(q.sizes, f.high-f.centre)
		}
		return
	}
	for _, rank := range f.Pool {
		q.sizes = append(q.sizes, math.Abs(f.Values[rank]-f.centre))
	}
	slices.Sort(q.sizes)
	slices.Reverse(q.sizes)
}

// largest bounds the size of a monomial in d, by giving the highest powers the largest values.
func (q *minorant) largest(vars []int) float64 {
	product := 1.0
	for at, exponent := range exponents(vars) {
		product *= intPower(q.sizes[at], exponent)
	}
	return product
}

// rewrite turns the quadratic in d into a form in x, beside the polynomial's linear part and squares.
func (q *minorant) rewrite(f *face, constant float64) {
	form, m, c := &q.expr.Float, len(f.free), f.centre
	form.Terms, form.Squares = form.Terms[:0], q.whole.Float.Squares
	for _, slope := range q.slopes[:m] {
		constant -= slope * c
	}
	for a, i := range f.free {
		for b, cell := range q.cells[a*m:][:a+1] {
			if cell == 0 {
				continue
			}
			form.Terms = append(form.Terms, model.Term[float64]{Coef: cell, Vars: []int{f.free[b], i}})
			constant += cell * c * c
			q.slopes[a] -= cell * c
			q.slopes[b] -= cell * c
		}
	}
	form.Constant = constant
	form.Linear = append(form.Linear[:0], q.whole.Float.Linear...)
	for a, i := range f.free {
		form.Linear = append(form.Linear, model.Entry[float64]{Pos: i, Coef: q.slopes[a]})
	}
}

// isSquare reports whether a monomial with ascending variables has only even powers.
func isSquare(vars []int) bool {
	for pair := range slices.Chunk(vars, 2) {
		if len(pair) < 2 || pair[0] != pair[1] {
			return false
		}
	}
	return true
}

// intPower is math.Pow for a small exponent, with one rounding for each factor.
func intPower(x float64, exponent int) float64 {
	product := 1.0
	for range exponent {
		product *= x
	}
	return product
}
