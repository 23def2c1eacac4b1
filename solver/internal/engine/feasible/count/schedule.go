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
				if bytes := g.estimate(&s, sides, dense, threads, targets); bytes <= memory && s.cost < best.cost {
					best = s
				}
			}
		}
	}
	return best
}

// A running total covers the layers from one end up to some distance.
type running struct {
	demand          // of the last layer
	links, allLinks float64
	allWork         float64
	mostSize        float64
	mostLargest     float64
	pathBits        float64 // bounds the logarithm of the number of paths to a state
}

func (g *graph) runningTotals(side int, dense bool) []running {
	var r running
	totals := make([]running, 0, g.N+1)
	for _, l := range g.loads[side] {
		r.demand = l.sparse
		if dense {
			r.demand = l.dense
		}
		r.links, r.allLinks, r.allWork = l.links, r.allLinks+l.links, r.allWork+r.work
		r.mostSize, r.mostLargest = max(r.mostSize, r.size), max(r.mostLargest, r.largest)
		r.pathBits += math.Log2(max(l.mostLinks, 1))
		totals = append(totals, r)
	}
	return totals
}

// estimate sets the limbs and the cost of a schedule, and returns the bytes that it takes.
func (g *graph) estimate(s *schedule, sides [2][]running, dense bool, threads, targets int) float64 {
	var work, links, joined, kept, spare, scratch, buffers, states, pathBits float64
	for side, totals := range sides {
		distance, stored := g.distance(side, s.middle), totals[s.stored[side]]
		work, links, kept = work+stored.allWork, links+stored.allLinks, kept+stored.mostSize
		spare = max(spare, totals[max(s.stored[side]-1, 0)].mostSize)
		for j, repeats := distance, 1.0; j > s.stored[side]; j-- {
			work, links = work+repeats*totals[j].work, links+repeats*totals[j].links
			scratch += totals[j].largest
			if j < distance {
				scratch += totals[j].largest * g.loads[side][j+1].mostLinks
			}
			repeats *= totals[j].links / float64(max(len(g.layers[g.distance(side, j-1)]), 1))
		}
		states += float64(len(g.layers[g.distance(side, s.stored[side])]))
		joined, buffers = joined+totals[distance].size, max(buffers, totals[distance].mostLargest)
		pathBits = max(pathBits, totals[distance].pathBits)
	}
	const sliceBytes, limbBits = 24, 32
	pathBits += 1e-6 // for rounding in the logarithms, and since a power of two needs one more bit
	workers, overhead := float64(min(threads, max(len(g.layers[s.middle]), 1))), 2*sliceBytes*states
	if dense {
		s.limbs = int(pathBits)/limbBits + 1
		limbs := float64(s.limbs)
		s.cost = linkCost*links + limbs*(work+matchCost*limbs*joined*float64(targets))
		return overhead + limbs*limbBits/8*(kept+spare+workers*scratch)
	}
	s.cost = linkCost*links + mergeCost*work + matchCost*joined*float64(targets)
	if pathBits >= 64 {
		s.cost = math.Inf(1)
	}
	return overhead + entryBytes*(kept+spare+workers*(scratch+2*buffers))
}

// distance returns how far layer t lies from one side's end. It also turns a distance into a layer.
func (g *graph) distance(side, t int) int {
	if side == front {
		return t
	}
	return g.N - t
}
