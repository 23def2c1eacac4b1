package qap

import "github.com/permopt/permopt/solver/internal/search/branch"

// A ledger finds out where lifts pay. They may not if the flows are sparse, the cutoff is far off, or
// constraints end most subtrees early. For each number of open positions it compares the steps of subtrees
// whose root was lifted with those of plain ones, which do without lifts. It takes the cheaper way, and
// now and then the other.
type ledger struct {
	accounts []account // by the number of open positions
	path     []subtree // those that are being searched, from the top down
}

type account struct{ plain, lifted tally }

type tally struct{ subtrees, steps float64 }

func (t tally) mean() float64 { return t.steps / t.subtrees }

func (t tally) halved() tally { return tally{t.subtrees / 2, t.steps / 2} }

type subtree struct {
	open   int
	lifted bool
	start  int64 // the thread's steps before it
}

const (
	// The first so many subtrees are lifted, and an account is halved at the most, so that it forgets.
	firstSubtrees, mostSubtrees = 8, 2048
	// The dearer way gets this share of the steps of the other.
	exploration = 1.0 / 32
	// Subtrees vary much, so plain ones count as cheaper only below this share of the steps.
	clearlyLess = 0.5
	// A plain subtree that has taken this many times the steps of a lifted one gets lifts after all.
	overrun = 2
)

// settle books the subtrees that have ended before a node.
func (l *ledger) settle(node *branch.Node) {
	for len(l.path) > 0 {
		last := l.path[len(l.path)-1]
		if last.open > node.Open() && node.Depth > 0 {
			return
		}
		l.path = l.path[:len(l.path)-1]
		l.accounts[last.open].book(last.lifted, float64(node.Effort.Steps-last.start))
	}
}

func (a *account) book(lifted bool, steps float64) {
	way := &a.plain
	if lifted {
		way = &a.lifted
	}
	way.subtrees++
	way.steps += steps
	if a.plain.subtrees+a.lifted.subtrees >= mostSubtrees {
		a.plain, a.lifted = a.plain.halved(), a.lifted.halved()
	}
}

// choose reports whether to lift a node.
func (l *ledger) choose(node *branch.Node) bool {
	if len(l.path) > 0 {
		last := l.path[len(l.path)-1]
		if !last.lifted && float64(node.Effort.Steps-last.start) < overrun*l.accounts[last.open].lifted.mean() {
			return false
		}
	}
	lift := l.accounts[node.Open()].favoursLift()
	l.path = append(l.path, subtree{node.Open(), lift, node.Effort.Steps})
	return lift
}

func (a *account) favoursLift() bool {
	switch {
	case a.plain.subtrees+a.lifted.subtrees < firstSubtrees:
		return true
	case a.plain.subtrees > 0 && a.plain.mean() < clearlyLess*a.lifted.mean():
		return a.lifted.steps < exploration*a.plain.steps
	}
	return a.plain.steps >= exploration*a.lifted.steps
}
