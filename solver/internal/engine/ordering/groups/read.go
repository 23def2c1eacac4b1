package groups

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/graph"
	"github.com/permopt/permopt/solver/internal/model/ratio"
	"github.com/permopt/permopt/solver/internal/model/shape"
)

// readObjective takes the terms of several atoms. Those that do not fit count with their least values.
// It reports whether at least half of them fit.
func (r *reader) readObjective(pairs [][]shape.Term, pairings []pairing) bool {
	rest := slices.Clone(r.sum.Rest)
	for i, alike := range pairs {
		if !r.readAffinities(pairings[i]) {
			rest = append(rest, alike...)
		}
	}
	costs := make([][]graph.Term, len(r.groups))
	for _, t := range rest {
		if l := r.translate(t.Node); l.node != nil {
			owner := r.ownerOf(l)
			costs[owner] = append(costs[owner], graph.Term{Weight: ratio.Spelled(t.Weight), Node: l.node})
		} else if !r.readPeak(t) {
			r.constant += t.Range().Low
			r.strays++
		}
	}
	for g, terms := range costs {
		if len(terms) > 0 {
			r.groups[g].cost = r.formulas.Sum(ratio.Ratio{}, terms...)
		}
	}
	return 2*r.strays <= len(r.sum.Pairs)+len(r.sum.Rest)
}

// ownerOf gives a formula that reads no group's own tallies to the last group.
func (r *reader) ownerOf(l local) int {
	if l.owner == none {
		return len(r.groups) - 1
	}
	return l.owner
}

// readPeak takes a term that is the greatest of some formulas of single groups.
func (r *reader) readPeak(t shape.Term) bool {
	isMaximum := t.Op == graph.Max && t.Weight > 0 || t.Op == graph.Min && t.Weight < 0
	if !isMaximum || r.peakCount == len(r.floors) {
		return false
	}
	args, floor := make([][]*graph.Node, len(r.groups)), math.Inf(-1)
	for _, arg := range t.Args {
		l := r.translate(arg)
		if l.node == nil {
			return false
		}
		scaled := r.formulas.Scale(l.node, ratio.Spelled(t.Weight))
		floor = max(floor, scaled.Low)
		if scaled.Op != graph.Const {
			args[r.ownerOf(l)] = append(args[r.ownerOf(l)], scaled)
		} else {
			floor = max(floor, scaled.Constant)
		}
	}
	for g, nodes := range args {
		if len(nodes) > 0 {
			r.groups[g].peaks[r.peakCount] = r.formulas.Max(nodes...)
		}
	}
	r.floors[r.peakCount] = floor
	r.peakCount++
	return true
}

// readRules takes the rules of several atoms, and returns how many fit.
func (r *reader) readRules(pairs [][]shape.Rule, pairings []pairing) (understood int) {
	rest := slices.Clone(r.rules().Rest)
	for i, alike := range pairs {
		if r.readBonds(pairings[i]) {
			understood += len(alike)
		} else {
			rest = append(rest, alike...)
		}
	}
	for _, stated := range rest {
		l := r.translate(stated.Node)
		if l.node == nil {
			r.strays++
			continue
		}
		understood++
		g, within := r.groups[r.ownerOf(l)], stated.Within
		if !stated.Sure || !l.node.Sharp() {
			margin := stated.Error + l.node.Error
			within = graph.Range{Low: within.Low - margin, High: within.High + margin}
		}
		if at, slope, offset := r.asLine(l.node); at != none {
			g.limit(at, wholeWithin(within, slope, offset))
		} else {
			g.rules = append(g.rules, rule{l.node, within})
		}
	}
	return understood
}

// asLine writes a formula as slope·tally + offset, or returns none for the measure.
func (p *problem) asLine(n *graph.Node) (at int, slope, offset float64) {
	constant, terms := graph.Terms(n)
	if len(terms) != 1 {
		return none, 0, 0
	}
	at = slices.IndexFunc(p.measures, func(m *measure) bool { return m.own == terms[0].Node })
	return at, terms[0].Weight.Float(), constant.Float()
}

// wholeWithin returns the whole numbers x for which slope·x + offset may be within a range.
func wholeWithin(r graph.Range, slope, offset float64) graph.Range {
	margin := func(limit float64) float64 { return 8 * model.Epsilon * (math.Abs(limit) + math.Abs(offset)) }
	x := graph.Range{Low: r.Low - offset - margin(r.Low), High: r.High - offset + margin(r.High)}.Scaled(1 / slope)
	return graph.Range{Low: math.Ceil(x.Low), High: math.Floor(x.High)}
}

// limit holds a tally within a range, as well as within any earlier one.
func (g *group) limit(measure int, r graph.Range) {
	at, found := slices.BinarySearchFunc(g.limits, measure, func(l limit, measure int) int { return l.measure - measure })
	if !found {
		g.limits = slices.Insert(g.limits, at, limit{measure, r})
	}
	l := &g.limits[at]
	l.Low, l.High = max(l.Low, r.Low), min(l.High, r.High)
}

// tightenLimits gives each group what the others cannot take of a measure, and no more than they can leave.
// With six keepers for six teams that each need one, no team has two.
func (p *problem) tightenLimits() {
	for at, m := range p.measures {
		ranges, all, limited := m.span(p.groups), graph.Range{}, false
		for i, g := range p.groups {
			for _, l := range g.limits {
				if l.measure == at {
					ranges[i], limited = graph.Range{Low: max(ranges[i].Low, l.Low), High: min(ranges[i].High, l.High)}, true
				}
			}
			p.impossible = p.impossible || ranges[i].Low > ranges[i].High
			all = graph.Range{Low: all.Low + ranges[i].Low, High: all.High + ranges[i].High}
		}
		if m.tallying != bySum || !limited || p.impossible {
			continue
		}
		p.impossible = distance(m.total, all) > 0
		for i, g := range p.groups {
			if own := ranges[i]; !g.loose {
				g.limit(at, own)
				g.limit(at, graph.Range{Low: m.total - (all.High - own.High), High: m.total - (all.Low - own.Low)})
			}
		}
	}
}
