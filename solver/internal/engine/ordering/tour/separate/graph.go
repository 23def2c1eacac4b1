// Package separate finds inequalities that every tour meets and a fractional solution breaks.
//
// The solution is a weighted graph in which the edges at each node add up to 2, and x(δ(S)) is the
// weight of the edges with one end in S. See Applegate, Bixby, Chvátal and Cook, "The traveling salesman
// problem: a computational study", chapters 6 and 7.
package separate

import (
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
)

// An Edge joins two nodes, with its value in the solution.
type Edge struct {
	U, V int
	X    float64
}

// A Cut says that Σ x(δ(S)) over its sets is at least Least. It never changes, so threads share it.
type Cut struct {
	Sets  [][]int
	Least float64
	Key   uint64 // equal cuts have equal keys, and others almost never
}

const (
	// A value this near to 0 or 1 counts as that.
	tolerance = 1e-6
	// A cut that is broken by less does not pay for its row.
	leastViolation = 1e-3
)

// A graph is a solution in which sets of nodes may have been shrunk to one.
type graph struct {
	members [][]int // the nodes of the solution in each node
	edges   []Edge
}

// A Separator collects the cuts for one solution.
type Separator struct {
	Cuts  []*Cut
	Steps int

	solution graph
	seen     map[uint64]bool
}

// New returns a separator for the edges of a solution that are not 0.
func New(nodes int, edges []Edge) *Separator {
	all, members := model.CountUp[int](nodes), make([][]int, nodes)
	for node := range all {
		members[node] = all[node : node+1]
	}
	return &Separator{solution: graph{members, edges}, seen: map[uint64]bool{}}
}

// add records a cut, with each set replaced by its complement where that is smaller.
func (s *Separator) add(least float64, sets ...[]int) {
	nodes := len(s.solution.members)
	cut := &Cut{Sets: sets, Least: least, Key: uint64(least)}
	for i, set := range sets {
		if 2*len(set) > nodes || 2*len(set) == nodes && !slices.Contains(set, 0) {
			sets[i] = complement(set, nodes)
		}
		var sum uint64
		for _, node := range sets[i] {
			sum += scramble(uint64(node) + 1)
		}
		cut.Key += scramble(sum)
		s.Steps += 8 * len(set)
	}
	if !s.seen[cut.Key] {
		s.seen[cut.Key], s.Cuts = true, append(s.Cuts, cut)
	}
}

// scramble is the finaliser of SplitMix64.
func scramble(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

func complement(set []int, nodes int) []int {
	inside, others := make([]bool, nodes), make([]int, 0, nodes-len(set))
	for _, node := range set {
		inside[node] = true
	}
	for node, is := range inside {
		if !is {
			others = append(others, node)
		}
	}
	return others
}

// expand returns the nodes of the solution that lie in some nodes of the graph.
func (g *graph) expand(nodes ...int) []int {
	var set []int
	for _, node := range nodes {
		set = append(set, g.members[node]...)
	}
	return set
}

// components returns the sets of nodes that the chosen edges connect, and the index of each node's set.
func (g *graph) components(chosen func(Edge) bool) (sets [][]int, setOf []int) {
	parent := model.CountUp[int](len(g.members))
	find := func(node int) int {
		for parent[node] != node {
			parent[node] = parent[parent[node]]
			node = parent[node]
		}
		return node
	}
	for _, e := range g.edges {
		if chosen(e) {
			u, v := find(e.U), find(e.V)
			parent[max(u, v)] = min(u, v)
		}
	}
	setOf = make([]int, len(parent))
	count := 0
	for node, above := range parent {
		if above == node {
			setOf[node] = count
			count++
		} else {
			setOf[node] = setOf[above]
		}
	}
	return grouped(count, len(setOf), func(node int) int { return setOf[node] }), setOf
}

// grouped lists the items 0, 1, … by their group, in one allocation.
func grouped(groups, items int, groupOf func(item int) int) [][]int {
	sizes, lists, free := make([]int, groups), make([][]int, groups), make([]int, items)
	for item := range items {
		sizes[groupOf(item)]++
	}
	for group, size := range sizes {
		lists[group], free = free[:0:size], free[size:]
	}
	for item := range items {
		group := groupOf(item)
		lists[group] = append(lists[group], item)
	}
	return lists
}

// halfEdges lists the edges at each node: 2i is edge i from U, and 2i + 1 is the same from V.
func halfEdges(nodes int, edges []Edge) [][]int {
	return grouped(nodes, 2*len(edges), func(half int) int { return farEnd(edges, half^1) })
}

func farEnd(edges []Edge, half int) int {
	if half%2 == 0 {
		return edges[half/2].V
	}
	return edges[half/2].U
}

// shrink contracts the chosen edges, and adds up those that become parallel.
func (g *graph) shrink(chosen func(Edge) bool) *graph {
	sets, setOf := g.components(chosen)
	shrunk := &graph{members: make([][]int, len(sets)), edges: make([]Edge, 0, len(g.edges))}
	for i, set := range sets {
		shrunk.members[i] = g.members[set[0]]
		if len(set) > 1 {
			shrunk.members[i] = g.expand(set...)
		}
	}
	lowEnd := func(i int) int { return min(setOf[g.edges[i].U], setOf[g.edges[i].V]) }
	latest := make([]int, len(sets)) // for each node, 1 + the index of the last edge to it
	for u, indices := range grouped(len(sets), len(g.edges), lowEnd) {
		first := len(shrunk.edges)
		for _, i := range indices {
			e := g.edges[i]
			v := max(setOf[e.U], setOf[e.V])
			switch {
			case v == u:
			case latest[v] > first:
				shrunk.edges[latest[v]-1].X += e.X
			default:
				shrunk.edges = append(shrunk.edges, Edge{u, v, e.X})
				latest[v] = len(shrunk.edges)
			}
		}
	}
	return shrunk
}
