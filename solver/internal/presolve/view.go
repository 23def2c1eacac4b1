package presolve

import (
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/graph"
	"github.com/permopt/permopt/solver/internal/model/ratio"
)

// A view is another way to see the points of a domain.
//
// In the inverse view, position i holds the place of item i: sum(urgency[i]·pos(i)) is linear there.
// In the view of an attribute, a position holds that attribute of its item: with the masses for values,
// sum(height[p]·mass[x[p]]) is linear, and minimised by a sort.
type view struct {
	domain        *model.Domain
	atom          graph.Op      // the atoms that are the view's positions
	values        []ratio.Ratio // for each value of such an atom, the view's value
	identity      bool
	forward, back func(model.Point) model.Point
}

// An attempt is a view, or nil if there is none, and the parts that all expressions must lower to in it.
type attempt struct {
	view    func() *view
	allowed model.Parts
}

// attempts lists what to try, in the order of the engines' speed. The last cannot fail.
func attempts(p Problem, pieces []piece, options Options) []attempt {
	d := p.Domain
	var roots []*graph.Node
	for _, e := range p.Objectives {
		roots = append(roots, e.Formula)
	}
	for _, c := range pieces {
		roots = append(roots, c.Formula)
	}
	roots = slices.DeleteFunc(roots, func(n *graph.Node) bool { return n == nil })
	identity := &view{domain: d, atom: graph.Rank, identity: true, forward: same, back: same}
	plain := func() *view { return identity }
	if len(roots) == 0 {
		return []attempt{{plain, model.AnyParts}}
	}
	identity.values = spelledAll(d.Values)
	return []attempt{
		{plain, model.PolynomialParts},
		{func() *view { return byAttribute(d, graph.Rank, roots, options.Merge) }, model.PolynomialParts},
		{func() *view { return inverse(d, model.CountUp[float64](d.N), options.Merge) }, model.PolynomialParts},
		{func() *view { return byAttribute(d, graph.Place, roots, options.Merge) }, model.PolynomialParts},
		{plain, model.FormParts},
		{plain, model.AnyParts},
	}
}

func same(p model.Point) model.Point { return p }

func spelledAll(numbers []float64) []ratio.Ratio {
	exact := make([]ratio.Ratio, len(numbers))
	for i, x := range numbers {
		exact[i] = ratio.Spelled(x)
	}
	return exact
}

// byAttribute returns the view of the first function of one atom that the formulas use.
func byAttribute(d *model.Domain, atom graph.Op, roots []*graph.Node, merge bool) *view {
	if d.Signed || d.Boolean || d.Subset != model.All {
		return nil
	}
	node := firstAttribute(roots, atom, map[*graph.Node]bool{})
	if node == nil {
		return nil
	}
	grid := d.Graph().Tabulate(node)
	if grid == nil {
		return nil
	}
	attribute := make([]float64, grid.Rows)
	for i := range attribute {
		var spelled bool
		attribute[i], spelled = grid.Exact(i).Spell()
		if !spelled {
			return nil
		}
	}
	if atom == graph.Place {
		return inverse(d, attribute, merge)
	}
	return revalued(d, attribute, merge)
}

// firstAttribute looks below sums and products for a function of one atom, other than the atom itself.
func firstAttribute(nodes []*graph.Node, atom graph.Op, seen map[*graph.Node]bool) *graph.Node {
	for _, n := range nodes {
		switch {
		case seen[n]:
		case n.Op == graph.Sum || n.Op == graph.Product:
			seen[n] = true
			if found := firstAttribute(n.Args, atom, seen); found != nil {
				return found
			}
		case n.AtomCount() == 1 && n.Atoms[0].Op == atom && n.Op != atom:
			return n
		}
	}
	return nil
}

// revalued returns the view in which each rank has another value, or nil if that would merge ranks
// that must stay apart.
func revalued(d *model.Domain, attribute []float64, merge bool) *view {
	var values []float64
	for rank, supply := range d.Supply {
		values = append(values, slices.Repeat(attribute[rank:rank+1], supply)...)
	}
	v := &view{domain: model.Permutations(values, d.N, false, d.Subset), atom: graph.Rank, values: spelledAll(attribute)}
	if len(v.domain.Values) < len(d.Values) && !merge {
		return nil
	}
	image := make([]int, len(d.Values))
	members := make([][]int, len(v.domain.Values)) // the ranks behind each of the view's, with their repeats
	for rank, supply := range d.Supply {
		image[rank], _ = slices.BinarySearch(v.domain.Values, attribute[rank])
		members[image[rank]] = append(members[image[rank]], slices.Repeat([]int{rank}, supply)...)
	}
	v.forward = func(p model.Point) model.Point {
		q := make(model.Point, len(p))
		for i, rank := range p {
			q[i] = image[rank]
		}
		return q
	}
	v.back = func(q model.Point) model.Point {
		p, used := make(model.Point, len(q)), make([]int, len(members))
		for i, rank := range q {
			p[i] = members[rank][used[rank]]
			used[rank]++
		}
		return p
	}
	return v
}

// inverse returns the view in which each item holds an attribute of its place. An inverse has the
// same cycles, so a subset stays what it is while the attribute ascends.
func inverse(d *model.Domain, attribute []float64, merge bool) *view {
	if !d.IsPermutation() {
		return nil
	}
	v := revalued(d, attribute, merge)
	if v == nil {
		return nil
	}
	forward, back := v.forward, v.back
	v.atom = graph.Place
	v.forward = func(p model.Point) model.Point { return forward(inverted(p)) }
	v.back = func(q model.Point) model.Point { return inverted(back(q)) }
	return v
}

func inverted(p model.Point) model.Point {
	inverse := make(model.Point, len(p))
	for i, rank := range p {
		inverse[rank] = i
	}
	return inverse
}
