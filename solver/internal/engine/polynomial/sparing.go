package polynomial

import "github.com/permopt/permopt/solver/internal/search/branch"

// sparing applies a costly relaxation only where it pays. For each number of free positions it keeps
// a credit, which a node that it closes raises and any other lowers. Without credit it tries ever
// more rarely, for what failed under one cutoff may succeed under a lower one.
type sparing struct {
	branch.Relaxation
	levels []account
}

type account struct{ credit, wait, pause int }

const (
	// Small subtrees cost less than their bound, and larger ones repay more failures.
	fewestOpen            = 5
	firstCredit           = 8
	mostCredit, mostPause = 256, 256
)

func newSparing(r branch.Relaxation, n int) *sparing {
	s := &sparing{Relaxation: r, levels: make([]account, n+1)}
	for open := range s.levels {
		s.levels[open].credit = firstCredit
	}
	return s
}

// Tighten implements branch.Relaxation.
func (s *sparing) Tighten(node *branch.Node) {
	open := node.Open()
	a := &s.levels[open]
	a.wait--
	if open < fewestOpen || a.wait > 0 || node.Run.Stopped() {
		return
	}
	s.Relaxation.Tighten(node)
	switch {
	case node.Closed():
		a.credit, a.pause = min(a.credit+open-fewestOpen+1, mostCredit), 0
	case a.credit > 0:
		a.credit--
	default:
		a.pause = min(2*a.pause+1, mostPause)
		a.wait = a.pause
	}
}
