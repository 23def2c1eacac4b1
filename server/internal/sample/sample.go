// Package sample holds the requests and the checks that the service's tests share.
package sample

import (
	"fmt"
	"iter"
	"math/rand/v2"
	"testing"
	"time"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

// Timeout is for what should happen at once, on a machine under any load.
const Timeout = time.Minute

// Sorting asks to minimise Σ i·xᵢ over the orders of 1 to n. The optimum is n(n+1)(n+2)/6.
func Sorting(n int) *permoptv1.SolveRequest {
	values := make([]float64, n)
	for i := range values {
		values[i] = float64(i + 1)
	}
	return &permoptv1.SolveRequest{Problem: &permoptv1.Problem{
		Domain:     &permoptv1.Domain{Kind: &permoptv1.Domain_Permutations{Permutations: &permoptv1.Permutations{Values: values}}},
		Objectives: []*permoptv1.Objective{{Sense: &permoptv1.Objective_Minimize{Minimize: &permoptv1.Expression{Linear: values}}}},
	}}
}

// Listing asks for all n! orders of 1 to n.
func Listing(n int) *permoptv1.SolveRequest {
	request := Sorting(n)
	request.Task = &permoptv1.SolveRequest_Enumerate{Enumerate: &permoptv1.EnumerateTask{}}
	return request
}

// Layout asks, on one thread, for a random quadratic assignment. At n = 40 nothing proves it.
func Layout(n int, seed uint64) *permoptv1.SolveRequest {
	random := rand.New(rand.NewPCG(seed, 0))
	table := func() []float64 {
		numbers := make([]float64, n*n)
		for i := range numbers {
			numbers[i] = float64(random.IntN(100))
		}
		return numbers
	}
	request := Sorting(n)
	request.Options = &permoptv1.Options{Threads: 1}
	request.Problem.Objectives[0].Sense = &permoptv1.Objective_Minimize{Minimize: &permoptv1.Expression{
		QuadraticAssignment: &permoptv1.QuadraticAssignment{Flow: table(), Distance: table()},
	}}
	return request
}

// Collect reads the whole stream of a run that minimises, and checks the order that the API
// promises: no holes, time and bounds that never go back, one result at the end.
func Collect(stream iter.Seq2[*permoptv1.Event, error]) (events []*permoptv1.Event, err error) {
	var last *permoptv1.Event
	var bound *permoptv1.Bound
	for event, err := range stream {
		switch {
		case err != nil:
			return events, err
		case event.GetSequence() != last.GetSequence()+1, last.GetResult() != nil:
			return events, fmt.Errorf("event %d follows event %d: %.200v", event.GetSequence(), last.GetSequence(), last)
		case event.GetElapsed().AsDuration() < last.GetElapsed().AsDuration():
			return events, fmt.Errorf("time goes back at event %d", event.GetSequence())
		case event.GetBound() != nil && bound != nil && event.GetBound().GetValue() < bound.GetValue():
			return events, fmt.Errorf("the bound falls from %v to %v", bound, event.GetBound())
		case event.GetBound() != nil:
			bound = event.GetBound()
		}
		events, last = append(events, event), event
	}
	if last.GetResult() == nil {
		return events, fmt.Errorf("no result after %d events", len(events))
	}
	return events, nil
}

// Result is the result of a stream that passes [Collect].
func Result(t testing.TB, stream iter.Seq2[*permoptv1.Event, error]) *permoptv1.Result {
	t.Helper()
	events, err := Collect(stream)
	if err != nil {
		t.Fatal(err)
	}
	return events[len(events)-1].GetResult()
}

// Eventually waits until the condition holds.
func Eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(Timeout); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited in vain until %s", what)
		}
	}
}

// Must unwraps a call that has no reason to fail, and panics if it does.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// Banded asks, on one thread, for a task over the orders of 1 to n whose sums lie near the middle in
// four random rows. Only a tree can count them.
func Banded(n int, width float64, list bool) *permoptv1.SolveRequest {
	random, request := rand.New(rand.NewPCG(uint64(n), 0)), Sorting(n)
	request.Options, request.Problem.Objectives = &permoptv1.Options{Threads: 1}, nil
	for range 4 {
		row, middle := make([]float64, n), 0.0
		for i := range row {
			row[i] = float64(random.IntN(1000))
			middle += row[i] * float64(n+1) / 2
		}
		request.Problem.Constraints = append(request.Problem.Constraints, &permoptv1.Constraint{
			Expression: &permoptv1.Expression{Linear: row}, Min: new(middle - width), Max: new(middle + width),
		})
	}
	const method = permoptv1.Method_METHOD_HORIZONTAL
	request.Task = &permoptv1.SolveRequest_Count{Count: &permoptv1.CountTask{Method: method}}
	if list {
		request.Task = &permoptv1.SolveRequest_Enumerate{Enumerate: &permoptv1.EnumerateTask{Method: method}}
	}
	return request
}

// Finals returns how often each final point of a stream comes, after the last notice that they come again.
func Finals(events []*permoptv1.Event) map[string]int {
	times := map[string]int{}
	for _, event := range events {
		if event.GetAttempt().GetResendsFinal() {
			clear(times)
		}
		for i := 0; event.GetSolutions().GetFinal() && i < len(event.GetSolutions().GetItems()); i++ {
			times[fmt.Sprint(event.GetSolutions().GetItems()[i].GetPoint())]++
		}
	}
	return times
}
