package lp

// A Slack is the distance of a nonbasic variable or a binding row from the limit that it is held at:
//
//	s = Sign·(value − Limit) ≥ 0,
//
// where value is x[Index], or that of row Index if OfRow.
type Slack struct {
	OfRow       bool
	Index       int
	Sign, Limit float64
}

// Ray describes edge k of the cone of the current basis, for k below the number of variables. It
// writes to direction how x moves for each unit of the slack, so that every feasible point is the
// basic solution plus Σₖ sₖ·directionₖ. If the slack is always 0, as for an equality or a fixed
// variable, ok is false and nothing is written. A solve must follow any change before Ray is used.
func (p *LP) Ray(k int, direction []float64) (slack Slack, ok bool) {
	v := p.nonbasic[k]
	sign := p.direction(v)
	if sign == 0 {
		return Slack{}, false
	}
	clear(direction)
	for i, basic := range p.basic {
		if basic < p.n {
			direction[basic] = sign * p.table[i*p.n+k] * p.unit[basic] / p.unit[v]
		}
	}
	if v >= p.n {
		return Slack{OfRow: true, Index: v - p.n, Sign: sign, Limit: p.Value(v)}, true
	}
	direction[v] = sign
	return Slack{Index: v, Sign: sign, Limit: p.Value(v)}, true
}
