package diagram

import (
	"maps"
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/search"
)

const (
	// A linear constraint of more terms than this is priced, and no part of the skeleton.
	longRow = 12
	// A skeleton may have this many arcs, since pricing goes through them all many times.
	mostArcs = 1 << 20
	noNode   = -1
)

// A skeleton is the whole diagram of a relaxation: that without the stocks and the long rows. Each state
// of the true diagram lies in one of its nodes.
type skeleton struct {
	heads [][]int32 // by step, and then by node·ranks + rank: the node of the next layer, or noNode
	costs [][]int64 // likewise, what the arc adds to the objective
	arcs  int
	long  []int // the sums that it leaves out
}

// IsChain reports whether there are short constraints or products, and they leave the skeleton small. Its
// bound is then stronger than a linear programme's.
func (p *Plan) IsChain() bool {
	relaxed, _ := p.relaxed()
	arcs, k := 0.0, float64(len(p.domain.Values))
	for t := range relaxed.steps {
		// The open sums follow from the ranks of the positions that they have seen.
		seen := map[int]bool{}
		for _, f := range relaxed.steps[t].totals {
			for _, e := range relaxed.sums[f.index].row.Terms(p.domain.N) {
				seen[e.Pos] = slices.ContainsFunc(p.steps[:t+1], func(s step) bool { return s.position == e.Pos })
			}
			if len(seen) > longRow*longRow {
				return false
			}
		}
		maps.DeleteFunc(seen, func(_ int, filled bool) bool { return !filled })
		arcs += k * min(math.Exp2(relaxed.steps[t].bits), math.Pow(k, float64(len(seen)+len(relaxed.steps[t].ranks))))
		if arcs > mostArcs {
			return false
		}
	}
	return arcs > k*k*float64(len(p.steps))/2 // more than a few steps remember something
}

// relaxed returns the plan without the stocks and the long rows, and those rows.
func (p *Plan) relaxed() (relaxed *Plan, long []int) {
	relaxed = &Plan{domain: p.domain, sums: slices.Clone(p.sums), candidates: p.candidates}
	for index, s := range p.sums {
		if index != objective && s.owner == noSum && s.isLinear() && len(s.row.Terms(p.domain.N)) > longRow {
			long, relaxed.sums[index] = append(long, index), newSum(p.domain, 0, nil, nil)
		}
	}
	var order []int
	for _, step := range p.steps {
		order = append(order, step.position)
	}
	relaxed.layOut(order, nil)
	return relaxed, long
}

// newSkeleton returns nil if it would be too large, or if the run stops.
func (p *Plan) newSkeleton(run *search.Run) *skeleton {
	relaxed, long := p.relaxed()
	s := &skeleton{long: long}
	c, k := relaxed.newCursor(run), len(p.domain.Values)
	var current, next layer
	c.root(&current)
	c.wanted = math.MaxInt64 // an arc knows only its own cost
	for t := range relaxed.steps {
		s.arcs += current.size * k
		if s.arcs > mostArcs {
			return nil
		}
		heads, costs := slices.Repeat([]int32{noNode}, current.size*k), make([]int64, current.size*k)
		next.reset(relaxed.steps[t].words, current.size)
		for node := range current.size {
			c.load(t, current.state(node), 0)
			reach := func(number, rank int, cost int64) { heads[node*k+rank], costs[node*k+rank] = int32(number), cost }
			if !c.expand(&relaxed.steps[t], &next, reach) {
				return nil
			}
		}
		s.heads, s.costs, current, next = append(s.heads, heads), append(s.costs, costs), next, current
	}
	return s
}
