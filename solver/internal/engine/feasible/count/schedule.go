package count

import (
	"math"
	"math/bits"
)

// A load is what one layer takes on one side, as full tables and as sorted lists.
type load struct {
	links, mostLinks float64
	dense, sparse    demand
}

// A demand is counted in the cells of a histogram.
type demand struct {
	size    float64 // of all states
	largest float64 // for one state, while it is being made
	work    float64
}

func endLoad(states int) load {
	one := demand{size: float64(states), largest: 1}
	return load{mostLinks: 1, dense: one, sparse: one}
}

// add accounts for a state of some cells, whose neighbours bring cells or entries.
func (l *load) add(links int, broughtCells, broughtEntries, cells float64) {
	l.links, l.mostLinks = l.links+float64(links), max(l.mostLinks, float64(links))
	l.dense.size += cells
	l.dense.largest = max(l.dense.largest, cells)
	l.dense.work += cells + broughtCells
	l.sparse.size += min(broughtEntries, cells)
	l.sparse.largest = max(l.sparse.largest, broughtEntries)
	l.sparse.work += broughtEntries * float64(max(1, bits.Len(uint(links-1))))
}

// A schedule says how to evaluate a graph.
type schedule struct {
	middle int    // the layer where the sides meet
	stored [2]int // how far from its end each side keeps whole layers; the rest is computed on demand
	limbs  int    // of a dense cell, or 0 for sparse histograms
	cost   float64
}

// Rough costs, in additions of one limb.
const linkCost, mergeCost, matchCost = 30, 6, 3

// Each layer that is not stored is computed again for every link into it.
const maxUnstored = 4

// schedule returns the cheapest schedule within the memory, or one of infinite cost.
func (g *graph) schedule(memory float64, threads, targets int) schedule {
	best := schedule{cost: math.Inf(1)}
	for _, dense := range []bool{true, false} {
		sides := [2][]running{g.runningTotals(front, dense), g.runningTotals(back, dense)}
		for middle := 0; middle <= g.N; middle++ {
			for unstored := 1; unstored <= maxUnstored; unstored++ {
				s := schedule{middle: middle, stored: [2]int{max(middle-unstored, 0), max(g.N-middle-unstored, 0)}}
				bytes := g.estimate(&s, sides, dense, threads, targets)
				if bytes <= memory && s.cost < best.cost {
					best = s
				}
			}
		}
	}
	return best
}

// A running total covers the layers from one end up to some distance.
type running struct {
	demand                        // of the last layer
	links                 float64 // into the last layer
	allLinks, allWork     float64 // summed over the layers
	mostSize, mostLargest float64 // the greatest among them
	pathBits              float64 // bounds the logarithm of the number of paths to a state
}

func (g *graph) runningTotals(side int, dense bool) []running {
	var r running
	totals := make([]running, 0, g.N+1)
	for _, l := range g.loads[side] {
		r.demand = l.sparse
		if dense {
			r.demand = l.dense
		}
		r.links = l.links
		r.allLinks += l.links
		r.allWork += r.work
		r.mostSize, r.mostLargest = max(r.mostSize, r.size), max(r.mostLargest, r.largest)
		r.pathBits += math.Log2(max(l.mostLinks, 1))
		totals = append(totals, r)
	}
	return totals
}

// A bill is what one side of a schedule takes, in cells but for the links and the states.
type bill struct {
	links, work float64 // of all layers, each as often as it is computed
	joined      float64 // the size of the middle layer
	kept        float64 // of the largest stored layer
	spare       float64 // of the largest that a stored one is computed from
	scratch     float64 // what one thread holds of the layers that are not stored
	buffer      float64 // the largest state, before its equal sums are merged
	states      float64 // in the last stored layer
	pathBits    float64 // as in running
}

// bill adds up one side. A stored layer is computed once, and so is the middle. Each layer between them
// is computed again for every link out of it, so that repeats(j − 1) = repeats(j)·links(j)/states(j − 1).
func (g *graph) bill(s *schedule, side int, totals []running) bill {
	middle, last := g.distance(side, s.middle), s.stored[side]
	states := func(j int) float64 { return float64(len(g.layers[g.distance(side, j)])) }
	b := bill{
		links: totals[last].allLinks, work: totals[last].allWork, joined: totals[middle].size,
		kept: totals[last].mostSize, spare: totals[max(last-1, 0)].mostSize, buffer: totals[middle].mostLargest,
		states: states(last), pathBits: totals[middle].pathBits,
	}
	repeats := 1.0
	for j := middle; j > last; j-- {
		b.work += repeats * totals[j].work
		b.links += repeats * totals[j].links
		b.scratch += totals[j].largest
		if j < middle {
			b.scratch += totals[j].largest * g.loads[side][j+1].mostLinks
		}
		repeats *= totals[j].links / max(states(j-1), 1)
	}
	return b
}

// plus returns the bill of both sides. They take turns with the spare layer and the buffers.
func (b bill) plus(c bill) bill {
	return bill{
		links: b.links + c.links, work: b.work + c.work, joined: b.joined + c.joined,
		kept: b.kept + c.kept, scratch: b.scratch + c.scratch, states: b.states + c.states,
		spare: max(b.spare, c.spare), buffer: max(b.buffer, c.buffer), pathBits: max(b.pathBits, c.pathBits),
	}
}

// estimate sets the limbs and the cost of a schedule, and returns the bytes that it takes. With L limbs
// in a dense cell, T target sums and W workers, the bill of both sides comes to
//
//	dense   cost  = linkCost·links + L·work + matchCost·L²·joined·T
//	        bytes = headers + 4L·(kept + spare + W·scratch)
//	sparse  cost  = linkCost·links + mergeCost·work + matchCost·joined·T
//	        bytes = headers + entryBytes·(kept + spare + W·(scratch + 2·buffer))
//
// where headers is two slices for each stored state.
func (g *graph) estimate(s *schedule, sides [2][]running, dense bool, threads, targets int) float64 {
	const sliceBytes, limbBits = 24, 32
	b := g.bill(s, front, sides[front]).plus(g.bill(s, back, sides[back]))
	pathBits := b.pathBits + 1e-6 // for rounding in the logarithms, and since a power of two needs one more bit
	workers := float64(min(threads, max(len(g.layers[s.middle]), 1)))
	headers := 2 * sliceBytes * b.states
	if dense {
		s.limbs = int(pathBits)/limbBits + 1
		limbs := float64(s.limbs)
		s.cost = linkCost*b.links + limbs*(b.work+matchCost*limbs*b.joined*float64(targets))
		return headers + limbs*limbBits/8*(b.kept+b.spare+workers*b.scratch)
	}
	s.cost = linkCost*b.links + mergeCost*b.work + matchCost*b.joined*float64(targets)
	if pathBits >= 64 { // a sparse entry counts in one word
		s.cost = math.Inf(1)
	}
	return headers + entryBytes*(b.kept+b.spare+workers*(b.scratch+2*b.buffer))
}

// distance returns how far layer t lies from one side's end. It also turns a distance into a layer.
func (g *graph) distance(side, t int) int {
	if side == front {
		return t
	}
	return g.N - t
}
