package boolean

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/permopt/permopt/solver/internal/heuristic"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// An improver chooses and searches the neighbourhoods of a Boolean point, each as a model of its own.
// It gets the more time the more it succeeds, which a search in depth needs to get over its early mistakes.
type improver struct {
	*Program
	*rand.Rand
	neighbourhoods heuristic.Neighbourhoods
	steps          int64 // taken in all
	tries          int

	chosen    []bool
	positions []int
	doubt     []float64 // of each position: the lower, the likelier that it should change
}

const (
	firstSize, leastSize = 60, 20
	partNodes            = 200
	// The work of the improver for each unit of the tree's, with no success and with nothing else.
	leastShare, mostShare = 0.04, 3
)

func (p *Program) newImprover(best *search.Best, stream int) *improver {
	v := &improver{Program: p, Rand: p.run.Rand(stream), chosen: make([]bool, p.n), doubt: make([]float64, p.n)}
	v.neighbourhoods = heuristic.Neighbourhoods{Best: best, Search: v.search, Size: firstSize, LeastSize: leastSize}
	return v
}

// nodeWork estimates the work of one node, in entries of a tableau.
func (p *Program) nodeWork() float64 {
	if p.dense() {
		return float64((len(p.rows) + 10) * p.n)
	}
	return nodeSteps * float64(p.entries+p.n)
}

// scheduler returns the improver's turns beside the tree.
func (v *improver) scheduler() *heuristic.Scheduler {
	turn := func(int64) int64 {
		before := v.steps
		if v.neighbourhoods.Best.HasPoint() {
			v.neighbourhoods.Try(v.run)
		}
		return v.steps - before
	}
	return &heuristic.Scheduler{
		Run: v.run,
		Share: func() float64 {
			success := v.neighbourhoods.Success()
			return leastShare + mostShare*success*success
		},
		Start: func() []heuristic.Heuristic {
			return []heuristic.Heuristic{{Name: "neighbourhood search", Weight: 1, Turn: turn}}
		},
	}
}

// exhaust tries neighbourhoods until a few in a row fail, and reports each better point.
func (v *improver) exhaust(report func()) {
	const mostFailures = 4
	for failures := 0; failures < mostFailures && !v.run.Stopped(); {
		failures++
		if v.neighbourhoods.Try(v.run) {
			failures = 0
			report()
		}
	}
}

func (v *improver) search(run *search.Run, base model.Point, size int) (exhausted bool) {
	v.steps += int64(partNodes * v.n) // even a try that comes to nothing costs
	size = min(size, v.n/2)
	v.tries++
	if v.tries%2 == 1 && v.dense() {
		v.chooseDoubtful(base, size)
	} else {
		v.chooseLinked(base, size)
	}
	for _, j := range v.positions {
		v.chosen[j] = false
	}
	part, phase := v.newPart(v.neighbourhoods.Best, base, v.positions), run.Phase(partNodes)
	phase.Threads, phase.Memory = 1, v.run.Memory/int64(2*v.run.Threads)
	part.Drive(phase, func(run *search.Run) {
		program := Compile(run, part.Model)
		program.Prepare(part.Best)
		branch.Minimize(run, part.Best, branch.Strategy{New: program.Relaxation})
		v.steps += int64(program.nodeWork()) * (run.Nodes() + partNodes/4)
	})
	run.Spend(1)
	part.offer()
	return part.Settled()
}

// doubtOf is low where the root's solution differs from the point, or could do so cheaply.
func (v *improver) doubtOf(j, rank int) float64 {
	if differs := math.Abs(v.x[j] - float64(rank)); differs > 0.1 {
		return -differs * v.Float64()
	}
	return math.Abs(v.reduced[j]) * v.ExpFloat64()
}

// chooseDoubtful frees the most doubtful positions (after Danna, Rothberg and Le Pape, "Exploring
// relaxation induced neighborhoods to improve MIP solutions").
func (v *improver) chooseDoubtful(base model.Point, size int) {
	v.positions = v.Perm(v.n)
	for j, rank := range base {
		v.doubt[j] = v.doubtOf(j, rank)
	}
	slices.SortFunc(v.positions, func(a, b int) int { return cmp.Compare(v.doubt[a], v.doubt[b]) })
	v.positions = v.positions[:size]
}

// chooseLinked frees positions that stand in each other's way: for each one chosen, some knapsacks
// that its flip would load or relieve, and from those the more doubtful of a few items.
func (v *improver) chooseLinked(base model.Point, size int) {
	const itemsCompared, linksEach = 4, 6
	v.positions = v.positions[:0]
	choose := func(count int, position func() int) {
		best, least := -1, math.Inf(1)
		for range count {
			j := position()
			doubt := v.doubtOf(j, base[j])
			if !v.chosen[j] && (best < 0 || doubt < least) {
				best, least = j, doubt
			}
		}
		if best >= 0 && len(v.positions) < size {
			v.chosen[best], v.positions = true, append(v.positions, best)
		}
	}
	for next := 0; len(v.positions) < size; next++ {
		for next == len(v.positions) {
			choose(itemsCompared*itemsCompared, func() int { return v.IntN(v.n) })
		}
		for link := range 2 * linksEach {
			if uses := v.uses[literalOf(v.positions[next], link%2)]; len(uses) > 0 {
				items := v.knapsacks[uses[v.IntN(len(uses))].knapsack].items
				choose(itemsCompared, func() int { return items[v.IntN(len(items))].literal.position() })
			}
		}
	}
}
