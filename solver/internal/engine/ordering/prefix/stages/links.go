package stages

import (
	"slices"

	"github.com/permopt/permopt/solver/internal/model/graph"
)

// The merged matrices of a programme's links hold at most this many numbers.
const mostLinkCells = 1 << 23

// links collects the costs and the rules between two positions.
type links struct {
	n      int
	pieces []map[int][]piece // for each position, by the earlier one
	merged []mergedLink

	barriers map[ruleKey][]float64 // the rules' grids as costs
	halves   map[ruleKey][2]half
	apart    [band + 1][]float64 // for each distance, the barriers of the rules on two places
}

// A piece is a multiple of a matrix with a row for each earlier item.
type piece struct {
	matrix
	weight float64
}

type mergedLink struct {
	pieces []piece
	costs  []float64
}

type ruleKey struct {
	grid   *graph.Grid
	within graph.Range
}

func newLinks(n int) links {
	return links{n: n, pieces: make([]map[int][]piece, n), barriers: map[ruleKey][]float64{}, halves: map[ruleKey][2]half{}}
}

// add adds weight · costs[x[p]][x[q]].
func (l *links) add(p, q int, costs matrix, weight float64) {
	if weight == 0 {
		return
	}
	if p > q {
		p, q, costs = q, p, costs.flipped()
	}
	if l.pieces[q] == nil {
		l.pieces[q] = map[int][]piece{}
	}
	l.pieces[q][p] = append(l.pieces[q][p], piece{costs, weight})
}

// merge returns the sum of some pieces, or nil if there is no room. Equal sums share their numbers.
func (l *links) merge(pieces []piece) []float64 {
	same := func(a, b piece) bool {
		return &a.cells[0] == &b.cells[0] && a.transposed == b.transposed && a.weight == b.weight
	}
	for _, known := range slices.Backward(l.merged) {
		if slices.EqualFunc(known.pieces, pieces, same) {
			return known.costs
		}
	}
	if len(l.merged)*l.n*l.n > mostLinkCells {
		return nil
	}
	costs := sumOf(pieces)
	l.merged = append(l.merged, mergedLink{pieces, costs})
	return costs
}

// sumOf keeps the diagonal, which an item reads when it stands in for a like one.
func sumOf(pieces []piece) []float64 {
	n := pieces[0].n
	sum := make([]float64, n*n)
	for _, p := range pieces {
		for a := range n {
			for b := range n {
				sum[a*n+b] += p.weight * p.at(a, b)
			}
		}
	}
	return sum
}
