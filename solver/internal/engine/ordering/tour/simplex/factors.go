package simplex

import "math"

// An eta is an elementary matrix: a pivot in one row, and the other entries of its line.
type eta struct {
	row        int
	inverse    float64 // of the pivot
	start, end int
}

// An etaFile is a product of etas.
type etaFile struct {
	etas    []eta
	entries []Entry
}

// truncate keeps the first etas.
func (f *etaFile) truncate(count int) {
	f.etas, f.entries = f.etas[:count], f.entries[:0]
	if count > 0 {
		f.entries = f.entries[:f.etas[count-1].end]
	}
}

// close makes an eta of the entries that were appended since the last one.
func (f *etaFile) close(row int, pivot float64) {
	start := 0
	if len(f.etas) > 0 {
		start = f.etas[len(f.etas)-1].end
	}
	if start < len(f.entries) || pivot != 1 {
		f.etas = append(f.etas, eta{row, 1 / pivot, start, len(f.entries)})
	}
}

// A number below this is taken for the residue of a cancellation.
const negligible = 1e-13

// scatter solves with each eta in turn, as a column.
func (f *etaFile) scatter(v []float64) {
	for i := range f.etas {
		e := &f.etas[i]
		x := v[e.row]
		if x == 0 {
			continue
		}
		if math.Abs(x) < negligible {
			v[e.row] = 0
			continue
		}
		x *= e.inverse
		v[e.row] = x
		for _, entry := range f.entries[e.start:e.end] {
			v[entry.Index] -= x * entry.Value
		}
	}
}

// gather is the transpose of scatter.
func (f *etaFile) gather(v []float64) {
	for i := len(f.etas) - 1; i >= 0; i-- {
		e := &f.etas[i]
		x := v[e.row]
		for _, entry := range f.entries[e.start:e.end] {
			x -= v[entry.Index] * entry.Value
		}
		v[e.row] = x * e.inverse
	}
}

// Factors hold the basis as L·U, and the pivots since then in product form (Dantzig and Orchard-Hays,
// "The product form for the inverse in the simplex method"). U is kept by rows and by columns, so that
// solves in both directions skip the zeros of their vector.
type factors struct {
	lower, upperRows, upperColumns, updates etaFile
	elimination                             elimination
}

// solve replaces v by B⁻¹v.
func (f *factors) solve(v []float64) {
	f.lower.scatter(v)
	f.upperColumns.scatter(v)
	f.updates.scatter(v)
}

// solveTransposed replaces v by B⁻ᵀv.
func (f *factors) solveTransposed(v []float64) {
	f.updates.gather(v)
	f.upperRows.scatter(v)
	f.lower.gather(v)
}

// update replaces the column of a row by one whose solution is given.
func (f *factors) update(row int, solved []float64) {
	for i, x := range solved {
		if i != row && math.Abs(x) > negligible {
			f.updates.entries = append(f.updates.entries, Entry{i, x})
		}
	}
	f.updates.close(row, solved[row])
}

// worn reports whether solves have become so slow, or so inexact, that new factors pay.
func (f *factors) worn() bool {
	const mostUpdates, growth = 100, 4
	fresh := len(f.lower.entries) + len(f.upperRows.entries) + len(f.elimination.rows)
	return len(f.updates.etas) > mostUpdates || len(f.updates.entries) > growth*fresh
}

func (f *factors) size() int {
	return len(f.lower.entries) + len(f.upperRows.entries) + len(f.updates.entries)
}
