package propagate

import "github.com/permopt/permopt/solver/internal/model"

// split branches on the position with the fewest candidates for the pressure on it: its rows count
// for more the more often they have failed and the nearer they are to being complete. That is
// dom/wdeg (Boussemart, Hemery, Lecoutre and Sais, "Boosting systematic search by weighting constraints").
func (p *Propagator) split() {
	node := p.node
	for rank := range node.Values {
		p.below[rank+1] = p.below[rank]
		if p.inStock(int32(rank)) {
			p.below[rank+1]++
		}
	}
	for r, row := range p.rows {
		open := 0
		for _, e := range row.Entries {
			if node.Point[e.Pos] == model.Free {
				open++
			}
		}
		if len(row.Table) != 0 {
			open = node.Open()
		}
		p.pressure[r] = p.failures[r] / float32(open)
	}
	best, most := model.Free, float32(-1)
	for i, rank := range node.Point {
		if rank != model.Free {
			continue
		}
		var pressure float32
		for _, r := range p.uses[i] {
			pressure += p.pressure[r]
		}
		v := p.intervals[i]
		candidates := float32(p.below[v.high+1] - p.below[v.low])
		if pressure > most*candidates || best == model.Free {
			best, most = i, pressure/candidates
		}
	}
	v := p.intervals[best]
	size, first := int(v.high-v.low)+1, 0
	if p.Shuffle != nil {
		first = p.Shuffle(size)
	}
	node.Split(best)
	for j := range size {
		if rank := int(v.low) + (first+j)%size; node.Allows(best, rank) {
			node.Child(rank, node.Bound)
		}
	}
}
