package formula

import (
	"errors"
	"fmt"
	"slices"

	"github.com/permopt/permopt/solver/internal/model/graph"
	"github.com/permopt/permopt/solver/internal/model/ratio"
)

var functionNames = []string{"abs", "all", "any", "len", "max", "min", "pos", "range", "sum"}

func (s *Scope) call(tree *syntax) (value, error) {
	name, arguments := tree.token.text, tree.parts
	switch {
	case !slices.Contains(functionNames, name):
		advice := s.suggest(name, slices.Clone(functionNames), spell)
		if _, isList := s.names[name]; isList {
			advice = fmt.Sprintf("; index it as %s[…]", name)
		}
		return value{}, fmt.Errorf("unknown function %.40q: the functions are %v%s", name, functionNames, advice)
	case name == "min" || name == "max":
		return s.extreme(name, tree)
	case name == "range":
		return s.rangeOf(arguments)
	case len(arguments) != 1:
		return value{}, fmt.Errorf("%s takes one argument, not %d", name, len(arguments))
	case name == "sum":
		return s.sumOf(arguments[0])
	case name == "all" || name == "any":
		return s.quantify(name == "any", arguments[0])
	case name == "len":
		return s.length(arguments[0])
	}
	v, err := s.number(arguments[0])
	switch {
	case err != nil:
		return value{}, err
	case name == "pos":
		return s.place(v)
	}
	return symbolic(s.graph.Abs(s.node(v))), nil
}

func (s *Scope) sumOf(tree *syntax) (value, error) {
	var sum total
	err := s.eachOf(tree, func(entry, guard value) error {
		if err := entry.wantNumber(); err != nil {
			return err
		}
		if guard.node != nil {
			entry = s.times(entry, guard)
		}
		return sum.add(entry, 1)
	})
	return s.totalled(sum), err
}

func (s *Scope) quantify(isAny bool, tree *syntax) (value, error) {
	j := junction{any: isAny}
	err := s.eachOf(tree, func(entry, guard value) error {
		if err := entry.wantNumber(); err != nil {
			return err
		}
		switch {
		case guard.node == nil:
			s.join(&j, entry)
		case isAny:
			s.join(&j, s.both(guard, entry))
		default:
			either := junction{any: true}
			s.join(&either, s.not(guard))
			s.join(&either, entry)
			s.join(&j, s.joined(either))
		}
		if j.settled {
			return errSettled
		}
		return nil
	})
	if errors.Is(err, errSettled) {
		err = nil
	}
	return s.joined(j), err
}

func (s *Scope) extreme(name string, tree *syntax) (value, error) {
	var entries []value
	var err error
	if len(tree.parts) == 1 {
		err = s.eachOf(tree.parts[0], collect(&entries))
	} else {
		entries, err = s.entries(tree)
	}
	if err == nil && len(entries) == 0 {
		err = fmt.Errorf("%s of an empty list has no value", name)
	}
	nodes := make([]*graph.Node, len(entries))
	for i := 0; i < len(entries) && err == nil; i++ {
		nodes[i], err = s.node(entries[i]), entries[i].wantNumber()
	}
	switch {
	case err != nil:
		return value{}, err
	case name == "min":
		return symbolic(s.graph.Min(nodes...)), nil
	}
	return symbolic(s.graph.Max(nodes...)), nil
}

func (s *Scope) rangeOf(arguments []*syntax) (value, error) {
	if len(arguments) == 0 || len(arguments) > 3 {
		return value{}, fmt.Errorf("range takes one to three arguments, not %d", len(arguments))
	}
	given := []int{0, 0, 1}
	for i, argument := range arguments {
		x, err := s.whole(argument, "an argument of range")
		if err != nil {
			return value{}, err
		}
		given[i] = x
	}
	first, end, step := given[0], given[1], given[2]
	if len(arguments) == 1 {
		first, end = 0, first
	}
	size, err := countSteps(first, end, step)
	return value{list: &list{name: "range", size: size, isRange: true, at: func(i int) value { return integer(first + i*step) }}}, err
}

// countSteps returns how many of first, first + step, … come before the end.
func countSteps(first, end, step int) (int, error) {
	if step == 0 {
		return 0, errors.New("a step must not be 0")
	}
	distance := end - first
	if step < 0 {
		distance, step = -distance, -step
	}
	if distance <= 0 {
		return 0, nil
	}
	return (distance-1)/step + 1, nil
}

func (s *Scope) length(tree *syntax) (value, error) {
	v, err := s.evaluate(tree)
	switch {
	case err != nil:
		return value{}, err
	case v.list == nil:
		return value{}, errors.New("len takes a list")
	case v.row != nil:
		return s.rowLength(v)
	}
	return integer(v.list.size), nil
}

// place returns where a value stands, or n if it is left out.
func (s *Scope) place(v value) (value, error) {
	d, g := s.domain, s.graph
	if !d.Distinct() {
		return value{}, errors.New("pos needs items, or values that all differ")
	}
	if v.node == nil {
		x, same := v.number.Spell()
		rank, found := slices.BinarySearch(d.Values, x)
		if !same || !found {
			return value{}, fmt.Errorf("%v is not an item or a value of the domain", v.number)
		}
		return symbolic(g.Place(rank)), nil
	}
	if err := s.spend(len(d.Values)); err != nil {
		return value{}, err
	}
	places := make([]*graph.Node, len(d.Values))
	for rank := range places {
		places[rank] = g.Place(rank)
	}
	valuesAreRanks := d.ValueAt(0).Op == graph.Rank
	if valuesAreRanks && s.checkIndex(v.node, len(places), nil) == nil {
		return symbolic(g.Select(g.List(places...), v.node)), nil
	}
	for rank, x := range d.Values { // n, but for the one value that matches
		matches := g.Equal(v.node, g.Const(ratio.Spelled(x)))
		places[rank] = g.Select(g.List(g.Const(ratio.Int(d.N)), places[rank]), matches)
	}
	return symbolic(g.Min(places...)), nil
}
