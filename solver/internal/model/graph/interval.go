package graph

import "math"

// A Range is a closed interval.
type Range struct{ Low, High float64 }

// Nothing is the range that holds no number, and adds none to a hull.
var Nothing = Range{math.Inf(1), math.Inf(-1)}

// Hull returns the least range that holds both.
func (r Range) Hull(s Range) Range { return Range{min(r.Low, s.Low), max(r.High, s.High)} }

// Scaled returns the range of a multiple.
func (r Range) Scaled(factor float64) Range {
	if factor < 0 {
		return Range{factor * r.High, factor * r.Low}
	}
	return Range{factor * r.Low, factor * r.High}
}

// Indices returns the first and the last index of a list that a range of whole numbers allows.
func (r Range) Indices(size int) (first, last int) { return index(r.Low, size), index(r.High, size) }

func (r Range) abs() Range { return Range{max(r.Low, -r.High, 0), max(-r.Low, r.High)} }

// Enclose is Apply for ranges, by interval arithmetic. If the arguments' ranges hold their values to
// within their Error, so does the result.
func (n *Node) Enclose(ranges []Range) Range {
	r := n.enclose(func(arg *Node) Range { return ranges[arg.ID] })
	return Range{max(r.Low, n.Low), min(r.High, n.High)}
}

func (n *Node) enclose(of func(*Node) Range) Range {
	switch n.Op {
	case Const, Sum:
		sum := Range{n.Constant, n.Constant}
		for i, arg := range n.Args {
			term := of(arg).Scaled(n.Weights[i])
			sum.Low += term.Low
			sum.High += term.High
		}
		return sum
	case Select:
		entries := n.Args[0].Args
		first, last := of(n.Args[1]).Indices(len(entries))
		hull := Nothing
		for _, entry := range entries[first : max(first, last)+1] {
			hull = hull.Hull(of(entry))
		}
		return hull
	case Lookup:
		return n.encloseLookup(of)
	}
	r := of(n.Args[0])
	for _, arg := range n.Args[1:] {
		switch other := of(arg); {
		case n.Op == Min:
			r = Range{min(r.Low, other.Low), min(r.High, other.High)}
		case n.Op == Max:
			r = Range{max(r.Low, other.Low), max(r.High, other.High)}
		case n.Op == List:
			r = r.Hull(other)
		case arg == n.Args[0]:
			r = r.abs()
			r = Range{r.Low * r.Low, r.High * r.High}
		default:
			r = r.Scaled(other.Low).Hull(r.Scaled(other.High))
		}
	}
	switch n.Op {
	case Abs:
		return r.abs()
	case Floor:
		return Range{math.Floor(r.Low + n.halfGrain - n.margin), math.Floor(r.High + n.halfGrain + n.margin)}
	case IsZero:
		r = r.abs()
		fallthrough
	case AtMostZero:
		return Range{truth(r.High <= n.halfGrain-n.margin), truth(r.Low <= n.halfGrain+n.margin)}
	}
	return r
}

// A look-up scans at most this many cells for its range, and else takes that of the whole table.
const mostScanned = 256

func (n *Node) encloseLookup(of func(*Node) Range) Range {
	t := n.Table
	top, bottom := of(n.Args[0]).Indices(t.Rows)
	left, right := 0, 0
	if len(n.Args) == 2 {
		left, right = of(n.Args[1]).Indices(t.Columns)
	}
	if cells := (bottom - top + 1) * (right - left + 1); cells > mostScanned || top > bottom || left > right {
		return Range{t.low, t.high}
	}
	hull := Nothing
	for row := top; row <= bottom; row++ {
		for _, x := range t.Values[row*t.Columns+left : row*t.Columns+right+1] {
			hull = Range{min(hull.Low, x), max(hull.High, x)}
		}
	}
	return hull
}
