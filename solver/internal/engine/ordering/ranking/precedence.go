package ranking

import (
	"slices"

	"github.com/permopt/permopt/solver/internal/model/graph"
	"github.com/permopt/permopt/solver/internal/model/shape"
)

// A verdict says whether a rule holds at some cell, and at every cell, of one half of its grid.
type verdict struct{ some, every bool }

// readRules takes the precedences and windows that the rules imply, and keeps the rules that say more.
func (in *instance) readRules(g *graph.Graph, rules *shape.Rules) {
	in.others = slices.Clone(rules.Rest)
	var byItem, byPosition []shape.Rule
	for _, rule := range rules.Pairs {
		switch {
		case shape.BothAre(rule.Node, in.itemAtom):
			byItem = append(byItem, rule)
		case shape.BothAre(rule.Node, in.positionAtom()):
			byPosition = append(byPosition, rule)
		default:
			in.others = append(in.others, rule)
		}
	}
	for _, alike := range shape.AlikeRules(byItem) {
		in.keepUnless(in.readRulesByItem(alike), alike)
	}
	for _, alike := range shape.AlikeRules(byPosition) {
		in.keepUnless(in.readRulesByPosition(alike), alike)
	}
	if len(rules.Singles) > 0 {
		in.keepUnless(in.readWindows(rules.Forbidden(g)), rules.Singles)
	}
	in.before.close()
	in.strays += len(in.others)
	roots := make([]*graph.Node, len(in.others))
	for i, rule := range in.others {
		roots[i] = rule.Node
	}
	in.ruleNodes = graph.Reachable(roots...)
}

// keepUnless keeps rules among the others, unless the problem now says all that they do.
func (in *instance) keepUnless(said bool, rules []shape.Rule) {
	for _, rule := range rules {
		if !said || !rule.Sure {
			in.others = append(in.others, rule)
		}
	}
}

// readRulesByItem takes one test of the positions of two items, for several such pairs.
func (in *instance) readRulesByItem(rules []shape.Rule) (said bool) {
	rule := &rules[0]
	ahead, behind := verdict{every: true}, verdict{every: true}
	for p := range in.n {
		for q := p + 1; q < in.n; q++ {
			ahead.note(rule.Allows(rule.Grid.At(p, q)))
			behind.note(rule.Allows(rule.Grid.At(q, p)))
		}
	}
	for _, r := range rules {
		a, b := r.Atoms[0].Index, r.Atoms[1].Index
		if !behind.some {
			in.precede(a, b)
		}
		if !ahead.some {
			in.precede(b, a)
		}
	}
	return ahead.some == ahead.every && behind.some == behind.every
}

func (v *verdict) note(passes bool) { v.some, v.every = v.some || passes, v.every && passes }

func (in *instance) precede(a, b int) {
	in.before.set(a, b)
	in.ordered = true
}

// readRulesByPosition takes one test of the items in two positions, if it is made for every position and
// each later one, or each earlier one.
func (in *instance) readRulesByPosition(rules []shape.Rule) (said bool) {
	n, rule := in.n, &rules[0]
	if len(rules) < n*(n-1)/2 {
		return false
	}
	made := make([]float64, n*n)
	for _, r := range rules {
		made[r.Atoms[0].Index*n+r.Atoms[1].Index] = 1
	}
	if !hasTwoHalves(made, n) {
		return false
	}
	for a := range n {
		for b := range n {
			if a == b || rule.Allows(rule.Grid.At(a, b)) {
				continue
			}
			if made[1] != 0 {
				in.precede(b, a)
			}
			if made[n] != 0 {
				in.precede(a, b)
			}
		}
	}
	return true
}

// readWindows gives each item the window around its allowed positions.
func (in *instance) readWindows(forbidden []bool) (said bool) {
	said = true
	for item := range in.n {
		w, allowed := window{in.n, -1}, 0
		for position := range in.n {
			if !forbidden[in.cell(item, position)] {
				w, allowed = window{min(w.first, position), position}, allowed+1
			}
		}
		in.windows = append(in.windows, w)
		said = said && allowed >= w.last-w.first+1
	}
	return said
}
