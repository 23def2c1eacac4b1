package search_test

import (
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/search"
)

func TestCoroutineRunsOnlyInItsTurns(t *testing.T) {
	run, steps, returned := brute.Run(t, 2, 0), 0, false
	c := run.Coroutine(func(own *search.Run) {
		for ; !own.Stopped(); own.Spend(1) {
			steps++
		}
		returned = true
	})
	for turn := 1; turn <= 3; turn++ {
		if !c.Turn(10) || steps != 10*turn {
			t.Fatalf("%d steps after %d turns", steps, turn)
		}
	}
	c.Close()
	if !returned || steps != 30 || run.Nodes() != 30 || run.Stopped() {
		t.Errorf("returned: %v, after %d steps and %d nodes", returned, steps, run.Nodes())
	}
}

func TestCoroutineMayEndByItself(t *testing.T) {
	c := brute.Run(t, 1, 0).Coroutine(func(own *search.Run) { own.Spend(5) })
	defer c.Close()
	if !c.Turn(5) || c.Turn(5) || c.Turn(5) {
		t.Error("it should pause once, and then end")
	}
}
