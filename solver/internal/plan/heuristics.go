package plan

import (
	"github.com/permopt/permopt/solver/internal/engine/linear/relax"
	"github.com/permopt/permopt/solver/internal/heuristic/local"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/oracle"
	"github.com/permopt/permopt/solver/internal/search"
)

// heuristics shares out the time that does not go to the proof.
type heuristics struct {
	run   *search.Run
	best  *search.Best
	root  *relax.Root
	since int64 // the run's nodes at the start
	spent int64

	swaps          *local.Search
	neighbourhoods *local.Neighbourhood
}

const (
	// Heuristics take one node in this many; in a large model, where no proof is likely, one in two.
	heuristicShare = 16
	largeModel     = 400
	// They wait until they have this many nodes to spend.
	leastTurn = 400
)

// repairEarly tries for any feasible point before the relaxation is solved, from the hint or else from
// the best order for the objective alone. It gives up after some passes over the coefficients.
func repairEarly(run *search.Run, best *search.Best, coefficients int) {
	const turns, coefficientsPerNode = 20, 400
	if best.Point() != nil {
		return
	}
	m := best.Model
	sorter, start := oracle.NewSorter(m.Domain), make(model.Point, m.N)
	sorter.Minimize(model.Dense(m.Objective().Float.Linear, m.N), start)
	if best.Hint != nil {
		start = best.Hint
	}
	swaps := local.New(run, best, start, sorter.Order, nil)
	swaps.Insist()
	for turn := 0; turn < turns && best.Point() == nil && !run.Stopped(); turn++ {
		swaps.Continue(run.Phase(int64(coefficients / coefficientsPerNode)))
	}
}

// start makes a first, short attempt at a feasible point, from the hint and from the relaxation.
func (h *heuristics) start() {
	n := int64(h.best.Model.N)
	if n <= tinyModel {
		return
	}
	if hint := h.best.Hint; hint != nil && h.best.Point() == nil {
		local.New(h.run, h.best, hint, h.root.Order, h.root.Prices).Continue(h.run.Phase(n / 2))
	}
	h.swap(n / 2)
}

// The tree settles a model of this many positions sooner than a heuristic is set up.
const tinyModel = 12

func (h *heuristics) swap(nodes int64) {
	if h.swaps == nil {
		h.swaps = local.New(h.run, h.best, h.root.Point, h.root.Order, h.root.Prices)
	}
	h.swaps.Continue(h.run.Phase(nodes))
}

// resume takes the heuristics' turn, if it has come.
func (h *heuristics) resume() {
	before, share := h.run.Nodes()-h.since, int64(heuristicShare)
	if h.best.Model.N >= largeModel {
		share = 2
	} else if h.best.Point() == nil {
		share = 4
	}
	due := before/share - h.spent
	if due < leastTurn+before/200 {
		return
	}
	h.spent += due
	if h.best.Point() == nil {
		h.swap(due)
		return
	}
	h.swap(due / 8)
	if h.neighbourhoods == nil {
		m := h.best.Model
		h.neighbourhoods = local.NewNeighbourhood(h.run, h.best, polyhedralStrategy(h.run, m, h.root).New(), h.root.CheapMoves())
	}
	h.neighbourhoods.Continue(h.run.Phase(due), before)
}
