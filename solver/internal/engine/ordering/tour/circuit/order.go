package circuit

import "slices"

// An Order is the precedences of a problem as lists, one for each city.
type Order struct {
	Before, After [][]int // all the cities that must precede it, and follow it
	Next          [][]int // those of After with no city that must lie between
}

// Order returns the precedences as lists, or nil if there are none.
func (p *Problem) Order() *Order {
	if p.Precedes == nil {
		return nil
	}
	n := p.Cities
	o := &Order{Before: make([][]int, n), After: make([][]int, n), Next: make([][]int, n)}
	for cell, precedes := range p.Precedes {
		if precedes {
			a, b := cell/n, cell%n
			o.After[a], o.Before[b] = append(o.After[a], b), append(o.Before[b], a)
		}
	}
	for a, after := range o.After {
		// A city has more predecessors than any of them has, so this puts it behind them.
		slices.SortStableFunc(after, func(b, c int) int { return len(o.Before[b]) - len(o.Before[c]) })
		for _, b := range after {
			if !slices.ContainsFunc(o.Next[a], func(c int) bool { return p.Precedes[c*n+b] }) {
				o.Next[a] = append(o.Next[a], b)
			}
		}
	}
	return o
}
