package simplex

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/permopt/permopt/solver/internal/lp"
	"github.com/permopt/permopt/solver/internal/model"
)

func goOn() bool { return true }

// dense solves the same programme with package lp.
func dense(p *LP) (objective float64, feasible bool) {
	var lower, upper, costs []float64
	for _, v := range p.variables[:p.n] {
		lower, upper, costs = append(lower, v.lower), append(upper, v.upper), append(costs, v.cost)
	}
	other := lp.New(lower, upper)
	other.SetCosts(costs)
	for i, entries := range p.rows {
		row := lp.Row{Lo: p.variables[p.n+i].lower, Hi: p.variables[p.n+i].upper}
		for _, e := range entries {
			row.Entries = append(row.Entries, model.Entry[float64]{Pos: e.Index, Coef: e.Value})
		}
		other.AddRow(row)
	}
	feasible = other.Solve(lp.Limits{Cutoff: math.Inf(1)}) == lp.Optimal
	return other.Objective(), feasible
}

// change adds a row, fixes or frees a column, drops the slack rows, or replaces a row, which may make
// the basis singular.
func change(p *LP, r *rand.Rand) {
	var entries []Entry
	middle := 0.0
	for _, j := range r.Perm(p.n)[:2+r.IntN(5)] {
		entries = append(entries, Entry{j, float64(1 + r.IntN(3))})
		middle += entries[len(entries)-1].Value / 2
	}
	switch kind := r.IntN(10); {
	case kind < 5 || len(p.rows) == 0:
		p.AddRow(entries, middle-float64(r.IntN(2)), middle+float64(r.IntN(2)))
	case kind < 7:
		value := float64(r.IntN(2))
		p.SetBounds(r.IntN(p.n), value, max(value, float64(r.IntN(2))))
	case kind == 7:
		marked := make([]bool, len(p.rows))
		for i := range marked {
			marked[i] = !p.Binds(i)
		}
		p.DropRows(marked)
	case kind == 8:
		p.SetRow(r.IntN(len(p.rows)), entries)
	default:
		p.AddColumns([]float64{r.NormFloat64()})
	}
}

func TestSolvesAgreeWithTheDenseSimplex(t *testing.T) {
	statuses := map[Status]int{}
	for seed := range 60 {
		r, p := rand.New(rand.NewPCG(uint64(seed), 0)), New()
		for range 10 + r.IntN(30) {
			p.AddColumns([]float64{float64(r.IntN(7) - 2)})
		}
		for step := range 40 {
			change(p, r)
			p.Perturb(step%2 == 0)
			status := p.Solve(math.Inf(1), goOn)
			statuses[status]++
			want, feasible := dense(p)
			if feasible && (status != Optimal || math.Abs(p.Objective()-want) > 100*perturbation) || !feasible && status != Infeasible {
				t.Fatalf("seed %d, step %d: status %v at %v, want %v (feasible: %v)", seed, step, status, p.Objective(), want, feasible)
			}
			if j := r.IntN(p.n); feasible && p.Basic(j) {
				checkProbe(t, p, j)
			}
		}
	}
	if statuses[Optimal] == 0 || statuses[Infeasible] == 0 {
		t.Errorf("statuses: %v", statuses)
	}
}

func checkProbe(t *testing.T, p *LP, j int) {
	t.Helper()
	fixed, objective := p.Clone(), p.Objective()
	fixed.SetBounds(j, 1, 1)
	want, feasible := dense(fixed)
	got := p.Probe(j, 1, 1000)
	if feasible && math.Abs(got-want) > 100*perturbation || !feasible && !math.IsInf(got, 1) {
		t.Fatalf("probe gave %v, want %v (feasible: %v)", got, want, feasible)
	}
	if math.Abs(p.Objective()-objective) > 1e-7 || !slices.Contains(p.head, j) {
		t.Fatal("the probe was not taken back")
	}
}
