package solver_test

import (
	"slices"
	"testing"

	"github.com/permopt/permopt/solver"
)

// degenerate draws a problem of the shapes that the presolve looks for.
func (d *drawer) degenerate(objectives int) solver.Problem {
	p, shared := solver.Problem{Domain: d.domain}, d.Perm(12)
	if len(d.points) == 0 {
		return d.problem(objectives)
	}
	near := pick(d, d.points...)
	if b, ok := d.domain.(solver.Booleans); ok && !b.Spins && d.n%2 == 0 && d.n > 2 {
		p.Constraints, near = d.matrix()
	}
	for range objectives {
		p.Objectives = append(p.Objectives, solver.Objective{Maximize: d.IntN(2) == 0, Expression: d.shaped(shared)})
	}
	for range d.IntN(4) {
		e := d.shaped(shared)
		if objectives > 0 && d.IntN(6) == 0 {
			e = p.Objectives[0].Expression
		}
		a := nearest(valueAt(d.domain, e, near)) + float64(d.IntN(8)/7)
		limits := pick(d, [2]*float64{&a, &a}, [2]*float64{&a, &a}, [2]*float64{&a, nil}, [2]*float64{nil, &a}, [2]*float64{&a, new(a + 2)})
		p.Constraints = append(p.Constraints, solver.Constraint{Expression: e, Min: limits[0], Max: limits[1]})
	}
	return p
}

// matrix returns the rows that make the Booleans a matrix of two lines, and a point that meets them.
func (d *drawer) matrix() (rows []solver.Constraint, point []float64) {
	k, point := d.n/2, make([]float64, d.n)
	line := func(holds func(cell int) bool, least float64) {
		coefs := make([]float64, d.n)
		for cell := range coefs {
			if holds(cell) {
				coefs[cell] = 1
			}
		}
		rows = append(rows, solver.Constraint{Expression: solver.Expression{Linear: coefs}, Min: &least, Max: new(1.0)})
	}
	for i, j := range d.Perm(k)[:2] {
		line(func(cell int) bool { return cell/k == i }, 1)
		point[i*k+j] = 1
	}
	for j := range k {
		line(func(cell int) bool { return cell%k == j }, 0)
	}
	return rows, point
}

// shaped draws an expression that pins, links, mixes scales, or is a table of weight × a shared value.
func (d *drawer) shaped(shared []int) (e solver.Expression) {
	p, isPermutation := d.domain.(solver.Permutations)
	small := func() float64 { return float64(d.IntN(5) - 2) }
	e.Linear = make([]float64, d.n)
	switch shape := d.IntN(6); {
	case isPermutation && !p.Signed && shared[0]%3 == 0:
		e.Linear = nil
		own, k := d.Perm(12), len(distinctValues(d.domain))
		for at := range d.n * k {
			byValue, byPosition := own[at/k]*(shared[at%k]/2), own[at%k]*(shared[at/k]/2)
			e.Assignment = append(e.Assignment, float64([]int{byValue, byPosition}[shared[1]%2]))
		}
	case shape <= 1:
		e.Linear[d.IntN(d.n)] = small()
		e.Linear[d.IntN(d.n)] = 1
	case shape <= 4:
		base, spread := pick(d, 10, 1e7), float64(d.IntN(2))
		for i := range e.Linear {
			e.Linear[i] = base*(1+spread*small()) + small()
		}
		e.Divisor = pick(d, 0, 0, 3, 10)
	default:
		d.modest = true
		return d.expression(true)
	}
	return e
}

// The presolve removes the first position and shrinks the costs. Answers must not show it.
func TestPresolveKeepsTheStatedTerms(t *testing.T) {
	const big = 1e13
	row := func(least, most float64, coefs ...float64) solver.Constraint {
		return solver.Constraint{Expression: solver.Expression{Linear: coefs}, Min: &least, Max: &most}
	}
	p := solver.Problem{
		Domain:      solver.Booleans{Size: 4},
		Objectives:  []solver.Objective{{Expression: solver.Expression{Linear: []float64{big + 4, big + 3, big + 1, big + 2}}}},
		Constraints: []solver.Constraint{row(1, 1, 1, 0, 0, 0), row(3, 4, 1, 1, 1, 1)},
	}
	solve := func(task solver.Task) solver.Result {
		result, err := solver.Solve(t.Context(), solver.Request{Problem: p, Task: task}, nil)
		if err != nil {
			t.Fatal(err)
		}
		return result
	}
	for _, task := range []solver.Optimize{{}, {Hint: []float64{0, 1, 1, 1}}, {ProvenBound: new(3*big + 7)}, {Target: new(3*big + 7)}} {
		if r := solve(task); !slices.Equal(r.Best.Point, []float64{1, 0, 1, 1}) || r.Best.Objectives[0] != 3*big+7 || *r.Bound > 3*big+7 {
			t.Errorf("%+v: %+v under %v", task, r.Best, *r.Bound)
		}
	}
	if r := solve(solver.Relax{}); len(r.Multipliers) != 2 {
		t.Errorf("multipliers %v", r.Multipliers)
	}
	if v := solve(solver.Check{Point: []float64{0, 1, 1, 1}}).Verdict; len(v.Violations) != 1 || v.Violations[0].Constraint != 0 {
		t.Errorf("verdict %+v", v)
	}
	p.Constraints = append(p.Constraints, row(0, 0, 1, 1, 0, 0))
	if c := solve(solver.Optimize{Explain: true}).Conflict; len(c.Constraints) != 2 || c.Constraints[1] != 2 {
		t.Errorf("conflict %+v", c)
	}
}
