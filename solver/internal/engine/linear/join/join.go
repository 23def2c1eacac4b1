package join

import (
	"math"
	"slices"
	"sync"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/oracle"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// A Problem describes a node.
type Problem struct {
	Rows      []Row      // the objective, with multiplier 1 and no limits, then the constraints
	Positions []Position // the free ones, such that neighbours compete for the same values
	Prices    []float64  // a dual value for each stock; poor ones only make the diagram larger

	margin    float64
	unordered bool
}

// Reset empties the problem. Margin bounds the error of a Lagrangian. If unordered, the positions
// will come in no useful order.
func (p *Problem) Reset(stocks int, margin float64, unordered bool) {
	*p = Problem{p.Rows[:0], p.Positions[:0], resize(p.Prices, stocks), margin, unordered}
}

// A Row is Min ≤ Fixed + the sum over the free positions ≤ Max.
type Row struct {
	Fixed, Min, Max float64
	Multiplier      float64 // above 0 prices Max, below 0 prices Min
	Noise           float64 // bounds the error of a sum
}

// A Position is free, and has one of its moves in every wanted completion.
type Position struct {
	Index int
	Moves []oracle.Move
}

// Sums says what positions contribute to the rows.
type Sums interface {
	Add(sums []float64, position, rank int)
}

// A Joiner serves one thread.
type Joiner struct {
	mostArcs, mostEntries int // what memory allows the diagram and the tables
	joins                 int // so far

	entropy float64 // of the node that last suited
	// A node whose paths are estimated to number more than e to this power is better split first.
	mostEntropy float64
	ideal       float64 // what that is at first, if diagrams fit
}

// A workspace is the memory of one join. Fresh memory is most of the cost of a short solve, and a
// front is many of those, so workspaces outlive their searches.
type workspace struct {
	layers
	builder builder
	walker  walker
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

// These were measured on the benchmark's families, where times are flat within about 2 of the entropy.
const (
	idealEntropy, entropyPerRow, leastEntropy = 23.5, 1.9, 12.5
	// With fewer rows than this, larger joins gain nothing.
	fewRows = 3
	// A layer of Booleans has one state, so each table serves far more walks.
	booleanEntropy = 8.5
	// A large join may run far past the optimum before it finds a point, which only a long search can
	// afford. So the ideal grows with the logarithm of the joins, from this many, up to a limit.
	fewJoins, entropyGrowth, mostGrowth = 100, 1.5, 5

	mostArcs = 30_000
	arcBytes = 512 // with its share of the states, the index and the extents
)

// New returns a joiner for a model with that many constraints, or nil if they are too many: each makes
// the linear programme cut more of the tree, and a join less. It keeps to one thread's share of the
// run's memory.
func New(run *search.Run, d *model.Domain, constraints int) *Joiner {
	ideal := idealEntropy - entropyPerRow*float64(max(constraints, fewRows))
	if d.Boolean {
		ideal += booleanEntropy
	}
	if ideal < leastEntropy || constraints >= mostRows {
		return nil
	}
	share := run.Memory / int64(4*run.Threads) // for the diagram, and again for the tables
	return &Joiner{
		mostArcs: int(min(mostArcs, share/arcBytes)), mostEntries: int(min(mostEntries, share/entryBytes)),
		mostEntropy: ideal, ideal: ideal,
	}
}

// Suits reports whether the node seems small enough, when its moves may cost gap in all.
func (j *Joiner) Suits(p *Problem, gap float64, d *model.Domain) bool {
	j.entropy = entropy(p, gap, d)
	return j.entropy <= j.mostEntropy
}

// Search reaches every wanted completion of the node and closes it, unless the run stops.
// If the diagram turns out too large it does nothing, and returns false.
func (j *Joiner) Search(node *branch.Node, p *Problem, sums Sums) bool {
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	return j.search(w, node, p, sums)
}

func (j *Joiner) search(w *workspace, node *branch.Node, p *Problem, sums Sums) bool {
	w.builder.mostArcs, w.walker.mostEntries = j.mostArcs, j.mostEntries
	w.load(node, p, sums)
	fits := w.builder.build(&w.layers, node)
	node.Effort.Spend(stepCost * w.builder.work)
	if !fits {
		j.mostEntropy = min(j.mostEntropy, 0.9*j.entropy)
		return false
	}
	if j.joins == 0 {
		node.Run.Credit("join")
	}
	j.joins++
	growth := min(entropyGrowth*math.Log1p(float64(j.joins)/fewJoins), mostGrowth)
	j.mostEntropy = min(j.mostEntropy+0.02, j.ideal+growth)
	if w.walker.walk(&w.layers, &w.builder.diagram, node) {
		node.Close()
	}
	return true
}

// Among the cheap paths, the odds of a move are about exp(−steepness × its share of the gap). Chernoff's
// bound holds for any value, and this is near the best for nodes that are worth joining.
const steepness = 6

// entropy estimates the logarithm of the number of ways to spend the gap on moves, by Chernoff's
// bound as if positions were independent. A move in a permutation takes two positions, so about half
// of that counts: more where values repeat, and all or nearly all where a move may be to an unused value or
// tables allow long cycles.
func entropy(p *Problem, gap float64, d *model.Domain) float64 {
	share := 0.5
	switch {
	case d.Boolean || p.unordered:
		share = 1
	case !d.Full():
		share = 0.9
	case d.Total >= 2*len(d.Supply):
		share = 0.7
	}
	all, cheap, rate := 1.0, 1.0, steepness/max(gap, 1e-200)
	for _, position := range p.Positions {
		if len(position.Moves) > 1 {
			weighed := 0.0
			for _, move := range position.Moves {
				weighed += decay(rate * move.Cost)
			}
			all, cheap = all*float64(len(position.Moves)), cheap*max(weighed, 1)
		}
	}
	return min(share*math.Log(all), steepness+share*math.Log(cheap))
}

// decay is close enough to exp(−x) for x ≥ 0.
func decay(x float64) float64 { return 1 / (1 + x*(1+x*(0.5+x*(1.0/6+x*x/60)))) }

// resize returns a slice of the length, in the old one's memory if it fits. Its contents are stale.
func resize[T any](old []T, length int) []T { return slices.Grow(old[:0], length)[:length] }
