package formula

import (
	"cmp"
	"errors"

	"github.com/permopt/permopt/solver/internal/model/graph"
)

func (s *Scope) not(v value) value {
	if v.node == nil {
		return boolean(v.number.Sign() == 0)
	}
	return symbolic(s.graph.Not(v.node))
}

// A junction collects conditions of which all must hold, or any.
type junction struct {
	any     bool
	settled bool // by a constant, so that the rest need not be looked at
	truths  []*graph.Node
}

func (s *Scope) join(j *junction, v value) {
	if v.node != nil {
		j.truths = append(j.truths, s.graph.Truth(v.node))
	} else if (v.number.Sign() != 0) == j.any {
		j.settled = true
	}
}

func (s *Scope) joined(j junction) value {
	switch {
	case j.settled || len(j.truths) == 0:
		return boolean(j.any == j.settled)
	case j.any:
		return symbolic(s.graph.Max(j.truths...))
	}
	return symbolic(s.graph.Min(j.truths...))
}

// both returns whether two conditions hold.
func (s *Scope) both(a, b value) value {
	var all junction
	s.join(&all, a)
	s.join(&all, b)
	return s.joined(all)
}

func (s *Scope) junction(tree *syntax) (value, error) {
	j := junction{any: tree.form == orForm}
	for i := 0; i < len(tree.parts) && !j.settled; i++ {
		v, err := s.number(tree.parts[i])
		if err != nil {
			return value{}, err
		}
		s.join(&j, v)
	}
	return s.joined(j), nil
}

func (s *Scope) comparison(tree *syntax) (value, error) {
	var all junction
	left, err := s.evaluate(tree.parts[0])
	for i := 0; i < len(tree.operators) && err == nil && !all.settled; i++ {
		var right, holds value
		right, err = s.evaluate(tree.parts[i+1])
		if err == nil {
			holds, err = s.compare(left, tree.operators[i].text, right)
			err = at(tree.operators[i], err)
		}
		s.join(&all, holds)
		left = right
	}
	return s.joined(all), err
}

func (s *Scope) compare(a value, operator string, b value) (value, error) {
	switch operator {
	case "in":
		return s.contains(b, a)
	case "not":
		found, err := s.contains(b, a)
		return s.not(found), err
	case "!=":
		equal, err := s.compare(a, "==", b)
		return s.not(equal), err
	case "==":
		if err := cmp.Or(a.wantScalar(), b.wantScalar()); err != nil || a.isConstant() && b.isConstant() {
			return boolean(a.number.Equal(b.number)), err
		}
		return symbolic(s.graph.Equal(s.node(a), s.node(b))), nil
	case ">=":
		return s.compare(b, "<=", a)
	case ">":
		return s.compare(b, "<", a)
	case "<":
		atMost, err := s.compare(b, "<=", a)
		return s.not(atMost), err
	}
	if err := cmp.Or(a.wantNumber(), b.wantNumber()); err != nil || a.isConstant() && b.isConstant() {
		return boolean(a.number.Cmp(b.number) <= 0), err
	}
	return symbolic(s.graph.AtMost(s.node(a), s.node(b))), nil
}

func (s *Scope) contains(list, wanted value) (value, error) {
	found := junction{any: true}
	err := s.each(list, func(entry, guard value) error {
		equal, err := s.compare(entry, "==", wanted)
		s.join(&found, s.both(guard, equal))
		return err
	})
	return s.joined(found), err
}

func (s *Scope) conditional(tree *syntax) (value, error) {
	condition, err := s.number(tree.parts[1])
	switch {
	case err != nil:
		return value{}, err
	case condition.node == nil && condition.number.Sign() != 0:
		return s.evaluate(tree.parts[0])
	case condition.node == nil:
		return s.evaluate(tree.parts[2])
	}
	yes, err := s.evaluate(tree.parts[0])
	if err != nil {
		return value{}, err
	}
	no, err := s.evaluate(tree.parts[2])
	if err != nil {
		return value{}, err
	}
	if yes.list != nil || no.list != nil {
		return value{}, errors.New("a condition that depends on the point chooses between numbers, not lists")
	}
	chosen := s.choose(s.graph.Truth(condition.node), yes, no)
	chosen.category = cmp.Or(yes.category, no.category)
	return chosen, nil
}

// choose returns a product where it can, since more engines understand that than a choice.
func (s *Scope) choose(truth *graph.Node, yes, no value) value {
	if yes.isConstant() && no.isConstant() {
		return symbolic(s.graph.Sum(no.number, graph.Term{Weight: yes.number.Sub(no.number), Node: truth}))
	}
	switch {
	case no.isConstant() && no.number.Sign() == 0:
		return s.times(symbolic(truth), yes)
	case yes.isConstant() && yes.number.Sign() == 0:
		return s.times(s.not(symbolic(truth)), no)
	}
	return symbolic(s.graph.Select(s.graph.List(s.node(no), s.node(yes)), truth))
}
