package remainder

import (
	"cmp"
	"slices"

	"github.com/permopt/permopt/solver/internal/engine/ordering/prefix/stages"
)

// flows bound the Cuts that a set has still to pay (Coppé, Gillard and Schaus, "Solving the constrained
// single-row facility layout problem with decision diagrams"). The flows from the set to those left pay
// least if those follow by Smith's ratio rule. Among those left, each item has at most two partners at
// each distance, and pays least if its heaviest are nearest.
type flows struct {
	*stages.Cuts
	partners [][]partner // for each item, heaviest first
	// spans[k] is the least distance across k items.
	spans []float64
	// gap is the narrowest of the Gaps.
	gap float64
	// If a flow is negative, all that is known is this: the least that they can cost together.
	negative float64
}

type partner struct {
	item int
	flow float64 // the less of the two ways round
}

func flowsOf(p *stages.Program) *flows {
	if !p.Cuts.HasDistances() {
		return nil
	}
	n, f := p.N, &flows{Cuts: p.Cuts, spans: []float64{0}}
	lengths := slices.Sorted(slices.Values(slices.Concat(f.Gaps, f.Widths)))
	for _, length := range lengths {
		f.spans = append(f.spans, f.spans[len(f.spans)-1]+length)
	}
	if f.Gaps != nil {
		f.spans, f.gap = f.spans[1:], lengths[0]
	}
	for a := range n {
		var partners []partner
		for b := range n {
			flow := min(f.Flow[a*n+b], f.Flow[b*n+a])
			f.negative += min(flow, 0) * sum(lengths) / 2
			if flow > 0 {
				partners = append(partners, partner{b, flow})
			}
		}
		slices.SortStableFunc(partners, func(a, b partner) int { return cmp.Compare(b.flow, a.flow) })
		f.partners = append(f.partners, partners)
	}
	return f
}

// floor bounds what any set has still to pay.
func (f *flows) floor() float64 {
	if f == nil {
		return 0
	}
	return f.negative
}

// Crossings bounds the Cuts of the items that are not in a set.
func (e *Estimator) Crossings(placed stages.Set) float64 {
	f := e.flows
	if f == nil || f.negative < 0 {
		return f.floor()
	}
	bound, known := e.crossings.at(placed)
	if !known {
		left := placed.Missing(e.N, e.items)
		*bound = f.among(placed, left, e.numbers) + f.towards(placed, left, &e.scratch)
		e.Steps += 2 * e.N * len(left)
	}
	return *bound
}

func (f *flows) among(placed stages.Set, left []int, flows []float64) (bound float64) {
	for _, item := range left {
		count := 0
		for _, p := range f.partners[item] { // without a branch, which could not be predicted
			flows[count] = p.flow
			count += int(^placed[p.item>>6] >> (p.item & 63) & 1)
		}
		for rank, flow := range flows[:count] {
			bound += flow * f.spans[rank>>1]
		}
	}
	return bound / 2
}

// towards reorders those left. The gap before the next position is already paid.
func (f *flows) towards(placed stages.Set, left []int, room *scratch) (bound float64) {
	const narrowest = 1e-150 // stands for a width of 0, whose item goes first
	pulls, ratios := room.numbers, room.keys
	f.Pulls(placed, pulls)
	count := 0
	for _, item := range left {
		ratio, i := pulls[item], count
		if ratio == 0 {
			continue
		}
		count++
		if f.Widths != nil {
			ratio /= max(f.Widths[item], narrowest)
		}
		for ; i > 0 && ratios[i-1] < ratio; i-- {
			left[i], ratios[i] = left[i-1], ratios[i-1]
		}
		left[i], ratios[i] = item, ratio
	}
	distance := 0.0
	for _, item := range left[:count] {
		bound += pulls[item] * distance
		if f.Widths != nil {
			distance += f.Widths[item]
		} else {
			distance += f.gap
		}
	}
	return bound
}
