package meet

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/band"
	"github.com/permopt/permopt/solver/internal/search"
)

const (
	// Blocks start with this many arrangements, and double with each try up to the last size.
	firstItems, lastItems = 1 << 9, 1 << 22
	// If so many descents in a row end far from the bands, the bands are likely out of reach.
	patience = 6
	// Rows are dense in a descent, so they may have this many cells in all.
	maxCells = 1 << 22
)

// typicalBlocks is about the number of positions in two blocks of distinct values.
const typicalBlocks = 20

// SampleSteps estimates the steps that Sample takes to find a point, if there are many.
//
// The sums of m similar positions out of n spread (m/n)^1.5 times as far as those of all, and blocks
// of s arrangements each make s² points.
func SampleSteps(s *band.System) float64 {
	chance, gain := 1.0, math.Pow(max(float64(s.N)/typicalBlocks, 1), 1.5)
	for _, r := range s.Rows {
		chance *= min(1, r.Width()*gain)
	}
	return max(2/math.Sqrt(chance), 1/chance/lastItems)
}

// Sample visits feasible points, perhaps the same one twice, until the run stops or it gives up. It
// suits large domains that hold many points, none of which a search would come upon by chance.
//
// A try descends by random swaps to a point near the bands, and then rearranges two blocks of it in
// every way. Blocks of similar values, or of similar coefficients, keep the sums near the bands.
func Sample(run *search.Run, m *model.Model, s *band.System, visit func(model.Point)) {
	k := newKey(s)
	if len(k.terms) == 0 || m.N < 2 || len(s.Rows)*m.N > maxCells {
		return
	}
	most := min(lastItems, int(run.Memory/int64(run.Threads))/(2*itemBytes))
	run.Parallel(run.Threads, func(thread int) {
		random, j := run.Rand(thread), newJoiner(run, m, k, visit)
		defer j.meter.Flush()
		w := newWalker(s, random)
		for try, items, misses := 0, min(firstItems, most), 0; misses < patience && !run.Stopped(); try++ {
			if !w.descend(&j.meter) {
				misses++
				continue
			}
			copy(j.point, w.ranks)
			rest := j.carve(&j.stored, j.lineUp(try, random), m.N/2, items)
			rest = j.carve(&j.probing, rest, len(rest), 2*items)
			var outside uint64
			for _, i := range rest {
				outside += k.gain(i, j.point[i])
			}
			j.join(outside)
			items, misses = min(2*items, most), 0
		}
	})
}

// lineUp returns the positions in the order in which the blocks of a try take them.
func (j *joiner) lineUp(try int, random *rand.Rand) []int {
	d, coefs := j.model.Domain, j.terms[0].coefs
	order := random.Perm(d.N)
	switch {
	case try%3 == 2:
		return order
	case d.Boolean || d.Signed: // a change of sign moves the sum by a whole coefficient
		slices.SortFunc(order, func(a, b int) int { return cmp.Compare(max(coefs[a], -coefs[a]), max(coefs[b], -coefs[b])) })
		return order
	case 2*len(d.Values) > d.N && (try%3 == 0 || len(j.terms) > 1):
		slices.SortFunc(order, func(a, b int) int { return cmp.Compare(j.point[a], j.point[b]) })
	default:
		slices.SortFunc(order, func(a, b int) int { return cmp.Compare(coefs[a], coefs[b]) })
	}
	return slices.Concat(order[d.N/2:], order[:d.N/2])
}

// carve makes a block of the first positions, with the values that they hold, and returns the rest.
// It takes at least one, and then as many as the limits on positions and arrangements allow.
func (j *joiner) carve(b *block, order []int, positions, items int) []int {
	d := j.model.Domain
	var stocks []int
	for ways, choices := 1, 0; len(stocks) < positions; {
		stock, copies, signs := d.Stock[j.point[order[len(stocks)]]], 1, 1
		if d.Signed {
			signs = 2
		}
		for _, other := range stocks {
			if other == stock {
				copies++
			}
		}
		if copies == 1 {
			choices += signs
		}
		if d.Boolean {
			ways *= 2
		} else {
			ways = ways * signs * (len(stocks) + 1) / copies
		}
		if len(stocks) > 0 && (ways > items || (len(stocks)+1)*digitBits(choices) > wordBits) {
			break
		}
		stocks = append(stocks, stock)
	}
	size := len(stocks)
	slices.Sort(stocks)
	if d.Boolean {
		stocks = endless(size)
	}
	b.fill(d, j.key, order[:size], stocks)
	return order[size:]
}
