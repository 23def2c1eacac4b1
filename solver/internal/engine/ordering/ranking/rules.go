package ranking

import (
	"slices"

	"github.com/permopt/permopt/solver/internal/model/graph"
	"github.com/permopt/permopt/solver/internal/model/shape"
)

// This file holds the tree to the windows, and to the rules that the relaxation does not know.

// narrow adds the precedences that follow from the positions left to each item, and reports whether
// the rules may still hold.
func (s *searcher) narrow(fixed relation, windows []window) bool {
	if windows == nil && len(s.whole.others) == 0 {
		return true
	}
	left, possible := reach(fixed, windows)
	for a := 0; a < s.n && possible; a++ {
		for b := 0; b < s.n && possible; b++ {
			if a != b && left[a].last <= left[b].first {
				possible = fixed.add(a, b)
			}
		}
	}
	return possible && s.brokenRule(left) == nil
}

// brokenRule returns one of the other rules that no order meets with its items in the positions left, or nil.
func (s *searcher) brokenRule(left []window) *shape.Rule {
	in := s.whole.instance
	if len(in.others) == 0 {
		return nil
	}
	// The part has all the items, under other numbers.
	places, holders := make([]graph.Range, s.n), slices.Repeat([]graph.Range{graph.Nothing}, s.n)
	for i, w := range left {
		item := float64(s.items[i])
		places[s.items[i]] = graph.Range{Low: float64(w.first), High: float64(w.last)}
		for position := w.first; position <= w.last; position++ {
			holders[position] = holders[position].Hull(graph.Range{Low: item, High: item})
		}
	}
	if slices.Contains(holders, graph.Nothing) {
		return &in.others[0]
	}
	if s.ranges == nil {
		s.ranges = make([]graph.Range, in.ruleNodes[len(in.ruleNodes)-1].ID+1)
	}
	for _, n := range in.ruleNodes {
		switch n.Op {
		case in.itemAtom:
			s.ranges[n.ID] = places[n.Index]
		case graph.Rank, graph.Place:
			s.ranges[n.ID] = holders[n.Index]
		default:
			s.ranges[n.ID] = n.Enclose(s.ranges)
		}
	}
	s.effort.Spend(s.n*s.n + 8*len(in.ruleNodes))
	for at, rule := range in.others {
		if r := s.ranges[rule.ID]; r.High < rule.Within.Low || r.Low > rule.Within.High {
			return &in.others[at]
		}
	}
	return nil
}

// splitWindow looks for a rule that the relaxation's order breaks, and divides a node by the position of
// an item that the rule depends on. It returns nil if there is none.
func (s *searcher) splitWindow(n node) (children []*node) {
	if len(s.whole.others) == 0 {
		return nil
	}
	order, exactly := s.rounded(), make([]window, s.n)
	for position, item := range order {
		exactly[item] = window{position, position}
	}
	rule := s.brokenRule(exactly)
	if rule == nil {
		return nil
	}
	left, _ := reach(n.fixed, n.windows)
	item, pieces := s.widestWindow(rule, order, left)
	for _, piece := range pieces {
		if piece.first <= piece.last {
			child := n
			child.fixed, child.windows = n.fixed.clone(), slices.Clone(n.windows)
			if n.windows == nil {
				child.windows = slices.Repeat([]window{{0, s.n - 1}}, s.n)
			}
			child.windows[item] = piece
			children = append(children, &child)
		}
	}
	return children
}

// widestWindow returns the item of a rule that has the most positions left, and those in pieces: in halves
// if the rule names the item, and else before, at and after the position that it names.
func (s *searcher) widestWindow(rule *shape.Rule, order []int, left []window) (widest int, pieces []window) {
	width := 0
	for _, atom := range graph.Reachable(rule.Node) {
		if atom.Op != graph.Rank && atom.Op != graph.Place {
			continue
		}
		item, named := order[atom.Index], atom.Op == s.whole.itemAtom
		if named {
			item = slices.Index(s.items, atom.Index)
		}
		w, at := left[item], atom.Index
		switch middle := (w.first + w.last) / 2; {
		case w.last-w.first <= width:
			continue
		case named || w.miss(at) > 0:
			pieces = []window{{w.first, middle}, {middle + 1, w.last}}
		default:
			pieces = []window{{w.first, at - 1}, {at, at}, {at + 1, w.last}}
		}
		widest, width = item, w.last-w.first
	}
	return widest, pieces
}
