package qap

import "math"

// An assigner solves small dense assignment problems by shortest augmenting paths (Jonker and Volgenant,
// "A shortest augmenting path algorithm for dense and sparse linear assignment problems"). It gives up as
// soon as the dual value passes a limit, which is how most nodes end.
type assigner struct {
	u, v     []float64 // the duals of rows and columns
	column   []int     // of each row, or −1
	row      []int     // of each column, or −1
	distance []float64
	from     []int
	order    []int
}

func newAssigner(size int) assigner {
	floats, ints := func() []float64 { return make([]float64, size) }, func() []int { return make([]int, size) }
	return assigner{floats(), floats(), ints(), ints(), floats(), ints(), ints()}
}

// solve returns the least cost of an assignment in an m × m table, or a lower bound on it above
// the limit. Either way that is Σu + Σv, with u[i] + v[j] ≤ cost[i][j] up to rounding.
func (a *assigner) solve(cost []float64, m int, limit float64) float64 {
	value := a.reduce(cost, m)
	for i := 0; i < m && value <= limit; i++ {
		if a.column[i] < 0 {
			value += a.augment(cost, m, i)
		}
	}
	return value
}

// reduce takes the least cost from each column and then from each row, and assigns what is free.
func (a *assigner) reduce(cost []float64, m int) (value float64) {
	v := a.v[:m]
	copy(v, cost)
	for i := 1; i < m; i++ {
		for j, c := range cost[i*m:][:len(v)] {
			v[j] = min(v[j], c)
		}
	}
	for j := range v {
		value += v[j]
		a.row[j] = -1
	}
	for i := range m {
		least, at := math.Inf(1), 0
		for j, c := range cost[i*m:][:len(v)] {
			c -= v[j]
			if c < least {
				least, at = c, j
			}
		}
		a.u[i], a.column[i] = least, -1
		value += least
		if a.row[at] < 0 {
			a.row[at], a.column[i] = i, at
		}
	}
	return value
}

// augment assigns one more row by Dijkstra's method, and returns the rise of the dual value.
func (a *assigner) augment(cost []float64, m, start int) float64 {
	v, distance, from, order := a.v[:m], a.distance[:m], a.from[:m], a.order[:m]
	for j := range order {
		order[j], distance[j] = j, math.Inf(1)
	}
	i, end, reached, done := start, 0, 0.0, 0
	for ; i >= 0; done++ {
		row, offset := cost[i*m:][:m], reached-a.u[i]
		nearest := done
		reached = math.Inf(1)
		for at := done; at < len(order); at++ {
			j := order[at]
			d := distance[j]
			if through := row[j] - v[j] + offset; through < d {
				d, distance[j], from[j] = through, through, i
			}
			if d < reached {
				reached, nearest = d, at
			}
		}
		end = order[nearest]
		order[nearest], order[done] = order[done], end
		i = a.row[end]
	}
	for _, j := range order[:done-1] {
		v[j] -= reached - distance[j]
		a.u[a.row[j]] += reached - distance[j]
	}
	a.u[start] += reached
	for end >= 0 {
		i = from[end]
		a.row[end], a.column[i], end = i, end, a.column[i]
	}
	return reached
}
