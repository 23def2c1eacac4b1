package qap

import (
	"math"

	"github.com/permopt/permopt/solver/internal/engine/polynomial/qap/lanes"
	"github.com/permopt/permopt/solver/internal/engine/polynomial/qap/rlt"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// A lifter holds what one thread needs to lift nodes, that is, to bound them by package rlt.
type lifter struct {
	ascent *rlt.Ascent
	ledger ledger

	trial            level // a child that is being tried (lookahead.go)
	positions, slots []int // its free ones
	tried            []bool
}

const (
	// Subtrees with fewer open positions cost less than one lift.
	fewestLifted = 7
	// Where sweeps take one number at a time, a smaller instance is over before they pay.
	fewestWithoutLanes = 16
	// Temperatures, as shares of the spread of the pairs. A dual that is inherited starts warm and cools fast.
	// One that starts from nothing starts hot, and cools slowly all the way.
	hot, warm, coldest       = 1, 0.09, 0.005
	slowCooling, fastCooling = 0.8, 0.6
	// A temperature of T costs the bound about T·m², so a warm one is at most this many times room/m².
	mostBlur = 1.2
	// A round is so many sweeps at one temperature, and a proof.
	roundSweeps = 2
	// The ascent ends when so many rounds like the last would not close the node, or after the most rounds.
	patience, mostRounds = 6, 40
)

// worthLifting reports whether lifts may pay for an instance on this processor.
func (q *Instance) worthLifting() bool {
	return q.size >= fewestWithoutLanes || q.size >= fewestLifted && lanes.Fast
}

// newLifter returns nil if the instance is too large to be lifted, or its numbers too extreme.
func newLifter(q *Instance, run *search.Run) *lifter {
	// Besides a dual and the rises for each level, there are the ascent and the trial.
	bytes := 3*rlt.Bytes(q.size) + 8*q.size*q.size*(q.size+2*len(q.layers))
	for m := range q.size + 1 {
		bytes += rlt.Bytes(m)
	}
	if q.size > rlt.MostSlots || !q.fits(run, bytes) {
		return nil
	}
	var terms []rlt.Term
	for _, arc := range q.bothWays() {
		terms = append(terms, rlt.Term{Flow: arc.flow, Distance: arc.distance})
	}
	ascent := rlt.New(q.size, terms)
	if ascent == nil {
		return nil
	}
	run.Credit("reformulation-linearisation")
	return &lifter{ascent: ascent, ledger: ledger{accounts: make([]account, q.size+1)}, tried: make([]bool, q.size*q.size)}
}

// wantsLift decides on a node that Gilmore and Lawler would split on a line. With one child or none,
// that costs nothing.
func (b *Bound) wantsLift(node *branch.Node, mirrors *mirrors, l line) bool {
	return b.lifter != nil && node.Open() >= fewestLifted && len(b.childrenOf(node, mirrors, l)) > 1 && b.lifter.ledger.choose(node)
}

// lift raises the bounds of the node and its cells, and returns the line to split on if it stays open.
func (b *Bound) lift(node *branch.Node, own *level, mirrors *mirrors, bound float64) line {
	ascent, temperature, cooling := b.lifter.ascent, float64(hot), slowCooling
	var start *rlt.Dual
	if ancestor := b.nearest(len(node.Trail), func(l *level) bool { return l.lifted }); ancestor != nil {
		start, temperature, cooling = &ancestor.dual, warm, fastCooling
	}
	own.dual.Start(b.positions, b.slots, start)
	own.lifted = true
	ascent.Load(&own.dual, own.linear)
	m := len(b.slots)
	spread := min(ascent.Spread(), mostBlur*b.roomAbove(node, bound)/float64(m*m)/warm)
	last := math.Inf(-1)
	for range mostRounds {
		reached, ok := b.ascend(own, m, roundSweeps, temperature*spread)
		if !ok {
			break
		}
		node.Raise(reached)
		if node.Closed() {
			return line{}
		}
		b.raiseCells(reached)
		gain := reached - last
		last = reached
		if gain*patience < node.Cutoff()-reached && (start != nil || temperature == coldest) {
			break
		}
		temperature = max(temperature*cooling, coldest)
	}
	return b.lookAhead(node, own, mirrors, max(bound, last), warm*spread)
}

// ascend sweeps over the loaded dual, which is that of a level with m free slots, and returns the
// bound that it then proves. The costs and the assigner are left with that proof.
func (b *Bound) ascend(l *level, m, sweeps int, temperature float64) (bound float64, ok bool) {
	ascent := b.lifter.ascent
	for range sweeps {
		ascent.Sweep(temperature)
	}
	if !b.effort.Spend((sweeps + 1) * ascent.Steps(m)) {
		return 0, false
	}
	margin, ok := ascent.Costs(b.cost)
	if !ok {
		return 0, false
	}
	return l.filled - b.margin - margin + b.solve(b.cost, m, math.Inf(1)), true
}

// raiseCells bounds the cells by the reduced costs of the assignment that has proved a bound.
func (b *Bound) raiseCells(bound float64) {
	m := len(b.slots)
	for a, u := range b.u[:m] {
		for c, v := range b.v[:m] {
			b.bounds[a*m+c] = max(b.bounds[a*m+c], bound+(b.cost[a*m+c]-u-v))
		}
	}
}
