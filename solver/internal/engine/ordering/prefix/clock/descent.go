package clock

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/permopt/permopt/solver/internal/heuristic"
	"github.com/permopt/permopt/solver/internal/search"
)

// A kick is this many swaps at random. The search goes back to its record after so many without a new one.
const swapsPerKick, kicksPerReturn = 4, 6

// A descent is iterated local search by insertions and swaps (den Besten, Stützle and Dorigo, "Design of
// iterated local search algorithms").
type descent struct {
	*Table
	best   *search.Best
	effort *search.Effort
	random *rand.Rand

	order  []int
	starts []int     // of each position, and then the end
	slopes []float64 // summed over the positions before each
	record []int
	least  float64 // its cost
	kicks  int
}

// Heuristic returns the local search for one thread. The table must be Uniform.
func (t *Table) Heuristic(run *search.Run, best *search.Best, random *rand.Rand) heuristic.Heuristic {
	n := len(t.Ticks)
	d := &descent{
		Table: t, best: best, effort: &search.Effort{Run: run}, random: random,
		order: random.Perm(n), starts: make([]int, n+1), slopes: make([]float64, n+1), least: math.Inf(1),
	}
	return heuristic.InRounds("iterated local search", 1, d.effort, d.round)
}

func (d *descent) round() {
	n := len(d.order)
	for range swapsPerKick {
		a, b := d.random.IntN(n), d.random.IntN(n)
		d.order[a], d.order[b] = d.order[b], d.order[a]
	}
	d.measure()
	for position, idle := 0, 0; idle < n && d.effort.Spend(12*n); position, idle = (position+1)%n, idle+1 {
		if d.swap(position) || d.insert(position) {
			d.measure()
			idle = 0
		}
	}
	d.kicks++
	switch cost := d.measure(); {
	case cost <= d.least:
		if cost < d.least {
			d.best.Offer(d.program.Point(d.order))
		}
		d.record, d.least, d.kicks = append(d.record[:0], d.order...), cost, 0
	case d.kicks%kicksPerReturn == 0:
		copy(d.order, d.record)
	}
}

// measure brings the starts and the slopes up to date, and returns the cost.
func (d *descent) measure() (cost float64) {
	for position, item := range d.order {
		start := d.starts[position]
		d.starts[position+1], d.slopes[position+1] = start+d.Ticks[item], d.slopes[position]+d.slope(item, start)
		cost += d.Costs[item][start]
	}
	return cost
}

// shifted returns the change in the cost of a position's item if it starts so many ticks later.
func (d *descent) shifted(position, ticks int) float64 {
	costs, start := d.Costs[d.order[position]], d.starts[position]
	return costs[start+ticks] - costs[start]
}

// insert moves the item of a position to where it costs least, and reports whether that is elsewhere.
func (d *descent) insert(from int) bool {
	item := d.order[from]
	ticks, to, least, others := d.Ticks[item], from, -d.tolerance(), 0.0
	for position := from - 1; position >= 0; position-- {
		others += d.shifted(position, ticks)
		if change := others + d.shifted(from, d.starts[position]-d.starts[from]); change < least {
			to, least = position, change
		}
	}
	others = 0
	for position := from + 1; position < len(d.order); position++ {
		others += d.shifted(position, -ticks)
		if change := others + d.shifted(from, d.starts[position+1]-d.starts[from+1]); change < least {
			to, least = position, change
		}
	}
	d.order = slices.Insert(slices.Delete(d.order, from, from+1), to, item)
	return to != from
}

// swap trades the item of a position for the first later one that pays. The slopes rule out most.
func (d *descent) swap(first int) bool {
	for second := first + 2; second < len(d.order); second++ {
		delay := d.Ticks[d.order[second]] - d.Ticks[d.order[first]]
		change := d.shifted(second, d.starts[first]-d.starts[second]) + d.shifted(first, d.starts[second+1]-d.starts[first+1])
		if change+float64(delay)*(d.slopes[second]-d.slopes[first+1]) >= 0 {
			continue
		}
		for between := first + 1; between < second; between++ {
			change += d.shifted(between, delay)
		}
		if change < -d.tolerance() {
			d.order[first], d.order[second] = d.order[second], d.order[first]
			return true
		}
	}
	return false
}

// tolerance is a gain that rounding cannot feign.
func (d *descent) tolerance() float64 { return 4 * d.program.Noise }
