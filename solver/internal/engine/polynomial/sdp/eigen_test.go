package sdp

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func TestPositivePartAgreesWithGonum(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for name, entry := range map[string]func(i, j int) float64{
		"random":   func(int, int) float64 { return random.NormFloat64() },
		"zero":     func(int, int) float64 { return 0 },
		"diagonal": func(i, j int) float64 { return float64(max(0, 1-i+j) * (i%3 - 1)) },
		"repeated": func(i, j int) float64 { return float64(3*max(0, 1-i+j) - 1) },
		"blocks":   func(i, j int) float64 { return float64(max(0, 1-i/4+j/4)) },
	} {
		for _, n := range []int{1, 2, 3, 40} {
			a, e := mat.NewSymDense(n, nil), newEigensolver(n)
			for i := range n {
				for j := range i + 1 {
					e.a.row(i)[j] = entry(i, j)
					a.SetSym(i, j, e.a.row(i)[j])
				}
			}
			var reference mat.EigenSym
			if !reference.Factorize(a, true) || !e.decompose(never) || !floats.EqualApprox(e.values, reference.Values(nil), 1e-11) {
				t.Fatalf("%s of order %d: values %v", name, n, e.values)
			}
			var vectors mat.Dense
			reference.VectorsTo(&vectors)
			difference := mat.NewSymDense(n, nil)
			for j, value := range reference.Values(nil) {
				difference.SymRankOne(difference, max(0, value), vectors.ColView(j))
			}
			for value, vector := range e.positive {
				difference.SymRankOne(difference, -value, mat.NewVecDense(n, vector))
			}
			if size := mat.Norm(difference, 2); !(size < 1e-9) {
				t.Errorf("%s of order %d: the positive part is off by %v", name, n, size)
			}
		}
	}
}
