package boolean

import (
	"cmp"
	"slices"
)

// A cliqueFinder grows sets of literals of which no two fit together in some knapsack, so that at
// most one of a set is true: the clique inequalities of Atamtürk, Nemhauser and Savelsbergh, "Conflict
// graphs in solving integer programming problems".
type cliqueFinder struct {
	*Program
	x       []float64
	clashes []int // for each literal, the stamp of the last member that it clashes with
	stamp   int
	effort  int // items that may still be looked at
}

// cliqueCuts grows a clique greedily from each fractional literal that is in none yet.
func (p *Program) cliqueCuts(x []float64) (cuts []knapsack) {
	const effortPerEntry = 200
	f := cliqueFinder{Program: p, x: x, clashes: make([]int, 2*p.n), effort: effortPerEntry * p.entries}
	covered := make([]bool, 2*p.n)
	for seed := range literal(2 * p.n) {
		value := seed.at(x)
		if covered[seed] || value < integral || value > 1-integral {
			continue
		}
		if f.effort < 0 || p.run.Stopped() {
			break
		}
		cut := f.grow(seed)
		if len(cut.items) > 2 && cut.load(x) > 1+integral {
			for _, it := range cut.items {
				covered[it.literal] = true
			}
			cuts = append(cuts, cut)
		}
	}
	return cuts
}

func (f *cliqueFinder) grow(seed literal) knapsack {
	var open []literal
	f.mark(seed, func(l literal) { open = append(open, l) })
	slices.SortStableFunc(open, func(a, b literal) int { return cmp.Compare(b.at(f.x), a.at(f.x)) })
	clique, load := knapsack{items: []item{{seed, 1}}, capacity: 1}, seed.at(f.x)
	for len(open) > 0 && f.effort > 0 && !f.run.Stopped() && (load > 1+integral || open[0].at(f.x) > integral) {
		member := open[0]
		clique.items, load = append(clique.items, item{member, 1}), load+member.at(f.x)
		f.mark(member, func(literal) {})
		open = slices.DeleteFunc(open, func(l literal) bool { return f.clashes[l] != f.stamp })
	}
	return clique
}

// mark stamps and visits, once each, the literals of other positions that clash with one.
func (f *cliqueFinder) mark(l literal, visit func(literal)) {
	f.stamp++
	for _, u := range f.uses[l] {
		k := &f.knapsacks[u.knapsack]
		for _, it := range k.items {
			f.effort--
			if it.weight <= k.capacity-u.weight {
				break
			}
			if it.literal != l && f.clashes[it.literal] != f.stamp {
				f.clashes[it.literal] = f.stamp
				visit(it.literal)
			}
		}
	}
}
