package relax

import (
	"cmp"
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/oracle"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// choose returns the position whose value the relaxation is least sure of for the fewest children,
// or Free if no position has a choice. Those of short equalities come first: it is blind to them.
func (rel *relaxation) choose() int {
	chosen, highest := model.Free, -1.0
	for _, s := range rel.spans {
		count := float64(s.end - s.start)
		score := (rel.doubt[s.position] + 1e-200) / math.Sqrt(count)
		if rel.system.urgent[s.position] {
			score = math.MaxFloat64 / (count + 1)
		}
		if count != 1 && score > highest {
			chosen, highest = s.position, score
		}
	}
	return chosen
}

// distance says how far a move of position i is from the relaxation's solution.
func (rel *relaxation) distance(i int, move oracle.Move) float64 {
	if rel.system.tables {
		return move.Cost
	}
	return math.Abs(rel.system.domain.Values[move.Rank] - rel.value[i])
}

// split branches on the value of position i, nearest first.
func (rel *relaxation) split(node *branch.Node, i int, base float64, moves []oracle.Move) {
	slices.SortFunc(moves, func(a, b oracle.Move) int { return cmp.Compare(rel.distance(i, a), rel.distance(i, b)) })
	node.Split(i)
	for _, move := range moves {
		node.Child(move.Rank, base+move.Cost)
	}
}

// splitAmongTwins branches on where the value nearest to position i's goes, with one child for each
// class of twins, since the others' subtrees are mirror images. It declines if that saves nothing.
func (rel *relaxation) splitAmongTwins(node *branch.Node, i int, base float64) bool {
	class := rel.root.twins()
	if class == nil || node.Listing() {
		return false
	}
	own := rel.spans[slices.IndexFunc(rel.spans, func(s span) bool { return s.position == i })]
	rank := slices.MinFunc(rel.moves[own.start:own.end], func(a, b oracle.Move) int {
		return cmp.Compare(rel.distance(i, a), rel.distance(i, b))
	}).Rank
	rel.taken = slices.Grow(rel.taken[:0], node.N)[:node.N]
	clear(rel.taken)
	node.SplitByValue()
	saves := false
	offer := func(s span) {
		for _, move := range rel.moves[s.start:s.end] {
			if move.Rank != rank {
				continue
			}
			saves = saves || rel.taken[class[s.position]]
			if !rel.taken[class[s.position]] {
				node.ChildAt(s.position, rank, base+move.Cost)
			}
			rel.taken[class[s.position]] = true
		}
	}
	offer(own)
	for _, s := range rel.spans {
		if s == own {
			continue
		}
		// A position with no other move is about to take the value, which then is no longer to be placed.
		if s.end == s.start+1 && rel.moves[s.start].Rank == rank {
			return false
		}
		offer(s)
	}
	return saves
}
