package simplify

import (
	"math"

	"github.com/permopt/permopt/solver/internal/model"
)

const (
	// Every equality is held against every form, unless that takes more steps than this.
	mostCancelSteps = 1 << 20
	// A form that gets no shorter must get this many times smaller.
	worthwhileShrinkage = 4
)

// cancel subtracts multiples of the equalities from the other affine forms, where that leaves fewer or far
// smaller coefficients. Sums over two overlapping windows so become a difference of two positions, and an
// objective that is a constraint becomes a constant. It reports whether a form changed.
func (p *program) cancel() (changed bool) {
	var equalities []*row
	entries := 0
	for i := range p.rows {
		r := &p.rows[i]
		entries += len(r.Linear)
		if isAffine(&r.form) && r.Low == r.High {
			equalities = append(equalities, r)
		}
	}
	if len(equalities) == 0 || len(equalities)*(entries+p.domain.N) > mostCancelSteps {
		return false
	}
	coefs := make([]int64, p.domain.N)
	for _, f := range p.forms() {
		if !isAffine(f) {
			continue
		}
		scatter(coefs, f.Linear, 1)
		for _, e := range equalities {
			multiple := multipleToCancel(coefs, f.Linear, e.Linear)
			constant := float64(f.Constant) + float64(multiple)*float64(e.Low-e.Constant)
			if &e.form == f || multiple == 0 || math.Abs(constant) > largestSum {
				continue
			}
			scatter(coefs, e.Linear, -multiple)
			f.Linear, f.Constant, changed = model.Sparse(coefs), f.Constant+multiple*(e.Low-e.Constant), true
		}
		scatter(coefs, f.Linear, -1)
	}
	return changed
}

func scatter(coefs []int64, entries []entry, multiple int64) {
	for _, e := range entries {
		coefs[e.Pos] += multiple * e.Coef
	}
}

// multipleToCancel returns the multiple of an equality that is worth taking from a form, or 0. The form's
// entries come as coefficients by position too.
func multipleToCancel(coefs []int64, own, equality []entry) int64 {
	var pivot entry // the equality's largest
	for _, e := range equality {
		if abs(e.Coef) > abs(pivot.Coef) || abs(e.Coef) == abs(pivot.Coef) && coefs[pivot.Pos] == 0 {
			pivot = e
		}
	}
	if pivot.Coef == 0 || coefs[pivot.Pos] == 0 {
		return 0
	}
	multiple := nearestMultiple(coefs[pivot.Pos], abs(pivot.Coef)) * (pivot.Coef / abs(pivot.Coef))
	var size, growth float64
	for _, e := range own {
		size += math.Abs(float64(e.Coef))
	}
	lengthening := 0
	for _, e := range equality {
		before, after := coefs[e.Pos], coefs[e.Pos]-multiple*e.Coef
		growth += math.Abs(float64(after)) - math.Abs(float64(before))
		lengthening += int(min(abs(after), 1) - min(abs(before), 1))
	}
	// To lose a few of many entries gains little, and would spoil a shape that engines know.
	isShorter := 3*(len(own)+lengthening) <= 2*len(own) && growth < 0
	if isShorter || lengthening <= 0 && worthwhileShrinkage*(size+growth) <= size {
		return multiple
	}
	return 0
}

func abs(x int64) int64 { return max(x, -x) }
