// Package graph holds formulas as one shared graph: equal parts are one node, however often they are written.
//
// A node's meaning is an exact rational. Engines compute it in floating point, within the node's Error.
// Most nodes also have a grain, 1/Per, of which all their values are multiples. While the error is far
// below the grain, floating point decides every comparison without fail; where it cannot, [Node.Doubts]
// says so, and an [Evaluator] falls back on rationals.
//
// The leaves are atoms of two kinds, which mirror each other: the rank that stands in a position, and
// the place where a rank stands. [Terms] and [Graph.Tabulate] take a formula apart by its atoms, so
// that an engine need not care how it was spelled.
package graph

import (
	"math"

	"github.com/permopt/permopt/solver/internal/model/ratio"
)

// An Op says how a node follows from its arguments.
type Op uint8

// The operations. A truth is 1 or 0; "and" is Min, "or" is Max, and a < b is 1 − AtMostZero(b − a).
const (
	Const      Op = iota // Constant
	Rank                 // the rank in position Index
	Place                // the position of rank Index, or n if it is left out
	Sum                  // Constant + Σ Weights[i]·Args[i]
	Product              // of two arguments; a square if they are the same
	Min                  // of two or more
	Max                  // likewise
	Abs                  // the size of the argument
	Floor                // the argument, rounded down
	AtMostZero           // whether the argument is ≤ 0
	IsZero               // whether it is 0
	Lookup               // Table at one index, or at a row and a column
	List                 // has no value of its own: the entries that a Select chooses among
	Select               // entry Args[1] of the list Args[0]
)

// A Node is a part of a formula. It never changes once its graph has handed it out.
type Node struct {
	ID   int // from 0, and above those of its arguments
	Op   Op
	Args []*Node

	Weights  []float64
	Constant float64
	Index    int
	Table    *Table

	Low, High float64 // proven limits on its value
	Per       int64   // every value is a multiple of 1/Per; 0 if no such number fits
	Error     float64 // bounds the error of its value in floating point

	// Atoms are the Rank and Place nodes that it depends on, unless it is Wide and has more than two.
	Atoms [2]*Node
	Wide  bool

	exact []ratio.Ratio // Weights, and then Constant
	// A node that compares or rounds shifts its argument by half a grain, or else doubts it within a margin.
	halfGrain, margin float64
	sameHash          *Node
}

// Weight returns Weights[i] without rounding.
func (n *Node) Weight(i int) ratio.Ratio { return n.exact[i] }

// ExactConstant returns Constant without rounding.
func (n *Node) ExactConstant() ratio.Ratio { return n.exact[len(n.exact)-1] }

// Size bounds the size of the node's value.
func (n *Node) Size() float64 { return max(-n.Low, n.High) }

// IsTruth reports whether the node is always 0 or 1.
func (n *Node) IsTruth() bool { return n.Per == 1 && n.Low >= 0 && n.High <= 1 }

// Sharp reports whether floating point tells the node's exact value: it is the nearest multiple of 1/Per.
func (n *Node) Sharp() bool {
	per := float64(n.Per)
	return n.Per > 0 && n.Error*per < 0.125 && max(n.Size(), 1)*per < 1<<50
}

// AtomCount returns 0, 1 or 2, or 3 for any more.
func (n *Node) AtomCount() int {
	switch {
	case n.Wide:
		return 3
	case n.Atoms[1] != nil:
		return 2
	case n.Atoms[0] != nil:
		return 1
	}
	return 0
}

// Apply computes a node that is no atom from the values of its arguments, which are indexed by ID.
func (n *Node) Apply(values []float64) float64 {
	switch n.Op {
	case Const:
		return n.Constant
	case Sum:
		sum := n.Constant
		for i, arg := range n.Args {
			sum += n.Weights[i] * values[arg.ID]
		}
		return sum
	case List:
		return 0
	case Select:
		return values[n.Chosen(values).ID]
	}
	first := values[n.Args[0].ID]
	switch n.Op {
	case Product:
		return first * values[n.Args[1].ID]
	case Min:
		for _, arg := range n.Args[1:] {
			first = min(first, values[arg.ID])
		}
		return first
	case Max:
		for _, arg := range n.Args[1:] {
			first = max(first, values[arg.ID])
		}
		return first
	case Abs:
		return math.Abs(first)
	case Floor:
		return math.Floor(first + n.halfGrain)
	case AtMostZero:
		return truth(first <= n.halfGrain)
	case IsZero:
		return truth(math.Abs(first) <= n.halfGrain)
	}
	t := n.Table
	if len(n.Args) == 1 {
		return t.Values[index(first, len(t.Values))]
	}
	return t.Values[index(first, t.Rows)*t.Columns+index(values[n.Args[1].ID], t.Columns)]
}

// Chosen returns the entry that a Select takes, given the value of its index.
func (n *Node) Chosen(values []float64) *Node {
	entries := n.Args[0].Args
	return entries[index(values[n.Args[1].ID], len(entries))]
}

// Doubts reports whether rounding may have made Apply compare or round the wrong way.
func (n *Node) Doubts(values []float64) bool {
	if n.margin == 0 {
		return false
	}
	x := values[n.Args[0].ID]
	if n.Op == Floor {
		x -= math.Round(x)
	}
	return math.Abs(x) <= n.margin
}

// index rounds a whole number. At a point of the domain it is within the list; elsewhere it must not panic.
func index(x float64, size int) int { return max(0, min(int(x+0.5), size-1)) }

func truth(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}
