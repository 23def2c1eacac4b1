package ties

import (
	"math"

	"github.com/permopt/permopt/solver/internal/model/short"
)

// Doubts writes, for each position that the solution leaves between two values, an estimate of how
// much the bound will rise when it takes either, and the value that it has. It skips the others.
func (s *Simplex) Doubts(doubt, value []float64) {
	for start := range s.slots {
		if s.slots[start].size <= 1 {
			continue
		}
		block := s.slots[start:][:s.slots[start].size]
		pool := s.pool[start:][:len(block)]
		clear(s.direction)
		for _, member := range block {
			if member.condition != none {
				short.AddScaled(s.direction, 1, s.directionOf(member.condition))
			}
		}
		for _, member := range block {
			direction, above := s.direction, 1
			if member.condition != none {
				direction = s.directionOf(member.condition)
			}
			for above < len(pool)-1 && pool[above] < member.share {
				above++
			}
			if i := int(member.item / 2); i < len(doubt) {
				// The further λ must move to free the item, the more other blocks are in the way.
				doubt[i] += max(0, (pool[above]-member.share)*(member.share-pool[above-1])) / math.Sqrt(short.Dot(direction, direction))
				value[i] = member.share
				if s.Domain.Signed {
					value[i] *= 2 // the pool is halved
				}
				if member.item%2 == 1 { // it is negated
					value[i] = -value[i]
				}
			}
		}
	}
}
