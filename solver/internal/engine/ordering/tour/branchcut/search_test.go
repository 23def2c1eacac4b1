package branchcut

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/engine/ordering/tour/circuit"
	"github.com/permopt/permopt/solver/internal/search"
)

// generate returns a problem of a kind: points in the plane, or arcs that are random, few in value, or
// near the distances in the plane.
func generate(kind string, n int, r *rand.Rand) *circuit.Problem {
	p := &circuit.Problem{Cities: n, Cost: make([]float64, n*n), Symmetric: kind == "plane" || kind == "ties"}
	x, y := make([]float64, n), make([]float64, n)
	for city := range n {
		x[city], y[city] = 1000*r.Float64(), 1000*r.Float64()
	}
	for cell := range p.Cost {
		a, b := cell/n, cell%n
		distance := math.Round(math.Hypot(x[a]-x[b], y[a]-y[b]))
		switch {
		case a == b:
			p.Cost[cell] = math.Inf(1)
		case p.Symmetric && b < a:
			p.Cost[cell] = p.At(b, a)
		case kind == "plane":
			p.Cost[cell] = distance
		case kind == "ties":
			p.Cost[cell] = float64(r.IntN(6))
		case kind == "random":
			p.Cost[cell] = float64(1 + r.IntN(100))
		default:
			p.Cost[cell] = distance + float64(r.IntN(100))
		}
	}
	return p
}

var kinds = []string{"plane", "ties", "random", "skewed"}

func seeds(count int) int {
	if testing.Short() {
		return count / 6
	}
	return count
}

// restrict forbids a third of the arcs, and gives a directed problem some precedences.
func restrict(p *circuit.Problem, r *rand.Rand) {
	n := p.Cities
	for range n * n / 5 {
		a, b := r.IntN(n), r.IntN(n)
		p.Cost[a*n+b] = math.Inf(1)
		if p.Symmetric {
			p.Cost[b*n+a] = math.Inf(1)
		}
	}
	if p.Symmetric {
		return
	}
	p.Precedes = make([]bool, n*n)
	for chain := range slices.Chunk(r.Perm(n-1), 2+r.IntN(3)) {
		for i, a := range chain {
			for _, b := range chain[i+1:] {
				p.Precedes[a*n+b] = true
			}
		}
	}
}

// heldKarp returns the least cost of a tour by dynamic programming over sets.
func heldKarp(p *circuit.Problem) float64 {
	depot := p.Cities - 1
	needs := make([]int, p.Cities)
	for cell, precedes := range p.Precedes {
		if precedes {
			needs[cell%p.Cities] |= 1 << (cell / p.Cities)
		}
	}
	cost := slices.Repeat([]float64{math.Inf(1)}, p.Cities<<depot)
	cost[depot] = 0
	least := math.Inf(1)
	for state, before := range cost {
		set, last := state/p.Cities, state%p.Cities
		if set == 1<<depot-1 {
			least = min(least, before+p.At(last, depot))
		}
		for city := 0; city < depot && !math.IsInf(before, 1); city++ {
			if set&(1<<city) == 0 && needs[city]&^set == 0 {
				after := &cost[(set|1<<city)*p.Cities+city]
				*after = min(*after, before+p.At(last, city))
			}
		}
	}
	return least
}

// minimize returns the cost of the best tour that a search found, and the highest bound that it reported.
func minimize(run *search.Run, p *circuit.Problem, heuristics bool) (best, bound float64) {
	var mu sync.Mutex
	best, bound = math.Inf(1), math.Inf(-1)
	offer := func(tour []int) {
		mu.Lock()
		defer mu.Unlock()
		if p.Holds(tour) {
			best = min(best, p.Length(tour))
		}
	}
	goal := Goal{Reach: offer}
	goal.Cutoff = func() float64 {
		mu.Lock()
		defer mu.Unlock()
		return min(best-1, 1e7)
	}
	goal.Raise = func(proven float64) {
		mu.Lock()
		defer mu.Unlock()
		bound = max(bound, min(proven, best))
	}
	if heuristics {
		goal.Offer = offer
	}
	Search(run, p, goal)
	return best, bound
}

