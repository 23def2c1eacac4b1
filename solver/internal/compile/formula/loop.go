package formula

import (
	"errors"
	"fmt"
)

// A visitor takes each entry of a list, and a guard: whether the entry is there. The guard is the
// constant 1, unless a condition or a ragged row makes it depend on the point.
type visitor func(entry, guard value) error

// errSettled ends a loop whose result is known.
var errSettled = errors.New("settled")

// eachOf visits a comprehension without storing it, or else the list that a piece of formula gives.
func (s *Scope) eachOf(tree *syntax, visit visitor) error {
	if tree.form == comprehensionForm {
		return s.comprehend(tree.parts[0], tree.clauses, integer(1), visit)
	}
	list, err := s.evaluate(tree)
	if err != nil {
		return err
	}
	return at(tree.token, s.each(list, visit))
}

func (s *Scope) each(v value, visit visitor) error {
	switch {
	case v.list == nil:
		return errors.New("this is a single value, where a list is wanted")
	case v.row != nil:
		return s.eachInRow(v, visit)
	}
	if err := s.spend(v.list.size); err != nil {
		return err
	}
	if v.list.isRange { // nested ranges that are far too long are refused before they run
		const farTooLong = 100 * maxSteps
		defer func(outer float64) { s.repeats = outer }(s.repeats)
		s.repeats *= float64(v.list.size)
		if s.repeats > farTooLong {
			return errTooLarge
		}
	}
	for i := range v.list.size {
		if err := visit(v.list.at(i), integer(1)); err != nil {
			return err
		}
	}
	return nil
}

func (s *Scope) comprehend(element *syntax, clauses []clause, guard value, visit visitor) error {
	if len(clauses) == 0 {
		entry, err := s.evaluate(element)
		if err != nil {
			return err
		}
		return at(element.token, visit(entry, guard))
	}
	c, rest := clauses[0], clauses[1:]
	if c.target == nil {
		condition, err := s.number(c.source)
		guard = s.both(guard, condition)
		if err != nil || guard.isConstant() && guard.number.Sign() == 0 {
			return err
		}
		defer func(outer float64) { s.repeats = outer }(s.repeats)
		s.repeats = 1 // the condition may seldom hold
		return s.comprehend(element, rest, guard, visit)
	}
	source, err := s.evaluate(c.source)
	if err != nil {
		return err
	}
	return at(c.source.token, s.each(source, func(entry, present value) error {
		defer func(outer int) { s.bound = s.bound[:outer] }(len(s.bound))
		if err := s.bind(c.target, entry); err != nil {
			return at(c.target.token, err)
		}
		return s.comprehend(element, rest, s.both(guard, present), visit)
	}))
}

// bind gives a name to a value, or names to the entries of a list.
func (s *Scope) bind(target *syntax, v value) error {
	if target.form == nameForm {
		s.bound = append(s.bound, binding{target.token.text, v})
		return nil
	}
	var entries []value
	err := s.each(v, collect(&entries))
	if err == nil && len(entries) != len(target.parts) {
		err = fmt.Errorf("%d names for an entry of %v that has %d parts", len(target.parts), v.list, len(entries))
	}
	for i := 0; i < len(entries) && err == nil; i++ {
		err = s.bind(target.parts[i], entries[i])
	}
	return err
}

// collect returns a visitor that keeps the entries, each of which must be there at every point.
func collect(entries *[]value) visitor {
	return func(entry, guard value) error {
		if !guard.isConstant() {
			return errors.New("which entries there are depends on the point, and only sum, all and any take that")
		}
		*entries = append(*entries, entry)
		return nil
	}
}

// entries evaluates a list or a comprehension in full.
func (s *Scope) entries(tree *syntax) (entries []value, err error) {
	if tree.form == comprehensionForm {
		err = s.eachOf(tree, collect(&entries))
		return entries, err
	}
	entries = make([]value, len(tree.parts))
	for i := 0; i < len(entries) && err == nil; i++ {
		entries[i], err = s.evaluate(tree.parts[i])
	}
	return entries, err
}
