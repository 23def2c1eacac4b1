package learn

import (
	"math/bits"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

const (
	// The conflicts of the shortest search between two restarts.
	restartConflicts = 64
	// So many clauses are learnt before any is forgotten, and so many more each later time.
	firstClauses, moreClauses = 2000, 200
	// A learnt clause is taken to need this many bytes.
	clauseBytes = 1 << 10
)

// Minimize searches a model that [Fits] for ever better points, until best is settled or the run stops.
func Minimize(run *search.Run, best *search.Best) {
	e := encode(run, best.Model)
	mostClauses := int64(firstClauses)
	for restarts := uint(1); !e.refuted && e.effort.Spend(search.StepsPerNode/8) && !best.Settled() && !run.Stopped(); restarts++ {
		e.want(best.Wanted())
		if e.search(restartConflicts * luby(restarts)) {
			best.Offer(e.point())
		}
		e.backtrack(0)
		if int64(len(e.learnt)) > mostClauses {
			e.forget()
			mostClauses = min(mostClauses+moreClauses, run.Memory/clauseBytes)
		}
	}
	if e.refuted {
		best.RaiseTo(model.Top, "clause learning")
	}
}

// luby returns the i-th of 1, 1, 2, 1, 1, 2, 4, … (Luby, Sinclair and Zuckerman, "Optimal speedup of Las
// Vegas algorithms").
func luby(i uint) int {
	for i&(i+1) != 0 {
		i -= 1<<(bits.Len(i)-1) - 1
	}
	return int(i+1) / 2
}

// search goes on for so many conflicts, and reports whether it has given every variable a value.
func (s *solver) search(conflicts int) bool {
	for !s.refuted && s.effort.Spend(assignmentSteps) {
		conflict, found := s.propagate()
		switch {
		case found:
			s.learnFrom(conflict)
			conflicts--
		case len(s.trail) == len(s.variables):
			return true
		case conflicts <= 0:
			return false
		default:
			s.decide()
		}
	}
	return false
}

// decide gives the most active open variable the value that it last had.
func (s *solver) decide() {
	for {
		s.effort.Steps += assignmentSteps
		if l := s.variables[s.order.pop()].phase; !s.holds[l] && !s.holds[l.not()] {
			s.decisions = append(s.decisions, len(s.trail))
			s.assign(l, reason{})
			return
		}
	}
}
