package cuts

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/permopt/permopt/solver/internal/oracle"
)

// A surface bounds a convex set that holds the cone's apex and has no point of the domain within the
// cone's blur of it. It returns how far a ray of length 1 stays in that set: 0 if there is no such set.
type surface func(c *cone) (step func(ray []float64) float64)

const (
	// A ray that never meets its surface goes this far, which all but gives it the coefficient 0.
	// Coordinates are at most 1 in size.
	farStep = 1e4
	// A constraint this near to the apex is active. The simplex tolerates a hundredth of it.
	activeSlack = 1e-7
	// A ray that nears a constraint more slowly runs along it.
	parallelRate = 1e-9
)

func noStep([]float64) float64 { return 0 }

// sphere is the surface of SCM: the sphere that every point lies on.
func sphere(c *cone) func([]float64) float64 {
	s := oracle.Circumscribe(c.Domain)
	radius := max(0, math.Sqrt(s.Inner)-2*c.blur*math.Sqrt(float64(len(c.apex))))
	offset := append([]float64(nil), c.apex...)
	floats.AddConst(-s.Center, offset)
	room := radius*radius - floats.Dot(offset, offset)
	if room <= 0 {
		return noStep
	}
	return func(ray []float64) float64 {
		outward := floats.Dot(offset, ray)
		return math.Sqrt(outward*outward+room) - outward
	}
}

// adjacent is the surface of MCCM: the constraints, cuts and facets that are not active at the apex.
// Along an edge it ends at the adjacent vertex.
func adjacent(c *cone) func([]float64) float64 { return c.ratioTest(false) }

// tableau is the surface of CCM: the ratio test of the simplex. It differs from adjacent at a
// degenerate vertex, where an active row outside the basis gives a step of 0.
func tableau(c *cone) func([]float64) float64 { return c.ratioTest(true) }

// ratioTest stops a ray at the programme's rows and bounds, and at the facets that are not yet rows.
func (c *cone) ratioTest(activeBlock bool) func([]float64) float64 {
	facets, rows := polytope(c), c.Rows()
	lengths := make([]float64, len(rows))
	for i, row := range rows {
		for _, e := range row.Entries {
			lengths[i] = math.Hypot(lengths[i], e.Coef)
		}
	}
	return func(ray []float64) float64 {
		step := facets(ray)
		limit := func(value, rate, lo, hi, length float64) {
			room := hi - value
			if rate < 0 {
				room, rate = value-lo, -rate
			}
			switch {
			case rate <= parallelRate*length:
			case room > activeSlack*length:
				step = min(step, room/rate)
			case activeBlock:
				step = 0
			}
		}
		for j, rate := range ray {
			lo, hi := c.Bounds(j)
			limit(c.apex[j], rate, lo, hi, 1)
		}
		for i, row := range rows {
			limit(c.Activity(i), dot(row.Entries, ray), row.Lo, row.Hi, lengths[i])
		}
		return step
	}
}
