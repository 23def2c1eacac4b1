package lp

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// A Status says how a solve ended. After any of them [LP.Bound] is proven.
type Status int

// The statuses.
const (
	Optimal    Status = iota // within the tolerances
	Infeasible               // proven; the bound is +Inf
	CutOff                   // the bound is above the cutoff
	Unfinished               // stopped, out of iterations, or defeated by rounding
)

// Limits end a solve early.
type Limits struct {
	Cutoff     float64     // a bound above this is enough; +Inf for none
	Iterations int         // 0 for a generous default
	Stopped    func() bool // polled at each pivot; may be nil
}

// The tolerances apply to the scaled programme, whose boxes, rows and costs are of size 1.
const (
	primalTolerance = 1e-9
	dualTolerance   = 1e-11
	// After this many pivots in a row without progress the costs are perturbed.
	patience = 12
	// The first perturbation. Each later one in a solve is smaller by the factor, so that they
	// end within the dual tolerance.
	firstPerturbation, perturbationDecay = 1e-6, 1e-2
	// The table is computed afresh after this many pivots, and two for each line.
	refactorAge = 200
)

func never() bool { return false }

// Solve runs the dual simplex from the current basis. It allocates nothing.
func (p *LP) Solve(limits Limits) Status {
	if limits.Stopped == nil {
		limits.Stopped = never
	}
	if limits.Iterations == 0 {
		limits.Iterations = 1000 + 50*len(p.x)
	}
	status := p.iterate(limits)
	if status == Optimal || status == Unfinished {
		p.proveBasis()
		if p.bound > limits.Cutoff {
			return CutOff
		}
	}
	return status
}

func (p *LP) iterate(limits Limits) Status {
	perturbation, perturbed, stalled := firstPerturbation, false, 0
	p.prepare(limits.Stopped)
	for left := limits.Iterations; ; left-- {
		r, excess := p.leaving()
		switch {
		case r < 0 && perturbed && perturbation > dualTolerance:
			perturbed, perturbation = false, perturbation*perturbationDecay
			p.prepare(limits.Stopped)
			continue
		case r < 0:
			return Optimal
		case left <= 0 || limits.Stopped():
			return Unfinished
		}
		k, gain := p.entering(r, excess)
		if k < 0 {
			if p.proveInfeasible(r, excess) {
				return Infeasible
			}
			if p.age == 0 {
				return Unfinished
			}
			p.stale = true
		} else {
			p.exchange(r, k, excess)
		}
		p.stale = p.stale || p.age > refactorAge+2*len(p.basic)
		if p.stale {
			p.prepare(limits.Stopped)
		}
		if gain > dualTolerance {
			stalled = 0
			if !math.IsInf(limits.Cutoff, 1) && p.Objective() > limits.Cutoff {
				p.proveBasis()
				if p.bound > limits.Cutoff {
					return CutOff
				}
			}
		} else {
			stalled++
			if stalled > patience {
				p.perturb(max(perturbation, dualTolerance))
				perturbed, stalled = true, 0
			}
		}
	}
}

// prepare makes the basis dual feasible for the true costs.
func (p *LP) prepare(stopped func() bool) {
	if p.stale {
		p.refactor(stopped)
	}
	if !p.priced {
		p.price()
	}
	for k, v := range p.nonbasic[:p.live] {
		d, to := p.d[k], p.lower[v]
		if d < -dualTolerance || d <= dualTolerance && p.upper[v]-p.x[v] < p.x[v]-to {
			to = p.upper[v]
		}
		if to != p.x[v] {
			p.move(k, to)
		}
	}
}

// perturb pushes each reduced cost away from zero by a random amount, which breaks the ties that
// let the simplex cycle.
func (p *LP) perturb(size float64) {
	for k, v := range p.nonbasic[:p.live] {
		p.noise = p.noise*6364136223846793005 + 1442695040888963407 // Knuth's linear congruence
		p.d[k] += p.direction(v) * size * (1 + float64(p.noise>>11)*0x1p-53)
	}
	p.priced = false
}

// direction is the way that a nonbasic variable can move: 1, −1, or 0 if it is fixed.
func (p *LP) direction(v int) float64 {
	switch {
	case p.lower[v] == p.upper[v]:
		return 0
	case p.x[v] == p.lower[v]:
		return 1
	}
	return -1
}

// leaving picks the steepest edge: the line whose violated bound is furthest from the basic
// solution. The excess is negative below the lower bound. If no bound is violated, r is −1.
func (p *LP) leaving() (r int, excess float64) {
	r, steepest := -1, 0.0
	for i, v := range p.basic {
		over := p.x[v] - p.upper[v]
		if over <= primalTolerance {
			over = p.x[v] - p.lower[v]
			if over >= -primalTolerance {
				continue
			}
		}
		if over*over <= steepest {
			continue
		}
		if p.norm[i] == 0 {
			p.norm[i] = 1 + floats.Dot(p.line(i), p.line(i))
		}
		if slope := over * over / p.norm[i]; slope > steepest {
			r, excess, steepest = i, over, slope
		}
	}
	return r, excess
}

// exchange sends the variable of line r to its violated bound and out of the basis, takes in that
// of column k, and flips those whose reduced costs change sign.
func (p *LP) exchange(r, k int, excess float64) {
	in, out := p.nonbasic[k], p.basic[r]
	if p.d[k]*p.direction(in) < 0 {
		p.d[k] = 0 // within the tolerance, but a small pivot would magnify it
	}
	p.pivot(r, k)
	if excess > 0 {
		p.move(k, p.upper[out])
	} else {
		p.move(k, p.lower[out])
	}
	for j, d := range p.d[:p.live] {
		if v := p.nonbasic[j]; d > dualTolerance && p.x[v] != p.lower[v] {
			p.move(j, p.lower[v])
		} else if d < -dualTolerance && p.x[v] != p.upper[v] {
			p.move(j, p.upper[v])
		}
	}
	p.Iterations++
}
