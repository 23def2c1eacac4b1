package tour

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/engine"
	"github.com/permopt/permopt/solver/internal/engine/ordering/tour/recognise"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

var rounds = flag.Int("rounds", 8, "random models for each spelling")

func never() bool { return false }

// bare is a host that adds nothing to the tour's relaxation.
func bare(further func(*engine.Case) branch.Strategy) *engine.Engine {
	return &engine.Engine{
		Minimize: func(c *engine.Case, best *search.Best) { branch.Minimize(c.Run, best, further(c)) },
		Nodes:    further,
	}
}

// exhaustive is a planner that tries every point.
type exhaustive struct{ engine.Planner }

func (exhaustive) Branch(_ *search.Run, best *search.Best) {
	best.RaiseTo(brute.Optimum(best.Model), "brute force")
}

func inTurn(engines ...*engine.Engine) func(*search.Run, *search.Best) {
	return func(run *search.Run, best *search.Best) {
		best.Drive(run, func(run *search.Run) {
			for _, e := range engines {
				e.Minimize(&engine.Case{Run: run, Model: best.Model, Planner: exhaustive{}}, best)
			}
		})
	}
}

func TestOptimaAgreeWithBruteForce(t *testing.T) {
	eachModel(t, *rounds, func(t *testing.T, m *model.Model) {
		brute.CheckEngine(t, m, inTurn(Plain, Engine, Tree(bare)))
		brute.CheckEngine(t, m, inTurn(Tree(bare)))
	})
}

func TestListsAgreeWithBruteForce(t *testing.T) {
	eachModel(t, *rounds, func(t *testing.T, m *model.Model) {
		e, points := m.Objective(), brute.Feasible(m)
		levels := []model.Level{model.Top}
		for _, p := range points {
			levels = append(levels, e.Tied(e.Eval(p)))
		}
		slices.Sort(levels)
		level := levels[len(points)/20]
		points = slices.DeleteFunc(points, func(p model.Point) bool { return e.Eval(p) > level })
		var mu sync.Mutex
		var listed []model.Point
		run := brute.Run(t, 1+len(points)%2, 0)
		complete := branch.Each(run, m, level, Tree(bare).Nodes(&engine.Case{Run: run, Model: m, Planner: exhaustive{}}), func(p model.Point) {
			mu.Lock()
			defer mu.Unlock()
			listed = append(listed, slices.Clone(p))
		})
		slices.SortFunc(points, slices.Compare)
		slices.SortFunc(listed, slices.Compare)
		if !complete || !slices.EqualFunc(listed, points, slices.Equal) {
			t.Fatalf("listed %d points (complete: %v), not %d", len(listed), complete, len(points))
		}
	})
}

// Each feasible point follows a tour that is worth no more. A whole instance has no other points.
func TestInstancesRelaxTheirModels(t *testing.T) {
	eachModel(t, *rounds, func(t *testing.T, m *model.Model) {
		layout := recognise.Find(m)
		if layout == nil {
			t.Fatal("not recognised")
		}
		in, e := layout.Instance(never), m.Objective()
		for _, p := range brute.Points(m.Domain) {
			tour := in.TourOf(p)
			follows := tour != nil && in.Holds(tour)
			if follows {
				follows = false
				for q := range in.Points(tour) {
					follows = follows || slices.Equal(p, q)
				}
			}
			if feasible := m.Feasible(p); feasible && !follows || in.Whole && follows && !feasible {
				t.Fatalf("%v: feasible is %v, but follows a tour is %v", p, feasible, follows)
			}
			if !follows {
				continue
			}
			excess, at := e.Value(e.Eval(p))-in.Offset-in.Length(tour), m.Graph().At(p)
			for _, term := range in.Rest {
				excess -= term.Weight * at.Float(term.Node)
			}
			at.Release()
			if noise := in.Noise + e.Noise; excess < -noise || in.Priced && excess > noise {
				t.Fatalf("%v is worth %v more than its tour", p, excess)
			}
		}
	})
}

func TestPlainToursAreWhole(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	isWhole := func(objective string, require ...string) bool {
		return recognise.Find(spell(t, r, brute.Items(9), objective, require...)).Instance(never).Whole
	}
	for _, s := range spellings {
		if isWhole(s.text) != s.priced {
			t.Errorf("%s: whole is not %v", s.text, s.priced)
		}
	}
	for _, require := range [][]string{
		{"x[0] == 1", "x[-1] == 2", "x[1] == 3"}, {"pos(2) == 0"}, {"x[0] != 3"}, {rules[7]}, {rules[9]},
		{"abs(pos(0) - pos(3)) == 1", "abs(pos(1) - pos(2)) > 1", "pos(4) == pos(5) + 1"},
		{"pos(0) < pos(2)", "pos(2) < pos(3)"}, {rules[21]},
	} {
		if !isWhole(path, require...) {
			t.Errorf("a path with %v is not whole", require)
		}
	}
	for _, require := range [][]string{{"x[4] == 1"}, {"x[0] == 1", "x[-1] == 2"}, {rules[8]}, {"x[0] == 1", "pos(0) < pos(2)"}, {rules[22]}} {
		if !isWhole(ring, require...) {
			t.Errorf("a ring with %v is not whole", require)
		}
	}
}

