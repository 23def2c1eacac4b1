package oracle

import (
	"math"
	"slices"
)

// Beyond this many columns the detours cost more than they fix.
const mostDetourColumns = 256

// Sensitize prepares Moves, for gaps up to the given one, after Minimize.
//
// A row that moves into a full column pushes another out, and so on until one fills the column that
// the first left. The cheapest such detours are shortest paths in reduced costs (Floyd–Warshall).
func (a *Assigner) Sensitize(gap float64) {
	k := len(a.ranks)
	a.detour, a.gap = a.detour[:0], gap
	if k > mostDetourColumns {
		return
	}
	a.detour = slices.Grow(a.detour, k*k)[:k*k]
	for index, rank := range a.ranks {
		c, from := &a.columns[rank], a.detour[index*k:][:k]
		for to, other := range a.ranks {
			from[to] = math.Inf(1)
			if c.room > 0 {
				from[to] = -a.columns[other].price // the unused place moves instead
			}
		}
		for r := c.head; r != none; r = a.next[r] {
			_, least := a.cheapest(r)
			for _, p := range a.Pairs(r) {
				to := &a.columns[p.Rank]
				from[to.index] = min(from[to.index], p.Cost-to.price-least)
			}
		}
		from[index] = 0
	}
	for middle := range k {
		// Few detours are within the gap, and a longer one rules a move out just as +Inf does.
		onward := a.reached[:0]
		for to, second := range a.detour[middle*k:][:k] {
			if second <= gap && to != middle {
				onward = append(onward, to)
			}
		}
		for from := 0; from < k*k && len(onward) > 0; from += k {
			if first := a.detour[from+middle]; first <= gap {
				for _, to := range onward {
					a.detour[from+to] = min(a.detour[from+to], first+a.detour[middle*k+to])
				}
			}
		}
		a.reached = onward
	}
}

// Moves appends the ranks that free position i can take at a cost of at most gap.
// It takes no notice of the limit, as the table that it reads is larger.
func (a *Assigner) Moves(i int, gap float64, _ int, moves []Move) []Move {
	r := a.rowOf[i]
	own := a.columns[a.pairs[a.holds[r]].Rank].index
	_, least := a.cheapest(r)
	for _, p := range a.Pairs(r) {
		c := &a.columns[p.Rank]
		p.Cost -= c.price + least
		if p.Cost <= gap && len(a.detour) > 0 {
			p.Cost += a.detour[c.index*len(a.ranks)+own]
		}
		if p.Cost <= gap {
			moves = append(moves, p)
		}
	}
	return moves
}

// Prices writes a dual value for each stock that is not empty. Shortest paths leave prices at a corner
// of the optimal ones, where many reduced costs are 0. The detours from and to each column give other
// corners, and the mean of those tells moves apart much better.
func (a *Assigner) Prices(prices []float64) {
	k := len(a.ranks)
	for _, rank := range a.ranks {
		prices[rank] = a.columns[rank].price
	}
	for from := 0; from*k < len(a.detour); from++ {
		for to, detour := range a.detour[from*k:][:k] {
			shift := min(detour, a.gap) / float64(2*k)
			prices[a.ranks[to]] += shift
			prices[a.ranks[from]] -= shift
		}
	}
}