func TestSearchAgreesWithHeldKarp(t *testing.T) {
	for seed := range seeds(160) {
		r := rand.New(rand.NewPCG(uint64(seed), 0))
		p := generate(kinds[seed%4], 4+r.IntN(11), r)
		if seed%8 >= 4 {
			restrict(p, r)
		}
		optimum := heldKarp(p)
		for _, nodes := range []int64{0, 0, 1 + r.Int64N(30)} {
			best, bound := minimize(brute.Run(t, 1+r.IntN(3), nodes), p, r.IntN(2) == 0)
			if best < optimum || bound > optimum || nodes == 0 && best != bound {
				t.Fatalf("seed %d, %d nodes: best %v and bound %v, but the optimum is %v", seed, nodes, best, bound, optimum)
			}
		}
	}
}

// Problems that are large enough for combs, pricing and branching have the same optimum however it is
// looked for: with local search or without, and as a directed problem.
func TestMethodsAgreeOnLargerProblems(t *testing.T) {
	for seed := range seeds(12) {
		p := generate(kinds[seed%4], 40, rand.New(rand.NewPCG(uint64(seed), 1)))
		want, _ := minimize(brute.Run(t, 1, 0), p, true)
		directed := *p
		directed.Symmetric = false
		for threads, problem := range []*circuit.Problem{p, &directed} {
			if best, bound := minimize(brute.Run(t, 1+threads, 0), problem, false); best != want || bound != want {
				t.Errorf("seed %d: best %v and bound %v, not %v", seed, best, bound, want)
			}
		}
	}
}

func TestMemoryLimitKeepsTheBound(t *testing.T) {
	p := generate("plane", 30, rand.New(rand.NewPCG(2, 2)))
	optimum, _ := minimize(brute.Run(t, 1, 0), p, true)
	run := brute.Run(t, 1, 0)
	run.Memory = 1 << 14
	reached := math.Inf(1)
	bound := Search(run, p, Goal{Cutoff: func() float64 { return 2 * optimum }, Reach: func(tour []int) { reached = min(reached, p.Length(tour)) }})
	if run.Limit() != search.Memory || min(bound, reached) > optimum {
		t.Errorf("limit %q, bound %v, reached %v, optimum %v", run.Limit(), bound, reached, optimum)
	}
}

func BenchmarkSearch(b *testing.B) {
	const problems = 10
	for _, kind := range []string{"plane", "random"} {
		for _, n := range []int{30, 60, 100} {
			b.Run(fmt.Sprint(kind, n), func(b *testing.B) {
				var nodes int64
				for b.Loop() {
					nodes = 0
					for seed := range problems {
						run := brute.Run(b, 1, 0)
						minimize(run, generate(kind, n, rand.New(rand.NewPCG(uint64(seed), 3))), true)
						nodes += run.Nodes()
					}
				}
				b.ReportMetric(float64(nodes)/problems, "nodes/problem")
			})
		}
	}
}

func TestBlindSplitsReachEveryTourOnce(t *testing.T) {
	const n = 6
	for seed := range uint64(24) {
		r := rand.New(rand.NewPCG(seed, 7))
		p := generate(kinds[int(seed)%len(kinds)], n, r)
		restrict(p, r)
		want := 0
		for _, order := range brute.Points(brute.Items(n)) {
			if order[0] == 0 && (!p.Symmetric || order[1] < order[n-1]) && !math.IsInf(p.Length(order), 1) {
				want++
			}
		}
		calls, reached := 0, map[string]bool{}
		blind := &tree{graph: newGraph(p), goal: Goal{Reach: func(tour []int) {
			calls++
			reached[fmt.Sprint(tour)] = true
		}}}
		for open := []*node{{}}; len(open) > 0; {
			open = append(open[1:], blind.splitBlindly(open[0])...)
		}
		if calls != want || len(reached) != want {
			t.Errorf("seed %d: %d calls for %d tours, want %d", seed, calls, len(reached), want)
		}
	}
}
