package general

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/engine/general/matrix"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// This file bounds nodes by the linear programme over the placements, where the problem has one.

// The rounds of cuts at the root, at the top of a thread's subtree, and below.
const rootCuts, topCuts, nodeCuts = 200, 20, 2

// A rootProgramme is solved once, over all placements that the rules allow.
type rootProgramme struct {
	*matrix.Programme
	bound float64
}

func (p *problem) solveRoot(effort *search.Effort) rootProgramme {
	k, ranksOf := len(p.Values), make([][]int, p.N)
	for cell, forbidden := range p.forbidden {
		if !forbidden {
			ranksOf[cell/k] = append(ranksOf[cell/k], cell%k)
		}
	}
	root := rootProgramme{p.matrix.Programme(nil), math.Inf(1)}
	if !slices.ContainsFunc(ranksOf, func(ranks []int) bool { return len(ranks) == 0 }) {
		root.bound = root.Solve(ranksOf, math.Inf(1), rootCuts, false, effort)
	}
	return root
}

// applyRoot starts a subtree with what the root's programme says under the present cutoff.
func (r *relaxation) applyRoot(node *branch.Node) {
	r.rootOnce.Do(func() { r.root = r.solveRoot(node.Effort) })
	if r.programme == nil {
		r.programme = r.matrix.Programme(r.root.Programme)
	}
	least := r.constant - r.margin + r.root.bound
	for _, t := range r.objective.Rest {
		least += t.Range().Low
	}
	node.Raise(least)
	room, k := node.Cutoff()-least, len(r.Values)
	for cell, excess := range r.root.Excesses {
		if excess > room {
			r.open.forbid(cell/k, cell%k)
		}
	}
}

// boundByProgramme is bound for a problem that has a programme. What it leaves is for split.
func (r *relaxation) boundByProgramme(node *branch.Node, others float64) {
	b, rounds := &r.bounds, nodeCuts
	if node.Depth == 0 {
		rounds = topCuts
	}
	b.least = others + r.programme.Solve(r.open.ranksOf, node.Cutoff()-others, rounds, node.Depth == 0, node.Effort)
	b.charges = r.programme.Excesses
	if b.least <= node.Cutoff() && !node.Run.Stopped() {
		r.offerIfWhole(node)
	}
}

// offerIfWhole offers the programme's solution if it gives each position mostly one rank.
func (r *relaxation) offerIfWhole(node *branch.Node) {
	point, k, left := r.bounds.point, len(r.Values), slices.Clone(r.Supply)
	for i, ranks := range r.open.ranksOf {
		at := slices.IndexFunc(ranks, func(rank int) bool { return r.programme.Shares[i*k+rank] > 0.5 })
		if at < 0 || left[ranks[at]] == 0 {
			return
		}
		point[i] = ranks[at]
		left[point[i]]--
	}
	node.Offer(point)
}

// mostDivided returns the free position whose shares are most divided for the fewest ranks, or Free if
// none are.
func (r *relaxation) mostDivided(node *branch.Node) int {
	chosen, highest, k := model.Free, 1e-6, len(r.Values)
	for i, ranks := range r.open.ranksOf {
		largest := 0.0
		for _, rank := range ranks {
			largest = max(largest, r.programme.Shares[i*k+rank])
		}
		if score := (1 - largest) / math.Sqrt(float64(len(ranks))); node.Point[i] == model.Free && score > highest {
			chosen, highest = i, score
		}
	}
	return chosen
}
