// Package sdp proves the semidefinite bound of Pichugina, "New Bounds in Linear Combinatorial
// Optimization", for linear and quadratic objectives.
//
// A point is written as a vector z ≥ 0 of factors: the number 1, a binary for each position and
// value, and the slack of each inequality. The relaxation keeps of Y = zzᵀ that it is positive
// semidefinite, that its entries are not negative, that two binaries which exclude each other have
// the product 0, and that each of its rows meets the equations that z meets. So it holds every
// product of two constraints, without which it would be no stronger than the polyhedral bound.
//
// Read lift.go and face.go for the two sets that Y lies in, split.go for the method that seeks their
// intersection, and proof.go for the bound that any of its iterates gives. A maximum cut takes the
// short way of maxcut.go.
package sdp

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

// An iteration costs the cube of the order, and a run takes hundreds to thousands of them.
const (
	maxOrder   = 600
	maxFactors = 1500
)

// Fits expects linear constraints, and an objective of [model.FormParts]. It returns the reason that the relaxation does not suit the model, or nil. It reads after a name.
func Fits(m *model.Model) error {
	if order := order(m.Domain); order > maxOrder {
		return fmt.Errorf("needs a matrix of order %d, above its limit of %d", order, maxOrder)
	}
	if count := mostFactors(m); count > maxFactors {
		return fmt.Errorf("multiplies %d binaries and inequalities, above its limit of %d", count, maxFactors)
	}
	for _, t := range m.Objective().Float.Terms {
		first, last := t.Vars[0], t.Vars[len(t.Vars)-1]
		if slices.ContainsFunc(t.Vars, func(i int) bool { return i != first && i != last }) {
			return errors.New("takes terms of at most two different variables")
		}
	}
	return nil
}

// order returns that of the semidefinite matrix: one more than the number of independent binaries.
func order(d *model.Domain) int64 {
	independent := int64(d.N) * int64(len(d.Values)-1)
	if d.Full() {
		independent -= int64(len(d.Supply) - 1)
	}
	return 1 + independent
}

// mostFactors bounds the length of z.
func mostFactors(m *model.Model) int {
	count := 1 + m.N*len(m.Values)
	if !m.Full() && !m.Boolean {
		count += len(m.Supply)
	}
	for _, c := range m.Constraints {
		count++
		if !math.IsInf(c.Min, 0) && !math.IsInf(c.Max, 0) {
			count++
		}
	}
	return count
}

const (
	// A proof costs about one iteration.
	proofInterval = 10
	// So many matrices of the size of Y hold all that a run needs.
	matrices = 12
)

// Bound tells report of lower bounds on the objective of a model that [Fits], each proven, until
// they converge or the run stops. +Inf proves that no point is feasible. An iteration is a node.
func Bound(run *search.Run, m *model.Model, report func(bound float64)) {
	if !hasRoom(run, m) {
		run.Stop(search.Memory)
		return
	}
	l := lift(m, run.Stopped)
	if l == nil {
		return
	}
	if l.empty {
		report(math.Inf(1))
	} else if cut := l.asMaxCut(); cut != nil {
		cut.bound(run, report)
	} else {
		newSplitting(l, run.Stopped).bound(run, m.Objective().High, report)
	}
}

// BoundCut is [Bound] for a maximum cut, where it is quick. For any other model it does nothing.
func BoundCut(run *search.Run, m *model.Model, report func(bound float64)) {
	if Fits(m) != nil || !hasRoom(run, m) {
		return
	}
	l := lift(m, run.Stopped)
	if l != nil && !l.empty {
		if cut := l.asMaxCut(); cut != nil {
			cut.bound(run, report)
		}
	}
}

func hasRoom(run *search.Run, m *model.Model) bool {
	size := int64(mostFactors(m))
	return 8*size*size*matrices <= run.Memory
}

// bound is [Bound] for any lifting. A bound above the ceiling ends it, since no point is feasible.
func (s *splitting) bound(run *search.Run, ceiling float64, report func(float64)) {
	bound := math.Inf(-1)
	for s.step() {
		run.Iterations.Add(1)
		if s.steps%proofInterval == 0 {
			bound = max(bound, s.prove())
			report(bound)
			if bound > ceiling || s.finished(bound) {
				return
			}
		}
		run.Spend(1)
	}
}

// A first-order method crawls at the end, so the accuracy asked of it falls as its work mounts.
// The work of an iteration is the cube of the order, and more for each entry of Y. Accuracy is a
// share of the bound's distance from the mean of the objective.
const (
	entryWork                        = 30
	finestAccuracy, coarsestAccuracy = 1e-6, 1e-3
	cheapWork                        = 1e8 // up to here, the finest
	// Until X is this near to the box, its cost says nothing of the relaxation's value.
	nearBox = 1e-2
	// Short of any accuracy, a run ends after this much work, within the two numbers of iterations.
	mostWork                        = 1e9
	leastIterations, mostIterations = 3000, 20_000
)

// finished reports whether the bound is near enough to the relaxation's value, or has had its time.
func (s *splitting) finished(bound float64) bool {
	order, entries := float64(len(s.face.columns)), float64(len(s.w.data))
	work := float64(s.steps) * (order*order*order + entryWork*entries)
	if s.steps >= mostIterations || s.steps >= leastIterations && work >= mostWork {
		return true
	}
	accuracy := min(finestAccuracy*max(1, work*work/(cheapWork*cheapWork)), coarsestAccuracy)
	allowed := accuracy*max(math.Abs(bound-s.constant), s.unit) + 2*s.noise
	value, distance := s.estimate()
	return distance < nearBox && math.Abs(value-bound) <= allowed && !math.IsInf(bound, -1)
}
