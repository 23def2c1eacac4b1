package relax

import (
	"math"

	"github.com/permopt/permopt/solver/internal/engine/linear/join"
	"github.com/permopt/permopt/solver/internal/engine/linear/ties"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/short"
	"github.com/permopt/permopt/solver/internal/oracle"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// A relaxation bounds the nodes of one thread by the Lagrangian, and fixes the positions that cannot
// move within the gap (reduced-cost fixing). It hands a node with few enough moves left to a join, and
// splits any other.
type relaxation struct {
	root   *Root
	system *System // the root's

	ascent  *ascent       // owns the node's multipliers and their bound
	pricer  *pricer       // the ascent's; owns the minimiser at those multipliers
	simplex *ties.Simplex // finds them faster than the ascent; nil if it does not suit the system
	scaled  []float64     // for each constraint, a number on its way to the simplex

	inherited []float64 // the best multipliers at each depth
	pivoted   []bool    // whether the simplex solved each depth

	doubt []float64     // for each free position, how much fixing it promises
	value []float64     // for each free position, its value in the relaxation
	moves []oracle.Move // what the free positions can take within the gap
	spans []span        // which of the moves are whose
	taken []bool        // for each class of twins, whether it has a child

	joiner  *join.Joiner // nil if the system does not decide what is wanted
	problem join.Problem // the node as the joiner sees it
}

// FewRows is how many rows the polytope and joins serve better than propagation or a general simplex.
const FewRows = 6

// A span is a free position's stretch of moves.
type span struct{ position, start, end int }

const (
	// A node lists about this many moves at most; with more it is far from being joined.
	mostMoves = 1 << 15
	// Listing a move costs this many steps of a [search.Effort].
	stepsPerMove = 8
)

// Relaxation returns the relaxation of nodes for one thread. It suits any model, but joins only a
// model that is wholly linear.
func (r *Root) Relaxation(run *search.Run, m *model.Model) branch.Relaxation {
	ascent := newAscent(run, r.system)
	ascent.mixing = true
	rel := &relaxation{
		root: r, system: r.system, ascent: ascent, pricer: ascent.pricer,
		simplex: r.system.newSimplex(), scaled: make([]float64, r.Rows()),
		doubt: make([]float64, m.N), value: make([]float64, m.N),
	}
	if r.Complete {
		rel.joiner = join.New(run, m.Domain, len(r.system.rows)-1)
	}
	return rel
}

func (rel *relaxation) Tighten(node *branch.Node) {
	defer rel.spend(node)
	if !rel.pin(node) {
		return
	}
	open := rel.relax(node)
	rel.boundSiblings(node)
	if !open {
		return
	}
	// The costs of moves are rounded like the bound itself.
	base := rel.ascent.bound - 2*rel.pricer.margin
	cutoff := node.Cutoff()
	gap := cutoff - base
	costs := rel.pricer.sensitize(gap)
	complete := rel.listMoves(costs, gap)
	if complete && rel.joiner != nil && rel.join(node, costs) {
		return
	}
	if complete && rel.system.tables {
		rel.pricer.survivors.remember(node.Partial, cutoff, rel.spans, rel.moves)
	}
	i := rel.choose()
	if i != model.Free {
		done := complete && rel.splitAmongTwins(node, i, base)
		if !done {
			listed := len(rel.moves)
			rel.moves = costs.Moves(i, gap, math.MaxInt32, rel.moves)
			rel.split(node, i, base, rel.moves[listed:])
		}
	}
	for _, s := range rel.spans {
		if s.end == s.start+1 && !node.Fix(s.position, rel.moves[s.start].Rank) {
			return
		}
	}
}

// boundSiblings puts the last multipliers to the parent's other children. The bound is convex in the
// value that the parent split on, so those that close a child close all beyond it.
func (rel *relaxation) boundSiblings(node *branch.Node) {
	i := node.Sibling()
	if i == model.Free || rel.system.tables || node.Boolean || rel.pricer.stopped() {
		return
	}
	rel.pricer.sorter.Sensitize(rel.pricer.weights)
	own := node.Point[i]
	weight := short.Dot(rel.system.at(i), rel.ascent.lambda)
	base := rel.pricer.least - 2*rel.pricer.margin
	node.RaiseSiblings(i, func(rank int) float64 {
		return base + weight*(node.Values[rank]-node.Values[own]) + rel.pricer.sorter.Trade(rank, own)
	})
}

// pin fills the pinned positions, and reports whether the node stays open with others to fill.
func (rel *relaxation) pin(node *branch.Node) bool {
	for _, i := range rel.system.pinned.Trail {
		rank := rel.system.pinned.Point[i]
		if node.Point[i] == model.Free {
			node.Fix(i, rank)
		} else if node.Point[i] != rank {
			node.Close()
		}
	}
	return !node.Closed() && node.Open() > 0
}

// listMoves finds what each free position can take within the gap, and reports whether it got all.
func (rel *relaxation) listMoves(costs sensitivity, gap float64) (complete bool) {
	limit := max(2, mostMoves/len(rel.pricer.free))
	rel.moves, rel.spans, complete = rel.moves[:0], rel.spans[:0], true
	for _, i := range rel.pricer.free {
		start := len(rel.moves)
		rel.moves = costs.Moves(i, gap, limit, rel.moves)
		rel.spans = append(rel.spans, span{i, start, len(rel.moves)})
		complete = complete && len(rel.moves)-start <= limit
	}
	return complete
}

// join describes the node to the joiner, and reports whether that took it on.
func (rel *relaxation) join(node *branch.Node, costs sensitivity) bool {
	p := &rel.problem
	p.Reset(len(rel.system.domain.Supply), rel.pricer.margin, rel.system.tables)
	for r, row := range rel.system.rows {
		p.Rows = append(p.Rows, join.Row{Fixed: rel.pricer.fixed[r], Min: row.min, Max: row.max, Multiplier: rel.ascent.lambda[r], Noise: row.noise})
	}
	for _, s := range rel.spans {
		p.Positions = append(p.Positions, join.Position{Index: s.position, Moves: rel.moves[s.start:s.end]})
	}
	if !rel.joiner.Suits(p, node.Cutoff()-rel.ascent.bound, rel.system.domain) {
		return false
	}
	costs.Prices(p.Prices)
	return rel.joiner.Search(node, p, rel.system)
}

// spend counts the work on a node towards the run's limit.
func (rel *relaxation) spend(node *branch.Node) {
	pricing := rel.pricer.effort() + 6*len(rel.system.sides)*len(rel.system.sides)
	node.Effort.Note(search.StepsPerNode)
	node.Effort.Spend((rel.ascent.pricings+1)*pricing + stepsPerMove*len(rel.moves))
	node.Run.Iterations.Add(int64(rel.ascent.pricings))
	rel.ascent.pricings, rel.moves = 0, rel.moves[:0]
}
