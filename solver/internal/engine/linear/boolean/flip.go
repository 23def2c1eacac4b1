package boolean

import (
	"math"
	"math/rand/v2"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

// A walk flips one position at a time to lower a weighted sum of the knapsacks' overloads and the
// cost. Where no flip helps, whatever is in the way gains weight (Luteberget and Sartor,
// "Feasibility Jump: an LP-free Lagrangian MIP heuristic").
type walk struct {
	*Program
	*rand.Rand
	point model.Point
	room  []int64

	overfull []int     // the knapsacks with negative room
	slot     []int     // for each of those, its index in overfull
	penalty  []float64 // of each knapsack, for a unit of overload
	pressure float64   // the penalty for a unit of cost
	costStep float64   // by which it grows
	rested   []int     // for each position, the step from which it may flip again

	value, record float64 // the cost of the point, and of the best one offered
	step, effort  int
}

const (
	sampleSize = 24 // flips compared in one step
	leastRest  = 3  // steps for which a flip stands, and up to twice as many more
	// Entries looked at between two polls of the run, which count as one node.
	effortPerNode = 2048
)

// walk searches from a point, which it changes, until it has looked at so many entries in a row
// without finding a better one.
func (p *Program) walk(run *search.Run, best *search.Best, point model.Point, patience int) {
	w := p.newWalk(run, point)
	meter := run.Meter()
	defer meter.Flush()
	for ticked, deadline := -effortPerNode, patience; w.effort < deadline; w.step++ {
		if w.effort-ticked >= effortPerNode {
			ticked = w.effort
			if !meter.Tick() {
				return
			}
		}
		if len(w.overfull) > 0 {
			w.repair()
			continue
		}
		if w.value < w.record {
			w.descend()
			w.record = w.value
			if best.Offer(w.point) {
				deadline = min(w.effort+patience, 4*patience)
			}
		}
		if w.cost == nil {
			return
		}
		w.cheapen()
	}
}

func (p *Program) newWalk(run *search.Run, point model.Point) *walk {
	rows := len(p.knapsacks)
	w := &walk{
		Program: p, Rand: run.Rand(int(run.Nodes())), point: point, record: math.Inf(1),
		room: make([]int64, rows), slot: make([]int, rows), penalty: make([]float64, rows), rested: make([]int, p.n),
	}
	for i, k := range p.knapsacks {
		w.room[i], w.penalty[i] = k.capacity, k.unitPenalty()
	}
	for j, rank := range point {
		w.take(literalOf(j, rank))
	}
	for j, c := range p.cost {
		w.value += c * float64(point[j])
		w.costStep += math.Abs(c) / float64(p.n)
	}
	if w.costStep > 0 {
		w.costStep = 1 / w.costStep
	}
	return w
}

// unitPenalty makes an overload by a middling item count as 1.
func (k *knapsack) unitPenalty() float64 { return 1 / float64(k.items[len(k.items)/2].weight) }

// repair takes an item out of an overfull knapsack.
func (w *walk) repair() {
	i := w.overfull[w.IntN(len(w.overfull))]
	k := &w.knapsacks[i]
	j, loss := w.bestFlip(len(k.items), func(at int) literal { return k.items[at].literal })
	if loss >= 0 {
		w.penalty[i] += k.unitPenalty()
	}
	w.flip(j)
}

// cheapen leaves a feasible point for a cheaper one.
func (w *walk) cheapen() {
	j, loss := w.bestFlip(w.n, func(j int) literal { return literalOf(j, rankOf(w.cost[j] > 0)) })
	if loss >= 0 {
		w.pressure += w.costStep
	}
	w.flip(j)
}

// bestFlip samples the true ones among some literals, and returns the position whose flip loses
// least, or −1 if all are resting.
func (w *walk) bestFlip(count int, literalAt func(int) literal) (best int, least float64) {
	best, least = -1, math.Inf(1)
	for at, left, seen := w.IntN(count), count, 0; left > 0 && seen < sampleSize; at, left = at+1, left-1 {
		if at == count {
			at = 0
		}
		l := literalAt(at)
		w.effort++
		if j := l.position(); w.point[j] == l.rank() && w.rested[j] <= w.step {
			seen++
			if loss := w.loss(l); loss < least {
				best, least = j, loss
			}
		}
	}
	return best, least
}

// loss is the change in the weighted sum if a true literal is made false.
func (w *walk) loss(l literal) float64 {
	loss := w.pressure * w.costChange(l)
	for _, u := range w.uses[l] {
		if room := w.room[u.knapsack]; room < 0 {
			loss -= w.penalty[u.knapsack] * float64(min(-room, u.weight))
		}
	}
	for _, u := range w.uses[l.not()] {
		if room := w.room[u.knapsack]; room < u.weight {
			loss += w.penalty[u.knapsack] * float64(u.weight-max(room, 0))
		}
	}
	w.effort += len(w.uses[l]) + len(w.uses[l.not()])
	return loss
}

func (w *walk) costChange(l literal) float64 {
	if w.cost == nil {
		return 0
	}
	return w.cost[l.position()] * float64(1-2*l.rank())
}

// descend makes every flip that lowers the cost and keeps the point feasible.
func (w *walk) descend() {
	w.effort += w.n + w.entries // for the offer that follows, too
positions:
	for j, rank := range w.point {
		l := literalOf(j, rank)
		if w.costChange(l) >= 0 {
			continue
		}
		for _, u := range w.uses[l.not()] {
			if w.room[u.knapsack] < u.weight {
				continue positions
			}
		}
		w.flip(j)
	}
}

func (w *walk) flip(j int) {
	if j < 0 {
		return
	}
	l := literalOf(j, w.point[j])
	w.value += w.costChange(l)
	w.point[j], w.rested[j] = l.not().rank(), w.step+leastRest+w.IntN(2*leastRest)
	for _, u := range w.uses[l] {
		i, room := u.knapsack, w.room[u.knapsack]
		w.room[i] += u.weight
		if room < 0 && w.room[i] >= 0 {
			last := w.overfull[len(w.overfull)-1]
			w.overfull[w.slot[i]], w.slot[last] = last, w.slot[i]
			w.overfull = w.overfull[:len(w.overfull)-1]
		}
	}
	w.take(l.not())
}

func (w *walk) take(l literal) {
	for _, u := range w.uses[l] {
		i, room := u.knapsack, w.room[u.knapsack]
		w.room[i] -= u.weight
		if room >= 0 && w.room[i] < 0 {
			w.slot[i], w.overfull = len(w.overfull), append(w.overfull, i)
		}
	}
}
