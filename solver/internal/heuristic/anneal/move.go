package anneal

import (
	"math"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/graph"
)

// A kind of move writes the changes that begin at a position. It may write none.
type kind struct {
	draw func(a *annealer, position int)
	// Running totals of the moves that were taken and changed the energy, and of the work on all tried.
	taken, work float64
}

func kindsFor(d *model.Domain) []kind {
	draws := []func(*annealer, int){(*annealer).swap, (*annealer).insert, (*annealer).reverse, (*annealer).moveBlock}
	switch {
	case d.Subset != model.All:
		draws = []func(*annealer, int){(*annealer).rotateThree}
	case d.Boolean:
		draws = []func(*annealer, int){(*annealer).swap, (*annealer).replace}
	case d.Signed || !d.Full():
		draws = append(draws, (*annealer).replace)
	}
	kinds := make([]kind, len(draws))
	for i, draw := range draws {
		kinds[i] = kind{draw: draw, taken: 1, work: 1}
	}
	return kinds
}

// chooseKind favours the kinds that get most done for their work, and never gives one up.
func (a *annealer) chooseKind() *kind {
	const evenShare = 0.15
	if a.random.Float64() < evenShare {
		return &a.kinds[a.random.IntN(len(a.kinds))]
	}
	total := 0.0
	for _, k := range a.kinds {
		total += k.taken / k.work
	}
	ticket := total * a.random.Float64()
	for i := range a.kinds {
		ticket -= a.kinds[i].taken / a.kinds[i].work
		if ticket < 0 {
			return &a.kinds[i]
		}
	}
	return &a.kinds[0]
}

// choosePosition often takes one that a broken rule depends on.
func (a *annealer) choosePosition() int {
	if len(a.suspects) == 0 || a.random.IntN(2) == 0 {
		return a.random.IntN(len(a.point))
	}
	n := a.rules[a.suspects[a.random.IntN(len(a.suspects))]].Node
	for len(n.Args) > 0 {
		n = n.Args[a.random.IntN(len(n.Args))]
	}
	if n.Op == graph.Rank {
		return n.Index
	}
	if place := int(a.values[n.ID]); n.Op == graph.Place && place < len(a.point) {
		return place
	}
	return a.random.IntN(len(a.point))
}

// near returns another position. Every scale of distance is about as likely, since long moves cost more.
func (a *annealer) near(position int) int {
	n := len(a.point)
	distance := int(math.Exp(a.random.Float64() * a.logPositions))
	if a.random.IntN(2) == 0 {
		distance = -distance
	}
	if other := position + distance; 0 <= other && other < n {
		return other
	}
	return a.random.IntN(n)
}

func (a *annealer) put(position, rank int) {
	if a.point[position] != rank {
		a.move = append(a.move, change{position, rank})
	}
}

func (a *annealer) swap(i int) {
	j := a.random.IntN(len(a.point))
	if a.random.IntN(4) == 0 {
		j = a.near(i)
	}
	a.put(i, a.point[j])
	a.put(j, a.point[i])
}

// rotate moves the positions from middle to end before those from start.
func (a *annealer) rotate(start, middle, end int) {
	for i := start; i < end; i++ {
		from := i + middle - start
		if from >= end {
			from -= end - start
		}
		a.put(i, a.point[from])
	}
}

func (a *annealer) insert(i int) { a.shift(i, 1) }

func (a *annealer) moveBlock(i int) {
	const longestBlock = 4
	a.shift(i, min(2+a.random.IntN(longestBlock-1), len(a.point)-i))
}

// shift moves a block of positions to another place.
func (a *annealer) shift(start, length int) {
	if j := a.near(start); j < start {
		a.rotate(j, start, start+length)
	} else if j >= start+length {
		a.rotate(start, start+length, j+1)
	}
}

func (a *annealer) reverse(i int) {
	j := a.near(i)
	for at := min(i, j); at <= max(i, j); at++ {
		a.put(at, a.point[i+j-at])
	}
}

// replace gives a position a value that is not in use, or in a signed domain its own negated.
func (a *annealer) replace(i int) {
	d := a.model.Domain
	rank := a.random.IntN(len(d.Values))
	if a.left[d.Stock[rank]] > 0 && rank != a.point[i] {
		a.put(i, rank)
	} else if d.Signed || d.Boolean {
		a.put(i, d.Opposite(a.point[i]))
	}
}

// rotateThree passes the values of three positions around, which keeps the parity. Of the two ways round,
// one also keeps a single cycle.
func (a *annealer) rotateThree(i int) {
	j, k := a.random.IntN(len(a.point)), a.random.IntN(len(a.point))
	if i == j || j == k || k == i {
		return
	}
	if a.model.Subset == model.Cyclic {
		next := a.point[i]
		for ; next != j && next != k; next = a.point[next] {
			a.work++
		}
		j, k = next, j+k-next
	}
	a.put(i, a.point[j])
	a.put(j, a.point[k])
	a.put(k, a.point[i])
}
