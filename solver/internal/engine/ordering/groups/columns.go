package groups

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/model/graph"
)

// A class is all the groups that are alike. A loose group counts as so many groups of one seat.
type class struct {
	*group
	groups       []int
	width, count int
	row          int     // in the set partitioning problem, after those of the kinds of item
	lowest       float64 // no column costs less by its formula
	pool         []column
}

// A column is one way to fill a group.
type column struct {
	kinds [mostWidth]uint8 // of its members, ascending
	cost  float64
	peaks peaks
}

const (
	mostWidth   = 16
	columnBytes = 40
	// The items and the classes each have a bit in a mask.
	maskWords = 3
	// Up to this many columns are all kept. More are listed afresh for each set of prices, unless few are wanted.
	mostPooled = 4 << 20
	// Listing can skip most columns by their prices, but not by their formulas.
	mostWithFormulas, mostWithout = 4e8, 1e10
)

func (p *problem) classes() (classes []*class) {
	for i, g := range p.groups {
		at := slices.IndexFunc(classes, func(c *class) bool { return c.alike(g) })
		if at < 0 {
			at = len(classes)
			c := &class{group: g, width: len(g.seats), row: len(p.supply) + at}
			if g.loose {
				c.width = 1
			}
			if g.cost != nil {
				c.lowest = g.cost.Low
			}
			classes = append(classes, c)
		}
		c := classes[at]
		c.groups, c.count = append(c.groups, i), c.count+len(g.seats)/c.width
	}
	return classes
}

// columnCount returns how many columns there are before any rule, or +Inf if they do not fit a mask.
func (p *problem) columnCount() (count float64) {
	if p.n >= 64*maskWords {
		return math.Inf(1)
	}
	ways := [mostWidth + 1]float64{1} // to choose so many items
	for _, supply := range p.supply {
		for size := mostWidth; size > 0; size-- {
			for copies := 1; copies <= min(supply, size); copies++ {
				ways[size] += ways[size-copies]
			}
		}
	}
	classes := p.classes()
	for _, c := range classes {
		if c.width > mostWidth || p.n+len(classes) > 64*maskWords {
			return math.Inf(1)
		}
		count += ways[c.width]
	}
	return count
}

func (p *problem) hasFormulas() bool {
	return slices.ContainsFunc(p.groups, func(g *group) bool { return g.cost != nil || g.peaks != [2]*graph.Node{} || len(g.rules) > 0 })
}

// partitions reports whether set partitioning is worth trying.
func (p *problem) partitions() bool {
	if p.hasFormulas() || p.affinity == nil {
		return !p.shared && p.columnCount() <= mostWithFormulas
	}
	return p.columnCount() <= mostWithout
}
