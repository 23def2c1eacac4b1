package heuristic_test

import (
	"math"
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/heuristic"
)

func TestHeuristicsGetTheirShares(t *testing.T) {
	var taken [2]int64
	working := func(i int, weight float64) heuristic.Heuristic {
		return heuristic.Heuristic{Name: "working", Weight: weight, Turn: func(int64) int64 {
			taken[i] += 10
			return 10
		}}
	}
	idle := heuristic.Heuristic{Name: "idle", Weight: 5, Turn: func(int64) int64 { return 0 }}
	s := heuristic.Scheduler{
		Run:   brute.Run(t, 1, 0),
		Share: func() float64 { return 0.5 },
		Start: func() []heuristic.Heuristic { return []heuristic.Heuristic{idle, working(0, 1), working(1, 3)} },
	}
	for steps := int64(0); steps <= 8000; steps += 100 {
		s.CatchUp(steps)
	}
	if math.Abs(float64(taken[0]-1000)) > 10 || math.Abs(float64(taken[1]-3000)) > 10 {
		t.Errorf("steps %v, want 1000 and 3000", taken)
	}
	if got := s.Run.Engines(); len(got) != 1 || got[0] != "working" {
		t.Errorf("credited %v", got)
	}
}
