package recognise

import "slices"

// A share is what one layer adds to a leg.
type share struct {
	layer    int
	weight   float64
	reversed bool // whether the rows of its matrix belong to the later slot
}

// A leg is the cost of going from one slot to the next.
type leg []share

// Legs may be spelled in this many ways. The first, the last and the closing leg often differ from the
// others in their spelling, or a little in their cost. With more, the cost depends on the position.
const mostKindsOfLeg = 4

// legsOf returns the leg that leaves each slot in the order given, and the links that are no leg.
func legsOf(layers []layer, slots []int, closed bool) (legs []leg, strays []share) {
	n := len(slots)
	step := make([]int, n)
	for i, slot := range slots {
		step[slot] = i
	}
	follows := func(a, b int) bool { return step[b] == step[a]+1 || closed && step[a] == n-1 && step[b] == 0 }
	legs = make([]leg, n)
	for i, y := range layers {
		for _, l := range y.links {
			switch {
			case follows(l.from, l.to):
				legs[step[l.from]] = append(legs[step[l.from]], share{i, l.weight, false})
			case follows(l.to, l.from):
				legs[step[l.to]] = append(legs[step[l.to]], share{i, l.weight, true})
			default:
				strays = append(strays, share{layer: i, weight: l.weight})
			}
		}
	}
	if !closed {
		legs = legs[:n-1]
	}
	return legs, strays
}

// distinct returns one leg of each kind, but gives up at one kind too many.
func distinct(legs []leg) (kinds []leg) {
	for i := 0; i < len(legs) && len(kinds) <= mostKindsOfLeg; i++ {
		if !slices.ContainsFunc(kinds, func(kind leg) bool { return slices.Equal(kind, legs[i]) }) {
			kinds = append(kinds, legs[i])
		}
	}
	return kinds
}

// A stack is the matrices of some layers.
type stack struct {
	matrices [][]float64
	width    int // of each
}

// at returns the cost of a leg between two values of the slots' atoms.
func (s stack) at(l leg, from, to int) (cost float64) {
	for _, share := range l {
		cell := from*s.width + to
		if share.reversed {
			cell = to*s.width + from
		}
		cost += share.weight * s.matrices[share.layer][cell]
	}
	return cost
}

// agree reports whether two legs cost the same between any two values that differ.
func (s stack) agree(a, b leg) bool {
	if slices.Equal(a, b) {
		return true
	}
	for from := range s.width {
		for to := range s.width {
			if from != to && s.at(a, from, to) != s.at(b, from, to) {
				return false
			}
		}
	}
	return true
}
