package remainder

import (
	"cmp"
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/engine/ordering/prefix/stages"
)

// Deadlines take n³ steps and bits, so larger programmes go without. So do all but the first few registers.
const mostItemsWithDeadlines, mostClocks = 320, 4

// deadlines are the limits on a register that only grows, such as the time of a visit. An item that can no
// longer be reached in time must have been placed (Dumas, Desrosiers, Gélinas and Solomon, "An optimal
// algorithm for the traveling salesman problem with time windows").
type deadlines struct {
	n, register int
	isMonotone  bool
	// For each item just placed: the values beyond which another item is out of reach, ascending, and
	// for each count of those, the items.
	limits [][]float64
	missed []stages.Set
	words  int
}

// due returns the items that a state must have, given the item that it has just put into a position.
func (d *deadlines) due(position, item int, registers []float64) stages.Set {
	if position == 0 || position == d.n-1 {
		return nil
	}
	limits, value := d.limits[item], registers[d.register]
	low, high := 0, len(limits)
	for low < high {
		if middle := (low + high) / 2; limits[middle] < value {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return d.missed[item][low*d.words:][:d.words]
}

func deadlinesOf(p *stages.Program, stopped func() bool) (all []*deadlines) {
	if p.N > mostItemsWithDeadlines || len(p.Stages[p.N-2].Checks) == 0 {
		return nil
	}
	for register, sign := range signsOf(&p.Stages[p.N-2].Out) {
		if sign < 0 || register == p.Stages[p.N-2].Out.Last || register >= mostClocks+p.Stages[p.N-2].Out.Equal {
			continue
		}
		if gain, latest := timesOf(p, register, stopped); gain != nil {
			all = append(all, newDeadlines(p, register, gain, latest))
		}
	}
	return all
}

// timesOf returns for each item and the next: by how much a register rises at least, and how high it
// may be before. They hold from the third position on. It returns nil if the register may fall.
func timesOf(p *stages.Program, register int, stopped func() bool) (gain, latest []float64) {
	n := p.N
	gain, latest = slices.Repeat([]float64{math.Inf(1)}, n*n), slices.Repeat([]float64{math.Inf(-1)}, n*n)
	own, trace := make([]float64, n), &trace{n: n, register: register}
	for position := n - 1; position >= 2; position-- {
		stage, in := p.Stages[position], &p.Stages[position-1].Out
		if register >= len(in.Slots) || stopped() {
			return nil, nil
		}
		if position < n-2 && p.Stages[position+1].Repeats && in.Last == p.Stages[position].Out.Last && in.Highs[register] <= stage.Out.Highs[register] {
			continue
		}
		for last := range n {
			trace.run(stage, in.Last, last)
			fill(own, in.Highs[register])
			for _, check := range stage.Checks {
				for item, lag := range trace.slots[check.Slot].lag {
					own[item] = min(own[item], check.High-lag)
				}
			}
			for item, limit := range own {
				latest[last*n+item] = max(latest[last*n+item], limit)
			}
			if position == n-1 {
				continue
			}
			lags := trace.slots[stage.Out.Slots[register]].lag
			if lags == nil {
				return nil, nil
			}
			for item, lag := range lags {
				if lag < 0 && item != last {
					return nil, nil
				}
				gain[last*n+item] = min(gain[last*n+item], max(lag, 0))
			}
		}
	}
	return gain, latest
}

func newDeadlines(p *stages.Program, register int, gain, latest []float64) *deadlines {
	n := p.N
	d := &deadlines{n: n, register: register, words: len(stages.NewSet(n)), isMonotone: true}
	size := 0.0
	for _, stage := range p.Stages[1 : n-1] {
		d.isMonotone = d.isMonotone && signsOf(&stage.Out)[register] >= 0
		size = max(size, math.Abs(stage.Out.Highs[register]))
	}
	// Floyd and Warshall: a detour may be quicker than the direct way.
	for middle := range n {
		onward := latest[middle*n:][:n]
		for from := range n {
			if from == middle {
				continue
			}
			first, row, gains := gain[from*n+middle], latest[from*n:][:n], gain[from*n:][:n]
			for to, further := range gain[middle*n:][:n] {
				if to != middle && onward[to]-first > row[to] {
					row[to] = onward[to] - first
				}
				if first+further < gains[to] {
					gains[to] = first + further
				}
			}
		}
	}
	for item := range n {
		row := latest[item*n:][:n]
		others := slices.Delete(stages.NewSet(n).Missing(n, nil), item, item+1)
		slices.SortFunc(others, func(a, b int) int { return cmp.Compare(row[a], row[b]) })
		limits, missed := make([]float64, n-1), make(stages.Set, n*d.words)
		for i, other := range others {
			limits[i] = row[other] + relativeMargin*(size+math.Abs(row[other]))
			set := missed[(i+1)*d.words:][:d.words]
			copy(set, missed[i*d.words:])
			set.Add(other)
		}
		d.limits, d.missed = append(d.limits, limits), append(d.missed, missed)
	}
	return d
}
