// Package lanes does arithmetic on rows of float32, each column on its own, so that a processor can
// take [Width] columns at once. Each function has a plain version, which says what it does, and one
// in AVX2. A table is its rows end to end, and the length of a row is a multiple of Width.
package lanes

// Width is how many columns go at once.
const Width = 8

// Pad returns the length of a row that holds so many columns.
func Pad(columns int) int { return (columns + Width - 1) / Width * Width }

// Combine sets out[r][j] = weight·table[r][j] − base[r][j] − shifts[r]. out may be base.
func Combine(out, table, base, shifts []float32, weight float32) {
	table, base = table[:len(out)], base[:len(out)]
	width := len(out) / len(shifts)
	if Fast {
		combineAVX2(&out[0], &table[0], &base[0], &shifts[0], len(shifts), width, weight)
		return
	}
	for r, shift := range shifts {
		out, table, base := out[r*width:][:width], table[r*width:][:width], base[r*width:][:width]
		for j := range out {
			out[j] = weight*table[j] - base[j] - shift
		}
	}
}

// AddScaled adds weight·table to out.
func AddScaled(out, table []float32, weight float32) {
	table = table[:len(out)]
	if Fast {
		addScaledAVX2(&out[0], &table[0], len(out), weight)
		return
	}
	for at, x := range table {
		out[at] += weight * x
	}
}

// AddRows adds every row of a table to sum.
func AddRows(sum, table []float32) {
	if Fast {
		addRowsAVX2(&sum[0], &table[0], len(table)/len(sum), len(sum))
		return
	}
	for ; len(table) > 0; table = table[len(sum):] {
		for j, x := range table[:len(sum)] {
			sum[j] += x
		}
	}
}

// Largest raises most[j] to the greatest absolute value in column j of a table.
func Largest(most, table []float32) {
	if Fast {
		largestAVX2(&most[0], &table[0], len(table)/len(most), len(most))
		return
	}
	for ; len(table) > 0; table = table[len(most):] {
		for j, x := range table[:len(most)] {
			most[j] = max(most[j], x, -x)
		}
	}
}

// Approach moves each out[r][j] by a share of the way to goal[r][j] − shift[j].
func Approach(out, goal, shift []float32, share float32) {
	goal = goal[:len(out)]
	if Fast {
		approachAVX2(&out[0], &goal[0], &shift[0], len(out)/len(shift), len(shift), share)
		return
	}
	for ; len(out) > 0; out, goal = out[len(shift):], goal[len(shift):] {
		for j, s := range shift {
			out[j] += share * (goal[j] - s - out[j])
		}
	}
}
