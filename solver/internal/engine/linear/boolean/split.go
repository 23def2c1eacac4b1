package boolean

import (
	"cmp"
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// Splits follow reliability branching (Achterberg, Koch and Martin, "Branching rules revisited"):
// a position is tried out with a few pivots until its pseudo-costs can be trusted.
const (
	reliable        = 2  // observations of each rank that earn trust
	lookahead       = 6  // trials in a row that may fail to beat the best
	trialIterations = 10 // pivots in one trial
)

// A candidate is a position to split on, with the rise expected and the bound proven for each rank.
type candidate struct {
	position    int
	rise, bound [2]float64
	score       float64
}

// A history holds pseudo-costs: how far the bound rose when a literal was made true, for each unit
// that its variable moved (Achterberg, Koch and Martin, "Branching rules revisited").
type history struct {
	sum, count       []float64
	allSum, allCount float64
	splits           []origin // by depth
}

// An origin is a split: its position, and that variable's value and the bound before it.
type origin struct {
	position int
	x, bound float64
}

func newHistory(n int) history {
	return history{sum: make([]float64, 2*n), count: make([]float64, 2*n)}
}

func (h *history) observe(from origin, rank int, bound float64) {
	distance, rise := math.Abs(float64(rank)-from.x), max(bound-from.bound, 0)
	if distance <= integral || !(rise <= math.MaxFloat64) {
		return
	}
	l := literalOf(from.position, rank)
	h.sum[l], h.count[l] = h.sum[l]+rise/distance, h.count[l]+1
	h.allSum, h.allCount = h.allSum+rise/distance, h.allCount+1
}

// arrive learns from the first bound of a node, unless another relaxation chose the split.
func (h *history) arrive(node *branch.Node, bound float64) {
	if node.Depth == 0 {
		return
	}
	if from := h.splits[node.Depth-1]; node.Point[from.position] != model.Free {
		h.observe(from, node.Point[from.position], bound)
	}
}

func (h *history) mean() float64 { return h.allSum / max(h.allCount, 1) }

func (h *history) expect(l literal) float64 {
	if h.count[l] == 0 {
		return h.mean()
	}
	return h.sum[l] / h.count[l]
}

func (h *history) trusts(j int) bool {
	return min(h.count[literalOf(j, 0)], h.count[literalOf(j, 1)]) >= reliable
}

// rate scores a candidate by the product of its rises. A floor under each lets the other one count,
// and the fraction decides where no bound moves at all.
func (s *simplex) rate(c *candidate) {
	const floorShare = 1e-4
	x, floor := s.x[c.position], floorShare*cmp.Or(s.history.mean(), 1)
	c.score = (c.rise[0] + floor*x) * (c.rise[1] + floor*(1-x))
}

func (s *simplex) findCandidates(node *branch.Node) {
	s.candidates = s.candidates[:0]
	for j, x := range s.x {
		if x > integral && x < 1-integral && node.Point[j] == model.Free {
			s.candidates = append(s.candidates, candidate{position: j, bound: [2]float64{node.Bound, node.Bound}})
		}
	}
}

// split proposes how to branch. If a trial rules out a rank it fixes the other and returns false.
func (s *simplex) split(node *branch.Node) bool {
	base := s.lp.Bound()
	best := s.choose(node, base)
	for rank, bound := range best.bound {
		if bound > node.Cutoff() {
			node.Raise(best.bound[1-rank])
			node.Place(best.position, 1-rank)
			return false
		}
	}
	x := s.x[best.position]
	s.history.splits = append(s.history.splits[:node.Depth], origin{best.position, x, base})
	first := rankOf(best.rise[1] < best.rise[0] || best.rise[1] == best.rise[0] && x > integral)
	node.Split(best.position)
	node.Child(first, best.bound[first])
	node.Child(1-first, best.bound[1-first])
	return true
}

func (s *simplex) choose(node *branch.Node, base float64) candidate {
	if len(s.candidates) == 0 {
		return s.dearest(node)
	}
	for i := range s.candidates {
		c := &s.candidates[i]
		for rank := range c.rise {
			c.rise[rank] = s.history.expect(literalOf(c.position, rank)) * math.Abs(float64(rank)-s.x[c.position])
		}
		s.rate(c)
	}
	slices.SortFunc(s.candidates, func(a, b candidate) int { return cmp.Compare(b.score, a.score) })
	best, failures := s.candidates[0], 0
	if len(s.candidates) == 1 || node.Depth >= s.deepest || s.cost == nil {
		return best
	}
	best.score = -1
	for _, c := range s.candidates {
		if !s.history.trusts(c.position) && s.try(node, &c, base) {
			return c
		}
		failures++
		if c.score > best.score {
			best, failures = c, 0
		}
		if failures == lookahead || s.stopped() {
			break
		}
	}
	return best
}

// try bounds both children of a candidate, and reports whether that rules one out.
func (s *simplex) try(node *branch.Node, c *candidate, base float64) bool {
	cutoff := s.cutoff(node.Cutoff())
	for rank := range c.rise {
		s.lp.SetBounds(c.position, float64(rank), float64(rank))
		s.solve(cutoff, trialIterations)
		bound := s.lp.Bound()
		s.restore(node.Depth + 1)
		s.history.observe(origin{c.position, s.x[c.position], base}, rank, min(bound, cutoff))
		c.rise[rank], c.bound[rank] = max(bound-base, 0), max(s.value(bound), node.Bound)
		if c.bound[rank] > node.Cutoff() {
			return true
		}
	}
	s.rate(c)
	return false
}

// dearest is the split for an integral solution that leaves the node open, as when listing: on the
// free position with the largest reduced cost, whose other child is then nearly closed.
func (s *simplex) dearest(node *branch.Node) candidate {
	j, reduced := -1, s.lp.Reduced()
	for i, rank := range node.Point {
		if rank == model.Free && (j < 0 || math.Abs(reduced[i]) > math.Abs(reduced[j])) {
			j = i
		}
	}
	return candidate{position: j, bound: [2]float64{node.Bound, node.Bound}}
}
