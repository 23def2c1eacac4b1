package diagram

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/band"
	"github.com/permopt/permopt/solver/internal/search"
)

const (
	firstWidth, widthGrowth = 16, 4
	// Narrower passes cost less than a guide.
	guidedWidth = firstWidth * widthGrowth * widthGrowth
	// A pass that finds a better point is repeated at its width, this often at most.
	mostRepeats = 4
	// Beside its words a state takes this many bytes: its cost, its arc, its judgement and its slots.
	stateBytes = 56
	arcBytes   = 8
	// The threshold of a layer is read from a sample of this many states.
	sampleSize = 1 << 10
	// Among states that are as likely to succeed, the objective decides, and then chance.
	costWeight, chanceWeight = 1e-2, 1e-6
)

// An arc is the cheapest way into a state.
type arc struct{ parent, rank int32 }

// A beam goes through the diagram, and keeps only the most promising states of each layer.
type beam struct {
	*cursor
	best    *search.Best
	random  *rand.Rand
	guide   *guide // may be nil
	byBound bool   // whether this pass ranks states by the guide

	layer, next      layer
	nodes            []int32 // of the guide, for the states of the layer
	nextNodes        []int32
	costs, nextCosts []int64
	arcs             [][]arc // by step, for the states that were kept
	nextArcs         []arc
	least            []int64
	doubts           []float64
	dropped          int64 // the least total of the objective at any point through a state that was dropped
}

func (p *Plan) newBeam(run *search.Run, best *search.Best) *beam {
	return &beam{cursor: p.newCursor(run), best: best, random: run.Rand(0), arcs: make([][]arc, len(p.steps))}
}

// Minimize searches with ever wider beams, until one drops nothing that matters, the run stops or the
// memory is spent. That is complete anytime beam search (Zhang, "Complete anytime beam search").
func (p *Plan) Minimize(run *search.Run, best *search.Best) {
	if p.empty {
		best.RaiseTo(model.Top, "range")
		return
	}
	b := p.newBeam(run, best)
	for width, repeats := firstWidth, 0; !best.Settled(); {
		before := best.Level()
		if !b.pass(width) {
			return
		}
		repeats++
		if best.Level() != before && repeats <= mostRepeats {
			continue
		}
		b.byBound = b.guide != nil && !b.byBound && p.whole[objective].Low < p.whole[objective].High
		if !b.byBound {
			width, repeats = width*widthGrowth, 0
			if width == guidedWidth && !best.Settled() {
				b.hireGuide()
			}
		}
	}
}

func (b *beam) hireGuide() {
	b.guide = b.newGuide(b.effort.Run)
	if b.guide != nil {
		b.guide.ascend(&b.effort)
	}
}

// pass goes through all layers, and reports whether the run and the memory allowed that.
func (b *beam) pass(width int) bool {
	constant := b.sums[objective].constant
	b.wanted = int64(min(max(b.best.Wanted(), model.Level(constant+b.whole[objective].Low-1)), model.Level(constant+b.whole[objective].High))) - constant
	b.root(&b.layer)
	b.costs, b.nodes, b.dropped = append(b.costs[:0], 0), append(b.nodes[:0], 0), math.MaxInt64
	memory := b.effort.Run.Memory
	for t := 0; t < len(b.steps) && b.layer.size > 0; t++ {
		if !b.advance(t, memory) || !b.judgeLayer(t+1) {
			return false
		}
		b.keep(t, width)
		memory -= arcBytes * int64(b.layer.size)
	}
	if b.layer.size > 0 {
		b.best.Offer(b.cheapestPoint())
	}
	bound := model.Top
	if b.dropped != math.MaxInt64 {
		bound = model.Level(constant + b.dropped)
	}
	b.best.RaiseTo(bound, "decision diagram")
	return true
}

