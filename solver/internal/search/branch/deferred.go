package branch

import "github.com/permopt/permopt/solver/internal/search"

// Deferred is a relaxation that is made at its first node, so that heuristics find a point before that.
type Deferred struct {
	Make func(first *Node) Relaxation
	Best *search.Best // to be told the bound of the root at once; may be nil

	made Relaxation
}

// Tighten implements [Relaxation].
func (d *Deferred) Tighten(node *Node) {
	if d.made == nil {
		d.made = d.Make(node)
	}
	isRoot := len(node.Trail) == 0
	d.made.Tighten(node)
	if isRoot && d.Best != nil {
		d.Best.Raise(node.Bound, "root")
	}
}
