package relax

import (
	"slices"
	"sort"

	"github.com/permopt/permopt/solver/internal/model"
)

// A window is the ranks from low up to, not including, high.
type window struct{ low, high int }

// unary holds the constraints on single positions that a search takes into its domain. As rows they
// would be weak: a position could meet its limit with a mixture of values from both sides of it.
type unary struct {
	pinned  *model.Partial // has the positions that can take only one value
	windows []window       // for each position; nil if no position has a choice within a limit
}

// Windows need an assignment in place of a sort, which pays up to this many pairs.
const mostWindowPairs = 1 << 16

// absorb takes what it can of the constraints, and returns the rest.
func absorb(m *model.Model, constraints []int) (u unary, rest []int) {
	u.pinned = model.NewPartial(m.Domain)
	k := len(m.Values)
	position := func(index int) int {
		if c := m.Constraints[index]; c.IsAffine() && !c.Delicate && len(c.Float.Linear) == 1 {
			return c.Float.Linear[0].Pos
		}
		return model.Free
	}
	if !slices.ContainsFunc(constraints, func(index int) bool { return position(index) != model.Free }) {
		return u, constraints
	}
	windows, point := slices.Repeat([]window{{0, k}}, m.N), make(model.Point, m.N)
	for _, index := range constraints {
		if i := position(index); i != model.Free {
			w := windowOf(&m.Constraints[index], point, i, k)
			windows[i] = window{max(windows[i].low, w.low), min(windows[i].high, w.high)}
		}
	}
	assignable := !m.Signed && !m.Boolean && m.N*k <= mostWindowPairs
	for i, w := range windows {
		if w.high == w.low+1 && u.pinned.Allows(i, w.low) {
			u.pinned.Place(i, w.low)
		} else if w != (window{0, k}) && assignable {
			u.windows = windows
		}
	}
	return u, slices.DeleteFunc(constraints, func(index int) bool {
		i := position(index)
		return i != model.Free && (u.windows != nil || u.pinned.Point[i] != model.Free)
	})
}

// windowOf finds the ranks at which position i meets its constraint, whose value is monotone in them.
func windowOf(c *model.Constraint, point model.Point, i, k int) window {
	at := func(rank int) model.Level {
		point[i] = rank
		return c.Eval(point)
	}
	if at(0) > at(k-1) {
		return window{sort.Search(k, func(r int) bool { return at(r) <= c.Hi }), sort.Search(k, func(r int) bool { return at(r) < c.Lo })}
	}
	return window{sort.Search(k, func(r int) bool { return at(r) >= c.Lo }), sort.Search(k, func(r int) bool { return at(r) > c.Hi })}
}