// advance makes the children of all states.
func (b *beam) advance(t int, memory int64) bool {
	s, parent := &b.steps[t], 0
	b.next.reset(s.words, b.layer.size)
	b.nextCosts, b.nextArcs = b.nextCosts[:0], b.nextArcs[:0]
	reach := func(number, rank int, cost int64) {
		if number == len(b.nextCosts) {
			b.nextCosts, b.nextArcs = append(b.nextCosts, cost), append(b.nextArcs, arc{int32(parent), int32(rank)})
		} else if cost < b.nextCosts[number] {
			b.nextCosts[number], b.nextArcs[number] = cost, arc{int32(parent), int32(rank)}
		}
	}
	for ; parent < b.layer.size; parent++ {
		b.load(t, b.layer.state(parent), b.costs[parent])
		if !b.expand(s, &b.next, reach) || b.next.size > s.room(memory) {
			return false
		}
	}
	return true
}

// room returns how many states the step's layer may have. It allows for the layer before, and for slices
// that grow.
func (s *step) room(memory int64) int {
	return int(min(memory/int64(3*(stateBytes+8*s.words)), math.MaxInt32/4))
}

func (b *beam) judgeLayer(filled int) bool {
	o, costs := b.lookAhead(filled), b.whole[objective]
	b.least, b.doubts, b.nextNodes = b.least[:0], b.doubts[:0], b.nextNodes[:0]
	for number, cost := range b.nextCosts {
		b.load(filled, b.next.state(number), cost)
		least, doubt := o.judge()
		doubt += costWeight*float64(least-costs.Low)/float64(costs.High-costs.Low+1) + chanceWeight*b.random.Float64()
		if b.guide != nil {
			least, doubt = b.consultGuide(filled, b.nextArcs[number], least, doubt)
		}
		b.least, b.doubts = append(b.least, least), append(b.doubts, doubt)
		if !b.effort.Spend(o.steps) {
			return false
		}
	}
	return true
}

// consultGuide amends the judgement of the loaded state. Passes take turns to go by the guide's bound, which
// finds the best points, and by the doubt, which finds rare ones.
func (b *beam) consultGuide(filled int, into arc, least int64, doubt float64) (int64, float64) {
	node := b.guide.heads[filled-1][int(b.nodes[into.parent])*len(b.domain.Values)+int(into.rank)]
	b.nextNodes = append(b.nextNodes, node)
	if node == noNode || math.IsInf(doubt, 1) {
		return least, math.Inf(1)
	}
	cost, rest := b.totals[objective], b.guide.rest(b.cursor, filled, node)
	if rest >= 2*band.MaxSum {
		return least, math.Inf(1)
	}
	least = max(least, cost+int64(math.Ceil(max(rest, -2*band.MaxSum))))
	switch {
	case least > b.wanted:
		return least, math.Inf(1)
	case b.byBound:
		return least, float64(cost-b.whole[objective].Low) + rest + costWeight*doubt
	}
	return least, doubt
}

// keep makes about so many of the children the current layer, the least doubtful ones.
func (b *beam) keep(t, width int) {
	threshold := math.MaxFloat64
	if len(b.doubts) > width {
		var sample []float64
		for at := 0; at < len(b.doubts); at += 1 + len(b.doubts)/sampleSize {
			sample = append(sample, b.doubts[at])
		}
		slices.Sort(sample)
		threshold = min(threshold, sample[width*len(sample)/len(b.doubts)])
		b.effort.Spend(childSteps * len(sample))
	}
	b.layer.reset(b.next.words, 0)
	b.costs, b.nodes, b.arcs[t] = b.costs[:0], b.nodes[:0], b.arcs[t][:0]
	for number, doubt := range b.doubts {
		if doubt <= threshold {
			b.layer.states = append(b.layer.states, b.next.state(number)...)
			b.costs, b.arcs[t] = append(b.costs, b.nextCosts[number]), append(b.arcs[t], b.nextArcs[number])
			if b.guide != nil {
				b.nodes = append(b.nodes, b.nextNodes[number])
			}
		} else if !math.IsInf(doubt, 1) {
			b.dropped = min(b.dropped, b.least[number])
		}
	}
	b.layer.size = len(b.costs)
}

// cheapestPoint follows the arcs back from the best state of the last layer.
func (b *beam) cheapestPoint() model.Point {
	point, number := make(model.Point, len(b.steps)), slices.Index(b.costs, slices.Min(b.costs))
	for t, arcs := range slices.Backward(b.arcs) {
		point[b.steps[t].position], number = int(arcs[number].rank), int(arcs[number].parent)
	}
	return point
}
