package brute

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
)

// Capacity draws a model too large for brute force, to hold engines against each other: n positions,
// a dense objective, and rows of every sense that a random point meets.
func Capacity(kind string, seed uint64, n, rows int) *model.Model {
	random := rand.New(rand.NewPCG(seed, uint64(slices.Index(Kinds, kind))))
	numbers := func(count, most int) []float64 {
		drawn := make([]float64, count)
		for i := range drawn {
			drawn[i] = float64(1 + random.IntN(most))
		}
		return drawn
	}
	count, most := n, 300
	switch kind {
	case "partial", "signed-partial":
		count += n / 3
	case "repeats":
		most = 5
	}
	d := model.Permutations(numbers(count, most), n, kind == "signed" || kind == "signed-partial", model.All)
	if kind == "boolean" || kind == "spins" {
		d = model.Booleans(n, kind == "spins")
	}
	witness := model.NewPartial(d)
	for i := 0; i < n; {
		if rank := random.IntN(len(d.Values)); witness.Allows(i, rank) {
			witness.Place(i, rank)
			i++
		}
	}
	row := func() model.Form[float64] { return model.Form[float64]{Linear: model.Sparse(numbers(n, 60))} }
	m := &model.Model{Domain: d, Objectives: []*model.Expr{model.Compile(d, row().Negated(), nil)}}
	for range rows {
		e := model.Compile(d, row(), nil)
		at, inf := e.Value(e.Eval(witness.Point)), math.Inf(1)
		limits := [][2]float64{{-inf, at}, {-inf, at}, {at, inf}, {at - e.Magnitude/300, at}}[random.IntN(4)]
		m.Constraints = append(m.Constraints, model.NewConstraint(e, limits[0], limits[1]))
	}
	return m
}
