package stages

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/graph"
	"github.com/permopt/permopt/solver/internal/model/shape"
)

// This file takes apart the terms of two atoms. Those that share a grid form a layer,
//
//	Σ positions[p][q] · items[x[p]][x[q]],
//
// where the grid is one matrix and the weights are the other. Each half of it, p < q and p > q, must be
// a distance along a line or a constant, but for a band of near positions.

const (
	// band is the furthest that two positions of a layer may be apart and have a weight of their own.
	band = 3
	// Each layer of places takes some passes over n² numbers, so a programme has at most this many.
	mostLayers = 32
	// What a fit misses by less than this share of its numbers is rounding, and goes into the noise.
	fitTolerance = 1e-13
)

// A matrix is n·n numbers, row by row, which may be read transposed.
type matrix struct {
	cells      []float64
	n          int
	transposed bool
}

func (m matrix) at(row, column int) float64 {
	if m.transposed {
		row, column = column, row
	}
	return m.cells[row*m.n+column]
}

func (m matrix) flipped() matrix { return matrix{m.cells, m.n, !m.transposed} }

// A fit describes the weights of the positions p < q as constant + Σ gaps[p…q−1], but within the band.
type fit struct {
	constant float64
	gaps     []float64 // nil if the weights are constant beyond the band
	miss     float64
}

func fitOf(positions matrix) (f fit, fits bool) {
	n := positions.n
	// On a line, (p, p+1) + (p+1, p+2) − (p, p+2) is the constant.
	f.constant = positions.at(0, 1) + positions.at(1, 2) - positions.at(0, 2)
	line, size := make([]float64, n), 0.0
	for p := range n - 1 {
		f.gaps = append(f.gaps, positions.at(p, p+1)-f.constant)
		line[p+1] = line[p] + f.gaps[p]
		size = max(size, math.Abs(line[p+1]), math.Abs(f.constant))
	}
	for p := 0; p < n && f.miss <= fitTolerance*size; p++ {
		for q := p + 1; q < n; q++ {
			f.miss = max(f.miss, math.Abs(f.constant+line[q]-line[p]-positions.at(p, q)))
		}
	}
	if f.miss <= fitTolerance*size && slices.ContainsFunc(f.gaps, func(gap float64) bool { return gap != 0 }) {
		return f, true
	}
	return fit{constant: positions.at(0, n-1)}, isConstantFarOff(positions, positions.at(0, n-1))
}

func isConstantFarOff(positions matrix, constant float64) bool {
	for p := range positions.n {
		for q := p + band + 1; q < positions.n; q++ {
			if positions.at(p, q) != constant {
				return false
			}
		}
	}
	return true
}

// mayBeLayers spares a general quadratic assignment the making of its n² nodes.
func mayBeLayers(m *model.Model) bool {
	suits := func(cells []float64) bool {
		if len(cells) != m.N*m.N {
			return false // the values repeat, and these are between them
		}
		square := matrix{cells: cells, n: m.N}
		_, upper := fitOf(square)
		_, lower := fitOf(square.flipped())
		zeros := 0
		for _, x := range cells {
			if x == 0 {
				zeros++
			}
		}
		return upper && lower && m.N <= mostItemsWithCuts || len(cells)-zeros <= 2*band*m.N
	}
	return !slices.ContainsFunc(m.Objective().Float.Quadratic, func(q model.Quadratic[float64]) bool {
		return !suits(q.Flow) && !suits(q.Distance)
	})
}

// addPairs adds the terms of two positions or of two places.
func (c *compiler) addPairs(terms []shape.Term) bool {
	var grids []*graph.Grid
	layers := map[*graph.Grid][]shape.Term{}
	for _, t := range terms {
		if layers[t.Grid] == nil {
			grids = append(grids, t.Grid)
		}
		layers[t.Grid] = append(layers[t.Grid], t)
	}
	dense := 0
	for _, grid := range grids {
		layer := layers[grid]
		byPosition := layer[0].Atoms[0].Op == graph.Rank
		if byPosition && isSparse(layer) {
			for _, t := range layer {
				c.links.add(t.Atoms[0].Index, t.Atoms[1].Index, matrix{cells: grid.Values, n: c.N}, t.Weight)
			}
			continue
		}
		positions, items := matrix{cells: grid.Values, n: c.N}, matrix{cells: make([]float64, c.N*c.N), n: c.N}
		for _, t := range layer {
			items.cells[t.Atoms[0].Index*c.N+t.Atoms[1].Index] += t.Weight
		}
		if byPosition {
			positions, items = items, positions
		}
		dense++
		if dense > mostLayers || !c.addHalf(positions, items) || !c.addHalf(positions.flipped(), items.flipped()) {
			return false
		}
	}
	return true
}

// isSparse reports whether all but a few terms, such as those that close a ring, are within the band.
func isSparse(layer []shape.Term) bool {
	const few = 4
	far := 0
	for _, t := range layer {
		if distance := t.Atoms[0].Index - t.Atoms[1].Index; max(distance, -distance) > band {
			far++
		}
	}
	return far <= few && (far == 0 || len(layer) < 2*layer[0].Grid.Rows || layer[0].Grid.Rows > 2*band+2)
}

// addHalf adds Σ positions[p][q] · items[x[p]][x[q]] over p < q.
func (c *compiler) addHalf(positions, items matrix) bool {
	f, fits := fitOf(positions)
	if !fits || c.N > mostItemsWithCuts && (f.gaps != nil || f.constant != 0) {
		return false
	}
	total := 0.0
	for a := range c.N {
		for b := range c.N {
			if a != b {
				total += math.Abs(items.at(a, b))
			}
		}
	}
	c.Noise += f.miss * total
	c.Size += math.Abs(f.constant) * total
	if f.constant != 0 {
		addMultiple(c.cuts().Order, items, f.constant)
	}
	if f.gaps != nil {
		return c.addLine(f.gaps, items, total)
	}
	for q := range c.N {
		for p := max(0, q-band); p < q; p++ {
			c.links.add(p, q, items, positions.at(p, q)-f.constant)
		}
	}
	return true
}

// addLine adds flows over the gaps between positions, which must be in proportion to any earlier ones.
func (c *compiler) addLine(gaps []float64, flows matrix, total float64) bool {
	cuts := c.cuts()
	widest := slices.MaxFunc(gaps, func(a, b float64) int { return int(math.Copysign(1, math.Abs(a)-math.Abs(b))) })
	if cuts.Gaps == nil {
		for _, gap := range gaps {
			cuts.Gaps = append(cuts.Gaps, gap*math.Copysign(1, widest))
		}
	}
	factor, miss := widest/cuts.Gaps[slices.Index(gaps, widest)], 0.0
	for p, gap := range gaps {
		miss += math.Abs(gap - factor*cuts.Gaps[p])
	}
	c.Noise += miss * total
	addMultiple(cuts.Flow, flows, factor)
	return cuts.Widths == nil && slices.Min(cuts.Gaps) >= 0 && miss <= fitTolerance*math.Abs(widest)
}

func addMultiple(sum []float64, m matrix, factor float64) {
	for a := range m.n {
		for b := range m.n {
			if a != b {
				sum[a*m.n+b] += factor * m.at(a, b)
			}
		}
	}
}
