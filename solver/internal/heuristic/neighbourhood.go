package heuristic

import (
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

// Neighbourhoods is large neighbourhood search (Shaw, "Using constraint programming and local search
// methods to solve vehicle routing problems"). It frees some positions of the best point and gives
// them a short tree search. It frees more after a search that got through, and fewer after one that
// did not. It serves one thread.
type Neighbourhoods struct {
	Best *search.Best
	// Search frees about so many positions of the point, searches them, and counts its work as nodes of
	// the run. It reports whether it got through all their completions.
	Search func(run *search.Run, point model.Point, size int) (exhausted bool)
	// Size is that of the next neighbourhood, and stays at LeastSize or above.
	Size, LeastSize float64

	failure float64 // 1 less a running share of the tries that gave a better point
	tried   bool
}

const (
	sizeGrowth    = 1.18
	successMemory = 0.8
)

// Success returns a running share of the tries that gave a better point.
func (n *Neighbourhoods) Success() float64 {
	if !n.tried {
		return 1 - successMemory
	}
	return 1 - n.failure
}

// Continue searches until the run stops, if there is a point to start from.
func (n *Neighbourhoods) Continue(run *search.Run) {
	for n.Best.Point() != nil && !run.Stopped() {
		n.Try(run)
	}
}

// Try searches one neighbourhood of the best point, which must exist, and reports whether that gave
// a better one.
func (n *Neighbourhoods) Try(run *search.Run) (improved bool) {
	point, before := n.Best.Point(), n.Best.Level()
	exhausted := n.Search(run, point, int(n.Size))
	improved = n.Best.Level() < before
	success := n.Success() * successMemory
	if improved {
		success += 1 - successMemory
	}
	n.failure, n.tried = 1-success, true
	if exhausted {
		n.Size = min(n.Size*sizeGrowth, float64(len(point)))
	} else if !improved && !run.Stopped() {
		n.Size = max(n.Size/sizeGrowth, n.LeastSize)
	}
	return improved
}
