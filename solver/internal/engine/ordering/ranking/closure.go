package ranking

import "github.com/permopt/permopt/solver/internal/search"

// heaviestClosure returns the smallest set of the greatest weight that holds, with any i, every j that it
// needs; or nil if the run stops. The needs must be transitive.
//
// It is the source's side of a minimum cut (Picard, "Maximal closure of a graph and applications to
// combinatorial problems"), in a network where each positive weight pays for negative ones that it needs.
func heaviestClosure(weights []int64, needs func(i, j int) bool, effort *search.Effort) []bool {
	n := len(weights)
	net := network{left: append([]int64(nil), weights...), arcs: make([][]arc, n), seen: make([]bool, n)}
	for i := range n {
		for j := 0; j < n && weights[i] > 0; j++ {
			if weights[j] < 0 && needs(i, j) {
				net.link(i, j, weights[i]+1)
			}
		}
	}
	// What a fruitless search has seen leads to no debt, now or later, and so stays seen.
	for i := range n {
		for net.left[i] > 0 && !net.seen[i] {
			net.trail = net.trail[:0]
			paid := net.push(i, net.left[i])
			net.left[i] -= paid
			steps := 0
			for _, j := range net.trail {
				net.seen[j] = paid == 0
				steps += 1 + len(net.arcs[j])
			}
			if !effort.Spend(steps) {
				return nil
			}
		}
	}
	for i := range n {
		for j := 0; j < n && net.seen[i]; j++ {
			net.seen[j] = net.seen[j] || needs(i, j)
		}
	}
	return net.seen
}

// A network holds the residual graph of Ford and Fulkerson's method.
type network struct {
	left  []int64 // what each vertex still has to give, or if negative to take
	arcs  [][]arc
	seen  []bool
	trail []int // the vertices that the current search has seen
}

type arc struct {
	to, back int // the head, and the index of the reverse arc there
	room     int64
}

func (net *network) link(i, j int, room int64) {
	net.arcs[i] = append(net.arcs[i], arc{j, len(net.arcs[j]), room})
	net.arcs[j] = append(net.arcs[j], arc{i, len(net.arcs[i]) - 1, 0})
}

// push sends up to an amount from i along one path to a debt, and returns what arrived.
func (net *network) push(i int, amount int64) int64 {
	if net.left[i] < 0 {
		amount = min(amount, -net.left[i])
		net.left[i] += amount
		return amount
	}
	net.seen[i], net.trail = true, append(net.trail, i)
	// Debts next door come first, which keeps the paths short.
	for _, nextDoor := range [...]bool{true, false} {
		for at := range net.arcs[i] {
			a := &net.arcs[i][at]
			if a.room == 0 || net.seen[a.to] || nextDoor && net.left[a.to] >= 0 {
				continue
			}
			if paid := net.push(a.to, min(amount, a.room)); paid > 0 {
				a.room -= paid
				net.arcs[a.to][a.back].room += paid
				return paid
			}
		}
	}
	return 0
}
