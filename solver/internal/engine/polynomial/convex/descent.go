package convex

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// A method picks the point of the face that a step heads for.
type method func(p *program)

// conditionalGradient heads for the vertex at which the tangent is least (Frank and Wolfe, "An
// algorithm for quadratic programming").
func conditionalGradient(p *program) {
	copy(p.target, p.now.x)
	for _, i := range p.free {
		p.target[i] = p.Values[p.vertex[i]]
	}
}

// gradientProjection heads for the projection of a step down the gradient.
func gradientProjection(p *program) {
	// A longer stride than this leaves the face so far behind that only rounding changes.
	const furthest = 1e6
	stride := min(p.stride, furthest*(p.high-p.low)/floats.Norm(p.now.gradient, math.Inf(1)))
	floats.AddScaledTo(p.target, p.now.x, -stride, p.now.gradient)
	p.enter(p.target)
}

const (
	// A step must gain this share of what its slope promises (Armijo), within so many trials.
	leastGain  = 1e-4
	mostTrials = 12
	// The paper's extensions can overflow between the vertices. A descent ends well before that.
	mostSlope = 1e200
)

// descend takes up to so many steps, until the bound passes the cutoff or the tangent falls by no
// more than the tolerance. It reports whether it ended for one of those reasons or got stuck.
func (p *program) descend(head method, steps int, tolerance, cutoff float64) (settled bool) {
	if p.effort.Run.Stopped() || !p.evaluate(&p.now) {
		return false
	}
	for step := 0; ; step++ {
		if !(floats.Norm(p.now.gradient, 1) < mostSlope) {
			return true
		}
		fall := p.tangent()
		if !(fall > tolerance) || p.bound > cutoff {
			return true
		}
		if step == steps {
			return false
		}
		head(p)
		if !p.step() {
			return !p.effort.Run.Stopped() && p.evaluate(&p.now) // for the prices
		}
	}
}

// step moves towards the target as far as pays, and reports whether it did.
func (p *program) step() bool {
	now, next, slope := &p.now, &p.next, 0.0
	for _, i := range p.free {
		slope += now.gradient[i] * (p.target[i] - now.x[i])
	}
	copy(next.x, now.x)
	for trial, length := 0, 1.0; trial < mostTrials && slope < 0; trial++ {
		for _, i := range p.free {
			next.x[i] = now.x[i] + length*(p.target[i]-now.x[i])
		}
		if !p.evaluate(next) {
			return false
		}
		rise := next.merit - now.merit
		if rise <= leastGain*length*slope {
			p.adaptStride()
			p.now, p.next = p.next, p.now
			return true
		}
		// The least point of the parabola through what is known, unless that is absurdly near.
		if share := -slope * length / (2 * (rise - slope*length)); share > 0.01 {
			length *= share
		} else {
			length *= 0.01
		}
	}
	return false
}

// adaptStride takes the reciprocal of the curvature along the last step (Barzilai and Borwein,
// "Two-point step size gradient methods").
func (p *program) adaptStride() {
	moved, turned := 0.0, 0.0
	for _, i := range p.free {
		dx := p.next.x[i] - p.now.x[i]
		moved, turned = moved+dx*dx, turned+dx*(p.next.gradient[i]-p.now.gradient[i])
	}
	if turned > 0 && moved/turned > 0 {
		p.stride = moved / turned
	} else {
		p.stride = min(4*p.stride, math.MaxFloat64/8)
	}
}

const (
	// The relaxation counts as solved within this share of the objective's range.
	precision = 1e-9
	// The multipliers are renewed after this many steps, and the penalty doubles up to a limit.
	stepsPerRound, mostStiffness = 60, 1e4
)

// solve runs the method of multipliers (Hestenes, "Multiplier and gradient methods") for up to so many
// rounds, and tells report of its bounds.
func (p *program) solve(head method, rounds int, cutoff float64, report func(float64)) {
	for range rounds {
		settled := p.descend(head, stepsPerRound, precision*p.unit, cutoff)
		report(p.bound)
		if p.effort.Run.Stopped() || p.bound > cutoff {
			return
		}
		change := p.reprice()
		if settled && change < precision {
			return
		}
		if settled {
			p.stiffness = min(2*p.stiffness, mostStiffness)
		}
	}
}
