package interval

import (
	"cmp"
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// A Relaxation closes the nodes at which the range of the objective or of a constraint misses what
// is wanted, and fills a position that a constraint leaves one value for. It must see every node.
type Relaxation struct {
	model  *model.Model
	effort *search.Effort
	ranger *Ranger

	objectiveSize int
	rows          []row
	rowsAt        [][]int   // for each position, the constraints that mention it
	order         []int     // positions, most influential first
	slope         []float64 // of the objective, at the middle of the values

	seen    []int // by depth, how much of the trail the node's constraints have been checked for
	pending []int
}

type row struct {
	model.Constraint
	support []int
	size    int
	pending bool
}

// Bounding a summand takes about this many times the steps of evaluating it.
const stepsPerSummand = 12

// New returns the relaxation of a model for one thread.
func New(m *model.Model, effort *search.Effort) *Relaxation {
	m = m.Understood(model.FormParts)
	objective := &m.Objective().Float
	r := &Relaxation{
		model: m, effort: effort, objectiveSize: objective.Size(),
		rows: make([]row, len(m.Constraints)), rowsAt: make([][]int, m.N), slope: make([]float64, m.N),
	}
	degree, influence := objective.Degree(), make([]float64, m.N)
	middle := (m.Values[0] + m.Values[len(m.Values)-1]) / 2
	eachSlope(objective, middle, func(i int, slope float64) { r.slope[i] += slope })
	addInfluence(influence, objective, m.Largest())
	for c := 0; c < len(m.Constraints) && !effort.Run.Stopped(); c++ {
		f := &m.Constraints[c].Float
		r.rows[c] = row{Constraint: m.Constraints[c].Tight(), support: f.Support(m.N), size: f.Size()}
		for _, i := range r.rows[c].support {
			r.rowsAt[i] = append(r.rowsAt[i], c)
		}
		degree = max(degree, f.Degree())
		addInfluence(influence, f, m.Largest())
	}
	for i := range m.N {
		r.order = append(r.order, i)
	}
	slices.SortFunc(r.order, func(i, j int) int { return cmp.Or(cmp.Compare(influence[j], influence[i]), i-j) })
	r.ranger = NewRanger(m.Domain, degree)
	return r
}

// eachSlope visits the derivatives of a form's summands at the point (x, …, x).
func eachSlope(f *model.Form[float64], x float64, visit func(i int, slope float64)) {
	for _, e := range f.Linear {
		visit(e.Pos, e.Coef)
	}
	for _, t := range f.Terms {
		slope := t.Coef
		for range t.Vars[1:] {
			slope *= x
		}
		for _, i := range t.Vars {
			visit(i, slope)
		}
	}
	for _, s := range f.Squares {
		for _, e := range s.Linear {
			visit(e.Pos, s.Weight*e.Coef*e.Coef*x)
		}
	}
}

// addInfluence shares one unit among the positions, by how much each can move the form.
func addInfluence(influence []float64, f *model.Form[float64], largest float64) {
	total := math.SmallestNonzeroFloat64
	eachSlope(f, largest, func(_ int, slope float64) { total += math.Abs(slope) })
	eachSlope(f, largest, func(i int, slope float64) { influence[i] += math.Abs(slope) / total })
}

// Tighten implements branch.Relaxation.
func (r *Relaxation) Tighten(node *branch.Node) {
	r.ranger.Restrict(node.Partial)
	r.effort.Note(stepsPerSummand * (len(node.Values) + r.objectiveSize))
	objective := r.model.Objective()
	if len(r.model.Objectives) > 0 && (node.Cutoff() < objective.High || !node.Listing()) {
		node.Raise(r.ranger.Of(objective).Low)
	}
	if !node.Closed() {
		r.propagate(node)
	}
	if !node.Closed() && node.Open() > 0 {
		r.split(node)
	}
}

// propagate checks the constraints on the positions filled since the parent was checked.
func (r *Relaxation) propagate(node *branch.Node) {
	seen := len(node.Trail)
	if node.Depth > 0 {
		seen = r.seen[node.Depth-1]
	} else {
		for c := range r.rows {
			r.schedule(c)
		}
	}
	for !node.Closed() && node.Open() > 0 && !node.Run.Stopped() {
		for ; seen < len(node.Trail); seen++ {
			for _, c := range r.rowsAt[node.Trail[seen]] {
				r.schedule(c)
			}
		}
		if len(r.pending) == 0 {
			break
		}
		r.check(node, r.next())
	}
	for len(r.pending) > 0 {
		r.next()
	}
	r.seen = append(r.seen[:node.Depth], seen)
}

func (r *Relaxation) schedule(c int) {
	if !r.rows[c].pending {
		r.rows[c].pending, r.pending = true, append(r.pending, c)
	}
}

func (r *Relaxation) next() *row {
	row := &r.rows[r.pending[len(r.pending)-1]]
	row.pending, r.pending = false, r.pending[:len(r.pending)-1]
	return row
}

// check may use a pool from before the last fixings: it holds more values, so its ranges stand.
func (r *Relaxation) check(node *branch.Node, row *row) {
	r.effort.Note(stepsPerSummand * row.size)
	free, last := 0, 0
	for _, i := range row.support {
		if node.Point[i] == model.Free {
			free, last = free+1, i
			if free > 1 {
				break
			}
		}
	}
	switch free {
	case 0:
		if !row.Holds(node.Point) {
			node.Close()
		}
	case 1:
		r.lookAhead(node, row, last)
	default:
		reach := r.ranger.Of(row.Expr)
		if reach.Low > row.Max || reach.High < row.Min {
			node.Close()
		}
	}
}

// lookAhead tries the values of the last free position of a constraint.
func (r *Relaxation) lookAhead(node *branch.Node, row *row, i int) {
	fits, only := 0, 0
	for _, rank := range r.ranger.ranks {
		if !node.Allows(i, rank) {
			continue
		}
		r.effort.Note(row.size)
		node.Point[i] = rank
		holds := row.Holds(node.Point)
		node.Point[i] = model.Free
		if holds {
			fits, only = fits+1, rank
		}
		if fits > 1 || node.Run.Stopped() {
			return
		}
	}
	if fits == 0 {
		node.Close()
	} else {
		node.Fix(i, only)
	}
}

func (r *Relaxation) split(node *branch.Node) {
	i := r.order[slices.IndexFunc(r.order, func(i int) bool { return node.Point[i] == model.Free })]
	node.Split(i)
	ranks := r.ranger.ranks
	for a, rank := range ranks {
		if r.slope[i] < 0 {
			rank = ranks[len(ranks)-1-a]
		}
		if node.Allows(i, rank) {
			node.Child(rank, node.Bound)
		}
	}
}
