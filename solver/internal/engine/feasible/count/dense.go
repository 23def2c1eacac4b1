package count

import (
	"github.com/permopt/permopt/solver/internal/model/band"
	"github.com/permopt/permopt/solver/internal/search"
)

// A dense histogram has a number for every sum of its span, each in the same few limbs, the lowest
// first. It suits small coefficients, such as ranks.
type dense struct {
	*graph
	run   *search.Run
	limbs int
}

func (d dense) size(s *state, side int) int {
	if s.entries[side] == 0 {
		return 0
	}
	return int(d.cells(s.sums[side])) * d.limbs
}

func (d dense) unit() []uint32 { return append([]uint32{1}, make([]uint32, d.limbs-1)...) }

// index returns the place of a sum's first limb.
func (d dense) index(sums band.Span, sum int64) int {
	return int(d.cells(band.Span{Low: sums.Low, High: sum})-1) * d.limbs
}

func (d dense) gather(cells []uint32, sums band.Span, parts []histogram[uint32]) []uint32 {
	cells = cells[:int(d.cells(sums))*d.limbs]
	for from := 0; from < len(cells) && !d.run.Stopped(); from += pollCells {
		clear(cells[from:min(from+pollCells, len(cells))])
	}
	for _, part := range parts {
		own := part.sums.Shift(part.gain)
		common := own.Clip(sums)
		if common.Empty() {
			continue
		}
		to, from := cells[d.index(sums, common.Low):], part.cells[d.index(own, common.Low):d.index(own, common.High)+d.limbs]
		for chunk := pollCells * d.limbs; len(from) > chunk; to, from = to[chunk:], from[chunk:] {
			d.add(to, from[:chunk])
			if d.run.Stopped() {
				return cells
			}
		}
		d.add(to, from)
	}
	return cells
}

// add adds cell to cell. No cell overflows, so one carry can run through them all.
func (d dense) add(to, from []uint32) {
	to = to[:len(from)]
	if d.limbs > 1 {
		var carry uint64
		for j, x := range from {
			carry += uint64(to[j]) + uint64(x)
			to[j], carry = uint32(carry), carry>>32
		}
		return
	}
	for ; len(from) >= 4 && len(to) >= 4; to, from = to[4:], from[4:] {
		to[0] += from[0]
		to[1] += from[1]
		to[2] += from[2]
		to[3] += from[3]
	}
	for j, x := range from {
		to[j] += x
	}
}

// match slides a window over b as it goes through a, once for each pair of limbs.
func (d dense) match(a, b histogram[uint32], target band.Span, total *wideSum) {
	all := band.Span{Low: a.sums.Low + b.sums.Low, High: a.sums.High + b.sums.High}
	target = all.ClipBy(target, d.row.Step)
	if target.Empty() {
		return
	}
	// Cells i and j match if first ≤ i + j ≤ last.
	first, last := d.index(all, target.Low), d.index(all, target.High)
	for p := range d.limbs {
		for q := range d.limbs {
			x, y, sum := a.cells[p:], b.cells[q:], total.part(p+q)
			limb := func(j int) uint64 {
				if uint(j) < uint(len(y)) {
					return uint64(y[j])
				}
				return 0
			}
			var window uint64
			for j := first; j <= last && j < len(y); j += d.limbs {
				window += uint64(y[j])
			}
			t := *sum
			for i, since := 0, 0; i < len(x) && i <= last; i += d.limbs {
				t = t.plusProduct(uint64(x[i]), window)
				window += limb(first-i-d.limbs) - limb(last-i)
				since++
				if since%pollCells == 0 && d.run.Stopped() {
					return
				}
			}
			*sum = t
			if d.run.Stopped() {
				return
			}
		}
	}
}
