package lp

import (
	"math"

	"github.com/permopt/permopt/solver/internal/model"
)

// Bound returns what the last solve proved, as by [LP.Prove]: no feasible point costs less.
func (p *LP) Bound() float64 { return p.bound }

// Duals returns the multipliers behind Bound, one for each row: positive where Lo binds and negative
// where Hi does. After Infeasible they are a Farkas ray. The next solve overwrites them.
func (p *LP) Duals() []float64 { return p.duals }

// Reduced returns the reduced costs that go with Bound. The next solve overwrites them.
func (p *LP) Reduced() []float64 { return p.reduced }

// Prove returns a lower bound on cost·x over the feasible points, from any multipliers y and with
// rounding allowed for (Neumaier and Shcherbina, "Safe bounds in linear and mixed-integer linear
// programming"). With d = cost − Aᵀy, which it writes to reduced,
//
//	cost·x = y·Ax + d·x ≥ Σᵢ min(yᵢ·loᵢ, yᵢ·hiᵢ) + Σⱼ min(dⱼ·lⱼ, dⱼ·uⱼ).
//
// The bound stays proven if |dⱼ| times the distance of xⱼ from its cheaper end is added, for any
// variables. A nil cost is zero, and then a positive bound proves that no point is feasible.
// Multipliers that lean on an open side are set to 0.
func (p *LP) Prove(cost, y, reduced []float64) float64 {
	clear(reduced)
	copy(reduced, cost)
	bound, magnitude, terms := 0.0, 0.0, p.n+8
	for j, c := range cost {
		magnitude += math.Abs(c) * p.size[j]
	}
	for i, multiplier := range y {
		if multiplier == 0 {
			continue
		}
		row := &p.rows[i]
		limit := row.Lo
		if multiplier < 0 {
			limit = row.Hi
		}
		if math.IsInf(limit, 0) {
			y[i] = 0
			continue
		}
		for _, e := range row.Entries {
			reduced[e.Pos] -= multiplier * e.Coef
		}
		bound += multiplier * limit
		magnitude += math.Abs(multiplier) * (math.Abs(limit) + p.size[p.n+i])
		terms += 2
	}
	for j, d := range reduced {
		end := p.lower[j]
		if d < 0 {
			end = p.upper[j]
		}
		bound += d * (end * p.unit[j])
	}
	bound -= float64(terms) * model.Epsilon * magnitude
	if bound <= math.MaxFloat64 {
		return bound
	}
	return math.Inf(-1) // an overflow proves nothing
}

// proveBasis takes the multipliers from the reduced costs of the binding rows.
func (p *LP) proveBasis() {
	p.readDuals(p.d, p.costUnit)
	p.bound = p.Prove(p.cost, p.duals, p.reduced)
}

// proveInfeasible takes them from line r, whose variable cannot shed its excess.
func (p *LP) proveInfeasible(r int, excess float64) bool {
	sign := math.Copysign(1, excess)
	p.readDuals(p.line(r), sign)
	if v := p.basic[r]; v >= p.n {
		p.duals[v-p.n] = -sign / p.unit[v]
	}
	if p.Prove(nil, p.duals, p.reduced) <= 0 {
		return false
	}
	p.bound = math.Inf(1)
	return true
}

func (p *LP) readDuals(line []float64, factor float64) {
	for i := range p.duals {
		p.duals[i] = 0
		if k := p.place[p.n+i]; k >= 0 {
			p.duals[i] = factor * line[k] / p.unit[p.n+i]
		}
	}
}
