package convex

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

func isPolynomial(e *model.Expr) bool { return e.Parts().Within(model.PolynomialParts) }

// A program is the convex relaxation of a model on one face after another: the least value of the
// objective's extension F where each side φ of a constraint has an extension ≤ 0. It descends on
//
//	F + Σ max(0, λ + ρ·φ)²/2ρ + β·excess²,
//
// the paper's penalty function if λ = 0, and an augmented Lagrangian if β = 0. Then the gradient is
// that of F + Σ μ·φ with μ = max(0, λ + ρ·φ), whose tangent proves a bound. It serves one thread.
type program struct {
	*face
	effort    *search.Effort
	objective extension
	sides     []side
	stiffness float64 // ρ, for sides and an objective that each range over 1
	beta      float64
	unit      float64 // about the range of the objective on the face
	work      int     // the steps of an evaluation

	now, next iterate
	target    []float64
	vertex    model.Point // where the last tangent is least
	stride    float64     // of the next projected step
	bound     float64     // the best on this face
}

type side struct {
	extension
	limit      float64
	unit       float64 // about its range on the face
	multiplier float64 // λ
	price      float64 // μ at the last evaluation
}

type iterate struct {
	x, gradient []float64
	merit       float64 // what the descent lowers
	lagrangian  float64 // F + Σ μ·φ, less its noise
}

// Only so many of the constraints get eigenvalues.
const mostSpectralSides = 8

// newProgram returns the program on the whole polytope, or nil if the construction does not suit the
// objective or the run stopped. It leaves out constraints that have tables.
func newProgram(m *model.Model, how construction, effort *search.Effort) *program {
	if effort.Run.Stopped() {
		return nil
	}
	vector := func() []float64 { return make([]float64, m.N) }
	p := &program{
		face: newFace(m.Domain), effort: effort, stiffness: 1, target: vector(), vertex: make(model.Point, m.N),
		now: iterate{x: vector(), gradient: vector()}, next: iterate{x: vector(), gradient: vector()},
	}
	discs := vector()
	extend := func(e *model.Expr, sign float64) extension {
		spectral := len(p.sides) < mostSpectralSides
		if spectral {
			if x := how.build(m.Domain, e, sign, discs); x != nil {
				return x
			}
		}
		return newShifted(e, sign, spectral, discs)
	}
	p.objective = extend(m.Objective(), 1)
	if _, fellBack := p.objective.(*shifted); fellBack && !how.servesWithoutObjective(m) {
		return nil
	}
	for _, c := range m.Constraints {
		if effort.Run.Stopped() {
			return nil
		}
		if isPolynomial(c.Expr) && c.Max < c.High {
			p.sides = append(p.sides, side{extension: extend(c.Expr, 1), limit: c.Max})
		}
		if isPolynomial(c.Expr) && c.Min > c.Low {
			p.sides = append(p.sides, side{extension: extend(c.Expr, -1), limit: -c.Min})
		}
	}
	for i := range p.now.x {
		p.now.x[i] = p.centre
	}
	p.restrictTo(p.Partial)
	if effort.Run.Stopped() || !p.measure() {
		return nil
	}
	return p
}

// restrictTo moves to the face of a partial point, keeping the multipliers and, as far as it can, x.
func (p *program) restrictTo(partial *model.Partial) {
	p.moveTo(partial)
	p.enter(p.now.x)
	p.objective.restrict(p.face)
	p.work, p.bound = p.objective.steps()+40*len(p.free)+p.N, math.Inf(-1)
	for c := 0; c < len(p.sides) && !p.effort.Run.Stopped(); c++ {
		p.sides[c].restrict(p.face)
		p.work += 2 * p.sides[c].steps()
	}
	p.effort.Note(2*p.work + p.prepared)
}

// measure puts the objective and the sides on one scale, by their slopes at the centre and at a vertex.
func (p *program) measure() bool {
	for a, i := range p.free {
		p.target[i] = math.Sin(float64(a + 1)) // in no particular order
	}
	p.Minimize(p.target, p.vertex)
	p.Coordinates(p.vertex, p.target)
	gradient := p.next.gradient
	unit := func(e extension) (size float64) {
		for _, x := range [][]float64{p.now.x, p.target} {
			clear(gradient)
			e.add(x, 1, gradient)
			if p.flat {
				floats.AddConst(-floats.Sum(gradient)/float64(p.N), gradient)
			}
			size = max(size, floats.Norm(gradient, 2)*math.Sqrt(p.radius))
		}
		if !(size > 1e-150 && size < 1e150) {
			return 1
		}
		return size
	}
	p.unit = unit(p.objective)
	p.stride = p.radius / p.unit
	for c := 0; c < len(p.sides) && !p.effort.Run.Stopped(); c++ {
		p.sides[c].unit = unit(p.sides[c])
	}
	return !p.effort.Run.Stopped()
}

// evaluate fills in an iterate from its x, and reports whether the run goes on.
func (p *program) evaluate(at *iterate) bool {
	clear(at.gradient)
	value, noise := p.objective.add(at.x, 1, at.gradient)
	at.merit, at.lagrangian = value, value-noise
	for c := range p.sides {
		if p.effort.Run.Stopped() { // which may have left sides unrestricted
			return false
		}
		s := &p.sides[c]
		miss, noise := s.add(at.x, 0, at.gradient)
		miss -= s.limit + noise + 4*model.Epsilon*math.Abs(s.limit)
		rho := p.stiffness * (p.unit / s.unit) / s.unit
		s.price = max(0, s.multiplier+rho*miss)
		if s.price > 0 {
			s.add(at.x, s.price, at.gradient)
			at.merit += s.price * (s.price / (2 * rho))
			at.lagrangian += s.price * (miss - float64(len(p.sides))*model.Epsilon*math.Abs(miss))
		}
	}
	if p.beta > 0 {
		excess := p.excess(at.x) / p.radius
		at.merit += p.beta * p.unit * excess * excess
		p.addExcess(at.x, 2*p.beta*p.unit*excess/p.radius, at.gradient)
	}
	p.effort.Run.Iterations.Add(1)
	return p.effort.Spend(p.work)
}

// tangent finds the vertex at which the tangent at x is least, and returns how far it falls there.
func (p *program) tangent() (fall float64) {
	now, size := &p.now, 0.0
	fall = -p.Minimize(now.gradient, p.vertex)
	for _, i := range p.free {
		fall += now.gradient[i] * now.x[i]
		size += math.Abs(now.gradient[i])
	}
	noise := float64(2*p.N+len(p.sides)+8) * model.Epsilon * (2*size*p.Largest() + math.Abs(now.lagrangian))
	bound := now.lagrangian - fall - noise
	if p.beta == 0 && bound > p.bound && !math.IsInf(bound, 0) {
		p.bound = bound
	}
	return fall
}

// reprice is the step of the method of multipliers. It returns their greatest relative change.
func (p *program) reprice() (change float64) {
	for c := range p.sides {
		s := &p.sides[c]
		change = max(change, math.Abs(s.price-s.multiplier)*s.unit/p.unit)
		s.multiplier = s.price
	}
	return change
}
