package convex

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/permopt/permopt/solver/internal/model"
)

// A spectrum is the eigendecomposition of the quadratic part, for one set of free positions.
type spectrum struct {
	free    []int
	values  []float64 // ascending; nil if the decomposition failed
	vectors mat.Dense // as columns; empty until they are wanted
	noise   float64   // bounds the error of a value
}

// least bounds from below the curvature of the quadratic part along the face.
func (e *spectrum) least() float64 {
	if e.values == nil {
		return -e.noise / spectralError // the norm
	}
	return e.values[0] - e.noise
}

// spectrum returns that of the face. A search that fills positions in a fixed order computes it once
// for each depth.
func (s *shifted) spectrum(vectors bool) *spectrum {
	free := s.face.free
	for len(s.known) <= len(free) {
		s.known = append(s.known, spectrum{})
	}
	known := &s.known[len(free)]
	if slices.Equal(known.free, free) && (!vectors || !known.vectors.IsEmpty()) {
		return known
	}
	q, noise := s.matrix()
	s.face.prepared += len(free) * len(free) * (100 + len(free) + 4*len(s.expr.Float.Squares))
	known.free = append(known.free[:0], free...)
	known.values, known.noise = nil, noise
	known.vectors.Reset()
	var eigen mat.EigenSym
	if !eigen.Factorize(q, vectors) {
		return known
	}
	known.values = eigen.Values(nil)
	if vectors {
		eigen.VectorsTo(&known.vectors)
	}
	return known
}

// matrix returns the quadratic part over the free positions, and a bound on the error of its
// eigenvalues. On a flat face, the direction that leaves it gets an eigenvalue above the others.
func (s *shifted) matrix() (q *mat.SymDense, noise float64) {
	free, norm := s.face.free, 0.0
	m, index := len(free), slices.Repeat([]int{-1}, s.face.N)
	for a, i := range free {
		index[i] = a
	}
	cells := make([]float64, m*m)
	add := func(i, j int, coef float64) {
		if a, b := index[i], index[j]; a >= 0 && b >= 0 {
			cells[a*m+b] += s.sign * coef / 2
			cells[b*m+a] += s.sign * coef / 2
			norm += math.Abs(coef)
		}
	}
	for _, t := range s.expr.Float.Terms {
		if len(t.Vars) == 2 {
			add(t.Vars[0], t.Vars[1], t.Coef)
		}
	}
	for _, square := range s.expr.Float.Squares {
		row := slices.DeleteFunc(slices.Clone(square.Linear), func(e model.Entry[float64]) bool { return index[e.Pos] < 0 })
		for _, a := range row {
			for _, b := range row {
				add(a.Pos, b.Pos, square.Weight*a.Coef*b.Coef)
			}
		}
	}
	if s.face.flat && m > 1 {
		flatten(cells, m, norm)
	}
	return mat.NewSymDense(m, cells), spectralError * norm
}

// flatten replaces Q by PQP + normal·eeᵀ/m, for P the projection along e = (1, …, 1).
func flatten(cells []float64, m int, normal float64) {
	means, mean := make([]float64, m), 0.0
	for at, x := range cells {
		means[at/m] += x / float64(m)
		mean += x / float64(m*m)
	}
	for at := range cells {
		cells[at] += mean + normal/float64(m) - means[at/m] - means[at%m]
	}
}
