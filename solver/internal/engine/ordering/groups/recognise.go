package groups

import (
	"math"
	"slices"
	"sync"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/graph"
	"github.com/permopt/permopt/solver/internal/model/shape"
	"github.com/permopt/permopt/solver/internal/search"
)

// A statement is a model taken apart, before any layout is chosen.
type statement struct {
	graph   *graph.Graph
	sum     *shape.Sum
	rules   func() *shape.Rules // read when first wanted
	stopped func() bool
}

// A reader writes a statement as a problem, over the blocks of one guess.
type reader struct {
	*problem
	*statement
	locals       map[*graph.Node]local
	pairMeasures map[*graph.Grid]*measure
	zeros        []float64 // for each item
	evenSizes    bool      // whether the groups have one size, but for the spare one
}

// The memory for two items, or for an item and a place.
const bytesPerPair = 40

// recognise returns the problem of a model, or nil if it has another shape or the run stops.
func recognise(m *model.Model, run *search.Run) *problem {
	if !mayGroup(m) || int64(m.Total*m.Total)*bytesPerPair > run.Memory {
		return nil
	}
	s := &statement{graph: m.Graph(), sum: shape.SumOf(m.Graph(), m.Node(m.Objective())), stopped: run.Stopped}
	s.rules = sync.OnceValue(func() *shape.Rules { return shape.RulesOf(m, run.Stopped) })
	var found *problem
	for _, l := range layoutsOf(m.Domain) {
		if found != nil && found.strays == 0 {
			break
		}
		if p := s.read(l); p != nil && (found == nil || p.strays < found.strays) {
			found = p
		}
	}
	if found == nil || run.Stopped() {
		return nil
	}
	if e := m.Objective(); e.Exact() && e.Value(1) <= 4*found.noise {
		found.strays++ // rounding may hide the best seats
	}
	return found
}

// read returns the problem in one layout, or nil if too little of the statement fits that.
func (s *statement) read(l layout) *problem {
	if len(l.capacity) < 2 { // as when all values are equal
		return nil
	}
	blocks, terms := newGuess(&l, s.graph), shape.AlikeTerms(s.sum.Pairs)
	termPairings := make([]pairing, len(terms))
	for i, alike := range terms {
		termPairings[i] = l.pairingOfTerms(alike)
		blocks.fromPairs(termPairings[i].matrix)
	}
	for _, t := range s.sum.Rest {
		blocks.fromNode(t.Node)
	}
	nonlinear := len(s.sum.Pairs)+len(s.sum.Rest) > 0
	if nonlinear && blocks.count() == 0 {
		return nil // the objective has a shape of its own
	}
	rules := shape.AlikeRules(s.rules().Pairs)
	rulePairings := make([]pairing, len(rules))
	for _, rule := range s.rules().Rest {
		blocks.fromNode(rule.Node)
	}
	for i := 0; i < len(rules) && !s.stopped(); i++ {
		rulePairings[i] = l.pairingOfRules(rules[i])
		blocks.fromPairs(rulePairings[i].matrix)
	}
	blocks.finish()
	if blocks.count() < 2 {
		return nil
	}
	r := newReader(s, blocks)
	if !r.readObjective(terms, termPairings) {
		return nil
	}
	if understood := r.readRules(rules, rulePairings); !nonlinear && understood <= r.strays {
		return nil
	}
	r.readPlacements()
	r.strays += unsure(s.rules())
	r.finish()
	if !(r.magnitude < mostSize) {
		return nil
	}
	return r.problem
}

// unsure counts the rules that only the model can decide near their limits. It may refuse one order
// within a group and take another, so the problem is only a relaxation of them.
func unsure(rules *shape.Rules) (count int) {
	for _, rule := range slices.Concat(rules.Singles, rules.Pairs, rules.Rest) {
		if !rule.Sure {
			count++
		}
	}
	return count
}

// Far below overflow, even for squares.
const mostSize = 1e100

func newReader(s *statement, blocks *guess) *reader {
	n := len(blocks.kind)
	p := &problem{layout: *blocks.layout, n: n, groupOf: blocks.blockOf, spare: none, formulas: graph.New(1, 2, false)}
	if p.sparePlace != none {
		p.spare = 0
	}
	r := &reader{problem: p, statement: s, locals: map[*graph.Node]local{}, zeros: make([]float64, n), evenSizes: true}
	r.pairMeasures = map[*graph.Grid]*measure{}
	for i, places := range blocks.blocks {
		g := &group{}
		for _, place := range places {
			g.seats = append(g.seats, slices.Repeat([]int{place}, p.capacity[place])...)
		}
		p.groups = append(p.groups, g)
		r.evenSizes = r.evenSizes && (i == p.spare || len(g.seats) == len(p.groups[p.spare+1].seats))
	}
	return r
}

// readPlacements takes the terms and rules of one atom.
func (r *reader) readPlacements() {
	costs := slices.Repeat([][]float64{r.zeros}, len(r.capacity))
	r.constant += r.sum.Constant
	if len(r.sum.Singles)+len(r.rules().Singles) > 0 {
		for place := range costs {
			costs[place] = make([]float64, r.n)
		}
	}
	// add takes a function of an atom's value.
	add := func(atom *graph.Node, costOf func(choice int) float64) {
		if atom.Op == r.placeAtom {
			for item, kind := range r.kind {
				costs[atom.Index][item] += costOf(kind)
			}
			return
		}
		for place := range costs {
			costs[place][atom.Index] += costOf(place)
		}
	}
	for _, t := range r.sum.Singles {
		add(t.Atoms[0], func(choice int) float64 { return t.Weight * t.Grid.Values[choice] })
	}
	for _, rule := range r.rules().Singles {
		add(rule.Atoms[0], func(choice int) float64 {
			if rule.Allows(rule.Grid.Values[choice]) {
				return 0
			}
			return math.Inf(1)
		})
	}
	for _, g := range r.groups {
		if !g.seat(costs) {
			r.strays++
		}
	}
}

// finish prepares the groups for the search, and sums up the rounding.
func (r *reader) finish() {
	r.magnitude += r.sum.Size
	for i, g := range r.groups {
		roots := []*graph.Node{g.cost, g.peaks[0], g.peaks[1]}
		for _, n := range roots {
			if n != nil {
				r.noise += n.Error
				r.magnitude += n.Size()
			}
		}
		for _, rule := range g.rules {
			roots = append(roots, rule.node)
		}
		g.tape = r.tapeOf(slices.Clone(roots)...)
		formulas := slices.DeleteFunc(roots, func(n *graph.Node) bool { return n == nil })
		for _, n := range graph.Reachable(formulas...) {
			r.shared = r.shared || slices.ContainsFunc(r.measures, func(m *measure) bool { return n == m.spare })
		}
		unpaired := i == r.spare || r.affinity == nil && r.bonds == nil
		g.loose = unpaired && len(formulas)+len(g.limits) == 0 && g.bySeat == nil
	}
	r.noise += 2*r.sum.Noise + float64(len(r.sum.Pairs)+4*r.n+8)*model.Epsilon*r.magnitude
	r.tightenLimits()
}
