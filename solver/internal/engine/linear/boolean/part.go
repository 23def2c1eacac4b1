package boolean

import (
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

// A part is a model over some of the positions, with the others held as in a feasible point.
type part struct {
	*search.Best
	whole     *search.Best
	base      model.Point
	positions []int
}

// newPart frees some positions of a feasible point, which is where its search starts.
func (p *Program) newPart(whole *search.Best, base model.Point, positions []int) *part {
	slices.Sort(positions)
	slot, start := slices.Repeat([]int{model.Free}, p.n), make(model.Point, len(positions))
	touched := make([]bool, len(whole.Model.Constraints))
	for at, j := range positions {
		slot[j], start[at] = at, base[j]
		for rank := range 2 {
			for _, u := range p.uses[literalOf(j, rank)] {
				if u.knapsack < len(p.origins) {
					touched[p.origins[u.knapsack]] = true
				}
			}
		}
	}
	m := &model.Model{
		Domain:     model.Booleans(len(positions), whole.Model.Values[0] < 0),
		Objectives: []*model.Expr{whole.Model.Objective().Fixed(base, slot)},
	}
	for i, c := range whole.Model.Constraints {
		if touched[i] && !p.run.Stopped() {
			c.Expr = c.Fixed(base, slot)
			m.Constraints = append(m.Constraints, c)
		}
	}
	best := search.NewBest(m)
	best.Offer(start)
	return &part{best, whole, base, positions}
}

// offer passes the part's best point on.
func (t *part) offer() {
	if t.Level() >= t.whole.Level() {
		return
	}
	point := slices.Clone(t.base)
	for at, rank := range t.Point() {
		point[t.positions[at]] = rank
	}
	t.whole.Offer(point)
}
