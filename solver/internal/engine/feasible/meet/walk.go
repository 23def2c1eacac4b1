package meet

import (
	"math/rand/v2"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/band"
	"github.com/permopt/permopt/solver/internal/search"
)

// A walker moves a point towards the bands by random changes. It ignores the subset.
type walker struct {
	*band.System
	random *rand.Rand
	ranks  []int     // of the positions, and then of the spare values
	coefs  [][]int64 // by row and position
	sums   []int64
	trial  []int64
	excess float64 // the sum of the squared distances to the bands, each in its row's deviations
}

const (
	// A descent tries this many moves for each position, after a few that it must take.
	movesEach, kicks = 60, 4
	// Once it is near the bands, it stops at this many.
	enoughMoves = 1 << 14
	// A move costs about as much as this many arrangements.
	moveCost = 4
)

func newWalker(s *band.System, random *rand.Rand) *walker {
	w := &walker{System: s, random: random, sums: make([]int64, len(s.Rows)), trial: make([]int64, len(s.Rows))}
	for stock, supply := range s.Supply {
		for range supply {
			w.ranks = append(w.ranks, len(s.Values)-len(s.Supply)+stock)
		}
	}
	random.Shuffle(len(w.ranks), func(a, b int) { w.ranks[a], w.ranks[b] = w.ranks[b], w.ranks[a] })
	for r, row := range s.Rows {
		w.coefs = append(w.coefs, model.Dense(row.Entries, s.N))
		for i, c := range w.coefs[r] {
			w.sums[r] += row.Term(c, i, w.ranks[i])
		}
	}
	return w
}

// descend reports whether it ended near the bands.
func (w *walker) descend(meter *search.Meter) bool {
	for step := range kicks + movesEach*w.N {
		if step%max(1, NodeSize/(moveCost*len(w.Rows))) == 0 && !meter.Tick() {
			return false
		}
		w.move(step < kicks)
		if step >= kicks && w.excess == 0 || step >= enoughMoves && w.near() {
			break
		}
	}
	return w.near()
}

// near reports whether the sums are as near to the bands as one swap typically moves them.
func (w *walker) near() bool { return w.excess*float64(w.N) <= float64(len(w.Rows)) }

// move swaps a position with another or with a spare value, and may change the signs of both.
func (w *walker) move(forced bool) {
	a, b := w.random.IntN(w.N), w.random.IntN(len(w.ranks))
	toA, toB := w.ranks[b], w.ranks[a]
	if w.Signed && w.random.IntN(2) == 0 {
		toA = w.Opposite(toA)
	}
	if a == b {
		toB = toA
	}
	excess := 0.0
	for r, row := range w.Rows {
		sum := w.sums[r] + row.Term(w.coefs[r][a], a, toA) - row.Term(w.coefs[r][a], a, w.ranks[a])
		if b < w.N && b != a {
			sum += row.Term(w.coefs[r][b], b, toB) - row.Term(w.coefs[r][b], b, w.ranks[b])
		}
		distance := float64(max(row.Band.Low-sum, sum-row.Band.High, 0)) / row.Deviation
		w.trial[r], excess = sum, excess+distance*distance
	}
	if forced || excess <= w.excess {
		w.ranks[a], w.ranks[b] = toA, toB
		w.sums, w.trial, w.excess = w.trial, w.sums, excess
	}
}
