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
	k := len(a.Columns)
	if a.detour, a.gap = a.detour[:0], gap; k > mostDetourColumns {
		return
	}
	a.detour = slices.Grow(a.detour, k*k)[:k*k]
	price := a.price[:k]
	for c := range k {
		from := a.detour[c*k:][:k]
		for to := range from {
			if from[to] = math.Inf(1); a.room[c] > 0 {
				from[to] = -price[to] // the unused place moves instead
			}
		}
		for r := a.head[c]; r != none; r = a.next[r] {
			row := a.row(r)
			_, least := cheapest(row, price)
			for to, cost := range row {
				if cost -= price[to] + least; cost < from[to] {
					from[to] = cost
				}
			}
		}
		from[c] = 0
	}
	for middle := range k {
		onward := a.detour[middle*k:][:k]
		for from := range slices.Chunk(a.detour, k) {
			if first := from[middle]; first <= gap {
				for to, second := range onward {
					if first+second < from[to] {
						from[to] = first + second
					}
				}
			}
		}
	}
}

// Moves appends the ranks that free position i can take at a cost of at most gap.
// It takes no notice of the limit, as the table that it reads is larger.
func (a *Assigner) Moves(i int, gap float64, _ int, moves []Move) []Move {
	r, k := a.rowOf[i], len(a.Columns)
	row := a.row(r)
	_, least := cheapest(row, a.price[:k])
	for c, cost := range row {
		if cost -= a.price[c] + least; cost <= gap && len(a.detour) > 0 {
			cost += a.detour[c*k+a.column[r]]
		}
		if cost <= gap {
			moves = append(moves, Move{a.Columns[c], cost})
		}
	}
	return moves
}

// Prices writes a dual value for each stock that is not empty. Shortest paths leave prices at a corner
// of the optimal ones, where many reduced costs are 0. The detours from and to each column give other
// corners, and the mean of those tells moves apart much better.
func (a *Assigner) Prices(prices []float64) {
	copy(prices, a.byRank)
	k := len(a.Columns)
	for at, detour := range a.detour {
		shift := min(detour, a.gap) / float64(2*k)
		prices[a.Columns[at%k]] += shift
		prices[a.Columns[at/k]] -= shift
	}
}
