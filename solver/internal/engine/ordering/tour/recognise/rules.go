package recognise

import (
	"math/big"
	"slices"

	"github.com/permopt/permopt/solver/internal/engine/ordering/tour/circuit"
	"github.com/permopt/permopt/solver/internal/model/graph"
	"github.com/permopt/permopt/solver/internal/model/shape"
)

// Bans are what the rules of a model say about the arcs of a tour.
type bans struct {
	*line
	barred   []bool        // arcs that a rule forbids
	adjacent []circuit.Arc // cities that must be neighbours, in either direction
	later    []big.Int     // for each city, a bit for each that must come after it; nil if none must
	limits   []circuit.Limit
	lost     bool // whether some rule says more than all this
}

// MostLimits is the number of limits that an instance takes. Each is a dense row, and a matrix in memory.
const MostLimits = 8

func newBans(n *line, rules *shape.Rules, forbidden []bool, stopped func() bool) *bans {
	b := &bans{line: n, barred: make([]bool, n.cities()*n.cities())}
	sums := rules.Rest
	if n.isCyclic() {
		copy(b.barred, forbidden)
		sums = slices.Concat(rules.Pairs, sums)
	} else {
		b.lost = !n.restrictsOnlyEnds()
		b.addPairs(rules.Pairs, stopped)
	}
	for i := 0; i < len(sums) && !stopped(); i++ {
		b.addLimit(&sums[i], i < 2*MostLimits)
	}
	return b
}

// addLimit records a rule that limits a sum over the arcs.
func (b *bans) addLimit(rule *shape.Rule, worthALook bool) {
	var t *tariff
	if worthALook && len(b.limits) < MostLimits {
		sum := shape.SumOf(b.domain.Graph(), rule.Node)
		if len(sum.Rest) == 0 {
			t = b.tariff(expression{Sum: sum})
		}
	}
	if t == nil || !t.isExact() {
		b.lost = true
		return
	}
	margin := 2*t.noise + rule.Error
	b.limits = append(b.limits, circuit.Limit{Use: t.matrix, Low: rule.Within.Low - t.constant - margin, High: rule.Within.High - t.constant + margin})
}

// A class is the rules that differ only in their atoms.
type class struct {
	grid   *graph.Grid
	within graph.Range
}

func (b *bans) addPairs(rules []shape.Rule, stopped func() bool) {
	// Rules between slots become layers whose matrices count breaches.
	var layers []layer
	breaches := stack{width: len(b.domain.Values)}
	layerOf := map[class]int{}
	var betweenCities []*shape.Rule
	for i := 0; i < len(rules) && !stopped(); i++ {
		rule := &rules[i]
		c, first, second := class{rule.Grid, rule.Within}, rule.Atoms[0], rule.Atoms[1]
		switch {
		case first.Op != second.Op || first.Op != b.slot && !b.domain.IsPermutation():
			b.lost = true
		case first.Op == b.slot:
			if _, known := layerOf[c]; !known {
				if (len(layers)+1)*len(c.grid.Values) > mostBreachCells {
					b.lost = true
					continue
				}
				layerOf[c], layers = len(layers), append(layers, layer{})
				breaches.matrices = append(breaches.matrices, breachesOf(rule))
			}
			y := &layers[layerOf[c]]
			y.links = append(y.links, link{first.Index, second.Index, 1})
		default:
			betweenCities = append(betweenCities, rule)
		}
	}
	b.addBetweenSlots(layers, breaches)
	b.addBetweenCities(betweenCities, stopped)
	b.closeOrder()
}

// As many as the grids of a graph may hold.
const mostBreachCells = 1 << 24

func breachesOf(rule *shape.Rule) []float64 {
	breaches := make([]float64, len(rule.Grid.Values))
	for cell, value := range rule.Grid.Values {
		if !rule.Allows(value) {
			breaches[cell] = 1
		}
	}
	return breaches
}

// addBetweenSlots bars the arcs that break a rule on whichever leg they lie.
func (b *bans) addBetweenSlots(layers []layer, breaches stack) {
	if len(layers) == 0 {
		return
	}
	var t tariff
	strays, ok := b.addLegs(&t, layers, breaches)
	b.lost = b.lost || !ok || t.loose || len(strays) > 0
	for cell, count := range t.matrix {
		b.barred[cell] = b.barred[cell] || count > 0
	}
}
