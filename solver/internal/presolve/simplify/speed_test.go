package simplify_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/presolve/simplify"
)

// Most models have nothing to simplify, and every solve pays for finding that out.
func BenchmarkNothingToDo(b *testing.B) {
	for _, n := range []int{5, 30, 100} {
		random := rand.New(rand.NewPCG(1, 1))
		draw := func() (numbers []float64) {
			for _, x := range random.Perm(1000)[:n] {
				numbers = append(numbers, float64(1+x))
			}
			return numbers
		}
		m := &model.Model{Domain: model.Permutations(draw(), n, false, model.All)}
		m.Objectives = append(m.Objectives, affine(m.Domain, draw()...))
		for range 3 {
			within(m, -inf, 250_000*float64(n), draw()...)
		}
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			for b.Loop() {
				simplify.Model(m, simplify.Options{One: true, Order: true, Stopped: never})
			}
		})
	}
}
