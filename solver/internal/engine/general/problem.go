package general

import (
	"slices"
	"sync"

	"github.com/permopt/permopt/solver/internal/engine/general/matrix"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/graph"
	"github.com/permopt/permopt/solver/internal/model/shape"
)

const (
	// With more placements than this, a table of them is not kept, and the tree only checks its leaves.
	mostPlacements = 1 << 24
	// A node scans about this many cells of grids for each of its purposes, and else takes a cheaper way.
	scanBudget = 1 << 17
)

// A problem is what the threads of one search share.
type problem struct {
	*model.Model
	graph     *graph.Graph
	objective *shape.Sum
	rules     *shape.Rules
	forbidden []bool // nil if there are too many placements

	constant float64
	costs    []float64 // of the objective's singles, by placement; nil if it has neither singles nor pairs
	margin   float64   // bounds the rounding of a bound

	matrix   *matrix.System // nil if there is no linear programme
	root     rootProgramme
	rootOnce sync.Once

	// program holds what the rest of the objective and of the rules depend on, each node after its
	// arguments. It does not look inside a node that has a grid.
	program []*graph.Node
	grids   []*graph.Grid // by ID
	steps   int           // of one pass over it
	inOrder bool          // whether positions are best filled from the first on
}

// newProblem gives a linear programme only to a domain of more than 2^programmeBits points.
func newProblem(m *model.Model, programmeBits float64, stopped func() bool) *problem {
	p := &problem{Model: m, graph: m.Graph()}
	if m.N*len(m.Values) > mostPlacements {
		return p
	}
	p.objective, p.rules = shape.SumOf(p.graph, m.Node(m.Objective())), shape.RulesOf(m, stopped)
	p.forbidden, p.constant = p.rules.Forbidden(p.graph), p.objective.Constant
	if len(p.objective.Singles)+len(p.objective.Pairs) > 0 {
		p.constant, p.costs = p.objective.Placements(p.graph)
	}
	p.margin = 4*p.objective.Noise + m.Objective().Noise + float64(8*m.N)*model.Epsilon*p.objective.Size
	var roots []*graph.Node
	for _, t := range p.objective.Rest {
		roots = append(roots, t.Node)
	}
	for _, rule := range p.rules.Rest {
		roots = append(roots, rule.Node)
	}
	p.compile(roots)
	if matrix.Fits(m.Domain) && m.Bits() > programmeBits && len(p.objective.Pairs) == 0 && len(p.objective.Rest) == 0 {
		p.matrix = matrix.New(m.Domain, p.costs, p.rules)
	}
	return p
}

func (p *problem) compile(roots []*graph.Node) {
	p.grids = make([]*graph.Grid, p.graph.Size())
	seen := make([]bool, p.graph.Size())
	for pending := roots; len(pending) > 0; {
		n := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		if seen[n.ID] {
			continue
		}
		seen[n.ID], p.program = true, append(p.program, n)
		if n.Op != graph.List {
			p.grids[n.ID] = p.graph.Tabulate(n)
		}
		if p.grids[n.ID] == nil {
			pending = append(pending, n.Args...)
		}
	}
	slices.SortFunc(p.program, func(a, b *graph.Node) int { return a.ID - b.ID })
	depths := make([]int, len(seen))
	for _, n := range p.program {
		if grid := p.grids[n.ID]; grid != nil {
			p.steps += grid.Rows
			continue
		}
		p.steps += 4 * len(n.Args)
		for _, arg := range n.Args {
			depths[n.ID] = max(depths[n.ID], depths[arg.ID]+1)
		}
		// So long a chain is a series, whose ranges become values only from its start on.
		p.inOrder = p.inOrder || depths[n.ID] > max(4, p.N/2)
	}
}
