package squares

import (
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// A Brancher splits nodes without the mirror images that groups have, and searches the last
// positions by joining halves. It serves one thread.
type Brancher struct {
	*order
	join *joiner // nil if the squares are too many
}

// Brancher returns the relaxation for one thread. It goes last in a chain.
func (s *Shape) Brancher(effort *search.Effort) *Brancher {
	return &Brancher{order: s.newOrder(), join: s.newJoiner(effort)}
}

// Tighten implements branch.Relaxation.
func (b *Brancher) Tighten(node *branch.Node) {
	i := b.sequence[slices.IndexFunc(b.sequence, func(i int) bool { return node.Point[i] == model.Free })]
	ordered := !node.Listing()
	// A join meets every mirror image, so it waits until the order has done most of its work.
	waits := ordered && !node.Boolean && (b.twins || b.leader[i] < 0 && b.followers[i] > 0)
	if b.join != nil && !waits && b.join.search(node) {
		return
	}
	lowest, highest := 0, len(node.Values)-1
	if ordered {
		lowest, highest = b.limits(node, i)
	}
	node.Split(i)
	for rank := highest; rank >= lowest; rank-- {
		if node.Allows(i, rank) {
			node.Child(rank, node.Bound)
		}
	}
}

// limits keeps a position at or below its leader, and high enough to leave values for its followers.
func (b *Brancher) limits(node *branch.Node, i int) (lowest, highest int) {
	highest = len(node.Values) - 1
	if leader := b.leader[i]; leader >= 0 {
		highest = node.Point[leader]
	}
	// Positions that were filled out of turn may be followers that need nothing more.
	early := len(node.Trail) - slices.Index(b.sequence, i)
	for needed := 1 + b.followers[i] - early; lowest < highest; lowest++ {
		needed -= node.Left[node.Stock[lowest]]
		if needed <= 0 {
			break
		}
	}
	return lowest, highest
}
