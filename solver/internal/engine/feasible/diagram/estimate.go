package diagram

import (
	"math"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/band"
)

// A variety estimates how many different totals the first updates of a sum can make.
type variety struct {
	totals  band.Progression
	repeats map[band.Progression]float64 // how many updates add from each progression
	// Updates that add from the same progression count as one with a longer progression.
	combinationBits float64
}

func (v *variety) add(u *update) {
	if v.repeats == nil {
		v.repeats = map[band.Progression]float64{}
	}
	v.totals = v.totals.Plus(u.adds)
	strides, before := float64(u.adds.High-u.adds.Low)/float64(max(u.adds.Step, 1)), v.repeats[u.adds]
	v.combinationBits += math.Log2((1 + (before+1)*strides) / (1 + before*strides))
	v.repeats[u.adds]++
}

// bits returns the binary logarithm of the estimate, for totals within a span.
func (v *variety) bits(within band.Span) float64 {
	strides := max(within.High-within.Low, 0) / max(v.totals.Step, 1)
	return min(v.combinationBits, math.Log2(float64(strides+1)))
}

// stockBits bounds the binary logarithm of the ways in which so many positions can have drawn on the stocks.
func stockBits(d *model.Domain, filled int) float64 {
	if d.Boolean {
		return 0
	}
	byStock := 0.0
	for _, supply := range d.Supply[1:] { // the first follows from the others
		byStock += math.Log2(float64(supply + 1))
	}
	logFactorial := func(n int) float64 {
		log, _ := math.Lgamma(float64(n + 1))
		return log / math.Ln2
	}
	return min(byStock, logFactorial(d.Total)-logFactorial(filled)-logFactorial(d.Total-filled))
}
