package separate

// A network finds minimum cuts by augmenting along shortest paths (Edmonds and Karp). The X of an edge
// is its capacity.
type network struct {
	edges    []Edge
	directed bool // whether flow passes only from U to V
	halves   [][]int
	far      []int     // the end of each half edge
	room     []float64 // of each half edge
	via      []int     // the half edge by which the last search reached each node, or unreached
	reached  []int
	steps    int
}

const unreached = -1

func newNetwork(nodes int, edges []Edge) *network {
	n := &network{edges: edges, halves: halfEdges(nodes, edges), room: make([]float64, 2*len(edges)), via: make([]int, nodes)}
	n.far = make([]int, len(n.room))
	for half := range n.far {
		n.far[half] = farEnd(edges, half)
	}
	for node := range n.via {
		n.via[node] = unreached
	}
	return n
}

// cutBelow returns the source's side of a minimum cut if that is below the limit, or else nil. The side
// is valid until the next call.
func (n *network) cutBelow(source, sink int, limit float64) []int {
	for i, e := range n.edges {
		n.room[2*i], n.room[2*i+1] = e.X, e.X
		if n.directed {
			n.room[2*i+1] = 0
		}
	}
	n.steps += len(n.edges)
	for flow := 0.0; flow < limit; {
		if !n.search(source, sink) {
			return n.reached
		}
		more := limit
		for node := sink; node != source; node = n.far[n.via[node]^1] {
			more = min(more, n.room[n.via[node]])
		}
		for node := sink; node != source; node = n.far[n.via[node]^1] {
			n.room[n.via[node]] -= more
			n.room[n.via[node]^1] += more
		}
		flow += more
	}
	return nil
}

// search reports whether a path with room leads to the sink.
func (n *network) search(source, sink int) bool {
	for _, node := range n.reached {
		n.via[node] = unreached
	}
	reached, via := append(n.reached[:0], source), n.via
	via[source] = 0
	for next := 0; next < len(reached) && via[sink] == unreached; next++ {
		for _, half := range n.halves[reached[next]] {
			if node := n.far[half]; via[node] == unreached && n.room[half] > tolerance {
				via[node], reached = half, append(reached, node)
			}
		}
	}
	n.reached, n.steps = reached, n.steps+16*len(reached)
	return via[sink] != unreached
}

// eachCutBelow visits the cuts of a flow tree over some nodes that are below the limit (Gusfield, "Very
// simple methods for all pairs network flow analysis"). If any cut between them is, it visits one.
func (n *network) eachCutBelow(nodes []int, limit float64, visit func(side []int)) {
	parent := make([]int, len(nodes)) // as an index into nodes
	for i := 1; i < len(nodes); i++ {
		side := n.cutBelow(nodes[i], nodes[parent[i]], limit)
		if side == nil {
			continue
		}
		for j := i + 1; j < len(nodes); j++ {
			if parent[j] == parent[i] && n.via[nodes[j]] != unreached {
				parent[j] = i
			}
		}
		visit(side)
	}
}
