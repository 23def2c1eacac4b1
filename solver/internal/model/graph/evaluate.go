package graph

import (
	"math"

	"github.com/permopt/permopt/solver/internal/model/ratio"
)

// An Evaluator computes nodes at one point, each once. It serves one thread.
type Evaluator struct {
	graph  *Graph
	point  []int
	places []int // of each rank; empty until a Place is wanted

	values   []float64
	stamps   []uint32 // the round in which each value was computed
	round    uint32
	doubtful bool
	exact    map[*Node]ratio.Ratio
}

// At returns an evaluator for a point of ranks. The caller releases it.
func (g *Graph) At(point []int) *Evaluator {
	e, _ := g.evaluators.Get().(*Evaluator)
	if e == nil || e.round == math.MaxUint32 {
		e = &Evaluator{graph: g}
	}
	e.point, e.places, e.doubtful, e.exact = point, e.places[:0], false, nil
	e.round++
	return e
}

// Release gives the evaluator's memory back for the next.
func (e *Evaluator) Release() { e.graph.evaluators.Put(e) }

// Float returns a node's value to within its Error.
func (e *Evaluator) Float(n *Node) float64 {
	if n.ID >= len(e.values) {
		more := e.graph.Size() - len(e.values)
		e.values, e.stamps = append(e.values, make([]float64, more)...), append(e.stamps, make([]uint32, more)...)
	}
	if !e.doubtful {
		e.compute(n)
	}
	if e.doubtful {
		return e.rational(n).Float()
	}
	return e.values[n.ID]
}

// Exact returns a node's value.
func (e *Evaluator) Exact(n *Node) ratio.Ratio {
	if n.Sharp() {
		return n.Sharpen(e.Float(n))
	}
	return e.rational(n)
}

// Sharpen returns the exact value of a Sharp node, from its value in floating point.
func (n *Node) Sharpen(x float64) ratio.Ratio {
	return ratio.New(int64(math.Round(x*float64(n.Per))), n.Per)
}

func (e *Evaluator) compute(n *Node) {
	if e.stamps[n.ID] == e.round {
		return
	}
	e.stamps[n.ID] = e.round
	switch n.Op {
	case Rank, Place:
		e.values[n.ID] = float64(e.atom(n))
		return
	case Select:
		e.compute(n.Args[1])
		e.compute(n.Chosen(e.values))
	default:
		for _, arg := range n.Args {
			e.compute(arg)
		}
	}
	e.values[n.ID] = n.Apply(e.values)
	e.doubtful = e.doubtful || n.Doubts(e.values)
}

func (e *Evaluator) atom(n *Node) int {
	if n.Op == Rank {
		return e.point[n.Index]
	}
	if len(e.places) == 0 {
		for range e.graph.Ranks {
			e.places = append(e.places, len(e.point))
		}
		for position, rank := range e.point {
			e.places[rank] = position
		}
	}
	return e.places[n.Index]
}

func (e *Evaluator) rational(n *Node) ratio.Ratio {
	if e.exact == nil {
		e.exact = map[*Node]ratio.Ratio{}
	}
	return n.rational(e.atom, e.exact)
}

// rational is the meaning of a node, given that of its atoms. It is slow.
func (n *Node) rational(atom func(*Node) int, known map[*Node]ratio.Ratio) ratio.Ratio {
	x, isKnown := known[n]
	if !isKnown {
		x = n.applyExactly(func(arg *Node) ratio.Ratio { return arg.rational(atom, known) }, atom)
		known[n] = x
	}
	return x
}

func (n *Node) applyExactly(of func(*Node) ratio.Ratio, atom func(*Node) int) ratio.Ratio {
	switch n.Op {
	case Rank, Place:
		return ratio.Int(atom(n))
	case Const, Sum:
		sum := n.ExactConstant()
		for i, arg := range n.Args {
			sum = sum.Add(n.exact[i].Mul(of(arg)))
		}
		return sum
	case Select:
		entries := n.Args[0].Args
		return of(entries[index(of(n.Args[1]).Float(), len(entries))])
	}
	x := of(n.Args[0])
	switch n.Op {
	case Product:
		return x.Mul(of(n.Args[1]))
	case Min, Max:
		for _, arg := range n.Args[1:] {
			if other := of(arg); other.Cmp(x) > 0 == (n.Op == Max) {
				x = other
			}
		}
		return x
	case Abs:
		return x.Mul(ratio.Int(x.Sign()))
	case Floor:
		return x.Floor()
	case AtMostZero:
		return ratio.Int(int(truth(x.Sign() <= 0)))
	case IsZero:
		return ratio.Int(int(truth(x.Sign() == 0)))
	}
	cell := index(x.Float(), n.Table.Rows) * n.Table.Columns
	if len(n.Args) == 2 {
		cell += index(of(n.Args[1]).Float(), n.Table.Columns)
	}
	return n.Table.Exact(cell)
}
