// Package decimal computes with the shortest decimal spellings of doubles, which is what the
// numbers of a problem mean: 0.1 + 0.2 is 0.3.
package decimal

import (
	"math/big"
	"strconv"
)

// Of returns the value that x spells. It needs a finite x.
func Of(x float64) *big.Rat {
	r, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'e', -1, 64))
	return r
}

// Nearest rounds to a double.
func Nearest(r *big.Rat) float64 {
	x, _ := r.Float64()
	return x
}

// Sum adds finite numbers exactly.
func Sum(numbers ...float64) *big.Rat {
	sum := new(big.Rat)
	for _, x := range numbers {
		sum.Add(sum, Of(x))
	}
	return sum
}
