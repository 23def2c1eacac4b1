package sdp

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

// A maxCut is a lifting whose cost is sᵀQs over free spins s. Since −s costs the same, the products
// of inequalities add nothing, and the relaxation is Goemans and Williamson's: the least Σ Qᵢⱼ vᵢ·vⱼ
// over unit vectors. To turn each vector in turn against the pull of the others solves it far faster
// than the splitting (Wang, Chang and Kolter, "The Mixing method").
type maxCut struct {
	*lifting
	couplings [][]model.Entry[float64] // the rows of Q, whose diagonal is 0
	asymmetry float64                  // bounds the rest of the cost
	vectors   [][]float64
	pull      []float64
	eigen     *eigensolver
}

const (
	// A cost of norm 1 that is this near to sᵀQs differs from it only by rounding.
	mostAsymmetry = 1e-9
	// Each vector turns past its best direction by this share, which takes far fewer sweeps.
	overshoot  = 0.8
	mostSweeps = 20_000
	// Sweeps are cheap, and a proof is not: each comes after this factor more of them.
	proofSpacing = 1.4
)

// asMaxCut returns the lifting as a maximum cut, or nil if it is not one.
func (l *lifting) asMaxCut() *maxCut {
	if !l.Boolean || len(l.groups) > 1+l.N {
		return nil
	}
	c := &maxCut{lifting: l}
	for i := range l.N {
		down, up, row := l.cost.row(1 + 2*i)[1:], l.cost.row(2 + 2*i)[1:], make([]float64, l.N)
		for j := range row {
			if j != i {
				row[j] = up[2*j+1]
			}
			q := row[j]
			c.asymmetry += max(math.Abs(down[2*j]-q), math.Abs(down[2*j+1]+q), math.Abs(up[2*j]+q), math.Abs(up[2*j+1]-q))
		}
		c.couplings = append(c.couplings, model.Sparse(row))
	}
	if c.asymmetry > mostAsymmetry {
		return nil
	}
	return c
}

// bound is [Bound] for a maximum cut. A sweep is an iteration.
func (c *maxCut) bound(run *search.Run, report func(float64)) {
	c.start(run.Rand(0))
	for sweeps, nextProof := 1, proofInterval; !run.Stopped(); sweeps++ {
		c.sweep()
		run.Iterations.Add(1)
		if sweeps == nextProof {
			value, bound := c.prove(run.Stopped)
			report(c.constant + c.unit*bound - c.noise)
			if value-bound <= finestAccuracy*max(math.Abs(value), 1) || sweeps >= mostSweeps {
				return
			}
			nextProof = int(proofSpacing * float64(sweeps))
		}
		run.Spend(1)
	}
}

// start draws the vectors. With more than √(2n) dimensions, almost every local optimum is global
// (Boumal, Voroninski and Bandeira).
func (c *maxCut) start(random *rand.Rand) {
	dimensions := 2 + int(math.Sqrt(float64(2*c.N)))
	c.pull, c.eigen = make([]float64, dimensions), newEigensolver(c.N)
	for range c.N {
		v := make([]float64, dimensions)
		for d := range v {
			v[d] = random.NormFloat64()
		}
		floats.Scale(1/floats.Norm(v, 2), v)
		c.vectors = append(c.vectors, v)
	}
}

// pullOn returns Σⱼ Qᵢⱼ·vⱼ, which is valid until the next call.
func (c *maxCut) pullOn(i int) []float64 {
	clear(c.pull)
	for _, e := range c.couplings[i] {
		floats.AddScaled(c.pull, e.Coef, c.vectors[e.Pos])
	}
	return c.pull
}

func (c *maxCut) sweep() {
	for i, v := range c.vectors {
		pull := c.pullOn(i)
		if strength := math.Sqrt(floats.Dot(pull, pull)); strength > 0 {
			floats.AddScaled(v, (1+overshoot)/(overshoot*strength), pull)
			floats.Scale(-1/math.Sqrt(floats.Dot(v, v)), v)
		}
	}
}

// prove returns the cost of the vectors, and a lower bound on that of any spins, or −Inf if stopped.
// For any y, sᵀQs = Σ yᵢ + sᵀ(Q − Diag y)s ≥ Σ yᵢ + n·λmin(Q − Diag y); the best yᵢ is vᵢ's share
// of the optimum.
func (c *maxCut) prove(stopped func() bool) (value, bound float64) {
	a := c.eigen.a
	clear(a.data)
	for i, v := range c.vectors {
		for _, e := range c.couplings[i] {
			a.row(i)[e.Pos] = e.Coef
		}
		share := floats.Dot(v, c.pullOn(i))
		a.row(i)[i], value = -share, value+share
	}
	rounding := eigenNoise(a)
	if !c.eigen.decompose(stopped) {
		return value, math.Inf(-1)
	}
	return value, value + float64(c.N)*(c.eigen.values[0]-rounding) - 2*c.asymmetry
}
