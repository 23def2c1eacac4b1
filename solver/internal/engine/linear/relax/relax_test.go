package relax

import (
	"fmt"
	"math"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

var sortedKinds = []string{"distinct", "repeats", "partial", "signed", "signed-partial"}

func TestMultipliersProveTheBound(t *testing.T) {
	brute.Each(t, slices.Concat(sortedKinds, []string{"boolean", "spins"}), 30, func(t *testing.T, g *brute.Gen) {
		m, bound := g.Model(1, g.Linear), math.Inf(-1)
		multipliers, solved := Bound(brute.Run(t, 1, 0), m, func(b float64) { bound = max(bound, b) })
		least, size := math.Inf(1), m.Objective().Magnitude
		for _, p := range brute.Points(m.Domain) {
			value := m.Objective().Float.At(p)
			for r, c := range m.Constraints {
				if multipliers[r] > 0 {
					value += multipliers[r] * (c.Float.At(p) - c.Max)
				} else if multipliers[r] < 0 {
					value += multipliers[r] * (c.Float.At(p) - c.Min)
				}
			}
			least = min(least, value)
		}
		for r, c := range m.Constraints {
			size += math.Abs(multipliers[r]) * c.Magnitude
		}
		if !solved || bound > least || bound < least-1e-11*size {
			t.Fatalf("solved %v with bound %v, but the multipliers prove %v", solved, bound, least)
		}
	})
}

// A probe is a relaxation that only watches.
type probe func(*branch.Node)

func (p probe) Tighten(node *branch.Node) { p(node) }

// Two methods with nothing in common must agree on the programme's value at every node.
func TestTheSimplexAgreesWithColumnGeneration(t *testing.T) {
	for _, kind := range sortedKinds {
		for seed := range uint64(6) {
			t.Run(fmt.Sprint(kind, seed), func(t *testing.T) {
				m, run := brute.Capacity(kind, seed, 16, 2+int(seed)), brute.Run(t, 1, 0)
				root := Solve(run, m, nil)
				x, columns := root.Relaxation(run, m).(*relaxation), newAscent(run, root.system)
				x.joiner = nil
				compare := probe(func(node *branch.Node) {
					columns.pricer.restrict(node.Partial, node.Cutoff())
					clear(columns.best)
					columns.climb(goal{cutoff: node.Cutoff(), precision: 1e-11, radius: 1, rounds: 5000})
					x.Tighten(node)
					if got, want := min(x.ascent.bound, node.Cutoff()), min(columns.bound, node.Cutoff()); math.Abs(got-want) > 1e-6*m.Objective().Magnitude {
						t.Fatalf("at depth %d the simplex has %v, and column generation %v", node.Depth, got, want)
					}
				})
				branch.Minimize(run.Phase(300), search.NewBest(m), branch.Strategy{New: func() branch.Relaxation { return compare }})
			})
		}
	}
}

// These models are large enough for a join to build tables.
func TestJoinsFindWhatTheTreeFinds(t *testing.T) {
	for _, kind := range slices.Concat(sortedKinds, []string{"boolean", "spins"}) {
		for seed := range uint64(6) {
			t.Run(fmt.Sprint(kind, seed), func(t *testing.T) {
				n := 18
				if kind == "boolean" || kind == "spins" || kind == "repeats" {
					n = 26
				}
				m, run := brute.Capacity(kind, seed, n, 1+int(seed%3)), brute.Run(t, 2, 0)
				root := Solve(run, m, nil)
				var optima [2]model.Level
				var near [2]atomic.Int64
				for joining := range 2 {
					strategy := branch.Strategy{Aspiration: root.Step(), New: func() branch.Relaxation {
						x := root.Relaxation(run, m).(*relaxation)
						if joining == 0 {
							x.joiner = nil
						}
						return x
					}}
					best := search.NewBest(m)
					branch.Minimize(run, best, strategy)
					optima[joining] = best.Level()
					branch.Each(run, m, optima[0]+3, strategy, func(model.Point) { near[joining].Add(1) })
				}
				if optima[0] != optima[1] || near[0].Load() != near[1].Load() || near[0].Load() == 0 {
					t.Fatalf("the tree has %d with %d points near it, and joins %d with %d", optima[0], near[0].Load(), optima[1], near[1].Load())
				}
			})
		}
	}
}

func TestNodesAllocateNothing(t *testing.T) {
	m := brute.Capacity("distinct", 3, 40, 8)
	run := brute.Run(t, 1, 0)
	root := Solve(run, m, nil)
	relaxation, whole := root.Relaxation(run, m), model.NewPartial(m.Domain)
	best := search.NewBest(m)
	const nodes = 3000
	dive := func() {
		if branch.Dive(run.Phase(nodes), best, relaxation, whole) {
			t.Fatal("the search is too short to tell")
		}
	}
	if allocations := testing.AllocsPerRun(2, dive); allocations > nodes/50 {
		t.Fatalf("%v allocations in %d nodes", allocations, nodes)
	}
}

func TestTwinsLoseNoOptimum(t *testing.T) {
	brute.Each(t, []string{"distinct", "repeats"}, 120, func(t *testing.T, g *brute.Gen) {
		size := 2 + g.IntN(2)
		m := g.Model(1, func() model.Form[float64] {
			row := g.Numbers(g.Domain.N)
			for i := range row {
				row[i] = row[i-i%size]
			}
			return model.Form[float64]{Linear: model.Sparse(row)}
		})
		if m.N > 1 && m.Twins()[1] != 0 {
			t.Fatalf("twins %v", m.Twins())
		}
		brute.CheckEngine(t, m, func(run *search.Run, best *search.Best) {
			root := Solve(run, m, nil)
			branch.Minimize(run, best, branch.Strategy{New: func() branch.Relaxation {
				x := root.Relaxation(run, m).(*relaxation)
				x.joiner = nil
				return x
			}})
		})
	})
}

func TestLimitsOnSinglePositionsLoseNoOptimum(t *testing.T) {
	brute.Each(t, brute.Kinds, 30, func(t *testing.T, g *brute.Gen) {
		m := g.Model(1, g.Linear)
		for range 1 + g.IntN(4) {
			coef := g.Numbers(1)[0]
			e := model.Compile(g.Domain, model.Form[float64]{Linear: []model.Entry[float64]{{Pos: g.IntN(m.N), Coef: coef}}}, nil)
			at := e.Value(e.Eval(slices.Repeat(model.Point{g.IntN(len(m.Values))}, m.N)))
			limits := [][2]float64{{at, at}, {at, math.Inf(1)}, {math.Inf(-1), at}}[g.IntN(3)]
			m.Constraints = append(m.Constraints, model.NewConstraint(e, limits[0], limits[1]))
		}
		brute.CheckEngine(t, m, func(run *search.Run, best *search.Best) {
			root := Solve(run, m, nil)
			best.Raise(root.Bound, "polyhedral")
			branch.Minimize(run, best, branch.Strategy{New: func() branch.Relaxation { return root.Relaxation(run, m) }})
		})
	})
}
