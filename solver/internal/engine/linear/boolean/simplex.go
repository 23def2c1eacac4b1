package boolean

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/lp"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// A simplex bounds nodes by the linear programme. A child starts from its parent's tableau, less
// the columns that are fixed.
type simplex struct {
	*propagator
	lp      *lp.LP
	stopped func() bool
	filled  int // how much of the trail the programme knows

	// Entry 0 is the programme with nothing fixed, and entry d+1 the last node of depth d.
	// Nodes too deep for the memory start from the deepest entry.
	saved   []checkpoint
	deepest int
	current int // the entry that the programme equals, or −1

	x          []float64
	point      model.Point
	candidates []candidate
	history    history
}

type checkpoint struct {
	lp.Snapshot
	filled int
}

// A value this near to 0 or 1 is not worth a split.
const integral = 1e-6

// newLP returns the programme with nothing fixed. If the run stops it may lack rows.
func (p *Program) newLP() *lp.LP {
	programme := lp.New(make([]float64, p.n), slices.Repeat([]float64{1}, p.n))
	programme.SetCosts(p.cost)
	for _, row := range p.rows {
		if !p.run.Stopped() {
			programme.AddRow(row)
		}
	}
	if p.solved != nil && len(programme.Rows()) == len(p.rows) {
		programme.Restore(p.solved)
	}
	return programme
}

func newSimplex(p *Program) *simplex {
	const snapshotShare = 4 // snapshots shrink with depth, so they take far less than this allows
	return &simplex{
		propagator: newPropagator(p), lp: p.newLP(), history: newHistory(p.n),
		deepest: int(snapshotShare * p.tableauBytes() / lp.Bytes(len(p.rows), p.n)),
		x:       make([]float64, p.n), point: make(model.Point, p.n), candidates: make([]candidate, 0, p.n),
	}
}

// Tighten implements [branch.Relaxation].
func (s *simplex) Tighten(node *branch.Node) {
	s.propagator.Tighten(node)
	if node.Closed() || node.Open() == 0 {
		return
	}
	if s.saved == nil {
		s.stopped = node.Run.Stopped
		s.solve(math.Inf(1), 0)
		s.save(0)
	}
	s.restore(min(node.Depth, s.deepest))
	for first := true; s.bound(node, first); first = false {
		if node.Depth < s.deepest {
			s.lp.Freeze()
			s.save(node.Depth + 1)
		}
		if s.split(node) || !s.resume(node) || node.Open() == 0 {
			break
		}
	}
	node.Run.Iterations.Add(s.lp.Iterations)
	s.lp.Iterations = 0
}

// bound solves the programme and fixes by reduced costs, until that leaves the solution standing.
// It reports whether the node needs a split.
func (s *simplex) bound(node *branch.Node, learn bool) bool {
	s.follow(node)
	for moved := true; moved; learn = false {
		status := s.solve(s.cutoff(node.Cutoff()), 0)
		bound := s.value(s.lp.Bound())
		if learn {
			s.history.arrive(node, min(s.lp.Bound(), s.cutoff(node.Cutoff())))
		}
		node.Raise(bound)
		if node.Closed() {
			return false
		}
		s.lp.Point(s.x)
		s.findCandidates(node)
		if len(s.candidates) == 0 && status == lp.Optimal && !node.Listing() {
			s.offer(node)
		}
		if !node.Closed() {
			fixByCost(node, bound, s.lp.Reduced())
		}
		if !s.resume(node) || node.Open() == 0 || s.stopped() {
			return false
		}
		moved = s.follow(node)
	}
	return true
}

func (s *simplex) solve(cutoff float64, iterations int) lp.Status {
	s.current = -1
	return s.lp.Solve(lp.Limits{Cutoff: cutoff, Iterations: iterations, Stopped: s.stopped})
}

// follow fixes in the programme what is fixed in the node, and reports whether that cuts off x.
func (s *simplex) follow(node *branch.Node) (moved bool) {
	for _, j := range node.Trail[s.filled:] {
		rank := float64(node.Point[j])
		s.lp.SetBounds(j, rank, rank)
		moved = moved || math.Abs(s.x[j]-rank) > integral
	}
	s.filled = len(node.Trail)
	return moved
}

func (s *simplex) offer(node *branch.Node) {
	for j, x := range s.x {
		s.point[j] = rankOf(x > 0.5)
	}
	node.Offer(s.point)
}

func (s *simplex) save(entry int) {
	if entry == len(s.saved) {
		s.saved = append(s.saved, checkpoint{})
	}
	s.lp.Save(&s.saved[entry].Snapshot)
	s.saved[entry].filled, s.current = s.filled, entry
}

func (s *simplex) restore(entry int) {
	if entry != s.current {
		s.lp.Restore(&s.saved[entry].Snapshot)
		s.filled, s.current = s.saved[entry].filled, entry
	}
}
