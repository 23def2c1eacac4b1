package graph

import (
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/permopt/permopt/solver/internal/model/ratio"
)

// A Graph makes nodes over one domain, each only once (hash consing). Any thread may call it.
type Graph struct {
	Positions, Ranks int
	// Full says that every rank stands in exactly one position, so that the two kinds of atom can trade roles.
	Full bool

	mu     sync.Mutex
	byHash map[uint64]*Node
	size   atomic.Int64

	evaluators sync.Pool
	tabulator  tabulator
}

// New returns a graph without nodes.
func New(positions, ranks int, full bool) *Graph {
	return &Graph{Positions: positions, Ranks: ranks, Full: full, byHash: map[uint64]*Node{}}
}

// Size returns the number of nodes so far, which is above every ID.
func (g *Graph) Size() int { return int(g.size.Load()) }

// Choices returns the number of values that an atom can take: they are 0, 1, ….
func (g *Graph) Choices(atom *Node) int {
	switch {
	case atom.Op == Rank:
		return g.Ranks
	case g.Full:
		return g.Positions
	}
	return g.Positions + 1
}

// intern returns the node that equals the draft, and adds a copy if there is none. A new node's range
// is cut to what is known.
func (g *Graph) intern(draft Node, known Range) *Node {
	hash := draft.hash()
	g.mu.Lock()
	defer g.mu.Unlock()
	for n := g.byHash[hash]; n != nil; n = n.sameHash {
		if n.Op == draft.Op && n.Index == draft.Index && n.Table == draft.Table &&
			slices.Equal(n.Args, draft.Args) && slices.EqualFunc(n.exact, draft.exact, ratio.Ratio.Equal) {
			return n
		}
	}
	n := new(draft)
	n.ID, n.sameHash = g.Size(), g.byHash[hash]
	g.measure(n)
	n.Low, n.High = max(n.Low, known.Low), min(n.High, known.High)
	n.findAtoms()
	g.byHash[hash] = n
	g.size.Add(1)
	return n
}

func (g *Graph) add(draft Node) *Node { return g.intern(draft, Range{math.Inf(-1), math.Inf(1)}) }

func (n *Node) hash() uint64 {
	hash := mix(uint64(n.Op), uint64(n.Index))
	for _, arg := range n.Args {
		hash = mix(hash, uint64(arg.ID))
	}
	for _, x := range n.exact {
		hash = mix(hash, math.Float64bits(x.Float()))
	}
	if n.Table != nil {
		hash = mix(hash, n.Table.serial)
	}
	return hash
}

// mix is one step of a multiplicative hash.
func mix(hash, word uint64) uint64 {
	hash = (hash ^ word ^ word>>32) * 0x9e3779b97f4a7c15
	return hash ^ hash>>29 + 1
}

func (n *Node) findAtoms() {
	if n.Op == Rank || n.Op == Place {
		n.Atoms[0] = n
	}
	for _, arg := range n.Args {
		n.Wide = n.Wide || arg.Wide
		for _, atom := range arg.Atoms {
			switch {
			case atom == nil || atom == n.Atoms[0] || atom == n.Atoms[1]:
			case n.Atoms[0] == nil:
				n.Atoms[0] = atom
			case n.Atoms[1] == nil:
				n.Atoms[1] = atom
			default:
				n.Wide = true
			}
		}
	}
}

// Reachable returns the nodes that the roots depend on, themselves included, each after its arguments.
func Reachable(roots ...*Node) []*Node {
	var nodes []*Node
	seen := map[*Node]bool{}
	add := func(more []*Node) {
		for _, n := range more {
			if !seen[n] {
				seen[n] = true
				nodes = append(nodes, n)
			}
		}
	}
	add(roots)
	for next := 0; next < len(nodes); next++ {
		add(nodes[next].Args)
	}
	slices.SortFunc(nodes, byID)
	return nodes
}

func byID(a, b *Node) int { return a.ID - b.ID }
