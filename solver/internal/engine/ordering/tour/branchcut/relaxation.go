package branchcut

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/permopt/permopt/solver/internal/engine/ordering/tour/separate"
	"github.com/permopt/permopt/solver/internal/engine/ordering/tour/simplex"
	"github.com/permopt/permopt/solver/internal/search"
)

// A decision takes an edge or leaves it out. With those before it, it defines a node of the tree.
type decision struct {
	edge
	value  float64 // 1 or 0
	before *decision
}

// A relaxation bounds nodes of the tree by cutting planes and pricing, on one thread.
type relaxation struct {
	*programme
	effort  *search.Effort
	random  *rand.Rand
	reserve reserve // with the columns, it holds every edge of every wanted tour
	paid    int64   // of the programme's steps
	decided bool    // whether the current node has any decisions

	// The state after the last round.
	proof    *proof
	solution []separate.Edge
}

// An outcome says how the bounding of a node ended.
type outcome int

const (
	closed     outcome = iota // it holds no tour within the cutoff
	fractional                // the solution is no tour, and cuts no longer pay
	integral                  // the solution is a tour
	stopped
	defeated // by rounding
)

// A plan says how hard to work on a node.
type plan struct {
	cutoff func() float64
	// Cutting ends when so many rounds in a row have closed less than a share of the gap.
	rounds int
	share  float64
	// combs is the number of graphs in which to look for combs: the solution's own, and shrunk ones.
	combs int
	// afterRound, if not nil, is told each bound.
	afterRound func(bound float64)
}

// A cut is dropped after it has not bound in this many solves.
const cutPatience = 2

// pay passes the steps so far on to the run, and reports whether the work may go on.
func (r *relaxation) pay() bool {
	steps := r.steps + r.lp.Steps
	r.effort.Spend(int(steps - r.paid))
	r.effort.Run.Iterations.Add(r.lp.Pivots)
	r.paid, r.lp.Pivots = steps, 0
	return !r.effort.Run.Stopped()
}

// enter makes the programme that of a node.
func (r *relaxation) enter(last *decision) {
	var edges []edge
	for d := last; d != nil; d = d.before {
		edges = append(edges, d.edge)
	}
	r.addEdges(edges)
	r.decided = last != nil
	for column := len(r.fixed); column < len(r.edges); column++ {
		r.lp.SetBounds(column, 0, 1)
	}
	for d := last; d != nil; d = d.before {
		r.lp.SetBounds(r.columnOf(d.edge), d.value, d.value)
	}
}

// bound solves the programme of the current node, in rounds that add columns and cuts. It returns the
// best bound of any round.
func (r *relaxation) bound(plan plan) (bound float64, _ outcome) {
	defer r.pay()
	defer r.lp.Perturb(true)
	bound = math.Inf(-1)
	var history []float64 // the objective after each round that needed no columns
	hasty, polished, restarted := true, false, false
	for round := 0; ; round++ {
		limit, gain := math.Inf(1), leastGain
		if hasty {
			limit = r.objectiveOf(plan.cutoff()) + hastyMargin
		}
		if polished {
			gain = 0
		}
		status := r.lp.Solve(limit, r.pay)
		if r.effort.Run.Stopped() {
			return bound, stopped
		}
		proof, wanted := r.prove(status == simplex.Infeasible, r.reserve, gain)
		switch {
		case proof.ofRay && proof.bound > 0:
			return math.Inf(1), closed
		case !proof.ofRay:
			r.proof, bound = proof, max(bound, r.roundUp(proof.bound))
		}
		if status == simplex.Optimal {
			r.solution = r.support()
		}
		if plan.afterRound != nil && !proof.ofRay {
			plan.afterRound(bound)
		}
		if bound > plan.cutoff() {
			return bound, closed
		}
		switch {
		case status != simplex.Optimal && len(wanted) > 0:
			r.addEdges(wanted)
			continue
		case status == simplex.CutOff:
			hasty = false
			continue
		case status != simplex.Optimal && restarted:
			return bound, defeated
		case status != simplex.Optimal:
			restarted = true
			r.lp.ForgetBasis()
			continue
		}
		cost := r.costOf(r.lp.Objective())
		if len(wanted) == 0 {
			history = append(history, cost)
		}
		isWhole := !slices.ContainsFunc(r.solution, func(e separate.Edge) bool { return e.X < 1-tolerance })
		var cuts []*separate.Cut
		if isWhole || !r.tailsOff(plan, history) {
			cuts = r.separate(plan.combs, len(wanted) > 0)
		}
		if len(cuts) > 0 && round < mostAgingRounds {
			r.ageCuts(cutPatience)
		}
		added := r.addCuts(cuts)
		r.effort.Run.Cuts.Add(int64(added))
		r.addEdges(wanted)
		switch {
		case added > 0 || len(wanted) > 0:
		case cost > plan.cutoff() && !polished: // only the perturbation may be keeping the node open
			polished = true
			r.lp.Perturb(false)
		case isWhole:
			return bound, integral
		default:
			return bound, fractional
		}
	}
}

const (
	// A solve ends early once its objective is this far above the cutoff, which covers the perturbation.
	hastyMargin = 1e-3
	// Later rounds drop no cuts, so that they cannot go in circles.
	mostAgingRounds = 500
)

// tailsOff reports whether the last rounds have gained too little.
func (r *relaxation) tailsOff(plan plan, history []float64) bool {
	if len(history) <= plan.rounds {
		return false
	}
	// Without a good tour the gap says little. That of a tour is seldom more than a few short arcs' worth.
	const widestGap = 0.1
	now, before := history[len(history)-1], history[len(history)-1-plan.rounds]
	gap := min(plan.cutoff()-now, widestGap*r.scale*float64(r.Cities))
	return now-before <= plan.share*max(gap, tolerance*r.scale)
}

// separate returns cuts that the solution breaks. The dearer kinds wait until the cheaper ones are few.
func (r *relaxation) separate(combs int, isPricing bool) []*separate.Cut {
	s := separate.New(r.nodes, r.solution)
	s.Subtours()
	if r.order != nil && len(s.Cuts) == 0 {
		s.Precedences(r.order, r.effort.Run.Stopped)
	}
	const nodesPerCut = 50
	if combs > 0 && len(s.Cuts) <= r.nodes/nodesPerCut && (!isPricing || len(s.Cuts) == 0) {
		var isInner func(separate.Edge) bool
		if !r.Symmetric {
			isInner = func(e separate.Edge) bool { return e.V-r.entrance == e.U }
		}
		s.Combs(isInner, combs-1, r.random)
	}
	r.steps += int64(s.Steps)
	return s.Cuts
}

// trim drops the columns that the last proof prices far from the solution, once there are many.
func (r *relaxation) trim() {
	const manyPerCity, keptPerCity = 8, 4
	if len(r.edges) <= len(r.fixed)+manyPerCity*r.Cities {
		return
	}
	reduced := make([]float64, len(r.edges))
	for column, e := range r.edges {
		reduced[column] = r.proof.reduced(e)
	}
	limit := max(slices.Sorted(slices.Values(reduced))[len(r.fixed)+keptPerCity*r.Cities], leastGain*r.scale)
	r.dropEdges(func(column int) bool { return reduced[column] > limit })
}
