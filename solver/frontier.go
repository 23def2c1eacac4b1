package solver

import (
	"errors"
	"time"

	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// A Frontier is the open part of a search tree. Through it a search can go on after its process has
// died, and runs in several processes can share one search. Each value serves one call of [Solve].
//
// That works for [Optimize], [Count] and [Enumerate] on up to 1,000 positions, once their engine
// searches the tree. Any other run ignores its frontier. Checkpoints, reports and replies are opaque,
// and they are trusted: a forged one makes the result wrong.
type Frontier struct {
	tree branch.Frontier
}

// Lead returns the frontier for the run that gives the answer. While that searches the tree, it emits a
// [Checkpoint] at about the interval, and takes helpers. The first comes within 100 ms.
//
// The run goes on from a checkpoint of the same problem and task, unless that is nil. Its count includes
// what came before, and it lists the points that had not been emitted before that checkpoint. If the
// checkpoint does not fit, the search starts again, but [Enumerate] fails with [ErrCheckpoint].
func Lead(checkpoint []byte, interval time.Duration) *Frontier {
	return &Frontier{branch.Frontier{Checkpoint: checkpoint, Interval: interval}}
}

// Help returns the frontier for a run that searches parts of a leader's tree. It needs the leader's
// problem and task. Exchange must bring each report to [Frontier.Answer] once, and return the reply; its
// error fails the run. All that the run finds in the tree goes to the leader, so its own events and its
// result may be dropped. It ends when the leader has no more use for it.
func Help(exchange func(report []byte) (reply []byte, err error)) *Frontier {
	return &Frontier{branch.Frontier{Exchange: exchange}}
}

// Answer takes the report of a helper, which has a name of its own, and returns the reply. For a helper
// without work it waits up to 200 ms. Calls for different helpers may run at once.
func (f *Frontier) Answer(helper string, report []byte) (reply []byte) {
	return f.tree.Answer(helper, report)
}

// Dismiss takes back the work of a helper that has gone silent. The leader cannot finish before that.
func (f *Frontier) Dismiss(helper string) { f.tree.Dismiss(helper) }

// ErrCheckpoint ends an enumeration that cannot go on from its checkpoint, before it has listed a point.
var ErrCheckpoint = errors.New("the checkpoint is of another search")

// attach gives a run its frontier, if there is one, and returns the function for its events.
func (f *Frontier) attach(run *search.Run, task Task, emit func(Event) error) func(Event) error {
	if f == nil {
		return emit
	}
	run.Frontier = &f.tree
	if _, lists := task.(Enumerate); !lists || f.tree.Checkpoint == nil || emit == nil {
		return emit
	}
	return func(event Event) error {
		if (event.Solutions != nil || event.Checkpoint != nil) && !f.tree.Resumed() {
			return ErrCheckpoint
		}
		return emit(event)
	}
}
