package groups

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/client/local"
)

// score is what a match is to minimise, from the figures that the user is shown.
func score(t *testing.T, m Match, point []float64) (sum float64) {
	t.Helper()
	groupings, err := m.Groupings(point)
	if err != nil {
		t.Fatal(err)
	}
	for c, g := range groupings {
		sum += weight(pick(m.Columns[c], m.kept())) * g.Deviation * g.Deviation
	}
	return sum
}

func leastScore(t *testing.T, m Match, point []float64) float64 {
	if len(point) == m.Count*m.Size {
		return score(t, m, point)
	}
	least := math.Inf(1)
	for i := range m.kept() {
		if !slices.Contains(point, float64(i)) {
			least = min(least, leastScore(t, m, append(point, float64(i))))
		}
	}
	return least
}

func TestMatchAgreesWithBruteForce(t *testing.T) {
	service, stop, err := local.Open(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	defer stop()
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 6 {
		m := Match{Columns: make([][]float64, 2), Count: 2 + trial%2, Size: 2, KeepLargest: trial == 4}
		for range 6 {
			m.Columns[0] = append(m.Columns[0], float64(2300+random.IntN(300)))
			m.Columns[1] = append(m.Columns[1], float64(350+random.IntN(150))/10)
		}
		problem, err := m.Problem()
		if err != nil {
			t.Fatal(err)
		}
		var result *permoptv1.Result
		task := &permoptv1.SolveRequest_Solve{Solve: &permoptv1.SolveTask{Hint: m.Start()}}
		for event, err := range service.Solve(t.Context(), &permoptv1.SolveRequest{Problem: problem, Task: task}) {
			if err != nil {
				t.Fatal(err)
			}
			result = event.GetResult()
		}
		got, want := score(t, m, result.GetBest().GetPoint()), leastScore(t, m, nil)
		if math.Abs(got-want) > 1e-9 || !result.GetExact() {
			t.Errorf("%+v: got %v, want %v; exact: %v", m, got, want, result.GetExact())
		}
	}
}
