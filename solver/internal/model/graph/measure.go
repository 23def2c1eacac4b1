package graph

import (
	"math"

	"github.com/permopt/permopt/solver/internal/model/ratio"
)

const (
	// epsilon is the greatest relative error of one rounding.
	epsilon = 0x1p-53
	// Whole numbers up to this size are added and multiplied without any.
	wholeLimit = 1 << 53
)

// measure works out a new node's range, grain and error from those of its arguments.
func (g *Graph) measure(n *Node) {
	n.Per = 1
	for _, arg := range n.Args {
		n.Per, n.Error = ratio.CommonMultiple(n.Per, arg.Per), max(n.Error, arg.Error)
	}
	var size, roundings float64 // of the node's own arithmetic
	switch n.Op {
	case Rank, Place:
		n.High = float64(g.Choices(n) - 1)
		return
	case Const, Sum:
		size, roundings = n.measureSum(), float64(len(n.Args)+4)
	case Product:
		a, b := n.Args[0], n.Args[1]
		n.Per, n.Error = ratio.Times(a.Per, b.Per), a.Error*b.Size()+b.Error*a.Size()+a.Error*b.Error
		size, roundings = a.Size()*b.Size(), 2
	case Floor:
		n.measureDecision()
		size, roundings = n.Args[0].Size()+1, 2
	case AtMostZero, IsZero:
		n.measureDecision()
	case Lookup:
		n.Per, n.Error = n.Table.per, 0
		size, roundings = max(-n.Table.low, n.Table.high), 2
	case Select:
		n.Per, n.Error = n.Args[0].Per, n.Args[0].Error
	}
	own := roundings * (epsilon*size + math.SmallestNonzeroFloat64)
	if n.Per == 1 && n.Error == 0 && size < wholeLimit {
		own = 0
	}
	n.Error += own
	r := n.staticRange()
	n.Low, n.High = r.Low-own, r.High+own
	if n.Op == Product && n.Args[0] == n.Args[1] {
		n.Low = max(n.Low, 0)
	}
	if n.Per == 1 {
		n.Low, n.High = math.Ceil(n.Low), math.Floor(n.High)
	}
}

// measureSum returns a bound on the sum of the sizes of the summands.
func (n *Node) measureSum() (size float64) {
	n.Constant, n.Per, n.Error = n.ExactConstant().Float(), n.ExactConstant().Denominator(), 0
	n.Weights, size = make([]float64, len(n.Args)), math.Abs(n.Constant)
	for i, arg := range n.Args {
		weight := n.exact[i].Float()
		n.Weights[i] = weight
		n.Per = ratio.CommonMultiple(n.Per, grainOfMultiple(n.exact[i], arg.Per))
		n.Error += math.Abs(weight) * arg.Error
		size += math.Abs(weight) * arg.Size()
	}
	return size
}

// grainOfMultiple returns Per for a weight times a node.
func grainOfMultiple(weight ratio.Ratio, per int64) int64 {
	if per <= 1 {
		return per * weight.Denominator()
	}
	return weight.Quo(ratio.New(per, 1)).Denominator()
}

// measureDecision sets up a node whose value jumps.
func (n *Node) measureDecision() {
	arg := n.Args[0]
	n.Per, n.Error = 1, 0
	if arg.Sharp() {
		n.halfGrain = 0.5 / float64(arg.Per)
	} else {
		n.margin = arg.Error
	}
}

func (n *Node) staticRange() Range {
	switch n.Op {
	case Lookup:
		return Range{n.Table.low, n.Table.high}
	case Select:
		return Range{n.Args[0].Low, n.Args[0].High}
	}
	return n.enclose(func(arg *Node) Range { return Range{arg.Low, arg.High} })
}
