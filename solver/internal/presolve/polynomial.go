package presolve

import (
	"encoding/binary"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/ratio"
)

// A monomial is a product of variables: their positions in ascending order, each in big-endian
// bytes. It is a string so that it can key a map.
type monomial string

const one monomial = ""

const factorSize = 4 // bytes

func (m monomial) degree() int { return len(m) / factorSize }

func (m monomial) times(other monomial) monomial {
	if m == one || other == one {
		return m + other
	}
	merged := make([]byte, 0, len(m)+len(other))
	for m != one && other != one {
		if other[:factorSize] < m[:factorSize] {
			m, other = other, m
		}
		merged, m = append(merged, m[:factorSize]...), m[factorSize:]
	}
	return monomial(append(append(merged, m...), other...))
}

func (m monomial) positions() []int {
	positions := make([]int, m.degree())
	for i := range positions {
		positions[i] = int(binary.BigEndian.Uint32([]byte(m[i*factorSize:][:factorSize])))
	}
	return positions
}

func variable(position int) monomial {
	return monomial(binary.BigEndian.AppendUint32(nil, uint32(position)))
}

type term struct {
	coef    ratio.Ratio
	factors monomial
}

// A square is weight·inner², where inner is affine. Engines bound it far better than its monomials.
type square struct {
	weight ratio.Ratio
	inner  []term
}

// A polynomial is the sum of its squares and its terms, which are distinct.
type polynomial struct {
	terms   []term
	squares []square
}

func degreeOf(terms []term) int {
	degree := 0
	for _, t := range terms {
		degree = max(degree, t.factors.degree())
	}
	return degree
}

func (p polynomial) fractions() model.Fractions {
	f := model.Fractions{Terms: monomials(p.terms)}
	for _, s := range p.squares {
		f.Squares = append(f.Squares, model.FractionalSquare{Weight: s.weight, Inner: monomials(s.inner)})
	}
	return f
}

func monomials(terms []term) []model.Monomial {
	converted := make([]model.Monomial, len(terms))
	for i, t := range terms {
		converted[i] = model.Monomial{Coef: t.coef, Vars: t.factors.positions()}
	}
	return converted
}

// A tally adds up like terms, in the order of their first appearance.
type tally struct {
	sum   polynomial
	index map[monomial]int // into sum.terms
}

func (t *tally) add(weight ratio.Ratio, p polynomial) {
	for _, s := range p.squares {
		t.sum.squares = append(t.sum.squares, square{s.weight.Mul(weight), s.inner})
	}
	for _, addend := range p.terms {
		t.addTerm(addend.coef.Mul(weight), addend.factors)
	}
}

func (t *tally) addTerm(coef ratio.Ratio, factors monomial) {
	if i, seen := t.index[factors]; seen {
		t.sum.terms[i].coef = t.sum.terms[i].coef.Add(coef)
		return
	}
	if t.index == nil {
		t.index = map[monomial]int{}
	}
	t.index[factors] = len(t.sum.terms)
	t.sum.terms = append(t.sum.terms, term{coef, factors})
}

func (t *tally) total() polynomial {
	t.sum.terms = slices.DeleteFunc(t.sum.terms, func(t term) bool { return t.coef.Sign() == 0 })
	return t.sum
}
