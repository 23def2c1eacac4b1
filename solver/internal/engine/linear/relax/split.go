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
func (x *relaxation) choose() int {
	chosen, highest := model.Free, -1.0
	for _, s := range x.spans {
		count := float64(s.end - s.start)
		score := (x.doubt[s.position] + 1e-200) / math.Sqrt(count)
		if x.urgent[s.position] {
			score = math.MaxFloat64 / (count + 1)
		}
		if count != 1 && score > highest {
			chosen, highest = s.position, score
		}
	}
	return chosen
}

// distance says how far a move of position i is from the relaxation's solution.
func (x *relaxation) distance(i int, move oracle.Move) float64 {
	if x.tables {
		return move.Cost
	}
	return math.Abs(x.domain.Values[move.Rank] - x.value[i])
}

// split branches on the value of position i, nearest first.
func (x *relaxation) split(node *branch.Node, i int, base float64, moves []oracle.Move) {
	slices.SortFunc(moves, func(a, b oracle.Move) int { return cmp.Compare(x.distance(i, a), x.distance(i, b)) })
	node.Split(i)
	for _, move := range moves {
		node.Child(move.Rank, base+move.Cost)
	}
}

// splitAmongTwins branches on where the value nearest to position i's goes, with one child for each
// class of twins, since the others' subtrees are mirror images. It declines if that saves nothing.
func (x *relaxation) splitAmongTwins(node *branch.Node, i int, base float64) bool {
	class := x.root.twins()
	if class == nil || node.Listing() {
		return false
	}
	own := x.spans[slices.IndexFunc(x.spans, func(s span) bool { return s.position == i })]
	rank := slices.MinFunc(x.moves[own.start:own.end], func(a, b oracle.Move) int {
		return cmp.Compare(x.distance(i, a), x.distance(i, b))
	}).Rank
	x.taken = slices.Grow(x.taken[:0], node.N)[:node.N]
	clear(x.taken)
	node.SplitByValue()
	saves := false
	offer := func(s span) {
		for _, move := range x.moves[s.start:s.end] {
			if move.Rank != rank {
				continue
			}
			saves = saves || x.taken[class[s.position]]
			if !x.taken[class[s.position]] {
				node.ChildAt(s.position, rank, base+move.Cost)
			}
			x.taken[class[s.position]] = true
		}
	}
	offer(own)
	for _, s := range x.spans {
		if s == own {
			continue
		}
		// A position with no other move is about to take the value, which then is no longer to be placed.
		if s.end == s.start+1 && x.moves[s.start].Rank == rank {
			return false
		}
		offer(s)
	}
	return saves
}
