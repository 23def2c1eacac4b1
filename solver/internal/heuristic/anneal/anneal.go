package anneal

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/permopt/permopt/solver/internal/heuristic"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

const (
	// The temperature falls in so many stages, from a share of the typical worsening to a far smaller one.
	stages                  = 64
	hottest, warm, coldest  = 0.5, 0.05, 0.004
	firstMovesPerPosition   = 2   // in a stage of the first cooling
	coolingGrowth           = 1.3 // each is longer than the last, since no length suits every model
	longestStagePerPosition = 2000

	// Prices change once in so many moves, and stay within these multiples of their first.
	movesPerPricing       = 32
	priceFall             = 0.995
	leastPrice, mostPrice = 0.05, 1e4

	samples = 64 // moves that measure the model's scales
)

// The price of a broken rule rises, and while others are broken that of a rule that holds eases. Coolings
// take these paces in turn: the gentle one suits many narrow bands, the brisk ones time windows.
var paces = []struct{ rise, ease float64 }{{1.003, 0.999}, {1.1, 0.97}, {1.03, 1}}

// An annealer serves one thread.
type annealer struct {
	state
	best   *search.Best
	effort *search.Effort
	random *rand.Rand

	kinds        []kind
	move         []change
	logPositions float64
	suspects     []int // the rules that were broken at the last pricing

	scale       float64   // by how much a move typically changes the objective
	firstPrices []float64 // make a typical change of each rule cost that much
	stageMoves  float64
	coolings    int
	stage       int
	temperature float64
	cooling     float64 // its factor from one stage to the next

	// The best feasible point of the stage. Offering each as it comes would cost more than finding it.
	elite      model.Point
	eliteValue float64
}

// Heuristic returns the annealer for one thread.
func (p *Program) Heuristic(run *search.Run, best *search.Best, random *rand.Rand) heuristic.Heuristic {
	a := &annealer{
		state: newState(p), best: best, effort: &search.Effort{Run: run}, random: random, kinds: kindsFor(p.model.Domain),
		logPositions: math.Log(float64(p.model.N)), stageMoves: float64(firstMovesPerPosition * p.model.N),
	}
	return heuristic.InRounds("annealing", 1, a.effort, a.round)
}

// round runs one stage.
func (a *annealer) round() {
	if a.stage == 0 && !a.reheat() {
		return
	}
	a.eliteValue = math.Inf(1)
	a.note()
	for tried := 0; tried < int(a.stageMoves) && a.spend(); tried++ {
		if tried%(movesPerPricing+len(a.rules)/4) == 0 {
			a.reprice()
		}
		a.try()
	}
	if !math.IsInf(a.eliteValue, 1) {
		a.best.Offer(a.elite)
	}
	a.load(a.point)
	for i := range a.kinds { // what worked when it was hot need not work now
		a.kinds[i].taken, a.kinds[i].work = a.kinds[i].taken/2+1, a.kinds[i].work/2+1
	}
	a.stage, a.temperature = (a.stage+1)%stages, a.temperature*a.cooling
}

func (a *annealer) spend() bool {
	const stepsPerMove = 100
	steps := stepsPerMove + stepsPerNode*a.work
	a.work = 0
	return a.effort.Spend(steps)
}

// reheat starts a cooling: by turns from afar and hot, and from the best point and warm. It reports
// whether the domain has a point to start from.
func (a *annealer) reheat() bool {
	start, heat := a.best.Point(), warm
	if start == nil {
		start = a.best.Hint
	}
	if start == nil || a.coolings%2 == 1 {
		start, heat = heuristic.RandomPoint(a.model.Domain, a.random), hottest
	}
	if !a.model.InSubset(slices.Clone(start)) {
		return false
	}
	a.load(start)
	if a.coolings == 0 {
		a.best.Offer(a.point)
		a.calibrate()
	} else {
		a.stageMoves = min(a.stageMoves*coolingGrowth, float64(longestStagePerPosition*len(a.point)))
	}
	a.coolings++
	a.temperature, a.cooling = heat*a.scale, math.Pow(coldest/heat, 1.0/(stages-1))
	copy(a.prices, a.firstPrices)
	a.total()
	return true
}

// calibrate measures how far random moves change the objective and each rule.
func (a *annealer) calibrate() {
	var changes []float64
	shifts, counts := make([]float64, len(a.rules)), make([]float64, len(a.rules))
	for i := 0; i < samples && a.spend(); i++ {
		a.move = a.move[:0]
		a.kinds[i%len(a.kinds)].draw(a, a.random.IntN(len(a.point)))
		before := a.value()
		a.apply(a.move)
		if change := math.Abs(a.value() - before); change > 0 {
			changes = append(changes, change)
		}
		for _, old := range a.oldValues {
			for _, rule := range a.rulesAt[old.at] {
				shifts[rule] += math.Abs(a.values[old.at] - old.value)
				counts[rule]++
			}
		}
		a.undo()
	}
	a.scale = 1
	if len(changes) > 0 { // the median, since huge costs may stand for forbidden choices
		slices.Sort(changes)
		a.scale = changes[len(changes)/2]
	}
	a.firstPrices = make([]float64, len(a.rules))
	for i, rule := range a.rules {
		typical := (rule.High - rule.Low) / 4
		if shifts[i] > 0 {
			typical = shifts[i] / counts[i]
		}
		a.firstPrices[i] = a.scale / max(typical, math.Sqrt(math.SmallestNonzeroFloat64))
	}
}

// reprice makes the broken rules dearer and, at a feasible point, all of them cheaper.
func (a *annealer) reprice() {
	pace := paces[a.coolings%len(paces)]
	a.suspects = a.suspects[:0]
	for i, excess := range a.excess {
		if excess > 0 {
			a.suspects = append(a.suspects, i)
			a.prices[i] = min(a.prices[i]*pace.rise, mostPrice*a.firstPrices[i])
		} else if a.broken == 0 {
			a.prices[i] = max(a.prices[i]*priceFall, leastPrice*a.firstPrices[i])
		} else if a.prices[i] > a.firstPrices[i] {
			a.prices[i] *= pace.ease
		}
	}
	a.total()
	a.work += len(a.rules) / 4
}

// try makes a move, and keeps it by the Metropolis rule.
func (a *annealer) try() {
	k := a.chooseKind()
	a.move = a.move[:0]
	k.draw(a, a.choosePosition())
	before := a.value() + a.penalty
	a.apply(a.move)
	a.work += len(a.move)
	k.work += float64(a.work + 4)
	rise := a.value() + a.penalty - before
	if rise > 0 && rise > a.temperature*a.random.ExpFloat64() {
		a.undo()
		return
	}
	if rise != 0 {
		k.taken++
	}
	a.note()
}

// note remembers the point if it seems better than any so far.
func (a *annealer) note() {
	if value := a.value(); a.broken == 0 && value < a.eliteValue && (!a.best.HasPoint() || value <= a.best.Cutoff()+a.objective.Error) {
		a.elite, a.eliteValue = append(a.elite[:0], a.point...), value
	}
}
