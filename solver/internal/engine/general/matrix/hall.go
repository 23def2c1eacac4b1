package matrix

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/permopt/permopt/solver/internal/lp"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/graph"
	"github.com/permopt/permopt/solver/internal/model/shape"
	"github.com/permopt/permopt/solver/internal/search"
)

// A rule of two atoms A and B allows some pairs of their values. If A takes a value in a set S, then B
// takes one in N(S), the values that go with some of S. So
//
//	share(A in S) ≤ share(B in N(S)),
//
// which is the condition of Hall's marriage theorem. For x[p] ≥ x[q] it says that each threshold is passed
// by p as often as by q, where the row itself only compares their means.

const (
	leastShare     = 1e-6
	leastViolation = 1e-3
	// Separation tries the subsets of at most this many values, those with the largest shares.
	mostSupport = 7
	// With this many cuts for each position, those that do not bind are dropped.
	cutsPerPosition = 3
)

func isPlace(atom *graph.Node) bool { return atom.Op == graph.Place }

// cellOf returns the placement in which an atom has a value.
func (s *System) cellOf(atom *graph.Node, value int) int {
	if isPlace(atom) {
		return value*len(s.domain.Values) + atom.Index
	}
	return atom.Index*len(s.domain.Values) + value
}

func (s *System) goTogether(rule *shape.Rule, a, b int) bool {
	clash := a == b && rule.Atoms[0].Op == rule.Atoms[1].Op && (isPlace(rule.Atoms[0]) || s.domain.Supply[a] == 1)
	return !clash && rule.Allows(rule.Grid.At(a, b))
}

// separate adds the most violated cut of each rule, and reports whether there was any.
func (p *Programme) separate(effort *search.Effort) bool {
	var cuts []lp.Row
	for i := 0; i < len(p.pairs) && len(cuts) < p.domain.N; i++ {
		rule := &p.pairs[i]
		effort.Spend(4 * (rule.Grid.Rows + rule.Grid.Columns))
		if set := p.mostViolated(rule); set != nil {
			cuts = append(cuts, p.cut(rule, set))
		}
	}
	if len(cuts) > 0 && len(p.cuts) > cutsPerPosition*p.domain.N {
		p.dropSlackCuts()
	}
	for _, cut := range cuts {
		p.cuts = append(p.cuts, cut)
		p.addRow(cut)
	}
	effort.Run.Cuts.Add(int64(len(cuts)))
	return len(cuts) > 0
}

func (p *Programme) dropSlackCuts() {
	first := len(p.lp.Rows()) - len(p.cuts)
	var kept []lp.Row
	slack := make([]bool, len(p.lp.Rows()))
	for i, cut := range p.cuts {
		slack[first+i] = !p.lp.Binding(first + i)
		if !slack[first+i] {
			kept = append(kept, cut)
		}
	}
	p.lp.DropRows(func(i int) bool { return slack[i] })
	p.cuts = kept
}

// support returns the values of an atom that have a share, the largest first.
func (p *Programme) support(atom *graph.Node, choices int) (values []int) {
	for value := range choices {
		if p.Shares[p.cellOf(atom, value)] > leastShare {
			values = append(values, value)
		}
	}
	slices.SortFunc(values, func(a, b int) int { return cmp.Compare(p.Shares[p.cellOf(atom, b)], p.Shares[p.cellOf(atom, a)]) })
	return values
}

// mostViolated returns the set of the first atom's values whose cut is violated most, or nil.
func (p *Programme) mostViolated(rule *shape.Rule) (set []int) {
	first, second := p.support(rule.Atoms[0], rule.Grid.Rows), p.support(rule.Atoms[1], rule.Grid.Columns)
	first = first[:min(len(first), mostSupport)]
	partners := make([]int, len(second)) // for each of the second's values, those of the first as bits
	for j, b := range second {
		for i, a := range first {
			if p.goTogether(rule, a, b) {
				partners[j] |= 1 << i
			}
		}
	}
	chosen, most := 0, leastViolation
	for subset := 1; subset < 1<<len(first); subset++ {
		violation := 0.0
		for rest := uint(subset); rest != 0; rest &= rest - 1 {
			violation += p.Shares[p.cellOf(rule.Atoms[0], first[bits.TrailingZeros(rest)])]
		}
		for j, b := range second {
			if partners[j]&subset != 0 {
				violation -= p.Shares[p.cellOf(rule.Atoms[1], b)]
			}
		}
		if violation > most {
			chosen, most = subset, violation
		}
	}
	for i, a := range first {
		if chosen&(1<<i) != 0 {
			set = append(set, a)
		}
	}
	return set
}

// cut returns the cut of a set, to which it adds every value that needs no further partners.
func (p *Programme) cut(rule *shape.Rule, set []int) lp.Row {
	coefs, isPartner := make([]float64, len(p.costs)), make([]bool, rule.Grid.Columns)
	for b := range isPartner {
		isPartner[b] = slices.ContainsFunc(set, func(a int) bool { return p.goTogether(rule, a, b) })
		if isPartner[b] {
			coefs[p.cellOf(rule.Atoms[1], b)]--
		}
	}
	for a := range rule.Grid.Rows {
		covered := true
		for b := 0; b < len(isPartner) && covered; b++ {
			covered = isPartner[b] || !p.goTogether(rule, a, b)
		}
		if covered {
			coefs[p.cellOf(rule.Atoms[0], a)]++
		}
	}
	return lp.Row{Entries: model.Sparse(coefs), Lo: math.Inf(-1), Hi: 0}
}
