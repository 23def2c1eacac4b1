package diagram

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/band"
)

// A Plan says how the states of each layer follow from those of the layer before.
type Plan struct {
	// Bits estimates the binary logarithm of the number of states in the widest layer.
	Bits float64

	domain     *model.Domain
	sums       []*sum
	candidates *band.Candidates
	empty      bool    // no point is feasible
	stocks     []field // what is used of each, in the first words of a state; none for Booleans
	stockWords int
	steps      []step
	whole      []band.Progression // for each sum, the totals that it can reach
}

// A step fills one position, and makes a layer.
type step struct {
	position int
	updates  []update // inner sums come before their owners
	// A state of the layer holds the ranks of some positions, and the totals of some sums.
	ranks, totals []field
	words         int
	bits          float64 // the estimate for this layer, without the stocks
}

// An update is what a step adds to a sum.
type update struct {
	sum      int
	coef     int64
	products []product // those whose last position this is
	adds     band.Progression
	rest     band.Progression // what later steps can add
	last     bool
}

// New returns the plan for a model that [Fits], in the better of two orders.
func New(m *model.Model, stopped func() bool) *Plan {
	sums := sumsOf(m)
	var rows []*band.Row
	for _, s := range sums[1:] {
		if s.owner == noSum && s.isLinear() {
			rows = append(rows, &s.row)
		}
	}
	candidates := band.Sift(m.Domain, rows, stopped)
	if candidates.Empty {
		return &Plan{empty: true}
	}
	greedy := inOrder(m.Domain, sums, candidates, greedyOrder(sums, m.N))
	stated := inOrder(m.Domain, sums, candidates, model.CountUp[int](m.N))
	// The estimate does not know how soon the greedy order prunes, so the other must be clearly better.
	if stated.Bits < min(greedy.Bits-1, NarrowBits) {
		return stated
	}
	return greedy
}

// NarrowBits is the most [Plan.Bits] at which a whole diagram is worth a try. Pruning and sums that go
// together often make it far narrower than the estimate.
const NarrowBits = 36

func inOrder(d *model.Domain, sums []*sum, candidates *band.Candidates, order []int) *Plan {
	p := &Plan{domain: d, sums: sums, candidates: candidates}
	if d.Boolean {
		p.layOut(order, nil)
	} else {
		p.layOut(order, d.Supply)
	}
	return p
}

// layOut plans the steps of an order, for states that keep count of the given stocks.
func (p *Plan) layOut(order, supplies []int) {
	d, sums := p.domain, p.sums
	p.steps, p.whole = make([]step, d.N), make([]band.Progression, len(sums))
	when := make([]int, d.N)
	for t, i := range order {
		p.steps[t].position, when[i] = i, t
	}
	var stocks packer
	for stock, supply := range supplies {
		p.stocks = append(p.stocks, stocks.field(stock, band.Span{High: int64(supply)}))
	}
	p.stockWords = stocks.words
	packers := slices.Repeat([]packer{{words: stocks.words}}, d.N)
	ends := make([]int, len(sums))
	for index := range slices.Backward(sums) {
		updates := p.updatesOf(index, when, ends)
		ends[index] = p.schedule(index, updates, packers)
	}
	p.remember(when, packers)
	for t := range p.steps {
		p.steps[t].words = packers[t].words
		p.Bits = max(p.Bits, min(p.steps[t].bits+stockBits(d, t+1), float64(t+1)*math.Log2(float64(len(d.Values)))))
	}
}

// updatesOf returns what each step adds to a sum, or nil for nothing. Its inner sums must be scheduled.
func (p *Plan) updatesOf(index int, when, ends []int) []*update {
	s, updates := p.sums[index], make([]*update, len(p.steps))
	at := func(t int, adds band.Progression) *update {
		if updates[t] == nil {
			updates[t] = &update{sum: index}
		}
		updates[t].adds = updates[t].adds.Plus(adds)
		return updates[t]
	}
	for _, e := range s.row.Terms(len(when)) {
		if adds := p.candidates.Term(&s.row, e.Coef, e.Pos); adds != (band.Progression{}) {
			at(when[e.Pos], adds).coef = e.Coef
		}
	}
	for _, product := range s.products {
		u := at(latest(product.positions, when), band.Progression{Span: product.reach, Step: 1})
		u.products = append(u.products, product)
	}
	for _, inner := range s.squares {
		at(ends[inner], band.Progression{Span: p.sums[inner].squared(p.whole[inner].Span), Step: 1})
	}
	if !slices.ContainsFunc(updates, func(u *update) bool { return u != nil }) {
		at(0, band.Progression{}) // even a constant must be looked at once
	}
	return updates
}

func latest(positions, when []int) (last int) {
	for _, i := range positions {
		last = max(last, when[i])
	}
	return last
}

// schedule hands the updates of a sum to their steps, and gives it a field in the layers between the first
// and the last of them. It returns the last.
func (p *Plan) schedule(index int, updates []*update, packers []packer) (end int) {
	s, end := p.sums[index], -1
	var rest band.Progression
	for t, u := range slices.Backward(updates) {
		if u != nil {
			u.rest, u.last = rest, end < 0
			rest, end = rest.Plus(u.adds), max(end, t)
			p.steps[t].updates = append(p.steps[t].updates, *u)
		}
	}
	p.whole[index] = rest
	if index == objective { // its total is the cost of a state, and no part of it
		return end
	}
	var spread variety
	for t, u := range updates[:end] {
		if u != nil {
			spread.add(u)
			rest = u.rest
		}
		if spread.repeats == nil {
			continue
		}
		holds := spread.totals.Span
		if s.owner == noSum {
			holds = holds.Clip(s.row.Band.Minus(rest.Span))
		}
		p.steps[t].totals = append(p.steps[t].totals, packers[t].field(index, holds))
		p.steps[t].bits += spread.bits(holds)
	}
	return end
}

// remember gives a position a field in the layers from its own to that of its last product.
func (p *Plan) remember(when []int, packers []packer) {
	until := make([]int, len(when))
	for _, s := range p.sums {
		for _, product := range s.products {
			last := latest(product.positions, when)
			for _, i := range product.positions {
				until[i] = max(until[i], last)
			}
		}
	}
	k := len(p.domain.Values)
	for i := range when {
		for t := when[i]; t < until[i]; t++ {
			p.steps[t].ranks = append(p.steps[t].ranks, packers[t].field(i, band.Span{High: int64(k - 1)}))
			p.steps[t].bits += math.Log2(float64(k))
		}
	}
}
