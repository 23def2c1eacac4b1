package feasible

import (
	"cmp"
	"math"
	"math/big"
	"slices"

	"github.com/permopt/permopt/solver/internal/engine"
	"github.com/permopt/permopt/solver/internal/engine/feasible/count"
	"github.com/permopt/permopt/solver/internal/engine/feasible/diagram"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/band"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// countPoints counts by a tree, or by a shortcut if the tree takes longer than that would.
func countPoints(c *engine.Case, tree Tree) (points *big.Int, complete bool) {
	run, m, s := c.Run, c.Model, c.Rows()
	relax := tree.plan(c)
	if branch.Continues(run, m) {
		return countTree(run, m, relax)
	}
	// A short search settles small cases, and gives a run that is stopped later a bound to report.
	points, complete = countTree(run.Phase(int64(firstNodes+m.N)), m, relax)
	if complete || run.Stopped() {
		return points, complete
	}
	for _, way := range shortcuts(run, m, s) {
		if nodes := trialNodes(s, way.steps); nodes > firstNodes {
			points, complete = countTree(run.Phase(nodes), m, relax)
			if complete {
				return points, true
			}
		}
		run.Credit(way.name)
		points = way.count()
		if points != nil {
			return points, true
		}
	}
	points, complete = countTree(run, m, relax)
	if !complete {
		points = run.Count() // the most that any of the searches found
	}
	return points, complete
}

const (
	firstNodes = 1 << 12
	// A step of meeting in the middle takes as long as this many additions of a dynamic programme.
	additionsPerStep = 20
	// A diagram whose layers pass 2 to this power states soon ends for want of memory.
	likelyBits = 22
)

// A shortcut counts without a tree, or returns nil.
type shortcut struct {
	name  string
	steps float64
	count func() *big.Int
}

// shortcuts returns those that fit the model and the memory, the quickest first.
func shortcuts(run *search.Run, m *model.Model, s *band.System) (ways []shortcut) {
	program := count.Plan(run, s)
	if program != nil {
		ways = append(ways, shortcut{"dynamic programming", program.Cost / additionsPerStep, func() *big.Int { return program.Count(run) }})
	}
	plan := worthMeeting(run, m, s)
	if plan != nil {
		ways = append(ways, shortcut{meetingName, plan.Steps + plan.Matches, func() *big.Int {
			tally := count.NewTally(run)
			complete := plan.Each(run, tally.Visit)
			if !complete {
				return nil
			}
			points, _ := tally.Total()
			return points
		}})
	}
	if Diagram.Fits(m) == nil {
		if layers := diagram.New(m, run.Stopped); layers.Bits <= diagram.NarrowBits {
			steps := math.Exp2(min(layers.Bits, likelyBits)) * float64(m.N*len(m.Values))
			ways = append(ways, shortcut{Diagram.Name, steps, func() *big.Int { return layers.Count(run) }})
		}
	}
	slices.SortFunc(ways, func(a, b shortcut) int { return cmp.Compare(a.steps, b.steps) })
	return ways
}

func countTree(run *search.Run, m *model.Model, relax relaxer) (*big.Int, bool) {
	tally := count.NewTally(run)
	complete := branch.Count(run, m, branch.Strategy{New: func() branch.Relaxation { return relax(tally.Counter()) }}, tally)
	total, whole := tally.Total()
	return total, complete && whole
}
