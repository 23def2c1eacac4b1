// Package anneal is local search for any model: simulated annealing (Kirkpatrick, Gelatt and Vecchi,
// "Optimization by simulated annealing") with swaps, insertions, reversals and moves of blocks.
//
// A move recomputes only the nodes of the graph that it changes (state.go). Each constraint has a price
// of its own, which rises while it is broken and falls while it holds (anneal.go). So a rule that good
// points meet anyway costs nothing, and one that binds is crossed often enough to get around it.
package anneal

import (
	"math/rand/v2"
	"sync"

	"github.com/permopt/permopt/solver/internal/heuristic"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/graph"
	"github.com/permopt/permopt/solver/internal/model/shape"
	"github.com/permopt/permopt/solver/internal/search"
)

// A Program is the graph of a model, laid out for quick changes. Threads share it.
type Program struct {
	model     *model.Model
	objective *graph.Node
	rules     []shape.Rule

	nodes   []*graph.Node // by ID; nil if the model does not depend on it
	order   []*graph.Node // those that are not nil, each after its arguments
	users   [][]use       // by ID
	rulesAt [][]int32     // by ID
	ranks   []*graph.Node // the atom of each position, or nil
	places  []*graph.Node // the atom of each rank, or nil
	size    int
}

// A use says that a node is an argument of another.
type use struct {
	user   int32
	weight float64 // if the user is a sum
}

// NewProgram returns the program of a model. If stopped says so on the way, it lacks some rules.
func NewProgram(m *model.Model, stopped func() bool) *Program {
	p := &Program{model: m, objective: m.Node(m.Objective())}
	roots := []*graph.Node{p.objective}
	for i := 0; i < len(m.Constraints) && !stopped(); i++ {
		p.rules = append(p.rules, shape.RuleOf(m.Domain, &m.Constraints[i]))
		roots = append(roots, p.rules[i].Node)
	}
	p.order = graph.Reachable(roots...)
	ids := p.order[len(p.order)-1].ID + 1
	p.nodes, p.users, p.rulesAt = make([]*graph.Node, ids), make([][]use, ids), make([][]int32, ids)
	p.ranks, p.places = make([]*graph.Node, m.N), make([]*graph.Node, len(m.Values))
	for _, n := range p.order {
		p.add(n)
	}
	for i, rule := range p.rules {
		p.rulesAt[rule.ID] = append(p.rulesAt[rule.ID], int32(i))
	}
	return p
}

func (p *Program) add(n *graph.Node) {
	p.nodes[n.ID] = n
	p.size += 1 + len(n.Args)
	switch n.Op {
	case graph.Rank:
		p.ranks[n.Index] = n
	case graph.Place:
		p.places[n.Index] = n
	}
	for i, arg := range n.Args {
		u := use{user: int32(n.ID)}
		if n.Op == graph.Sum {
			u.weight = n.Weights[i]
		}
		p.users[arg.ID] = append(p.users[arg.ID], u)
	}
}

// Size returns about the steps that evaluating a point takes.
func (p *Program) Size() int { return stepsPerNode * (p.size + p.model.N) }

// Recomputing a node takes about this many steps of a [search.Effort].
const stepsPerNode = 20

// UntilFeasible returns the annealer for an engine whose own heuristics do better once there is a point.
// It is set up at its first turn, and passes all turns for a model so large that that would take long.
func UntilFeasible(run *search.Run, best *search.Best, random *rand.Rand, weight float64) heuristic.Heuristic {
	const mostSize = 1 << 17
	size := 0
	best.Model.Every(func(e *model.Expr) bool {
		size += e.Float.Size()
		return true
	})
	annealer := sync.OnceValue(func() heuristic.Heuristic {
		return NewProgram(best.Model.With(nil), run.Stopped).Heuristic(run, best, random)
	})
	return heuristic.Heuristic{Name: "annealing", Weight: weight, Turn: func(steps int64) int64 {
		if best.HasPoint() || size > mostSize {
			return 0
		}
		return annealer().Turn(steps)
	}}
}