func TestNearMissesAreNoTours(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for _, text := range []string{
		"sum(d[x[p], x[p+1]] for p in range(n - 2))",
		"sum(d[x[p], x[p+1]] for p in range(n - 1) if p != 3)",
		"sum(d[x[p], x[(p+2) % n]] for p in range(n))", // two rings
		"sum((n - p) * d[x[p], x[p+1]] for p in range(n - 1))",
		"sum(d[x[0], x[p]] for p in range(1, n))",
		"sum(d[x[p], pos(p+1)] for p in range(n - 1))",
		"sum(max(w[x[p]], w[x[p+1]], w[x[p+2]]) for p in range(n - 2))",
		"max(d[x[p-1], x[p]] for p in range(n))",
		"sum(d[a, b] * (abs(pos(a) - pos(b)) <= 2) for a in range(n) for b in range(n) if a < b)",
		"sum(d[a, b] * abs(pos(a) - pos(b)) for a in range(n) for b in range(n) if a < b)",
		"sum(d[p, x[p]] for p in range(n))",
		"sum(finish)",
	} {
		if recognise.Find(spell(t, r, brute.Items(8), text)) != nil {
			t.Errorf("%s is taken for a tour", text)
		}
	}
	partial := model.Permutations(brute.Items(8).Values, 6, false, model.All)
	if recognise.Find(brute.Formulas{Minimize: "sum(abs(x[p-1] - x[p]) for p in range(n))"}.Model(t, partial)) != nil {
		t.Error("a choice of cities is taken for a tour")
	}
}

func TestRulesAloneMakeAHamiltonianProblem(t *testing.T) {
	for seed := range 40 {
		r := rand.New(rand.NewPCG(9, uint64(seed)))
		legs := []string{"x[p-1], x[p]] <= 4 for p in range(n)", "x[p], x[p+1]] <= 3 for p in range(n - 1)"}[seed%2]
		m := spell(t, r, brute.Items(6), "", []string{"all(e[" + legs + ")", "x[0] == 2"}[:1+seed/2%2]...)
		if Engine.Fits(m) != nil || Tree(bare).Fits(m) == nil {
			t.Fatalf("seed %d: only the first engine should fit", seed)
		}
		brute.CheckEngine(t, m, inTurn(Plain, Engine))
	}
}

// Doubles cannot tell these costs apart, so every tour and each of its directions has to be tried.
func TestHugeCostsStayExact(t *testing.T) {
	for seed := range 10 {
		r := rand.New(rand.NewPCG(10, uint64(seed)))
		small := matrix(5, false, func() float64 { return float64(r.IntN(5)) })
		large := matrix(5, true, func() float64 { return float64(1+r.IntN(2)) * 1e17 })
		f := brute.Formulas{Data: map[string]any{"d": rows(small, 5), "e": rows(large, 5)}, Minimize: ring + " + sum(e[x[p-1], x[p]] for p in range(n))"}
		brute.CheckEngine(t, f.Model(t, brute.Items(5)), inTurn(Plain, Engine))
	}
}

// Cities on a circle are best visited in order. With inexact costs the proof has to close within rounding.
func TestInexactCostsAreProven(t *testing.T) {
	const n = 40
	r := rand.New(rand.NewPCG(5, 6))
	order, chords := r.Perm(n), make([]float64, n*n)
	for cell := range chords {
		chords[cell] = 2 * math.Abs(math.Sin(math.Pi*float64(order[cell/n]-order[cell%n])/n))
	}
	m := brute.Formulas{Data: map[string]any{"d": rows(chords, n)}, Minimize: ring}.Model(t, brute.Items(n))
	best := search.NewBest(m)
	inTurn(Plain, Engine)(brute.Run(t, 1, 0), best)
	if got, want := m.Objective().Value(best.Level()), 2*n*math.Sin(math.Pi/n); !best.Settled() || math.Abs(got-want) > 1e-9 {
		t.Errorf("got %v (settled: %v), want %v", got, best.Settled(), want)
	}
}

func TestOneThreadRepeatsItself(t *testing.T) {
	const n = 45
	r := rand.New(rand.NewPCG(7, 8))
	costs := matrix(n, false, func() float64 { return float64(r.IntN(100)) })
	m := brute.Formulas{Data: map[string]any{"d": rows(costs, n)}, Minimize: path}.Model(t, brute.Items(n))
	trace := func() string {
		run, best := brute.Run(t, 1, 0), search.NewBest(m)
		inTurn(Plain, Engine)(run, best)
		return fmt.Sprint(best.Settled(), best.Point(), run.Nodes())
	}
	if first, second := trace(), trace(); first != second {
		t.Errorf("%s, and then %s", first, second)
	}
}
