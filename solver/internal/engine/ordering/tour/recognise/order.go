package recognise

import (
	"math/big"
	"slices"
)

// precede records that one city comes anywhere before another.
func (b *bans) precede(first, second int) {
	if b.later == nil {
		b.later = make([]big.Int, b.free())
	}
	b.later[first].SetBit(&b.later[first], second, 1)
}

// closeOrder makes the precedences transitive (Warshall), and bars the arcs that would go against one or
// skip a city that lies between.
func (b *bans) closeOrder() {
	size, depot := b.cities(), b.free()
	for via := range b.later {
		for city := range b.later {
			if b.later[city].Bit(via) == 1 {
				b.later[city].Or(&b.later[city], &b.later[via])
			}
		}
	}
	for city := range b.later {
		if b.later[city].Bit(city) == 1 { // no tour meets them
			b.barred, b.later = slices.Repeat([]bool{true}, size*size), nil
			return
		}
		var beyond big.Int
		for other := range b.later {
			if b.later[city].Bit(other) == 1 {
				beyond.Or(&beyond, &b.later[other])
				b.barred[other*size+city], b.barred[depot*size+other], b.barred[city*size+depot] = true, true, true
			}
		}
		for other := range b.later {
			b.barred[city*size+other] = b.barred[city*size+other] || beyond.Bit(other) == 1
		}
	}
}

// precedes returns the order as a matrix, or nil if there is none.
func (b *bans) precedes() []bool {
	if b.later == nil {
		return nil
	}
	matrix := make([]bool, len(b.barred))
	for city := range b.later {
		for other := range b.later {
			matrix[city*b.cities()+other] = b.later[city].Bit(other) == 1
		}
	}
	return matrix
}

// misplaced returns the arcs for which no leg allows both ends, or nil if no placement is forbidden.
func (n *line) misplaced() []bool {
	if n.allowed == nil {
		return nil
	}
	size := n.cities()
	starts, ends := make([]big.Int, size), make([]big.Int, size) // a bit for each leg
	for step, cities := range n.allowed {
		for city, isAllowed := range cities {
			if isAllowed {
				starts[city].SetBit(&starts[city], step, 1)
				ends[city].SetBit(&ends[city], (step+size-1)%size, 1)
			}
		}
	}
	arcs := make([]bool, size*size)
	var legs big.Int
	for cell := range arcs {
		arcs[cell] = legs.And(&starts[cell/size], &ends[cell%size]).Sign() == 0
	}
	return arcs
}
