package formula

import (
	"fmt"

	"github.com/permopt/permopt/solver/internal/model/graph"
	"github.com/permopt/permopt/solver/internal/model/ratio"
)

// A value is what a piece of a formula gives: a number, a node, or a list.
type value struct {
	number ratio.Ratio // if node and list are nil
	node   *graph.Node
	list   *list
	// row, if not nil, says that the value is one of the list's lists, and which depends on the point.
	row *graph.Node
	// category names where a number comes from that stands for text, and may only be compared.
	category string
}

// Categories are numbered down from here, far from any number that they could be compared with.
const firstCategory = -1 << 40

func integer(x int) value { return value{number: ratio.Int(x)} }

func boolean(holds bool) value {
	if holds {
		return integer(1)
	}
	return integer(0)
}

func symbolic(n *graph.Node) value {
	if n.Op == graph.Const {
		return value{number: n.ExactConstant()}
	}
	return value{node: n}
}

func (v value) isConstant() bool { return v.node == nil && v.list == nil }

// node returns a value that is no list as a node.
func (s *Scope) node(v value) *graph.Node {
	if v.node != nil {
		return v.node
	}
	return s.graph.Const(v.number)
}

// A list computes its entries when they are wanted, so that range(1000000) or a slice costs nothing.
type list struct {
	name    string // for errors
	size    int
	at      func(i int) value
	isRange bool
	numbers []float64 // all entries, if they are data and none is text or a list

	// What indexing by the point needs, once it has been wanted.
	chooser *chooser
	columns map[int]*list
	matrix  *list // the rows end to end, each as long as the longest
	lengths *list // of the rows
	even    bool  // whether those are all the same
}

func listOf(name string, entries []value) *list {
	return &list{name: name, size: len(entries), at: func(i int) value { return entries[i] }}
}

func (l *list) String() string {
	if l.name == "" {
		return "the list"
	}
	return fmt.Sprintf("%.40q", l.name)
}

// wantScalar refuses a list.
func (v value) wantScalar() error {
	if v.list != nil {
		return fmt.Errorf("%v is a list, where a number is wanted: index it, or put it in sum(…), min(…) or the like", v.list)
	}
	return nil
}

// wantNumber refuses a list and a category.
func (v value) wantNumber() error {
	if v.category != "" {
		return fmt.Errorf("%.40q is text that names no item, and only == and != take that", v.category)
	}
	return v.wantScalar()
}

// checkSize refuses a number that is too large to go on with.
func (v value) checkSize() error {
	switch {
	case v.number.Bits() > maxBits:
		return fmt.Errorf("a number passes the limit of %d bits as an exact fraction", maxBits)
	case v.node != nil && !(v.node.Size() <= maxMagnitude):
		return fmt.Errorf("this may pass the limit of %v in size", maxMagnitude)
	}
	return nil
}
