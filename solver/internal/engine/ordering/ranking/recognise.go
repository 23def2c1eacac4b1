package ranking

import (
	"sync"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/graph"
	"github.com/permopt/permopt/solver/internal/model/shape"
	"github.com/permopt/permopt/solver/internal/search"
)

// An instance is a model seen as a problem. The objective is at least constant + cost − noise, and
// unless it is mixed, at most constant + cost + noise.
type instance struct {
	problem
	// itemAtom is the kind of atom that stands for an item and gives its position. The other kind stands
	// for a position. In the inverse view the model's own positions are the items.
	itemAtom        graph.Op
	constant, noise float64
	mixed           bool    // whether the objective has other terms, which count with their least values
	weights         []int64 // if the cost is a multiple of weight times position, and else nil

	others    []shape.Rule  // the rules that are more than precedences and windows
	ruleNodes []*graph.Node // all that those depend on, each after its arguments
	strays    int           // the terms and rules that do not have the shape
	ordered   bool          // whether any term or rule compares two positions
	halves    map[*graph.Grid]bool
}

// Each round of separation takes the cube of the items.
const mostItems = 2048

// recognise returns the instance of a model, or nil if it has another shape or the run stops.
func recognise(m *model.Model, run *search.Run) *instance {
	if m.N > mostItems || int64(m.N*m.N)*bytesPerPair > run.Memory || !mayRank(m) {
		return nil
	}
	g, root := m.Graph(), m.Node(m.Objective())
	sum := shape.SumOf(g, root)
	if len(sum.Pairs) == 0 && len(sum.Rest) > 0 || sum.Size > mostSize {
		return nil
	}
	rules := sync.OnceValue(func() *shape.Rules { return shape.RulesOf(m, run.Stopped) })
	var found *instance
	for _, atom := range []graph.Op{graph.Place, graph.Rank} {
		in := &instance{itemAtom: atom, halves: map[*graph.Grid]bool{}}
		in.problem = problem{n: m.N, lead: make([]float64, m.N*m.N), before: newRelation(m.N)}
		in.readObjective(g, sum, root.Per)
		if in.mixed && !in.ordered {
			continue
		}
		in.readRules(g, rules())
		if in.ordered && (found == nil || in.strays < found.strays) {
			found = in
		}
		if found != nil && found.strays == 0 {
			break
		}
	}
	if run.Stopped() {
		return nil
	}
	return found
}

const (
	bytesPerPair = 24    // for each cell of the matrices of an instance, and of its parts
	mostSize     = 1e150 // of the objective, so that nothing overflows
)

// point returns the model's point for an order.
func (in *instance) point(order []int) model.Point {
	if in.itemAtom == graph.Place {
		return order
	}
	places := make(model.Point, in.n)
	for position, item := range order {
		places[item] = position
	}
	return places
}

// positionAtom returns the kind of atom that stands for a position and gives its item.
func (in *instance) positionAtom() graph.Op { return graph.Rank + graph.Place - in.itemAtom }
