package qap

import (
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// A symmetry knows some permutations of the positions that keep the flows, and some of the ranks
// that keep the distances. If one of them moves nothing that a node has placed, the children that
// it maps to each other are worth the same, and only the first need be searched.
type symmetry struct {
	ofPositions, ofRanks [][]int
	mirrors              mirrors
}

// mirrors marks and counts the free positions and ranks that mirror an earlier one.
type mirrors struct {
	position, rank   []bool
	positions, ranks int
}

const (
	// Any subset of the symmetries is sound, so the search for them may stop early.
	mostMaps, mostMapSteps = 128, 1 << 20
)

func newSymmetry(q *Instance) *symmetry {
	m, f := q.model, &q.model.Objective().Float
	s := &symmetry{mirrors: mirrors{position: make([]bool, m.N), rank: make([]bool, len(m.Values))}}
	if len(m.Constraints) == 0 && m.Subset == model.All && len(f.Quadratic) == 1 &&
		len(f.Linear)+len(f.Terms)+len(f.Squares)+len(f.Assignment) == 0 {
		s.ofPositions = automorphisms(f.Quadratic[0].Flow, make([]int, m.N))
		s.ofRanks = automorphisms(f.Quadratic[0].Distance, m.Supply)
	}
	return s
}

// at returns the mirrors of a node, which last until the next call.
func (s *symmetry) at(node *branch.Node) *mirrors {
	m := &s.mirrors
	if !node.Listing() {
		m.positions = mark(m.position, s.ofPositions, node.Trail, func(i int) int { return i })
		m.ranks = mark(m.rank, s.ofRanks, node.Trail, func(i int) int { return node.Point[i] })
	}
	return m
}

// mark finds the items that are moved down by a map that keeps the item of each filled position.
func mark(marks []bool, maps [][]int, filled []int, item func(position int) int) (count int) {
	clear(marks)
	for _, image := range maps {
		if slices.ContainsFunc(filled, func(i int) bool { return image[item(i)] != item(i) }) {
			continue
		}
		for a, b := range image {
			if b < a && !marks[a] {
				marks[a] = true
				count++
			}
		}
	}
	return count
}

// automorphisms returns some permutations, other than the identity, that keep a square table and
// the colours of its rows: first swaps of twins, and then what a short search finds.
func automorphisms(table []float64, colours []int) (maps [][]int) {
	n, steps := len(colours), 0
	image, used := make([]int, n), make([]bool, n)
	fits := func(a int) bool { // whether image[a] agrees with those before it
		steps++
		for b, to := range image[:a+1] {
			steps++
			if table[a*n+b] != table[image[a]*n+to] || table[b*n+a] != table[to*n+image[a]] {
				return false
			}
		}
		return colours[a] == colours[image[a]]
	}
	twin := slices.Repeat([]int{-1}, n) // the nearest earlier twin of each row
	for a := range n {
		for b := a - 1; b >= 0 && len(maps) < 2*mostMaps; b-- {
			if colours[a] == colours[b] && areTwins(table, n, a, b) {
				for c := range image {
					image[c] = c
				}
				image[a], image[b], twin[a] = b, a, max(twin[a], b)
				maps = append(maps, slices.Clone(image))
			}
		}
	}
	limit := len(maps) + mostMaps
	var extend func(a int)
	extend = func(a int) {
		if a == n && !slices.IsSorted(image) {
			maps = append(maps, slices.Clone(image))
		}
		for to := 0; a < n && to < n && len(maps) < limit && steps < mostMapSteps; to++ {
			// Twins keep their order, as their swaps are known.
			image[a] = to
			if !used[to] && (twin[to] < 0 || used[twin[to]]) && fits(a) {
				used[to] = true
				extend(a + 1)
				used[to] = false
			}
		}
	}
	extend(0)
	return maps
}

func areTwins(table []float64, n, a, b int) bool {
	for c := range n {
		if c != a && c != b && (table[a*n+c] != table[b*n+c] || table[c*n+a] != table[c*n+b]) {
			return false
		}
	}
	return table[a*n+a] == table[b*n+b] && table[a*n+b] == table[b*n+a]
}
