// Package learn searches with conflict-driven clause learning, which suits many short constraints that
// are tight together. Each conflict teaches a clause that keeps the search from repeating its cause.
//
// The solver follows Eén and Sörensson, "An extensible SAT-solver". Sums are not turned into clauses: they
// propagate bounds and explain themselves when asked (Ohrimenko, Stuckey and Codish, "Propagation via lazy
// clause generation").
//
// Read encode.go for the model, solver.go and sum.go for propagation, and analyse.go and search.go for the rest.
package learn

import (
	"slices"

	"github.com/permopt/permopt/solver/internal/search"
)

// A literal is twice the number of its variable, and one more if it is negated.
type literal int32

func (l literal) not() literal  { return l ^ 1 }
func (l literal) variable() int { return int(l >> 1) }

// The first variable is true, so that a bound that says nothing has a literal too.
const always, never literal = 0, 1

// An integer lies between 0 and its size, and has one variable for each "is at least j". That is the order
// encoding. A plain Boolean is an integer of size 1.
type integer struct {
	first, size int32 // its variables
	low, high   int32
	sums        [2][]*sum // to wake when low rises, and when high falls
}

func (x *integer) atLeast(j int32) literal {
	switch {
	case j <= 0:
		return always
	case j > x.size:
		return never
	}
	return literal(2 * (x.first + j - 1))
}

type variable struct {
	owner        *integer
	depth, place int32 // of its assignment: the decisions before it, and its index in the trail
	before       int32 // the owner's bound that the assignment replaced
	reason       reason
	phase        literal // what it last was
	seen         bool
}

// A reason is the clause or the sum that forced a literal, or neither for a decision.
type reason struct {
	clause *clause
	sum    *sum
}

// A clause is watched by its first two literals.
type clause struct {
	literals []literal
	glue     int // the number of depths among its literals when it was learnt
	deleted  bool
}

type watch struct {
	clause  *clause
	blocker literal // if that is true, the clause need not be read
}

type solver struct {
	effort    search.Effort
	variables []variable
	holds     []bool    // by literal
	watches   [][]watch // by literal: the clauses to read when it becomes false
	learnt    []*clause
	order     order
	refuted   bool

	trail      []literal
	decisions  []int // the length of the trail before each
	propagated int   // so much of the trail
	woken      []*sum

	lesson, cause []literal // scratch
}

func newSolver(run *search.Run) *solver {
	s := &solver{effort: search.Effort{Run: run}, order: order{bump: 1}}
	s.assign(s.newInteger(1).atLeast(1), reason{})
	return s
}

func (s *solver) newInteger(size int) *integer {
	x := &integer{first: int32(len(s.variables)), size: int32(size), high: int32(size)}
	for j := int32(1); j <= x.size; j++ {
		s.variables = append(s.variables, variable{owner: x, phase: x.atLeast(j).not()})
		s.holds, s.watches = append(s.holds, false, false), append(s.watches, nil, nil)
		s.order.grow()
		if j > 1 {
			s.require(x.atLeast(j).not(), x.atLeast(j-1))
		}
	}
	return x
}

// require adds a clause, before any decision. It keeps no reference to the literals.
func (s *solver) require(literals ...literal) {
	if slices.ContainsFunc(literals, func(l literal) bool { return s.holds[l] }) {
		return
	}
	open := slices.DeleteFunc(slices.Clone(literals), func(l literal) bool { return s.holds[l.not()] })
	slices.Sort(open)
	switch open = slices.Compact(open); len(open) {
	case 0:
		s.refuted = true
	case 1:
		s.assign(open[0], reason{})
	default:
		s.attach(&clause{literals: open})
	}
}

func (s *solver) attach(c *clause) {
	a, b := c.literals[0], c.literals[1]
	s.watches[a], s.watches[b] = append(s.watches[a], watch{c, b}), append(s.watches[b], watch{c, a})
}

func (s *solver) assign(l literal, why reason) {
	v := &s.variables[l.variable()]
	v.depth, v.place, v.reason, v.phase = int32(len(s.decisions)), int32(len(s.trail)), why, l
	s.holds[l], s.trail = true, append(s.trail, l)
	x := v.owner
	if j := int32(l.variable()) - x.first + 1; l&1 == 0 {
		v.before, x.low = x.low, max(x.low, j)
	} else {
		v.before, x.high = x.high, min(x.high, j-1)
	}
	for _, sum := range x.sums[l&1] {
		s.wake(sum)
	}
}

// backtrack undoes all but so many decisions.
func (s *solver) backtrack(depth int) {
	if depth >= len(s.decisions) {
		return
	}
	kept := s.decisions[depth]
	for _, l := range slices.Backward(s.trail[kept:]) {
		v := &s.variables[l.variable()]
		s.holds[l] = false
		if l&1 == 0 {
			v.owner.low = v.before
		} else {
			v.owner.high = v.before
		}
		s.order.push(l.variable())
	}
	for _, sum := range s.woken {
		sum.awake = false
	}
	s.trail, s.decisions, s.propagated, s.woken = s.trail[:kept], s.decisions[:depth], kept, s.woken[:0]
}

// propagate draws all conclusions, and reports a conflict if there is one. A sum is only read once the
// clauses have nothing to add, so that every integer's literals agree with its bounds.
func (s *solver) propagate() (conflict reason, found bool) {
	for {
		for ; s.propagated < len(s.trail); s.propagated++ {
			if c := s.falsify(s.trail[s.propagated].not()); c != nil {
				return reason{clause: c}, true
			}
		}
		if len(s.woken) == 0 {
			return reason{}, false
		}
		next := s.woken[len(s.woken)-1]
		s.woken, next.awake = s.woken[:len(s.woken)-1], false
		if !s.revise(next) {
			return reason{sum: next}, true
		}
	}
}

// What an assignment with its undoing, and a look at a clause or a term, cost in steps of effort.
const assignmentSteps, lookSteps = 48, 6

// falsify reads the clauses that watch a literal which has become false, and returns one that is false.
func (s *solver) falsify(l literal) *clause {
	watches := s.watches[l]
	s.effort.Steps += int64(assignmentSteps + lookSteps*len(watches))
	kept := watches[:0]
	for at, w := range watches {
		if s.holds[w.blocker] {
			kept = append(kept, w)
			continue
		}
		if w.clause.deleted || s.rewatch(w.clause, l) {
			continue
		}
		other := w.clause.literals[0]
		kept = append(kept, watch{w.clause, other})
		if s.holds[other.not()] {
			s.watches[l] = append(kept, watches[at+1:]...)
			return w.clause
		}
		if !s.holds[other] {
			s.assign(other, reason{clause: w.clause})
		}
	}
	s.watches[l] = kept
	return nil
}

// rewatch puts a false watched literal second, and replaces it if the clause needs that and has another.
func (s *solver) rewatch(c *clause, l literal) bool {
	literals := c.literals
	literals[0], literals[1] = literals[0]^literals[1]^l, l
	if s.holds[literals[0]] {
		return false
	}
	s.effort.Steps += int64(2*lookSteps + len(literals))
	for j := 2; j < len(literals); j++ {
		if other := literals[j]; !s.holds[other.not()] {
			literals[1], literals[j] = other, l
			s.watches[other] = append(s.watches[other], watch{c, literals[0]})
			return true
		}
	}
	return false
}
