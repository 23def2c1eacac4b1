package formula

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/permopt/permopt/solver/internal/model/graph"
	"github.com/permopt/permopt/solver/internal/model/ratio"
)

// This file is about a row that the point chooses from a list of lists, as in setup[x[p]].

// rowLengths returns the lengths of the shortest and the longest row that the point can choose.
func (s *Scope) rowLengths(v value) (shortest, longest int) {
	first, last := graph.Range{Low: v.row.Low, High: v.row.High}.Indices(v.list.size)
	if v.list.lengths == nil {
		lengths := make([]float64, v.list.size)
		for i := range lengths {
			lengths[i] = float64(v.list.at(i).list.size)
		}
		v.list.lengths = listOfNumbers(v.list.name, lengths)
		v.list.even = slices.Min(lengths) == slices.Max(lengths)
	}
	if v.list.even {
		last = first
	}
	lengths := v.list.lengths.numbers[first : last+1]
	s.steps += len(lengths)
	return int(slices.Min(lengths)), int(slices.Max(lengths))
}

func (s *Scope) rowLength(v value) (value, error) {
	shortest, longest := s.rowLengths(v)
	if shortest == longest {
		return integer(shortest), nil
	}
	return s.byPoint(v.list.lengths, v.row)
}

func (s *Scope) inRow(v, index value) (value, error) {
	shortest, longest := s.rowLengths(v)
	row := &list{name: v.list.name + "[…]"}
	if index.node == nil {
		j, err := constantIndex(index, shortest, row)
		if err != nil {
			return value{}, err
		}
		if shortest != longest && index.number.Sign() < 0 {
			return value{}, fmt.Errorf("the rows of %v differ in length, so count this index from the start", v.list)
		}
		return s.byPoint(column(v.list, j), v.row)
	}
	if err := s.checkIndex(index.node, shortest, row); err != nil {
		return value{}, err
	}
	matrix, width, err := matrixOf(v.list)
	if err != nil {
		return value{}, err
	}
	c, err := s.chooserOf(matrix, width)
	switch {
	case err != nil:
		return value{}, err
	case c.table != nil:
		return value{node: s.graph.Lookup(c.table, v.row, index.node), category: c.category}, nil
	}
	cell := s.graph.Sum(ratio.Ratio{}, graph.Term{Weight: ratio.Int(width), Node: v.row}, graph.Term{Weight: ratio.One, Node: index.node})
	return s.byPoint(matrix, cell)
}

// padded returns entry j of a row. A row that is too short is never chosen for it, and borrows any entry,
// which keeps the kind and the range of the others.
func padded(rows *list, j int) func(i int) value {
	var filler value
	for i := range rows.size {
		if row := rows.at(i).list; j < row.size {
			filler = row.at(j)
			break
		}
	}
	return func(i int) value {
		if row := rows.at(i).list; j < row.size {
			return row.at(j)
		}
		return filler
	}
}

func column(rows *list, j int) *list {
	if rows.columns == nil {
		rows.columns = map[int]*list{}
	}
	if rows.columns[j] == nil {
		rows.columns[j] = &list{name: rows.name, size: rows.size, at: padded(rows, j)}
	}
	return rows.columns[j]
}

// matrixOf returns the rows end to end, each as long as the longest. Their lengths must be known.
func matrixOf(rows *list) (matrix *list, width int, err error) {
	if rows.matrix != nil {
		return rows.matrix, rows.matrix.size / rows.size, nil
	}
	width = int(slices.Max(rows.lengths.numbers))
	var numbers []float64
	for i := 0; i < rows.size && rows.even; i++ {
		numbers = append(numbers, rows.at(i).list.numbers...)
		if len(numbers) > maxDataEntries {
			return nil, 0, errTooLarge
		}
	}
	rows.matrix = listOfNumbers(rows.name, numbers)
	if len(numbers) != rows.size*width {
		at := func(cell int) value { return column(rows, cell%width).at(cell / width) }
		rows.matrix = &list{name: rows.name, size: rows.size * width, at: at}
	}
	return rows.matrix, width, nil
}

// eachInRow visits the entries of the longest row, each guarded by whether the chosen row has it.
func (s *Scope) eachInRow(v value, visit visitor) error {
	length, err := s.rowLength(v)
	_, longest := s.rowLengths(v)
	for j := 0; j < longest && err == nil; j++ {
		var entry value
		entry, err = s.byPoint(column(v.list, j), v.row)
		if err == nil {
			present, _ := s.compare(integer(j), "<", length) // both are numbers
			err = cmp.Or(s.spend(1), visit(entry, present))
		}
	}
	return err
}
