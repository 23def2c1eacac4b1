// Package short is arithmetic on vectors of a few numbers, one for each constraint. These loops inline,
// where gonum's cost a call that outweighs the work.
package short

// Dot returns Σ a[i]·b[i] over the length of a.
func Dot(a, b []float64) float64 {
	sum := 0.0
	b = b[:len(a)]
	for i, x := range a {
		sum += x * b[i]
	}
	return sum
}

// AddScaled adds factor·x to sum, over the length of sum.
func AddScaled(sum []float64, factor float64, x []float64) {
	x = x[:len(sum)]
	for i := range sum {
		sum[i] += factor * x[i]
	}
}
