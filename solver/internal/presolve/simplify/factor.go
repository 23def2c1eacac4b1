package simplify

import (
	"cmp"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
)

const (
	// So many tables are asked for the values that they suggest.
	mostSuggestions = 4
	// Other values are worth taking if they leave so many tables at most: costs, say, and forbidden cells.
	fewTables = 2
)

// factorTables writes tables as weight × value where it can, since a sort then does the work of a
// matching. If only tables look at the positions, it may choose other values for that, and let positions
// and values change places.
func (p *program) factorTables() {
	if p.tables() == 0 || !p.goesOn() {
		return
	}
	best := p.trial()
	best.factorBy(p.values)
	if p.hasOnlyTables() {
		for _, view := range []*program{p, p.transposed()} {
			for _, values := range view.suggestedValues() {
				q := view.trial()
				q.factorBy(values)
				if q.tables() < min(best.tables(), fewTables+1) && q.revalue(values) {
					best = q
				}
			}
		}
	}
	if best.tables() < p.tables() {
		*p = *best
		p.changed = true
		p.tidyRows()
	}
}

func (p *program) tables() (count int) {
	for _, f := range p.forms() {
		count += min(1, len(f.Assignment))
	}
	return count
}

// hasOnlyTables reports whether the values themselves play no part.
func (p *program) hasOnlyTables() bool {
	return p.domain.Subset == model.All && !slices.ContainsFunc(p.forms(), func(f *form) bool { return !isLinear(f) || len(f.Linear) != 0 })
}

// contrast writes to line what each rank adds in a position, beyond what the first rank does. If every
// value is used, that is also beyond what it adds in the first position.
func (p *program) contrast(table []int64, position int, line []int64) {
	own := table[position*len(line):]
	for rank := range line {
		line[rank] = own[rank] - own[0]
		if p.domain.Full() {
			line[rank] -= table[rank] - table[0]
		}
	}
}

// suggestedValues returns, for the first few tables of rank one, the values that make them so.
// The program may be nil.
func (p *program) suggestedValues() (suggestions [][]int64) {
	if p == nil {
		return nil
	}
	for _, f := range p.forms() {
		if len(f.Assignment) == 0 || len(suggestions) == mostSuggestions {
			continue
		}
		values := p.firstContrast(f.Assignment)
		isKnown := slices.ContainsFunc(suggestions, func(known []int64) bool { return slices.Equal(known, values) })
		if values != nil && !isKnown && p.weights(f.Assignment, values) != nil {
			suggestions = append(suggestions, values)
		}
	}
	return suggestions
}

// firstContrast returns the first contrast that is not 0, as the least integers from 0 up, or nil.
func (p *program) firstContrast(table []int64) []int64 {
	line := make([]int64, len(p.values))
	for position := range p.domain.N {
		p.contrast(table, position, line)
		entries, _ := primitive(model.Sparse(line))
		if len(entries) == 0 {
			continue
		}
		values := model.Dense(entries, len(line))
		least := slices.Min(values)
		for rank := range values {
			values[rank] -= least
		}
		return values
	}
	return nil
}

// weights returns for each position the multiple of the values that is its contrast, or nil if one is none.
func (p *program) weights(table, values []int64) []int64 {
	far := 0 // the rank whose value is furthest from the first
	for rank, v := range values {
		if abs(v-values[0]) > abs(values[far]-values[0]) {
			far = rank
		}
	}
	weights, line := make([]int64, p.domain.N), make([]int64, len(values))
	for position := range weights {
		p.contrast(table, position, line)
		weights[position] = line[far] / cmp.Or(values[far]-values[0], 1)
		for rank, v := range values {
			if line[rank] != weights[position]*(v-values[0]) {
				return nil
			}
		}
	}
	return weights
}

// factorBy replaces each table that it can by weights for the given values, which need not be the domain's yet.
func (p *program) factorBy(values []int64) {
	d, k := p.domain, len(values)
	largest := float64(max(slices.Max(values), -slices.Min(values), 1))
	for _, f := range p.forms() {
		if len(f.Assignment) == 0 {
			continue
		}
		weights := p.weights(f.Assignment, values)
		if weights == nil {
			continue
		}
		if d.Full() {
			level(weights)
		}
		size := float64(max(slices.Max(weights), -slices.Min(weights))) * largest * float64(d.N)
		if size > largestWhole || largest > largestWhole {
			continue
		}
		// The two differ by a constant, which any point shows.
		position := 0
		for rank, supply := range d.Supply {
			for range min(supply, d.N-position) {
				f.Constant += f.Assignment[position*k+rank] - weights[position]*values[rank]
				position++
			}
		}
		f.Linear, f.Assignment = merged(append(model.Sparse(weights), f.Linear...)), nil
	}
}

// level adds the same to all weights, so that most are 0 if that can be, and else none is negative.
func level(weights []int64) {
	sorted := slices.Sorted(slices.Values(weights))
	common, median := sorted[0], sorted[len(sorted)/2]
	first, _ := slices.BinarySearch(sorted, median)
	end, _ := slices.BinarySearch(sorted, median+1)
	if 2*(end-first) >= len(weights) {
		common = median
	}
	for i := range weights {
		weights[i] -= common
	}
}
