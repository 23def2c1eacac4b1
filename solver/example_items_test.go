package solver_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/permopt/permopt/solver"
)

// Four jobs are ordered so that they are as little late as can be. docs/api.md shows this example.
func ExampleSolve_items() {
	jobs := []string{"frame", "paint", "wiring", "seats"}
	problem := solver.Problem{
		Domain: solver.Permutations{Items: jobs},
		Data:   map[string]any{"hours": []int{4, 2, 3, 1}, "due": []int{4, 9, 6, 8}},
		Series: []solver.Series{{Name: "finish", Formula: "before + hours[x[p]]"}},
		Objectives: []solver.Objective{{
			Expression: solver.Expression{Formula: "sum(max(0, finish[pos(i)] - due[i]) for i in items)"},
		}},
		Constraints: []solver.Constraint{{Require: "pos('frame') < pos('paint')"}},
	}
	request := solver.Request{Problem: problem, Options: solver.Options{TimeLimit: time.Minute}}
	result, err := solver.Solve(context.Background(), request, nil)
	if err != nil {
		log.Fatal(err) // a *solver.FieldError names what is wrong with the problem
	}
	fmt.Println(result.Status, result.Best.Objectives[0])
	for _, job := range result.Best.Point {
		fmt.Println(jobs[int(job)])
	}
	// Output:
	// optimal 2
	// frame
	// wiring
	// seats
	// paint
}
