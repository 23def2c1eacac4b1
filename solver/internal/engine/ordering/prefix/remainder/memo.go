package remainder

import (
	"math/bits"
	"slices"

	"github.com/permopt/permopt/solver/internal/engine/ordering/prefix/stages"
)

// A memo grows to at most this many entries, which the processor's caches can still hold.
const leastMemo, mostMemo = 1 << 8, 1 << 17

// A memo remembers a number for some sets that are not empty, and forgets one where two collide.
type memo struct {
	sets   []uint64
	values []float64
	misses int
}

// at returns the place of a set's number, and whether it is there. If not, the caller must put it there.
func (m *memo) at(set stages.Set) (value *float64, known bool) {
	if m.misses >= len(m.values) && len(m.values) < mostMemo {
		size := max(leastMemo, min(4*len(m.values), mostMemo))
		*m = memo{sets: make([]uint64, size*len(set)), values: make([]float64, size)}
	}
	hash := uint64(0)
	for _, word := range set {
		hash = (bits.RotateLeft64(hash, 29) ^ word) * 0x9e3779b97f4a7c15
	}
	slot, _ := bits.Mul64(hash, uint64(len(m.values)))
	key := m.sets[int(slot)*len(set):][:len(set)]
	known = slices.Equal(key, set)
	if !known {
		copy(key, set)
		m.misses++
	}
	return &m.values[slot], known
}

// scratch is room for the bounds that are computed from a set.
type scratch struct {
	items         []int
	numbers, keys []float64
	version       int // of the tree's multipliers, when its memo was started
}

func newScratch(n int) scratch {
	return scratch{items: make([]int, n), numbers: make([]float64, n), keys: make([]float64, n)}
}
