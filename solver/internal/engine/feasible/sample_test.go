package feasible

import (
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

func TestSampledPointsAreNotListedAgain(t *testing.T) {
	want := brute.Points(model.Booleans(4, false))
	brute.CheckList(t, want, func(run *search.Run, visit func(model.Point)) bool {
		rest := listSamples(run, func(run *search.Run, visit func(model.Point)) {
			visit(want[run.Seed%5])
			visit(want[0])
		}, visit)
		for _, p := range want {
			rest(p)
		}
		return true
	})
}
