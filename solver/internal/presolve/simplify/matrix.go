package simplify

import (
	"cmp"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/band"
)

const (
	// The rows of a matrix may become tables of this many numbers in all.
	mostCells = 1 << 24
	// With more rows than this that stay tables, the Boolean engine's sparse rows are better.
	mostTables = 16
	// The same goes for a matrix that has a Boolean for less than one in so many cells.
	sparsest = 4
)

// A matrix sees each Boolean as "this position holds that value".
type matrix struct {
	positions, values []int // the rows of the program that say so
	cells             []cell
}

type cell struct{ position, rank int }

// recogniseMatrix turns a linear 0/1 model into one over permutations, if its Booleans are the cells of a
// matrix whose every row has one 1, and whose every column has a limited number.
func (p *program) recogniseMatrix() {
	if !p.domain.Boolean || p.values[0] != 0 || !p.goesOn() || slices.ContainsFunc(p.forms(), func(f *form) bool { return !isAffine(f) }) {
		return
	}
	var counting []int
	lengths := map[int]int{}
	for i, r := range p.rows {
		if len(r.Linear) > 1 && r.High >= 1 && !slices.ContainsFunc(r.Linear, func(e entry) bool { return e.Coef != 1 }) {
			counting = append(counting, i)
			lengths[len(r.Linear)]++
		}
	}
	// Other rows may count too. The matrix's own are likely to be stated first, to be long, or to be alike.
	for _, likelihood := range []func(i int) int{
		func(i int) int { return -i },
		func(i int) int { return len(p.rows[i].Linear) },
		func(i int) int { return lengths[len(p.rows[i].Linear)] },
	} {
		slices.SortStableFunc(counting, func(a, b int) int { return cmp.Compare(likelihood(b), likelihood(a)) })
		x := p.matrixOf(counting)
		if x == nil {
			continue
		}
		q := p.trial()
		if q.adopt(x) {
			q.factorTables()
			if q.tables() <= mostTables {
				*p = *q
			}
		}
		return
	}
}

// matrixOf takes rows in the given order until each Boolean is in two. It returns nil unless those fall
// into two families that cross as the rows and the columns of a matrix do.
func (p *program) matrixOf(counting []int) *matrix {
	lines := make([][]int, p.domain.N) // the rows taken, for each Boolean
	for _, i := range counting {
		if !slices.ContainsFunc(p.rows[i].Linear, func(e entry) bool { return len(lines[e.Pos]) == 2 }) {
			for _, e := range p.rows[i].Linear {
				lines[e.Pos] = append(lines[e.Pos], i)
			}
		}
	}
	if slices.ContainsFunc(lines, func(rows []int) bool { return len(rows) != 2 }) {
		return nil
	}
	families, twoColoured := p.colour(lines)
	takesOne := func(family []int) bool {
		return !slices.ContainsFunc(family, func(i int) bool { return p.rows[i].Span != band.Span{Low: 1, High: 1} })
	}
	if !takesOne(families[0]) {
		families[0], families[1] = families[1], families[0]
	}
	x := &matrix{positions: families[0], values: families[1], cells: make([]cell, len(lines))}
	n, k := len(x.positions), len(x.values)
	if !twoColoured || !takesOne(x.positions) || n*k > sparsest*len(lines) {
		return nil
	}
	for position, i := range x.positions {
		for _, e := range p.rows[i].Linear {
			x.cells[e.Pos].position = position
		}
	}
	taken := make([]bool, n*k)
	for rank, i := range x.values {
		for _, e := range p.rows[i].Linear {
			c := &x.cells[e.Pos]
			if taken[c.position*k+rank] {
				return nil
			}
			c.rank, taken[c.position*k+rank] = rank, true
		}
	}
	return x
}

// colour splits the rows into two families by breadth-first search, and reports whether every Boolean
// then has one row in each.
func (p *program) colour(lines [][]int) (families [2][]int, twoColoured bool) {
	family := map[int]int{lines[0][0]: 0}
	for queue := []int{lines[0][0]}; len(queue) > 0; queue = queue[1:] {
		i := queue[0]
		families[family[i]] = append(families[family[i]], i)
		for _, e := range p.rows[i].Linear {
			other := lines[e.Pos][0] + lines[e.Pos][1] - i
			if _, seen := family[other]; !seen {
				family[other], queue = 1-family[i], append(queue, other)
			}
		}
	}
	slices.Sort(families[0])
	slices.Sort(families[1])
	return families, !slices.ContainsFunc(lines, func(rows []int) bool { return family[rows[0]] == family[rows[1]] })
}

// adopt moves to the matrix's permutations, and reports whether that was possible.
func (p *program) adopt(x *matrix) bool {
	n, k := len(x.positions), len(x.values)
	supply, stated := p.supplies(x)
	if supply == nil {
		return false
	}
	forbidden := slices.Repeat([]int64{1}, n*k)
	for _, c := range x.cells {
		forbidden[c.position*k+c.rank] = 0
	}
	var rows []row
	for i, r := range p.rows {
		switch {
		case stated[i]:
		case r.High == 0 && slices.MinFunc(r.Linear, byCoef).Coef > 0 && r.Low <= 0:
			for _, e := range r.Linear {
				forbidden[x.cells[e.Pos].position*k+x.cells[e.Pos].rank] = 1
			}
		default:
			rows = append(rows, r)
		}
	}
	p.rows = rows
	if (len(p.rows)+len(p.objectives))*n*k > mostCells {
		return false
	}
	for _, f := range p.forms() {
		table := make([]int64, n*k)
		for _, e := range f.Linear {
			table[x.cells[e.Pos].position*k+x.cells[e.Pos].rank] = e.Coef
		}
		*f = form{Constant: f.Constant, Assignment: table}
	}
	if slices.Contains(forbidden, 1) {
		p.rows = append(p.rows, newRow(form{Assignment: forbidden}, band.Span{Low: -unlimited}))
	}
	p.moveTo(n, model.CountUp[int64](k), supply, move{func(point model.Point) model.Point { return x.forward(point, supply) }, x.back})
	return true
}

// supplies returns how often each value may be used, or nil if that does not fill the positions. It also
// returns the rows that the domain then states.
func (p *program) supplies(x *matrix) (supply []int, stated map[int]bool) {
	n, least, most := len(x.positions), 0, 0
	for _, i := range x.values {
		least += int(max(p.rows[i].Low, 0))
	}
	stated = map[int]bool{}
	for _, i := range x.values {
		r := p.rows[i]
		limit := min(r.High, int64(len(r.Linear)))
		if least == n {
			limit = max(r.Low, 0)
		}
		supply, most = append(supply, int(limit)), most+int(limit)
	}
	if most < n || slices.Contains(supply, 0) {
		return nil, nil
	}
	for _, i := range x.values {
		stated[i] = most == n || p.rows[i].Low <= 0
	}
	for _, i := range x.positions {
		stated[i] = true
	}
	return supply, stated
}

func (x *matrix) back(q model.Point) model.Point {
	p := make(model.Point, len(x.cells))
	for j, c := range x.cells {
		if q[c.position] == c.rank {
			p[j] = 1
		}
	}
	return p
}

func (x *matrix) forward(p model.Point, supply []int) model.Point {
	q, left := slices.Repeat(model.Point{model.Free}, len(x.positions)), slices.Clone(supply)
	for j, c := range x.cells {
		if p[j] == 0 {
			continue
		}
		if q[c.position] != model.Free || left[c.rank] == 0 {
			return nil
		}
		q[c.position] = c.rank
		left[c.rank]--
	}
	if slices.Contains(q, model.Free) {
		return nil
	}
	return q
}
