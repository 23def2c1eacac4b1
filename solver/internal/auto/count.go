package auto

import (
	"math/big"

	"github.com/permopt/permopt/solver/internal/band"
	"github.com/permopt/permopt/solver/internal/branch"
	"github.com/permopt/permopt/solver/internal/count"
	"github.com/permopt/permopt/solver/internal/meet"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

// Count returns the number of feasible points, or a lower bound and false if the run stopped.
func Count(run *search.Run, m *model.Model) (points *big.Int, complete bool) {
	m = m.With(nil)
	s := band.Of(m, run.Stopped)
	if s.Empty {
		return new(big.Int), true
	}
	// A short search settles small cases, and gives a run that is stopped later a bound to report.
	relax := suitedTree(run, m, s)
	if points, complete := countTree(run.Phase(firstNodes), m, relax); complete || run.Stopped() {
		return points, complete
	}
	program, plan := count.Plan(run, s), worthMeeting(run, m, s)
	if plan != nil && (program == nil || plan.Steps+plan.Matches < program.Cost/additionsPerStep) {
		program = nil
	}
	if steps := stepsOf(program, plan); trialNodes(steps) > firstNodes {
		if points, complete := countTree(run.Phase(treeNodes(s, steps)), m, relax); complete {
			return points, true
		}
	}
	if program != nil {
		if points := program.Count(run); points != nil {
			return points, true
		}
	}
	if plan != nil {
		tally := count.NewTally(run)
		complete = plan.Each(run, tally.Visit)
		points, _ = tally.Total()
	} else {
		points, complete = countTree(run, m, relax)
	}
	if !complete {
		points = run.Count() // the most that any of the searches found
	}
	return points, complete
}

const (
	firstNodes = 1 << 12
	// A step of meeting in the middle takes as long as this many additions of a dynamic programme.
	additionsPerStep = 20
	// A node takes this many times longer with propagation than with the horizontal method.
	propagationCost = 16
)

// stepsOf returns the cost of the method that will count if the tree does not, or 0 if there is none.
func stepsOf(program *count.Program, plan *meet.Exhaustive) float64 {
	switch {
	case program != nil:
		return program.Cost / additionsPerStep
	case plan != nil:
		return plan.Steps
	}
	return 0
}

func treeNodes(s *band.System, steps float64) int64 {
	if !dense(s) {
		steps /= propagationCost
	}
	return trialNodes(steps)
}

// Count is the package's Count by this tree alone.
func (tree Tree) Count(run *search.Run, m *model.Model) (points *big.Int, complete bool) {
	m = m.With(nil)
	s := band.Of(m, run.Stopped)
	if s.Empty {
		return new(big.Int), true
	}
	return countTree(run, m, tree(run, m, s))
}

func countTree(run *search.Run, m *model.Model, relax func(band.Counter) branch.Relaxation) (*big.Int, bool) {
	tally := count.NewTally(run)
	complete := walk(run, m, relax, tally.Counter, tally.Visit)
	total, whole := tally.Total()
	return total, complete && whole
}
