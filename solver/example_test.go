package solver_test

import (
	"context"
	"fmt"
	"log"

	"github.com/permopt/permopt/solver"
)

// Three loads go to the bow, the middle and the stern, with the ends nearly in balance.
func ExampleSolve() {
	problem := solver.Problem{
		Variables:   []string{"bow", "middle", "stern"},
		Domain:      solver.Permutations{Values: []float64{35, 80, 95}},
		Objectives:  []solver.Objective{{Maximize: true, Expression: solver.Expression{Linear: []float64{4.2, 2.2, 1.2}}}},
		Constraints: []solver.Constraint{{Expression: solver.Expression{Formula: "stern - bow"}, Min: new(-20.0), Max: new(20.0)}},
	}
	result, err := solver.Solve(context.Background(), solver.Request{Problem: problem}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Status, result.Best.Point, result.Best.Objectives)
	// Output: optimal [95 35 80] [572]
}

// Final solutions arrive in batches, and the search waits for the caller to take them.
func ExampleEnumerate() {
	request := solver.Request{
		Problem: solver.Problem{
			Domain:      solver.Permutations{Values: []float64{1, 2, 3, 4}},
			Constraints: []solver.Constraint{{Expression: solver.Expression{Linear: []float64{1, 2, 3, 4}}, Min: new(30.0)}},
		},
		Task: solver.Enumerate{},
	}
	result, err := solver.Solve(context.Background(), request, func(event solver.Event) error {
		if event.Solutions != nil {
			fmt.Println(event.Solutions.Items[0].Point)
		}
		return nil
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Status, result.Count)
	// Output:
	// [1 2 3 4]
	// complete 1
}
