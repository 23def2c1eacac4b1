package branch

import (
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/search"
)

// With no relaxation at all, the rounds and the sharing of work alone must give the proof.
func TestTheBareTreeAgreesWithBruteForce(t *testing.T) {
	brute.Each(t, brute.Kinds, 6, func(t *testing.T, g *brute.Gen) {
		m := g.Model(1, g.Polynomial)
		for _, aspiration := range []float64{0, m.Objective().Magnitude / 10} {
			brute.CheckEngine(t, m, func(run *search.Run, best *search.Best) {
				Minimize(run, best, Strategy{New: func() Relaxation { return Chain{} }, Aspiration: aspiration})
			})
		}
	})
}

type panicking struct{}

func (panicking) Tighten(node *Node) {
	if node.Depth == 3 {
		panic("boom")
	}
}

func TestAPanicProvesNothingAndLeavesNoThreadWaiting(t *testing.T) {
	run, release := search.Start(t.Context(), search.Settings{Threads: 4, Memory: 1 << 20})
	defer release()
	best := search.NewBest(brute.Capacity("distinct", 1, 8, 0))
	Minimize(run, best, Strategy{New: func() Relaxation { return panicking{} }})
	if run.Err() == nil || best.Settled() {
		t.Fatalf("error %v, settled %v", run.Err(), best.Settled())
	}
}
