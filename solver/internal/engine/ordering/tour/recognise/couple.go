package recognise

import (
	"slices"

	"github.com/permopt/permopt/solver/internal/engine/ordering/tour/circuit"
	"github.com/permopt/permopt/solver/internal/model/shape"
)

// A couple is two cities, and all the rules on their steps. They are judged together, since one demand may
// come as several rules: to follow directly is to be at least and at most one step later.
type couple struct {
	first, second int // ascending
	rules         []*shape.Rule
	kind          int // the same for couples whose rules differ only in their cities
}

// A demand says of each relation between two steps whether a couple's rules ever allow it, and ever refuse it.
type demand [relations]struct{ allowed, refused bool }

// The relations of the second city's step to the first's. Far ones are not neighbours on the ring.
const (
	next = iota
	previous
	farLater
	farEarlier
	relations
)

func (b *bans) addBetweenCities(rules []*shape.Rule, stopped func() bool) {
	demands := map[int]demand{}
	for _, c := range b.couples(rules) {
		if stopped() {
			return
		}
		if c.second == b.free() {
			b.addWithDepot(c)
			continue
		}
		if _, known := demands[c.kind]; !known {
			demands[c.kind] = b.demandOf(c)
		}
		b.addDemand(demands[c.kind], c.first, c.second)
	}
}

func (b *bans) couples(rules []*shape.Rule) (couples []couple) {
	type extension struct {
		kind int
		class
		reversed bool
	}
	cityOf, index, kinds := make([]int, b.cities()), map[[2]int]int{}, map[extension]int{}
	for city, value := range b.values[:b.domain.N] {
		cityOf[value] = city
	}
	for _, rule := range rules {
		row, column := cityOf[rule.Atoms[0].Index], cityOf[rule.Atoms[1].Index]
		pair := [2]int{min(row, column), max(row, column)}
		if _, known := index[pair]; !known {
			index[pair], couples = len(couples), append(couples, couple{first: pair[0], second: pair[1]})
		}
		c := &couples[index[pair]]
		e := extension{c.kind, class{rule.Grid, rule.Within}, row > column}
		if kinds[e] == 0 {
			kinds[e] = len(kinds) + 1
		}
		c.rules, c.kind = append(c.rules, rule), kinds[e]
	}
	return couples
}

// suits reports whether a couple's rules hold with its cities at two steps.
func (b *bans) suits(c couple, first, second int) bool {
	return !slices.ContainsFunc(c.rules, func(rule *shape.Rule) bool {
		if rule.Atoms[0].Index == b.values[c.first] {
			return !rule.Allows(rule.Grid.At(b.slots[first], b.slots[second]))
		}
		return !rule.Allows(rule.Grid.At(b.slots[second], b.slots[first]))
	})
}

func (b *bans) demandOf(c couple) (d demand) {
	size := b.cities()
	for first := range b.free() {
		for second := range b.free() {
			relation := farEarlier
			switch {
			case first == second:
				continue
			case second == (first+1)%size:
				relation = next
			case first == (second+1)%size:
				relation = previous
			case second > first:
				relation = farLater
			}
			if b.suits(c, first, second) {
				d[relation].allowed = true
			} else {
				d[relation].refused = true
			}
		}
	}
	return d
}

func (b *bans) addDemand(d demand, first, second int) {
	size := b.cities()
	b.barred[first*size+second] = b.barred[first*size+second] || !d[next].allowed
	b.barred[second*size+first] = b.barred[second*size+first] || !d[previous].allowed
	for _, relation := range d {
		b.lost = b.lost || relation.allowed && relation.refused
	}
	switch {
	case !d[farLater].allowed && !d[farEarlier].allowed:
		b.adjacent = append(b.adjacent, circuit.Arc{From: first, To: second})
	case b.hasDepot && !d[farEarlier].allowed && !d[previous].allowed:
		b.precede(first, second)
	case b.hasDepot && !d[farLater].allowed && !d[next].allowed:
		b.precede(second, first)
	case !d[farLater].allowed || !d[farEarlier].allowed:
		b.lost = true
	}
}

// addWithDepot records the rules between a city and the depot of a ring, which only restrict that city's step.
func (b *bans) addWithDepot(c couple) {
	size, depot := b.cities(), b.free()
	for step := range depot {
		switch {
		case b.suits(c, step, depot):
		case step == 0:
			b.barred[depot*size+c.first] = true
		case step == depot-1:
			b.barred[c.first*size+depot] = true
		default:
			b.lost = true
		}
	}
}
