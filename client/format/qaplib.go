package format

import (
	"math"
	"strings"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

// readQAPLIB reads the size n and the n×n matrices A and B, and perhaps C (Burkard, Karisch and
// Rendl, "QAPLIB: a quadratic assignment problem library"). The problem is to minimise
// Σ A[i][j]·B[p(i)][p(j)] + Σ C[i][p(i)] over the permutations p of 1, …, n.
func readQAPLIB(src *source) (*permoptv1.Problem, error) {
	whole := word{src.text, 0}.trimmed()
	firstLine, _, _ := strings.Cut(whole.text, "\n")
	var numbers []float64
	onFirstLine := 0
	for w := range whole.fields() {
		x, err := src.number(w)
		if err != nil {
			return nil, err
		}
		if len(numbers) == maxNumbers {
			return nil, src.errorAt(w.at, "the file passes the limit of %d numbers", maxNumbers)
		}
		numbers = append(numbers, x)
		if w.at < whole.at+len(firstLine) {
			onFirstLine++
		}
	}
	size := numbers[0]
	if size < 1 || size != math.Trunc(size) || size > maxNumbers {
		return nil, src.errorAt(whole.at, "a QAPLIB file begins with its size, a whole number from 1, not %v", size)
	}
	// Some copies note the optimum and a bound beside the size.
	const longestHeader = 3
	entries, fits := numbers[1:], func(count int) bool { return float64(count) == 2*size*size || float64(count) == 3*size*size }
	if onFirstLine <= longestHeader && fits(len(numbers)-onFirstLine) {
		entries = numbers[onFirstLine:]
	}
	if !fits(len(entries)) {
		return nil, src.errorAt(src.end(), "size %.0f needs two matrices, %.0f numbers, but %d follow", size, 2*size*size, len(entries))
	}
	n := int(size)
	values := make([]float64, n)
	for i := range values {
		values[i] = float64(i + 1)
	}
	cost := &permoptv1.Expression{
		QuadraticAssignment: &permoptv1.QuadraticAssignment{Flow: entries[: n*n : n*n], Distance: entries[n*n : 2*n*n : 2*n*n]},
		Assignment:          entries[2*n*n:],
	}
	return &permoptv1.Problem{
		Domain:     &permoptv1.Domain{Kind: &permoptv1.Domain_Permutations{Permutations: &permoptv1.Permutations{Values: values}}},
		Objectives: []*permoptv1.Objective{{Sense: &permoptv1.Objective_Minimize{Minimize: cost}}},
	}, nil
}
