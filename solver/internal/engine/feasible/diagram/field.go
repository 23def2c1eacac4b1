package diagram

import (
	"math/bits"

	"github.com/permopt/permopt/solver/internal/model/band"
)

// A field is a number in a packed state.
type field struct {
	index       int // of its stock, position or sum
	word, shift int
	mask        uint64
	base        int64
}

func (f *field) get(state []uint64) int64    { return f.base + int64(state[f.word]>>f.shift&f.mask) }
func (f *field) add(state []uint64, x int64) { state[f.word] += uint64(x-f.base) << f.shift }

// A packer lays fields out in words.
type packer struct{ words, free int }

func (p *packer) field(index int, holds band.Span) field {
	width := max(1, bits.Len64(uint64(max(holds.High-holds.Low, 0))))
	if width > p.free {
		p.words, p.free = p.words+1, 64
	}
	p.free -= width
	return field{index, p.words - 1, p.free, 1<<width - 1, holds.Low}
}
