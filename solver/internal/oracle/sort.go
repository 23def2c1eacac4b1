// Package oracle is the geometry of a domain's polytope: the permutohedron, its signed and partial
// relatives, and the cube. Engines see a domain through it.
//
// The polytope of an even, odd or cyclic domain is taken to be that of all permutations.
package oracle

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
)

// A Sorter minimises linear functions over the completions of a partial point. By the
// rearrangement inequality that is a sort: the greatest weight takes the least value.
// It keeps its order between calls, so similar weights are cheap. It serves one thread.
type Sorter struct {
	// Order lists the free positions by descending weight, or size of weight if signed,
	// as of the last Minimize. Booleans are not sorted.
	Order []int
	// Pool lists the ranks that remain, with repeats, ascending. If signed, it lists the ranks
	// of the values ≥ 0. For Booleans it is empty.
	Pool []int

	domain *model.Domain
	listed []bool
	keys   []keyed
	spare  []keyed

	weights []float64 // as of Sensitize, like the next two
	runs    []run
	home    []int // for each free position, its run
}

// NewSorter returns a sorter for which every position is free.
func NewSorter(d *model.Domain) *Sorter {
	s := &Sorter{domain: d, listed: make([]bool, d.N), keys: make([]keyed, d.N)}
	s.Restrict(model.NewPartial(d))
	return s
}

// Restrict makes the sorter range over the completions of p, as it is now.
func (s *Sorter) Restrict(p *model.Partial) {
	kept := s.Order[:0]
	for _, i := range s.Order {
		s.listed[i] = p.Point[i] == model.Free
		if s.listed[i] {
			kept = append(kept, i)
		}
	}
	for i := 0; len(kept) < p.Open(); i++ {
		if p.Point[i] == model.Free && !s.listed[i] {
			kept, s.listed[i] = append(kept, i), true
		}
	}
	s.Order, s.Pool = kept, s.Pool[:0]
	if p.Boolean {
		return
	}
	first := len(p.Values) - len(p.Left) // skips the negative ranks of a signed domain
	size := p.Total - len(p.Trail)
	pool, at := slices.Grow(s.Pool, size+1)[:size+1], 0
	for stock, left := range p.Left {
		// Whether a stock is empty is hard to predict, so it is written either way.
		pool[at] = first + stock
		for more := 1; more < left; more++ {
			pool[at+more] = first + stock
		}
		at += left
	}
	s.Pool = pool[:size]
}

// Minimize writes to the free positions of point a completion that minimises Σ w[i]·xᵢ, and
// returns that sum over the free positions.
func (s *Sorter) Minimize(w []float64, point model.Point) float64 {
	d := s.domain
	if !d.Boolean {
		s.sort(w)
	}
	sum, spare := 0.0, len(s.Pool)-len(s.Order)
	for a, i := range s.Order {
		var rank int
		switch {
		case d.Boolean:
			if w[i] < 0 {
				rank = 1
			}
		case d.Signed:
			rank = s.Pool[len(s.Pool)-1-a]
			if w[i] > 0 {
				rank = d.Opposite(rank)
			}
		case w[i] < 0: // negative weights take the greatest values, so spare ones lie between
			rank = s.Pool[a+spare]
		default:
			rank = s.Pool[a]
		}
		point[i] = rank
		sum += w[i] * d.Values[rank]
	}
	return sum
}

func (s *Sorter) sort(w []float64) {
	keys := s.keys[:len(s.Order)]
	for a, i := range s.Order {
		keys[a] = keyed{-w[i], i}
		if s.domain.Signed {
			keys[a].key = -math.Abs(w[i])
		}
	}
	if !insertionSort(keys) {
		if s.spare == nil {
			s.spare = make([]keyed, s.domain.N)
		}
		bucketSort(keys, s.spare)
	}
	for a, k := range keys {
		s.Order[a] = k.position
	}
}
