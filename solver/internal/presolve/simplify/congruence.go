package simplify

import (
	"slices"

	"github.com/permopt/permopt/solver/internal/model/ratio"
)

// Powers of the small primes, whose squares fit in 31 bits.
var moduli = []int64{1 << 15, 3 * 3 * 3 * 3 * 3 * 3, 5 * 5 * 5 * 5, 7 * 7 * 7}

// Elimination takes the square of the equalities times the positions, and is left out beyond this.
const mostEliminationSteps = 1 << 19

// checkCongruences refutes equalities that have no solution in integers together, though each has one
// alone: by parity, say, once two positions are known to be equal.
func (p *program) checkCongruences() {
	n := p.domain.N
	var equalities []row
	for _, r := range p.rows {
		if isAffine(&r.form) && r.Low == r.High {
			equalities = append(equalities, r)
		}
	}
	if total, fixed := p.fixedTotal(); fixed && len(equalities) > 0 {
		all := row{form: form{Linear: make([]entry, n)}}
		for i := range all.Linear {
			all.Linear[i] = entry{Pos: i, Coef: 1}
		}
		all.Low = total
		equalities = append(equalities, all)
	}
	if len(equalities) < 2 || len(equalities)*len(equalities)*n > mostEliminationSteps {
		return
	}
	// A value is the least one and so many steps. The unknowns are those numbers of steps.
	step := max(p.valueStep(), 1)
	for _, modulus := range moduli {
		system := make([][]int64, len(equalities))
		for j, r := range equalities {
			system[j] = make([]int64, n+1)
			rest := r.Low
			for _, e := range r.Linear {
				system[j][e.Pos], rest = e.Coef%modulus, rest-e.Coef*p.values[0]
			}
			p.infeasible = p.infeasible || rest%step != 0
			system[j][n] = rest / step % modulus
		}
		p.infeasible = p.infeasible || !solvable(system, modulus)
	}
}

// solvable reports whether rows of coefficients, each followed by its right side, can all hold modulo a
// prime power. It is Gaussian elimination on a pivot with the fewest factors of the prime. That pivot
// divides its row, whose own unknown can so make up for any others, and its column.
func solvable(system [][]int64, modulus int64) bool {
	for len(system) > 0 {
		at, column, divisor := pivotOf(system, modulus)
		pivot := system[at]
		system = slices.Delete(system, at, at+1)
		if pivot[len(pivot)-1]%divisor != 0 {
			return false
		}
		for _, other := range system {
			own, pivots := pivot[column]/divisor, other[column]/divisor // the first is a unit
			for j := 0; j < len(other) && pivots != 0; j++ {
				other[j] = (own*other[j] - pivots*pivot[j]) % modulus
			}
		}
	}
	return true
}

// pivotOf returns a coefficient that has the least common divisor with the modulus, and that divisor.
func pivotOf(system [][]int64, modulus int64) (row, column int, divisor int64) {
	divisor = modulus
	for i, line := range system {
		for j, coef := range line[:len(line)-1] {
			if coef%divisor != 0 {
				row, column, divisor = i, j, ratio.GCD(modulus, coef)
			}
			if divisor == 1 {
				return row, column, divisor
			}
		}
	}
	return row, column, divisor
}
