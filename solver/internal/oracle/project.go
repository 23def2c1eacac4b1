package oracle

// A Projector finds the nearest point of the polytope of a partial point's completions.
//
// The projection of z is z − w, where w minimises ½|w − z|² + max w·x over the polytope. With the
// positions in the order of z, w is in that order too and the maximum is a sum of separate terms,
// so w is an isotonic regression: adjacent violators are pooled (Best and Chakravarti).
type Projector struct {
	*Sorter
	blocks []block
}

// A block is a run of positions that share one w. It sums z less the values that a w above 0 would
// take there, and z less those that a w below 0 would.
type block struct{ size, above, below float64 }

func (b block) level() float64 { return (max(b.above, 0) + min(b.below, 0)) / b.size }

// NewProjector returns a projector that shares the sorter, and so its partial point.
func NewProjector(s *Sorter) *Projector { return &Projector{Sorter: s} }

// Project replaces the free coordinates of z by those of its projection.
func (p *Projector) Project(z []float64) {
	d := p.domain
	if d.Boolean {
		for _, i := range p.Order {
			z[i] = min(max(z[i], d.Values[0]), d.Values[1])
		}
		return
	}
	p.sort(z)
	p.blocks = p.blocks[:0]
	for a, i := range p.Order {
		greatest, least := d.Values[p.Pool[len(p.Pool)-1-a]], d.Values[p.Pool[len(p.Order)-1-a]]
		if d.Signed {
			p.pool(block{1, max(z[i], -z[i]) - greatest, 0})
		} else {
			p.pool(block{1, z[i] - greatest, z[i] - least})
		}
	}
	order := p.Order
	for _, b := range p.blocks {
		w := b.level()
		for _, i := range order[:int(b.size)] {
			if d.Signed && z[i] < 0 {
				z[i] += w
			} else {
				z[i] -= w
			}
		}
		order = order[int(b.size):]
	}
}

// pool appends a block, merged with those before it whose w would be lower.
func (p *Projector) pool(b block) {
	for len(p.blocks) > 0 {
		last := p.blocks[len(p.blocks)-1]
		if last.level() >= b.level() {
			break
		}
		b, p.blocks = block{last.size + b.size, last.above + b.above, last.below + b.below}, p.blocks[:len(p.blocks)-1]
	}
	p.blocks = append(p.blocks, b)
}
