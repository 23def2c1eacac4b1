package shape

import "github.com/permopt/permopt/solver/internal/model/graph"

// Alike sorts a list into bundles with equal keys, in the order in which the keys first come.
func Alike[K comparable, V any](list []V, keyOf func(V) K) (bundles [][]V) {
	index := map[K]int{}
	for _, value := range list {
		key := keyOf(value)
		at, known := index[key]
		if !known {
			at = len(bundles)
			index[key], bundles = at, append(bundles, nil)
		}
		bundles[at] = append(bundles[at], value)
	}
	return bundles
}

// A test is what rules have in common that differ only in their atoms.
type test struct {
	grid   *graph.Grid
	within graph.Range
}

// AlikeTerms bundles terms that share a grid.
func AlikeTerms(terms []Term) [][]Term {
	return Alike(terms, func(t Term) *graph.Grid { return t.Grid })
}

// AlikeRules bundles rules that share a grid and their limits.
func AlikeRules(rules []Rule) [][]Rule {
	return Alike(rules, func(r Rule) test { return test{r.Grid, r.Within} })
}

// BothAre reports whether a node of two atoms has only those of one kind.
func BothAre(n *graph.Node, kind graph.Op) bool {
	return n.Atoms[0].Op == kind && n.Atoms[1].Op == kind
}
