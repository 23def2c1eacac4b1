package learn

import (
	"cmp"
	"slices"
)

// causeOf returns the false literals of a reason, perhaps with the literal that it forced.
// They hold until the next call.
func (s *solver) causeOf(why reason, forced literal) []literal {
	if why.clause != nil {
		s.effort.Steps += int64(lookSteps * len(why.clause.literals))
		return why.clause.literals
	}
	s.cause = s.explain(s.cause[:0], why.sum, forced)
	return s.cause
}

func (s *solver) depthOf(l literal) int { return int(s.variables[l.variable()].depth) }

// learnFrom resolves a conflict up to its first unique implication point, and jumps back to where the
// clause that results forces a literal.
func (s *solver) learnFrom(conflict reason) {
	cause, deepest := s.causeOf(conflict, never), 0
	for _, l := range cause {
		deepest = max(deepest, s.depthOf(l))
	}
	if deepest == 0 {
		s.refuted = true
		return
	}
	s.backtrack(deepest) // a weakened explanation may not need the last decisions
	s.lesson = append(s.lesson[:0], never)
	for pivot, open, at := never, 0, len(s.trail); ; {
		open += s.note(cause, pivot)
		for at--; !s.variables[s.trail[at].variable()].seen; {
			at--
		}
		pivot = s.trail[at]
		v := &s.variables[pivot.variable()]
		v.seen = false
		open--
		if open == 0 {
			s.lesson[0] = pivot.not()
			break
		}
		cause = s.causeOf(v.reason, pivot)
	}
	s.record(s.minimised())
	s.order.decay()
}

// note marks the literals of a cause. It adds those of earlier decisions to the lesson, and counts the others.
func (s *solver) note(cause []literal, pivot literal) (current int) {
	for _, l := range cause {
		v := &s.variables[l.variable()]
		if l == pivot || v.seen || v.depth == 0 {
			continue
		}
		v.seen = true
		s.order.raise(l.variable())
		if int(v.depth) == len(s.decisions) {
			current++
		} else {
			s.lesson = append(s.lesson, l)
		}
	}
	return current
}

// minimised returns the lesson without the literals that its others imply, and clears the marks.
func (s *solver) minimised() []literal {
	kept := append(make([]literal, 0, len(s.lesson)), s.lesson[0])
	for _, l := range s.lesson[1:] {
		if !s.isImplied(l, mostImplications) {
			kept = append(kept, l)
		}
	}
	for _, l := range s.lesson {
		s.variables[l.variable()].seen = false
	}
	return kept
}

// How many clauses deep a literal's causes are followed.
const mostImplications = 3

func (s *solver) isImplied(l literal, reach int) bool {
	c := s.variables[l.variable()].reason.clause
	if c == nil || reach == 0 {
		return false
	}
	s.effort.Steps += 2 * lookSteps
	for _, other := range c.literals {
		v := &s.variables[other.variable()]
		if other != l.not() && !v.seen && v.depth > 0 && !s.isImplied(other, reach-1) {
			return false
		}
	}
	return true
}

// record keeps a clause whose first literal is the only one of the last decision, and asserts that.
func (s *solver) record(literals []literal) {
	if len(literals) == 1 {
		s.backtrack(0)
		s.assign(literals[0], reason{})
		return
	}
	slices.SortFunc(literals[1:], func(a, b literal) int { return cmp.Compare(s.depthOf(b), s.depthOf(a)) })
	c := &clause{literals: literals}
	for j := 1; j < len(literals); j++ {
		if s.depthOf(literals[j]) != s.depthOf(literals[j-1]) {
			c.glue++
		}
	}
	s.backtrack(s.depthOf(literals[1]))
	s.attach(c)
	s.learnt = append(s.learnt, c)
	s.assign(literals[0], reason{clause: c})
}

// forget deletes the half of the learnt clauses that span the most decisions (Audemard and Simon,
// "Predicting learnt clauses quality in modern SAT solvers").
func (s *solver) forget() {
	slices.Reverse(s.learnt) // among equals the newest stay
	slices.SortStableFunc(s.learnt, func(a, b *clause) int { return cmp.Compare(a.glue, b.glue) })
	half := len(s.learnt) / 2
	for _, c := range s.learnt[half:] {
		c.deleted = true
	}
	s.learnt = s.learnt[:half]
	for l, watches := range s.watches {
		s.watches[l] = slices.DeleteFunc(watches, func(w watch) bool { return w.clause.deleted })
	}
}
