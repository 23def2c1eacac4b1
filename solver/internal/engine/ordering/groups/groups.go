// Package groups is the engine for sharing items among tables, teams, packs or shelves: models in which it
// matters who is in a block of positions, and little or not at all in what order.
//
// It guesses the blocks (blocks.go), and writes the model's terms and rules in terms of single groups
// (recognise.go, problem.go). Points come from swaps between groups (anneal.go). The proof is set
// partitioning: every possible group is a column (columns.go), a linear programme prices the items
// (prices.go), and the columns that are cheap enough are searched for an exact cover (cover.go). So it never
// tries two orders within a group, nor two orders of like groups.
package groups

import (
	"math"
	"sync"
	"sync/atomic"

	"github.com/permopt/permopt/solver/internal/engine"
	"github.com/permopt/permopt/solver/internal/heuristic"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

const name = "groups"

// Engine returns at once from a model of another shape, and has a budget where others may know better.
var Engine = &engine.Engine{
	Name:      name,
	Objective: model.AnyParts, Constraints: model.AnyParts,
	Recognises: true,
	Minimize: func(c *engine.Case, best *search.Best) {
		if p := recognise(c.Model, c.Run); p != nil && p.suits(c.Model) {
			c.Run.Credit(name)
			minimize(c.Run, newKeeper(p, best))
		}
	},
}

// suits reports whether the engine is likely to do better than those that read a model's numbers.
func (p *problem) suits(m *model.Model) bool {
	switch {
	case hasFormulas(m) || p.affinity != nil && !m.Objective().Parts().Within(model.PolynomialParts):
		return true
	case p.strays > 0 || len(p.groups)-p.spare-1 < 3 || p.affinity != nil: // two groups are one subset sum
		return false
	}
	return !m.Objective().IsLinear() || m.Objective().Parts() == 0 || p.columnCount() <= mostPooled
}

func hasFormulas(m *model.Model) bool {
	return !m.Every(func(e *model.Expr) bool { return e.Parts() != model.FormulaPart })
}

// The nodes that the engine may spend before others have their turn.
const (
	proofBudget      = 1 << 20
	relaxationBudget = 1 << 17
	searchBudget     = 1 << 15
	// No general engine ends a tree over more than 2 to this power points, so swaps keep the run.
	hopelessBits = 70
)

func minimize(run *search.Run, k *keeper) {
	k.raise(k.rootBound() - k.noise)
	if run.Stopped() {
		return
	}
	annealers := make([]*annealer, run.Threads)
	annealerOf := func(thread int) *annealer {
		if annealers[thread] == nil {
			annealers[thread] = newAnnealer(k, run, thread)
		}
		return annealers[thread]
	}
	const stepsPerColumn = 8 // well below what the proof will take
	annealerOf(0).firstCycle(stepsPerColumn * k.columnCount())
	m := k.best.Model
	if k.partitions() {
		phase := run
		if k.strays > 0 {
			phase = run.Phase(relaxationBudget)
		} else if !hasFormulas(m) {
			phase = run.Phase(proofBudget)
		}
		if newPartition(k, phase, annealerOf).solve() {
			return
		}
	}
	run.Parallel(run.Threads, func(thread int) {
		a := annealerOf(thread)
		budget := a.effort.Steps + searchBudget*search.StepsPerNode
		keepsRun := func() bool { return k.strays == 0 && m.Bits() > hopelessBits && !m.Objective().IsLinear() }
		for !run.Stopped() && (a.effort.Steps < budget || keepsRun()) {
			a.stage()
		}
	})
}

// scheduler gives an annealer its turns beside the proof.
func (a *annealer) scheduler() *heuristic.Scheduler {
	const share = 0.3 // of the proof's steps
	return &heuristic.Scheduler{Run: a.effort.Run, Share: func() float64 { return share }, Start: func() []heuristic.Heuristic {
		return []heuristic.Heuristic{heuristic.InRounds(annealerName, 1, &a.effort, a.stage)}
	}}
}

// A keeper passes groupings and bounds on to the model's best. Any thread may call it.
//
// With strays the problem is only a relaxation, and the model may refuse a grouping or value it higher.
// The search then goes on below that grouping, and what it proves at the end is a bound.
type keeper struct {
	*problem
	best    *search.Best
	mu      sync.Mutex
	ceiling atomic.Uint64 // the bits of the highest value that the relaxation still wants
}

func newKeeper(p *problem, best *search.Best) *keeper {
	k := &keeper{problem: p, best: best}
	k.ceiling.Store(math.Float64bits(math.Inf(1)))
	return k
}

func (k *keeper) relaxedCutoff() float64 { return math.Float64frombits(k.ceiling.Load()) }

// cutoff returns the highest computed value that a wanted grouping may have.
func (k *keeper) cutoff() float64 { return min(k.best.Cutoff(), k.relaxedCutoff()) + k.noise }

// offer proposes a grouping that meets the problem's rules, with its value.
func (k *keeper) offer(s *scorer, grouping [][]int, value float64) {
	k.best.Offer(s.point(grouping, k.best.Model.N))
	if k.strays == 0 || value > k.cutoff() {
		return
	}
	margin := 4*k.noise + math.SmallestNonzeroFloat64
	if e := k.best.Model.Objective(); e.Exact() {
		margin = max(margin, e.Value(1)/2)
	}
	k.mu.Lock()
	defer k.mu.Unlock()
	k.ceiling.Store(math.Float64bits(min(k.relaxedCutoff(), value-margin)))
}

// raise records that no wanted grouping is worth less than the bound.
func (k *keeper) raise(bound float64) { k.best.Raise(min(bound, k.relaxedCutoff()), name) }
