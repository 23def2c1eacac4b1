package heuristic

import (
	"math/rand/v2"

	"github.com/permopt/permopt/solver/internal/model"
)

// RandomPoint returns a point that respects the stocks, and the subset unless that is empty.
func RandomPoint(d *model.Domain, random *rand.Rand) model.Point {
	p := make(model.Point, 0, d.Total)
	for stock, supply := range d.Supply {
		for range supply {
			p = append(p, len(d.Values)-len(d.Supply)+stock)
		}
	}
	random.Shuffle(len(p), func(i, j int) { p[i], p[j] = p[j], p[i] })
	for i := range p {
		if d.Signed && random.IntN(2) == 0 {
			p[i] = d.Opposite(p[i])
		}
	}
	EnterSubset(d, p[:d.N])
	return p[:d.N]
}

// EnterSubset brings a permutation into the subset with few swaps, and reports whether it could.
func EnterSubset(d *model.Domain, p model.Point) bool {
	if d.Subset == model.Cyclic {
		// Swapping the successors of two nodes joins their cycles.
		seen := make([]bool, d.N)
		for start := range p {
			if !seen[start] {
				for i := start; !seen[i]; i = p[i] {
					seen[i] = true
				}
				p[0], p[start] = p[start], p[0]
			}
		}
	} else if d.N > 1 && !d.InSubset(p) {
		p[0], p[1] = p[1], p[0]
	}
	return d.InSubset(p)
}
