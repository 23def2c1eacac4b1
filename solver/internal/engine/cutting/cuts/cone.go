package cuts

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/permopt/permopt/solver/internal/engine/cutting/separation"
	"github.com/permopt/permopt/solver/internal/lp"
	"github.com/permopt/permopt/solver/internal/model"
)

// A cone is that of the simplex basis. Every point of the programme is
//
//	x = apex + Σ sⱼ(x)·rayⱼ + e,  with each slack sⱼ(x) ≥ 0 and each |eᵢ| ≤ blur.
//
// At a degenerate vertex its rays need not be edges of the polytope. But it holds every point all
// the same, which a cone of some of the edges does not.
type cone struct {
	*separation.Program
	stopped func() bool

	apex  []float64
	edges []edge
	blur  float64

	rays, residual [][]float64 // storage, n by n
}

// An edge is a ray of length 1, and its slack row·x − limit.
type edge struct {
	ray   []float64
	row   []model.Entry[float64]
	limit float64
}

const (
	// A slack that cannot exceed this belongs to an equation. It adds to the blur, and gets no edge.
	thinSlack = 1e-7
	// The least blur covers the rounding of the steps, which may go as far as farStep.
	leastBlur = 1e-10
	// A basis so ill-conditioned that its blur passes this gives no cut.
	mostBlur = 1e-5
)

func newCone(p *separation.Program, stopped func() bool) *cone {
	n := p.Domain.N
	c := &cone{Program: p, stopped: stopped, apex: make([]float64, n)}
	for range n {
		c.rays, c.residual = append(c.rays, make([]float64, n)), append(c.residual, make([]float64, n))
	}
	return c
}

// build reads the cone at the apex from the basis, and reports whether it is sharp enough to use.
//
// It trusts nothing of the tableau. With the rays as the columns of R and the slacks s(x) = A·x − b,
// the error is e = (I − R·A)·(x − apex) − R·s(apex), and x lies within ±1.
func (c *cone) build() bool {
	c.edges, c.blur = c.edges[:0], leastBlur
	for i, row := range c.residual {
		clear(row)
		row[i] = 1
	}
	for k, ray := range c.rays {
		slack, ok := c.Ray(k, ray)
		if !ok || c.stopped() {
			return false
		}
		e, width := c.edge(slack, ray)
		dense := model.Dense(e.row, len(ray))
		for i, r := range ray {
			if r != 0 {
				floats.AddScaled(c.residual[i], -r, dense)
			}
		}
		c.blur += math.Abs(dot(e.row, c.apex)-e.limit) + 4*c.rounding(e)
		if width < thinSlack {
			c.blur += width
		} else {
			c.edges = append(c.edges, e)
		}
	}
	worst := 0.0
	for _, row := range c.residual {
		worst = max(worst, floats.Norm(row, 1))
	}
	c.blur += worst * (1 + floats.Norm(c.apex, math.Inf(1)))
	return c.blur <= mostBlur
}

// edge scales a ray to length 1 and its slack to match. It also returns how great that can be.
func (c *cone) edge(slack lp.Slack, ray []float64) (e edge, width float64) {
	row := lp.Row{Entries: []model.Entry[float64]{{Pos: slack.Index, Coef: 1}}}
	if slack.OfRow {
		row = c.Rows()[slack.Index]
	} else {
		row.Lo, row.Hi = c.Bounds(slack.Index)
	}
	length := floats.Norm(ray, 2)
	floats.Scale(1/length, ray)
	e = edge{ray: ray, limit: slack.Sign * length * slack.Limit}
	for _, entry := range row.Entries {
		e.row = append(e.row, model.Entry[float64]{Pos: entry.Pos, Coef: slack.Sign * length * entry.Coef})
	}
	e.limit -= c.rounding(e) // the scaling must not make the slack negative
	return e, length*(row.Hi-row.Lo) + 2*c.rounding(e)
}

// rounding bounds the error of any sum over the variables or the edges that the slack is part of.
func (c *cone) rounding(e edge) float64 {
	size := math.Abs(e.limit)
	for _, entry := range e.row {
		size += math.Abs(entry.Coef)
	}
	return float64(len(c.apex)+4) * model.Epsilon * size
}

// A cut is normal·x ≤ most, with a normal of length 1. Depth is its distance from the apex.
type cut struct {
	normal      []float64
	most, depth float64
}

// cut returns Σ sⱼ(x)/θⱼ ≥ 1, where θⱼ is the step along edge j to the surface (Balas, "Intersection
// cuts"). What it removes lies between the apex and the ends of those steps, and so within the
// surface. If a step is 0 there is no such cut, and the depth is 0.
func (c *cone) cut(s surface) cut {
	step := s(c)
	normal, most := make([]float64, len(c.apex)), -1.0
	for _, e := range c.edges {
		theta := step(e.ray)
		if !(theta > leastBlur) || c.stopped() {
			return cut{}
		}
		for _, entry := range e.row {
			normal[entry.Pos] -= entry.Coef / theta
		}
		most += (2*c.rounding(e) - e.limit) / theta
	}
	return c.normalized(normal, most)
}

// normalized scales normal·x ≤ most to a cut, with room for the rounding of that.
func (c *cone) normalized(normal []float64, most float64) cut {
	length := floats.Norm(normal, 2)
	if !(length > leastBlur) {
		return cut{}
	}
	floats.Scale(1/length, normal)
	most /= length
	most += float64(len(normal)+4) * model.Epsilon * (1 + math.Abs(most))
	return cut{normal, most, floats.Dot(normal, c.apex) - most}
}

func dot(row []model.Entry[float64], x []float64) (sum float64) {
	for _, e := range row {
		sum += e.Coef * x[e.Pos]
	}
	return sum
}
