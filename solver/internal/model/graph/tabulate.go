package graph

import (
	"encoding/binary"
	"slices"
	"sync"

	"github.com/permopt/permopt/solver/internal/model/ratio"
)

// A Grid holds the values of a node of one or two atoms, for every value of those. Nodes that differ
// only in their atoms share one, so the thousand legs of a tour have one grid.
type Grid struct {
	// Values has a row for each value of Atoms[0] and a column for each of Atoms[1], if there is one.
	// They are within the node's Error. Cells that no point reaches, such as one item in two
	// positions, hold some value within the node's range.
	Values        []float64
	Rows, Columns int

	node *Node // the first that had it
}

// At returns the cell in a row and a column.
func (t *Grid) At(row, column int) float64 { return t.Values[row*t.Columns+column] }

// Exact returns Values[cell] without rounding.
func (t *Grid) Exact(cell int) ratio.Ratio {
	if t.node.Sharp() {
		return t.node.Sharpen(t.Values[cell])
	}
	return t.rational(cell)
}

func (t *Grid) rational(cell int) ratio.Ratio {
	return t.node.rational(func(atom *Node) int {
		if atom == t.node.Atoms[0] {
			return cell / t.Columns
		}
		return cell % t.Columns
	}, map[*Node]ratio.Ratio{})
}

// The grids of one graph hold at most this many cells, and take at most this many steps to fill.
const mostCells, mostGridSteps = 1 << 24, 1 << 26

// A tabulator numbers the shapes of nodes, and keeps a grid for each.
type tabulator struct {
	mu           sync.Mutex
	shapes       map[*Node]int
	byKey        map[string]int
	grids        map[int]*Grid
	cells, steps int
	values       []float64
}

// Tabulate returns the grid of a node, or nil if it has no atom, more than two, or would pass the
// room for grids.
func (g *Graph) Tabulate(n *Node) *Grid {
	if n.Wide || n.Atoms[0] == nil {
		return nil
	}
	t := &g.tabulator
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.shapes == nil {
		t.shapes, t.byKey, t.grids = map[*Node]int{}, map[string]int{}, map[int]*Grid{}
	}
	shape := t.shapeOf(n)
	grid, known := t.grids[shape]
	if !known {
		grid = g.newGrid(n)
		t.grids[shape] = grid
	}
	return grid
}

// shapeOf returns the same number for nodes that differ only in which atoms they have.
func (t *tabulator) shapeOf(n *Node) int {
	if shape, known := t.shapes[n]; known {
		return shape
	}
	key := []byte{byte(n.Op)}
	if n.Table != nil {
		key = binary.AppendUvarint(key, n.Table.serial)
	}
	key = binary.AppendUvarint(key, uint64(len(n.Args)))
	for _, arg := range n.Args {
		key = binary.AppendUvarint(key, uint64(t.shapeOf(arg)))
		key = append(key, byte(slices.Index(n.Atoms[:], arg.Atoms[0])))
	}
	for _, x := range n.exact {
		if whole, isWhole := x.Whole(); isWhole {
			key = binary.AppendVarint(append(key, 0), int64(whole))
		} else {
			key = append(append(append(key, 1), x.String()...), 0)
		}
	}
	shape, known := t.byKey[string(key)]
	if !known {
		shape = len(t.byKey)
		t.byKey[string(key)] = shape
	}
	t.shapes[n] = shape
	return shape
}

func (g *Graph) newGrid(n *Node) *Grid {
	t, grid := &g.tabulator, &Grid{Rows: g.Choices(n.Atoms[0]), Columns: 1, node: n}
	if n.Atoms[1] != nil {
		grid.Columns = g.Choices(n.Atoms[1])
	}
	cells := grid.Rows * grid.Columns
	if t.cells+cells > mostCells {
		return nil
	}
	inner := slices.DeleteFunc(Reachable(n), func(n *Node) bool { return n.Op == Rank || n.Op == Place })
	if t.steps+cells*len(inner) > mostGridSteps {
		return nil
	}
	t.cells, t.steps = t.cells+cells, t.steps+cells*len(inner)
	t.values = append(t.values, make([]float64, max(0, n.ID+1-len(t.values)))...)
	grid.Values = make([]float64, cells)
	for cell := range grid.Values {
		t.values[n.Atoms[0].ID] = float64(cell / grid.Columns)
		if n.Atoms[1] != nil {
			t.values[n.Atoms[1].ID] = float64(cell % grid.Columns)
		}
		doubtful := false
		for _, node := range inner {
			t.values[node.ID] = node.Apply(t.values)
			doubtful = doubtful || node.Doubts(t.values)
		}
		grid.Values[cell] = t.values[n.ID]
		if doubtful {
			grid.Values[cell] = grid.rational(cell).Float()
		}
	}
	return grid
}
