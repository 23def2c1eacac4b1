package ranking

import "slices"

// A problem asks for the order of n items that has the least cost
//
//	Σ lead[a·n + b]  over all a that come before b,
//
// under precedences and windows. The matrix is antisymmetric: what a pair costs either way round is
// in the constant of the instance.
type problem struct {
	n       int
	lead    []float64
	before  relation
	windows []window // for each item; nil if all may stand anywhere
}

// A window is the first and the last position that an item may take.
type window struct{ first, last int }

// miss returns how far a position is outside.
func (w window) miss(position int) int { return max(w.first-position, position-w.last, 0) }

func (p *problem) row(item int) []float64 { return p.lead[item*p.n:][:p.n] }

// cost returns that of the pairs among some items, in the order given.
func (p *problem) cost(order []int) float64 {
	sum := 0.0
	for at, a := range order {
		row := p.row(a)
		for _, b := range order[at+1:] {
			sum += row[b]
		}
	}
	return sum
}

// pairBound returns the cost if every free pair could have its way.
func (p *problem) pairBound() float64 {
	sum := 0.0
	for a := range p.n {
		for b, lead := range p.row(a) {
			if p.before.has(a, b) || lead < 0 && !p.before.has(b, a) {
				sum += lead
			}
		}
	}
	return sum
}

// scores returns what each item costs ahead of all others. Sorting by that is Borda's rule.
func (p *problem) scores() []float64 {
	scores := make([]float64, p.n)
	for a := range scores {
		for _, lead := range p.row(a) {
			scores[a] += lead
		}
	}
	return scores
}

// restrict returns the problem of some items, numbered in the order given. Windows need all the items.
func (p *problem) restrict(items []int) *problem {
	n := len(items)
	q := &problem{n: n, lead: make([]float64, n*n), before: newRelation(n)}
	for i, a := range items {
		for j, b := range items {
			q.lead[i*n+j] = p.lead[a*p.n+b]
			if p.before.has(a, b) {
				q.before.set(i, j)
			}
		}
		if p.windows != nil {
			q.windows = append(q.windows, p.windows[a])
		}
	}
	return q
}

// reach returns the positions that are left to each item by a transitive relation and any windows.
// It reports whether every item has one.
func reach(before relation, windows []window) ([]window, bool) {
	reach := slices.Repeat([]window{{0, before.n - 1}}, before.n)
	for a := range before.n {
		for b := range before.after(a) {
			reach[a].last--
			reach[b].first++
		}
	}
	for a, w := range windows {
		reach[a] = window{max(reach[a].first, w.first), min(reach[a].last, w.last)}
	}
	return reach, !slices.ContainsFunc(reach, func(w window) bool { return w.first > w.last })
}

// consistent reports whether the precedences have no cycle, and leave each item a position.
func (p *problem) consistent() bool {
	for a := range p.n {
		if p.before.has(a, a) {
			return false
		}
	}
	_, possible := reach(p.before, p.windows)
	return possible
}
