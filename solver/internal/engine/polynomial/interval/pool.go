package interval

import (
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
)

// A pool describes the values that the free positions of a partial point can still take, each as
// centre + d with |d| ≤ radius.
type pool struct {
	*model.Partial
	centre, radius float64
	ranks          []int     // those still in stock, ascending
	offsets        []float64 // d of each value in stock, with repeats, ascending; only d ≥ 0 if signed
}

func (p *pool) restrict(partial *model.Partial) {
	p.Partial, p.ranks, p.offsets = partial, p.ranks[:0], p.offsets[:0]
	for rank, stock := range p.Stock {
		if p.Left[stock] > 0 {
			p.ranks = append(p.ranks, rank)
		}
	}
	values := p.span()
	p.centre, p.radius = (values.Low+values.High)/2, (values.High-values.Low)/2
	for _, rank := range p.ranks {
		if v := p.Values[rank]; !p.Boolean && (v >= 0 || !p.Signed) {
			for range p.Left[p.Stock[rank]] {
				p.offsets = append(p.offsets, v-p.centre)
			}
		}
	}
}

func (p *pool) span() Range {
	return Range{p.Values[p.ranks[0]], p.Values[p.ranks[len(p.ranks)-1]]}
}

// reach returns the range of Σ slope·d over distinct free positions, by the rearrangement
// inequality. It overwrites the slopes.
func (p *pool) reach(slopes []float64) (r Range) {
	if p.Boolean {
		for _, slope := range slopes {
			r.High += max(slope, -slope) * p.radius
		}
		return Range{-r.High, r.High}
	}
	if p.Signed {
		for a, slope := range slopes {
			slopes[a] = max(slope, -slope)
		}
	}
	slices.Sort(slopes)
	last, spare := len(p.offsets)-1, len(p.offsets)-len(slopes)
	for a, slope := range slopes {
		// The slope multiplies the value, so its sign tells which end of the pool it draws on.
		if slope < 0 {
			r.Low += slope * p.offsets[last-a]
			r.High += slope * p.offsets[a]
		} else {
			r.Low += slope * p.offsets[last-a-spare]
			r.High += slope * p.offsets[a+spare]
		}
	}
	if p.Signed {
		r.Low = -r.High
	}
	return r
}

// among returns the range of a table's row over the ranks in stock.
func (p *pool) among(row []float64) Range {
	r := point(row[p.ranks[0]])
	for _, rank := range p.ranks {
		if x := row[rank]; x < r.Low {
			r.Low = x
		} else if x > r.High {
			r.High = x
		}
	}
	return r
}
