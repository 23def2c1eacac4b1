package oracle

import (
	"math"

	"github.com/permopt/permopt/solver/internal/model"
)

// Beyond this many pairs of a position and a number of skipped values, Nearest matches greedily.
const mostPairs = 1 << 22

// Nearest writes to the free positions of point the completion nearest to z. It keeps the order of
// z, so only a partial permutation has a choice to make: which values to skip. If both its positions
// and its spare values run into thousands, the completion is near but perhaps not the nearest.
func (s *Sorter) Nearest(z []float64, point model.Point) {
	d := s.domain
	if d.Boolean {
		for _, i := range s.Order {
			point[i] = 0
			if 2*z[i] > d.Values[0]+d.Values[1] {
				point[i] = 1
			}
		}
		return
	}
	s.sort(z)
	rank := func(a, skipped int) int {
		r := s.Pool[len(s.Pool)-1-a-skipped]
		if d.Signed && z[s.Order[a]] < 0 {
			return d.Opposite(r)
		}
		return r
	}
	cost := func(a, skipped int) float64 {
		gap := z[s.Order[a]] - d.Values[rank(a, skipped)]
		return gap * gap
	}
	for a, skipped := range skips(len(s.Order), len(s.Pool)-len(s.Order), cost) {
		point[s.Order[a]] = rank(a, skipped)
	}
}

// skips returns n numbers up to spare that never fall and have the least total cost.
func skips(n, spare int, cost func(a, skipped int) float64) []int {
	chosen, width := make([]int, n), spare+1
	if n*width > mostPairs {
		for a, skipped := 0, 0; a < n; a++ {
			for skipped < spare && cost(a, skipped+1) <= cost(a, skipped) {
				skipped++
			}
			chosen[a] = skipped
		}
		return chosen
	}
	// least[k] is the cost so far with at most k skipped, and exactly says where that takes all k.
	least, exactly := make([]float64, width), make([]bool, n*width)
	for a := range n {
		fewer := math.Inf(1)
		for k := range least {
			if total := least[k] + cost(a, k); total < fewer || k == 0 {
				fewer, exactly[a*width+k] = total, true
			}
			least[k] = fewer
		}
	}
	for a, k := n-1, spare; a >= 0; a-- {
		for !exactly[a*width+k] {
			k--
		}
		chosen[a] = k
	}
	return chosen
}
