package count

import (
	"math/big"
	"slices"
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/model"
)

func TestSubtreesAreCountedByFormula(t *testing.T) {
	brute.Each(t, brute.Kinds, 20, func(t *testing.T, g *brute.Gen) {
		points := brute.Points(g.Domain)
		if size := Size(g.Domain, never); size.Int64() != int64(len(points)) {
			t.Fatalf("size %v, want %d", size, len(points))
		}
		if len(points) == 0 {
			return
		}
		tally, want := NewTally(brute.Run(t, 1, 0)), 0
		counter, partial, chosen := tally.Counter(), model.NewPartial(g.Domain), points[g.IntN(len(points))]
		for _, i := range g.Perm(g.Domain.N) {
			partial.Place(i, chosen[i])
			points = slices.DeleteFunc(points, func(p model.Point) bool { return p[i] != chosen[i] })
			counter.AddCompletions(partial)
			want += len(points)
			if got, _ := tally.Total(); got.Int64() != int64(want) {
				t.Fatalf("%v after %v, want %d", got, partial.Point, want)
			}
		}
	})
}

func TestLargeSizes(t *testing.T) {
	for _, c := range []struct {
		domain *model.Domain
		want   *big.Int
	}{
		{model.Permutations(ramp(3000), 3000, false, model.All), new(big.Int).MulRange(1, 3000)},
		{model.Permutations(ramp(3000), 2000, false, model.All), new(big.Int).MulRange(1001, 3000)},
		{model.Permutations(twoGroups(1200, 1800), 3000, false, model.All), new(big.Int).Binomial(3000, 1200)},
		{model.Permutations(twoGroups(200, 200), 200, false, model.All), new(big.Int).Lsh(big.NewInt(1), 200)},
	} {
		if got := Size(c.domain, never); got.Cmp(c.want) != 0 {
			t.Errorf("%d of %d values: a size of %d bits, want %d", c.domain.N, c.domain.Total, got.BitLen(), c.want.BitLen())
		}
	}
	if Size(model.Permutations(ramp(3000), 3000, false, model.All), func() bool { return true }) != nil {
		t.Error("a stop did not end the product")
	}
}
