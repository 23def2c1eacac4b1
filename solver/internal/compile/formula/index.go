package formula

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/permopt/permopt/solver/internal/model/graph"
	"github.com/permopt/permopt/solver/internal/model/ratio"
)

func (s *Scope) indexed(tree *syntax) (value, error) {
	v, err := s.evaluate(tree.parts[0])
	if err != nil {
		return value{}, err
	}
	index, err := s.number(tree.parts[1])
	switch {
	case err != nil:
		return value{}, err
	case v.list == nil:
		return value{}, errors.New("this index is one too many: what stands before it is no list")
	case v.row != nil:
		return s.inRow(v, index)
	case index.node != nil:
		if err := s.checkIndex(index.node, v.list.size, v.list); err != nil {
			return value{}, err
		}
		return s.byPoint(v.list, index.node)
	}
	i, err := constantIndex(index, v.list.size, v.list)
	if err != nil {
		return value{}, err
	}
	return v.list.at(i), nil
}

// constantIndex counts a negative index from the end.
func constantIndex(index value, size int, l *list) (int, error) {
	i, isWhole := index.number.Whole()
	switch {
	case !isWhole:
		return 0, fmt.Errorf("the index %v is not a whole number", index.number)
	case i < -size || i >= size:
		return 0, fmt.Errorf("the index %d is outside %v, which has %d entries", i, l, size)
	case i < 0:
		return i + size, nil
	}
	return i, nil
}

// checkIndex refuses an index that some point could take outside a list.
func (s *Scope) checkIndex(index *graph.Node, size int, l *list) error {
	low, high, whole := index.Low, index.High, index.Per == 1 && index.Error < 0.25
	if whole && low >= 0 && high < float64(size) {
		return nil
	}
	// Intervals are loose where an atom appears twice, or two must differ. Its own values are not.
	if grid := s.graph.Tabulate(index); grid != nil && index.Error < 0.25 {
		if err := s.spend(len(grid.Values)); err != nil {
			return err
		}
		low, high, whole = math.Inf(1), math.Inf(-1), true
		differ := grid.Columns > 1 && s.domain.Distinct() && index.Atoms[0].Op == index.Atoms[1].Op
		for cell, x := range grid.Values {
			row, column := cell/grid.Columns, cell%grid.Columns
			leftOut := index.Atoms[0].Op == graph.Place && row == s.domain.N
			if !differ || row != column || leftOut {
				low, high = min(low, math.Round(x)), max(high, math.Round(x))
				whole = whole && (index.Per == 1 || grid.Exact(cell).Denominator() == 1)
			}
		}
	}
	switch {
	case !whole:
		return errors.New("this index may not be a whole number: round it down with //")
	case low < 0 || high >= float64(size):
		return fmt.Errorf("this index can be anything from %v to %v, and %v has the entries 0 to %d", low, high, l, size-1)
	}
	return nil
}

// A chooser is a list as the graph takes it: a table of constants, or a list of nodes.
type chooser struct {
	table    *graph.Table
	nodes    *graph.Node
	hasLists bool
	category string
}

// chooserOf prepares a list for indices that depend on the point. It is a matrix of so many columns.
func (s *Scope) chooserOf(l *list, columns int) (*chooser, error) {
	if l.chooser != nil {
		return l.chooser, nil
	}
	if l.numbers != nil {
		l.chooser = &chooser{table: graph.NewTable(l.numbers, columns)}
		return l.chooser, nil
	}
	if err := s.spend(l.size); err != nil {
		return nil, err
	}
	c, lists, constant := &chooser{}, 0, true
	for i := range l.size {
		entry := l.at(i)
		c.category, constant = cmp.Or(c.category, entry.category), constant && entry.isConstant()
		if entry.list != nil && entry.row == nil {
			lists++
		} else if entry.list != nil {
			return nil, errors.New("a list of rows that the point chooses cannot be indexed by the point again")
		}
	}
	switch {
	case lists == l.size:
		c.hasLists = true
	case lists > 0:
		return nil, fmt.Errorf("%v holds both lists and single values, so its index must not depend on the point", l)
	case constant:
		numbers := make([]ratio.Ratio, l.size)
		for i := range numbers {
			numbers[i] = l.at(i).number
		}
		c.table = graph.NewExactTable(numbers, columns)
	default:
		nodes := make([]*graph.Node, l.size)
		for i := range nodes {
			nodes[i] = s.node(l.at(i))
		}
		c.nodes = s.graph.List(nodes...)
	}
	l.chooser = c
	return c, nil
}

// byPoint returns the entry at an index that depends on the point, and has been checked.
func (s *Scope) byPoint(l *list, index *graph.Node) (value, error) {
	c, err := s.chooserOf(l, 1)
	switch {
	case err != nil:
		return value{}, err
	case c.hasLists:
		return value{list: l, row: index}, nil
	case c.table != nil:
		return value{node: s.graph.Lookup(c.table, index), category: c.category}, nil
	}
	return value{node: s.graph.Select(c.nodes, index), category: c.category}, nil
}

func (s *Scope) sliced(tree *syntax) (value, error) {
	v, err := s.evaluate(tree.parts[0])
	if err != nil {
		return value{}, err
	}
	if v.list == nil || v.row != nil {
		var entries []value
		if err := s.each(v, collect(&entries)); err != nil {
			return value{}, err
		}
		v.list = listOf(v.list.name, entries)
	}
	var given [3]*int // start, end and step
	for i, part := range tree.parts[1:] {
		if part == nil {
			continue
		}
		x, err := s.whole(part, "each part of a slice")
		if err != nil {
			return value{}, err
		}
		given[i] = &x
	}
	whole, step := v.list, *cmp.Or(given[2], new(1))
	first, end := sliceEnds(given[0], given[1], step, whole.size)
	size, err := countSteps(first, end, step)
	return value{list: &list{name: whole.name, size: size, at: func(i int) value { return whole.at(first + i*step) }}}, err
}

// sliceEnds fills in and clips the ends of a slice as Python does.
func sliceEnds(start, stop *int, step, size int) (first, end int) {
	lowest, highest := 0, size
	first, end = lowest, highest
	if step < 0 {
		lowest, highest = -1, size-1
		first, end = highest, lowest
	}
	clip := func(i int) int {
		if i < 0 {
			i += size
		}
		return max(lowest, min(i, highest))
	}
	if start != nil {
		first = clip(*start)
	}
	if stop != nil {
		end = clip(*stop)
	}
	return first, end
}
