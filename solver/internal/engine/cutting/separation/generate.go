package separation

import (
	"math"

	"github.com/permopt/permopt/solver/internal/lp"
)

// A candidate is a constraint of the model that is a row of the programme only while it is needed.
// That is constraint generation, as in Section 5 of Semenova, Kolechkina and Nagirna, "An approach to
// solving discrete vector optimization problems over a combinatorial set of permutations".
type candidate struct {
	row    lp.Row
	length float64 // of its normal
	held   bool    // whether it is a row now
}

func newCandidate(row lp.Row) *candidate {
	c := &candidate{row: row}
	for _, e := range row.Entries {
		c.length = math.Hypot(c.length, e.Coef)
	}
	return c
}

// violation returns the distance by which x breaks the constraint. The paper compares the plain
// deviations, which would let a constraint's units decide.
func (c *candidate) violation(x []float64) float64 {
	value := 0.0
	for _, e := range c.row.Entries {
		value += e.Coef * x[e.Pos]
	}
	excess := max(c.row.Lo-value, value-c.row.Hi)
	if excess <= 0 {
		return 0
	}
	return excess / c.length
}

// addMostViolated adds the candidate that the solution breaks most, and reports whether there was one
// (steps 3 to 6 of the paper).
func (p *Program) addMostViolated() bool {
	p.Point(p.x)
	var worst *candidate
	most := leastExcess
	for _, c := range p.candidates {
		if c.held {
			continue
		}
		if violation := c.violation(p.x); violation > most {
			worst, most = c, violation
		}
	}
	if worst == nil {
		return false
	}
	worst.held = true
	p.AddRow(worst.row)
	p.passing = append(p.passing, passingRow{candidate: worst})
	return true
}
