package qubo

import (
	"math"
	"math/rand/v2"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

// A Flipper is a tabu search by single flips, after Glover, Kochenberger and Alidaee ("Adaptive
// memory tabu search for binary quadratic programs"). It ignores constraints, and serves one thread.
type Flipper struct {
	*Graph
	best   *search.Best
	effort *search.Effort
	rand   *rand.Rand

	point, elite model.Point
	gain         []float64 // what a flip adds to the value
	until        []int     // the step from which a position may flip again
	value        float64
	rounds       int
}

// A walk takes this many flips for each position at first, and grows to the second number.
const shortestWalk, longestWalk = 2, 200

// Flipper returns a search of the graph.
func (g *Graph) Flipper(best *search.Best, effort *search.Effort, random *rand.Rand) *Flipper {
	n := g.model.N
	return &Flipper{
		Graph: g, best: best, effort: effort, rand: random,
		point: make(model.Point, n), elite: make(model.Point, n), gain: make([]float64, n), until: make([]int, n),
	}
}

// Round walks from a shaken copy of the best point, for longer at each call.
func (f *Flipper) Round() {
	n := len(f.point)
	f.rounds++
	copy(f.point, f.best.Point())
	for range 1 + f.rand.IntN(n) {
		f.point[f.rand.IntN(n)] ^= 1
	}
	f.load()
	for i := range f.gain { // a sweep costs far less than the walk would for these flips
		if f.gain[i] < 0 {
			f.flip(i)
		}
	}
	copy(f.elite, f.point)
	f.walk(min(n*min(shortestWalk*f.rounds, longestWalk), f.rounds<<24/n))
	f.best.Offer(f.elite)
}

func (f *Flipper) load() {
	f.value = f.constant
	for i, arcs := range f.arcs {
		pull := 0.0
		for _, a := range arcs {
			pull += a.coupling * spin(f.point[a.to])
		}
		f.value += spin(f.point[i]) * (f.field[i] + pull/2)
		f.gain[i] = -2 * spin(f.point[i]) * (f.field[i] + pull)
	}
	f.effort.Spend(8 * (len(f.edges) + len(f.point)))
}

func (f *Flipper) flip(i int) {
	f.point[i] ^= 1
	f.value, f.gain[i] = f.value+f.gain[i], -f.gain[i]
	push := -4 * spin(f.point[i])
	for _, a := range f.arcs[i] {
		f.gain[a.to] += push * a.coupling * spin(f.point[a.to])
	}
}

func (f *Flipper) walk(steps int) {
	n, record := len(f.point), f.value
	tenure := min(n-1, 10+n/(8<<f.rand.IntN(5)))
	clear(f.until)
	for step := range steps {
		chosen, least, start := 0, math.Inf(1), f.rand.IntN(n) // the start breaks ties
		for _, part := range [2][2]int{{start, n}, {0, start}} {
			for a, gain := range f.gain[part[0]:part[1]] {
				i := part[0] + a
				if gain < least && (f.until[i] <= step || f.value+gain < record-f.noise) {
					chosen, least = i, gain
				}
			}
		}
		f.until[chosen] = step + 2 + f.rand.IntN(1+tenure)
		f.flip(chosen)
		if f.value < record {
			record = f.value
			copy(f.elite, f.point)
		}
		if !f.effort.Spend(40 + n + 2*len(f.arcs[chosen])) {
			return
		}
	}
}
