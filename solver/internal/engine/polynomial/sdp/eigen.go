package sdp

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/permopt/permopt/solver/internal/model"
)

// An eigensolver finds all eigenvalues of a symmetric matrix, and the vectors of the positive ones.
// It joins gonum's steps by hand because Dsyev cannot be stopped, and spends most of its time on
// vectors that a solution of low rank never needs.
type eigensolver struct {
	a      matrix    // the caller fills its lower triangle; decompose leaves the reflectors there
	values []float64 // ascending

	lapack               gonum.Implementation
	diagonal, beside     []float64 // the tridiagonal form
	tau                  []float64 // of each reflector I − τ·v·vᵀ
	found                matrix    // row j is the tridiagonal form's vector for values[j]
	lower, middle, upper []float64 // scratch
	vector               []float64
	random               *rand.Rand
}

func newEigensolver(n int) *eigensolver {
	e := &eigensolver{a: newMatrix(n), found: newMatrix(n), random: rand.New(rand.NewPCG(1, 1))}
	for _, v := range []*[]float64{&e.values, &e.diagonal, &e.beside, &e.tau, &e.lower, &e.middle, &e.upper, &e.vector} {
		*v = make([]float64, n)
	}
	return e
}

// decompose computes the values, and reports whether it got them.
func (e *eigensolver) decompose(stopped func() bool) bool {
	for i := e.a.order - 1; i > 0; i-- {
		if stopped() {
			return false
		}
		e.reflect(i)
	}
	e.diagonal[0] = e.a.data[0]
	copy(e.values, e.diagonal)
	copy(e.lower, e.beside)
	return !stopped() && e.lapack.Dsterf(e.a.order, e.values, e.lower)
}

// reflect is Householder's step that clears row i but for its last two entries.
func (e *eigensolver) reflect(i int) {
	v, w := e.a.row(i)[:i], e.vector[:i]
	e.diagonal[i] = e.a.row(i)[i]
	e.beside[i-1], e.tau[i] = e.lapack.Dlarfg(i, v[i-1], v, 1)
	v[i-1] = 1
	for j, x := range v {
		row := e.a.row(j)[:j+1]
		w[j] = floats.Dot(row, v[:j+1])
		floats.AddScaled(w[:j], x, row[:j])
	}
	floats.Scale(e.tau[i], w)
	floats.AddScaled(w, -e.tau[i]*floats.Dot(w, v)/2, v)
	for j, x := range v {
		row := e.a.row(j)[:j+1]
		floats.AddScaled(row, -x, w[:j+1])
		floats.AddScaled(row, -w[j], v[:j+1])
	}
}

// These are shares of the largest size of an eigenvalue.
const (
	negligibleValue = 1e-12
	// Inverse iteration keeps vectors apart by itself only if their values differ by more.
	clusterWidth = 1e-4
)

// positive yields each positive eigenvalue with its vector, which is valid until the next.
func (e *eigensolver) positive(yield func(float64, []float64) bool) {
	n := e.a.order
	size := max(-e.values[0], e.values[n-1])
	for j := n - 1; j >= 0 && e.values[j] > negligibleValue*size; j-- {
		e.iterateInversely(j, size)
		u := e.vector
		copy(u, e.found.row(j))
		for i := 1; i < n; i++ {
			v := e.a.row(i)[:i]
			floats.AddScaled(u[:i], -e.tau[i]*floats.Dot(v, u[:i]), v)
		}
		if !yield(e.values[j], u) {
			return
		}
	}
}

// iterateInversely finds row j of found, given those after it.
func (e *eigensolver) iterateInversely(j int, size float64) {
	n, u := e.a.order, e.found.row(j)
	shift := e.values[j]
	for solved := 0; solved < 2; {
		if solved == 0 {
			for i := range u {
				u[i] = e.random.Float64() - 0.5
			}
			shift += 16 * model.Epsilon * size // at the value itself the system may be singular
		}
		copy(e.lower, e.beside)
		copy(e.upper, e.beside)
		copy(e.middle, e.diagonal)
		floats.AddConst(-shift, e.middle)
		if !e.lapack.Dgtsv(n, 1, e.lower, e.middle, e.upper, u, 1) {
			solved = 0
			continue
		}
		for near := j + 1; near < n && e.values[near]-e.values[j] < clusterWidth*size; near++ {
			floats.AddScaled(u, -floats.Dot(u, e.found.row(near)), e.found.row(near))
		}
		floats.Scale(1/floats.Norm(u, 2), u)
		solved++
	}
}
