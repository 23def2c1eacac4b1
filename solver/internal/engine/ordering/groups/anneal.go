package groups

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/permopt/permopt/solver/internal/search"
)

const annealerName = "swaps between groups"

// An annealer is simulated annealing over groupings, for one thread. Each cycle cools until nothing moves,
// and the next cools more slowly. Breaches have a price, which rises while there are any and else falls.
type annealer struct {
	*state
	mover
	keeper *keeper
	effort search.Effort

	hottest, temperature, price float64
	lastStep                    float64 // the mean change of energy, in the last stage that was not frozen
	moves                       int     // in a stage, at one temperature
	frozen                      int     // the stages in a row that changed next to nothing
	cycles                      int

	record      [][]int // the best grouping of the stage, if that is wanted
	recordValue float64
}

const (
	cooling      = 0.85
	frozenStages = 3
	slowing      = 1.3  // of each cycle against the last
	priceFactor  = 1.25 // for each stage
	// Prices and temperatures stay within this factor of the hottest, or its square.
	widest = 1e6
	// With more items than this there are so many even splits that plain descent is tried first.
	manyItems = 100
	mostMoves = 1 << 24
)

func newAnnealer(k *keeper, run *search.Run, thread int) *annealer {
	random := run.Rand(thread)
	a := &annealer{state: newState(k.problem, k.start(random)), keeper: k, effort: search.Effort{Run: run}, moves: 4 * k.n}
	a.mover = newMover(a.state, random)
	a.record = make([][]int, len(k.groups))
	const samples = 64
	guide := a.guide()
	for range samples {
		a.swapAtRandom()
		a.end()
		a.hottest += math.Abs(a.guide()-guide) / samples
		a.undo()
	}
	if a.hottest == 0 {
		a.hottest = 1
	}
	a.hottest /= 2
	a.temperature, a.price, a.lastStep = a.hottest, 4*a.hottest, a.hottest
	if len(a.summed) > 0 && k.n > manyItems {
		a.temperature /= widest
	}
	return a
}

// start returns the place of each item: as in the best point or the hint, or else at random.
func (k *keeper) start(random *rand.Rand) []int {
	for _, known := range [][]int{k.best.Point(), k.best.Hint} {
		if known != nil {
			return k.placesAt(known)
		}
	}
	var places []int
	for _, g := range k.groups {
		places = append(places, g.seats...)
	}
	random.Shuffle(len(places), func(i, j int) { places[i], places[j] = places[j], places[i] })
	return places
}

// firstCycle runs one, unless that takes more than so many steps.
func (a *annealer) firstCycle(steps float64) {
	a.effort.Run.Credit(annealerName)
	for a.cycles == 0 && float64(a.effort.Steps) < steps && !a.effort.Run.Stopped() {
		a.stage()
	}
}

// stage tries moves at one temperature, and then lowers that.
func (a *annealer) stage() {
	a.refresh()
	a.recordValue = math.Inf(1)
	a.note()
	steps, travel, feasible := a.tryMoves()
	if !math.IsInf(a.recordValue, 1) {
		a.keeper.offer(a.scorer, a.record, a.recordValue)
	}
	// A search that is feasible now and then can pass through breaches, and still finds points.
	const wantedShare = 0.1
	if float64(feasible) < wantedShare*float64(a.moves) {
		a.price = min(a.price*priceFactor, widest*a.hottest)
	} else {
		a.price = max(a.price/priceFactor, a.temperature)
	}
	a.temperature *= cooling
	a.frozen++
	if steps > a.moves/4096 && a.temperature > a.hottest/(widest*widest) {
		a.frozen, a.lastStep = 0, travel/float64(steps)
	}
	if a.frozen == frozenStages {
		a.reheat()
	}
}

// reheat starts the next cycle. Sums are evened out in the last few stages, whatever went before, so with
// those most cycles only repeat the cold end.
func (a *annealer) reheat() {
	const fullEvery, warmth = 4, 0.6
	a.frozen, a.cycles = 0, a.cycles+1
	a.temperature = min(warmth*a.lastStep, a.hottest)
	if a.cycles%fullEvery == 0 || len(a.summed) == 0 {
		a.temperature = a.hottest
	}
	a.price = min(max(a.price, a.temperature), 8*a.hottest)
	a.moves = min(int(slowing*float64(a.moves)), mostMoves)
}

// tryMoves returns how many moves changed the energy and by how much in all, and after how many the
// grouping was feasible.
func (a *annealer) tryMoves() (steps int, travel float64, feasible int) {
	energy := a.guide() + a.price*a.breach()
	for done := range a.moves {
		if done%a.n == 0 {
			a.findWorst()
		}
		a.move()
		rescored := a.end()
		next := a.guide() + a.price*a.breach()
		rise := (next - energy) / a.temperature
		// A rise outside these limits is rounding, or too unlikely to draw for.
		const slight, hopeless = 1e-3, 20
		if rise <= 0 || rise < hopeless && rise < a.random.ExpFloat64() {
			if math.Abs(rise) > slight {
				steps, travel = steps+1, travel+math.Abs(next-energy)
			}
			energy = next
			a.note()
		} else {
			a.undo()
		}
		if a.feasible() {
			feasible++
		}
		if !a.effort.Spend(a.stepsPerGroup * (rescored + len(a.swaps) - 1)) {
			break
		}
	}
	return steps, travel, feasible
}

// note keeps the grouping if it is the best of the stage, and wanted.
func (a *annealer) note() {
	if !a.feasible() {
		return
	}
	if value := a.value(); value < a.recordValue && value <= a.keeper.cutoff() {
		a.recordValue = value
		for g, members := range a.members {
			a.record[g] = append(slices.Grow(a.record[g][:0], len(members)), members...)
		}
	}
}
