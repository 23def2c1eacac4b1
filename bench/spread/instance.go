package main

import (
	"math/rand/v2"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/solver"
)

// The sizes, widths and seeds are chosen by the time on one thread alone, which is about half a minute,
// and not by how well they spread. Choose again when an engine gets much faster.
var instances = []instance{
	quadratic(17, 1),
	linear(26, 144, 0),
	counting(13, 560, 0),
}

func quadratic(n int, seed uint64) instance {
	random := rand.New(rand.NewPCG(seed, 0))
	return instance{name: "quadratic assignment", size: n, flow: draw(random, n*n), distance: draw(random, n*n)}
}

func linear(n int, width float64, seed uint64) instance {
	random := rand.New(rand.NewPCG(seed, 0))
	return instance{name: "linear with 7 bands", size: n, costs: draw(random, n), rows: drawRows(random, 7, n), width: width}
}

func counting(n int, width float64, seed uint64) instance {
	random := rand.New(rand.NewPCG(seed, 0))
	return instance{name: "count with 4 bands", size: n, rows: drawRows(random, 4, n), width: width}
}

func draw(random *rand.Rand, count int) []float64 {
	numbers := make([]float64, count)
	for i := range numbers {
		numbers[i] = float64(random.IntN(1000))
	}
	return numbers
}

func drawRows(random *rand.Rand, count, n int) (rows [][]float64) {
	for range count {
		rows = append(rows, draw(random, n))
	}
	return rows
}

// An instance is over the orders of 1 to size. Without costs or tables, its points are to be counted.
type instance struct {
	name                  string
	size                  int
	costs, flow, distance []float64
	rows                  [][]float64 // each sum must lie within width of its mean
	width                 float64
}

func (in instance) counts() bool { return in.costs == nil && in.flow == nil }

func (in instance) values() []float64 {
	values := make([]float64, in.size)
	for i := range values {
		values[i] = float64(i + 1)
	}
	return values
}

func (in instance) band(row []float64) (low, high *float64) {
	mean := 0.0
	for _, coefficient := range row {
		mean += coefficient * float64(in.size+1) / 2
	}
	return new(mean - in.width), new(mean + in.width)
}

// request is the instance for the library.
func (in instance) request() solver.Request {
	r := solver.Request{Problem: solver.Problem{Domain: solver.Permutations{Values: in.values()}}}
	for _, row := range in.rows {
		low, high := in.band(row)
		r.Problem.Constraints = append(r.Problem.Constraints, solver.Constraint{Expression: solver.Expression{Linear: row}, Min: low, Max: high})
	}
	if in.counts() {
		r.Task = solver.Count{Method: solver.MethodHorizontal}
		return r
	}
	objective := solver.Expression{Linear: in.costs}
	if in.flow != nil {
		objective.QuadraticAssignment = &solver.QuadraticAssignment{Flow: in.flow, Distance: in.distance}
	}
	r.Problem.Objectives = []solver.Objective{{Expression: objective}}
	return r
}

// message is the instance for the service.
func (in instance) message() *permoptv1.SolveRequest {
	domain := &permoptv1.Domain{Kind: &permoptv1.Domain_Permutations{Permutations: &permoptv1.Permutations{Values: in.values()}}}
	r := &permoptv1.SolveRequest{Problem: &permoptv1.Problem{Domain: domain}}
	for _, row := range in.rows {
		low, high := in.band(row)
		r.Problem.Constraints = append(r.Problem.Constraints, &permoptv1.Constraint{Expression: &permoptv1.Expression{Linear: row}, Min: low, Max: high})
	}
	if in.counts() {
		r.Task = &permoptv1.SolveRequest_Count{Count: &permoptv1.CountTask{Method: permoptv1.Method_METHOD_HORIZONTAL}}
		return r
	}
	objective := &permoptv1.Expression{Linear: in.costs}
	if in.flow != nil {
		objective.QuadraticAssignment = &permoptv1.QuadraticAssignment{Flow: in.flow, Distance: in.distance}
	}
	r.Problem.Objectives = []*permoptv1.Objective{{Sense: &permoptv1.Objective_Minimize{Minimize: objective}}}
	return r
}
