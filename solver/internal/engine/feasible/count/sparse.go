package count

import (
	"cmp"
	"slices"

	"github.com/permopt/permopt/solver/internal/model/band"
	"github.com/permopt/permopt/solver/internal/search"
)

// A sparse histogram lists the sums that occur, ascending. It suits large coefficients, where few
// paths share a sum and the gain is that of meeting in the middle alone.
type sparse struct {
	run     *search.Run
	runs    []histogram[entry]
	buffers [2][]entry
}

type entry struct {
	sum   int64
	paths uint64
}

const entryBytes = 16

func (*sparse) size(s *state, side int) int { return int(s.entries[side]) }

func (*sparse) unit() []entry { return []entry{{0, 1}} }

// gather merges the parts in pairs, round after round.
func (s *sparse) gather(cells []entry, sums band.Span, parts []histogram[entry]) []entry {
	runs, size := s.runs[:0], 0
	for _, part := range parts {
		part.cells = part.cells[firstFrom(part.cells, sums.Low-part.gain):firstFrom(part.cells, sums.High+1-part.gain)]
		runs, size = append(runs, part), size+len(part.cells)
	}
	for round := 0; ; round++ {
		if len(runs)%2 == 1 {
			runs = append(runs, histogram[entry]{})
		}
		s.runs = runs
		if len(runs) == 2 {
			return s.merge(cells, runs[0], runs[1])
		}
		s.buffers[round%2] = slices.Grow(s.buffers[round%2][:0], size)
		buffer := s.buffers[round%2]
		for j := range len(runs) / 2 {
			merged := s.merge(buffer, runs[2*j], runs[2*j+1])
			runs[j], buffer = histogram[entry]{cells: merged}, merged[len(merged):]
		}
		runs = runs[:len(runs)/2]
	}
}

func firstFrom(cells []entry, sum int64) int {
	j, _ := slices.BinarySearchFunc(cells, sum, func(e entry, sum int64) int { return cmp.Compare(e.sum, sum) })
	return j
}

// merge writes the sum of two histograms to out. Its main loop has no branch to mispredict.
func (s *sparse) merge(out []entry, a, b histogram[entry]) []entry {
	out = out[:cap(out)]
	x, y, i, j, size := a.cells, b.cells, 0, 0, 0
	for ; i < len(x) && j < len(y); size++ {
		if size%pollCells == pollCells-1 && s.run.Stopped() {
			return out[:size]
		}
		p, q := x[i].sum+a.gain, y[j].sum+b.gain
		takeX, takeY := uint64(p-q-1)>>63, uint64(q-p-1)>>63
		out[size] = entry{min(p, q), x[i].paths&-takeX + y[j].paths&-takeY}
		i, j = i+int(takeX), j+int(takeY)
	}
	rest, gain := x[i:], a.gain
	if j < len(y) {
		rest, gain = y[j:], b.gain
	}
	for _, e := range rest {
		if size%pollCells == pollCells-1 && s.run.Stopped() {
			break
		}
		out[size] = entry{e.sum + gain, e.paths}
		size++
	}
	return out[:size]
}

// match slides a window down b as it goes up a.
func (s *sparse) match(a, b histogram[entry], target band.Span, total *wideSum) {
	var window uint64
	y, sum := b.cells, *total.part(0)
	low, high := len(y), len(y) // the window is y[low:high]
	for i, e := range a.cells {
		if i%pollCells == pollCells-1 && s.run.Stopped() {
			return
		}
		for ; low > 0 && e.sum+y[low-1].sum >= target.Low; low-- {
			window += y[low-1].paths
		}
		for ; high > low && e.sum+y[high-1].sum > target.High; high-- {
			window -= y[high-1].paths
		}
		sum = sum.plusProduct(e.paths, window)
	}
	*total.part(0) = sum
}
