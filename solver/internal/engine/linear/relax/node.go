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
// move within the gap. It hands a node with few enough moves left to a join, and splits any other.
type relaxation struct {
	*ascent
	root         *Root
	joiner       *join.Joiner // nil if the system does not decide what is wanted
	problem      join.Problem
	simplex      *ties.Simplex // nil if it does not suit the system
	inherit      []float64     // the best multipliers at each depth
	pivoted      []bool        // whether the simplex solved each depth
	doubt, value []float64     // for each free position: how much fixing it promises, and its value in the relaxation
	moves        []oracle.Move
	spans        []span
	taken        []bool // for each class of twins, whether it has a child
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
	x := &relaxation{ascent: newAscent(run, r.system), root: r, simplex: r.system.newSimplex(), doubt: make([]float64, m.N), value: make([]float64, m.N)}
	x.mixing = true
	if r.Complete {
		x.joiner = join.New(run, m.Domain, len(r.system.rows)-1)
	}
	return x
}

func (x *relaxation) Tighten(node *branch.Node) {
	defer x.spend(node)
	if !x.pin(node) {
		return
	}
	open := x.relax(node)
	x.boundSiblings(node)
	if !open {
		return
	}
	// The costs of moves are rounded like the bound itself.
	base := x.bound - 2*x.margin
	cutoff := node.Cutoff()
	gap := cutoff - base
	costs := x.sensitize(gap)
	complete := x.listMoves(costs, gap)
	if complete && x.joiner != nil && x.join(node, costs) {
		return
	}
	if complete && x.tables {
		x.survivors.remember(node.Partial, cutoff, x.spans, x.moves)
	}
	if i := x.choose(); i != model.Free && !(complete && x.splitAmongTwins(node, i, base)) {
		x.moves = costs.Moves(i, gap, math.MaxInt32, x.moves)
		x.split(node, i, base, x.moves[x.spans[len(x.spans)-1].end:])
	}
	for _, s := range x.spans {
		if s.end == s.start+1 && !node.Fix(s.position, x.moves[s.start].Rank) {
			return
		}
	}
}

// boundSiblings puts the last multipliers to the parent's other children. The bound is convex in the
// value that the parent split on, so those that close a child close all beyond it.
func (x *relaxation) boundSiblings(node *branch.Node) {
	i := node.Sibling()
	if i == model.Free || x.tables || node.Boolean || x.stopped() {
		return
	}
	x.sorter.Sensitize(x.weights)
	own, weight, base := node.Point[i], short.Dot(x.at(i), x.lambda), x.least-2*x.margin
	node.RaiseSiblings(i, func(rank int) float64 {
		return base + weight*(node.Values[rank]-node.Values[own]) + x.sorter.Trade(rank, own)
	})
}

// pin fills the pinned positions, and reports whether the node stays open with others to fill.
func (x *relaxation) pin(node *branch.Node) bool {
	for _, i := range x.pinned.Trail {
		if rank := x.pinned.Point[i]; node.Point[i] == model.Free {
			node.Fix(i, rank)
		} else if node.Point[i] != rank {
			node.Close()
		}
	}
	return !node.Closed() && node.Open() > 0
}

// listMoves finds what each free position can take within the gap, and reports whether it got all.
func (x *relaxation) listMoves(costs sensitivity, gap float64) (complete bool) {
	limit := max(2, mostMoves/len(x.free))
	x.moves, x.spans, complete = x.moves[:0], x.spans[:0], true
	for _, i := range x.free {
		start := len(x.moves)
		x.moves = costs.Moves(i, gap, limit, x.moves)
		x.spans = append(x.spans, span{i, start, len(x.moves)})
		complete = complete && len(x.moves)-start <= limit
	}
	return complete
}

// join describes the node to the joiner, and reports whether that took it on.
func (x *relaxation) join(node *branch.Node, costs sensitivity) bool {
	p := &x.problem
	p.Reset(len(x.domain.Supply), x.margin, x.tables)
	for r, row := range x.rows {
		p.Rows = append(p.Rows, join.Row{Fixed: x.fixed[r], Min: row.min, Max: row.max, Multiplier: x.lambda[r], Noise: row.noise})
	}
	for _, s := range x.spans {
		p.Positions = append(p.Positions, join.Position{Index: s.position, Moves: x.moves[s.start:s.end]})
	}
	if !x.joiner.Suits(p, node.Cutoff()-x.bound, x.domain) {
		return false
	}
	costs.Prices(p.Prices)
	return x.joiner.Search(node, p, x.System)
}

// spend counts the work on a node towards the run's limit.
func (x *relaxation) spend(node *branch.Node) {
	pricing := x.effort() + 6*len(x.sides)*len(x.sides)
	node.Effort.Note(search.StepsPerNode)
	node.Effort.Spend((x.pricings+1)*pricing + stepsPerMove*len(x.moves))
	node.Run.Iterations.Add(int64(x.pricings))
	x.pricings, x.moves = 0, x.moves[:0]
}
