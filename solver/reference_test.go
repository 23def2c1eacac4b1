package solver_test

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/permopt/permopt/solver"
)

// This file says what a problem means in rationals, with no code in common with the solver.

var rationals = map[float64]*big.Rat{}

// rational returns the decimal that x spells, which must not be changed.
func rational(x float64) *big.Rat {
	if rationals[x] == nil {
		rationals[x], _ = new(big.Rat).SetString(strconv.FormatFloat(x, 'g', -1, 64))
	}
	return rationals[x]
}

func distinctValues(d solver.Domain) []float64 {
	p, _ := d.(solver.Permutations)
	return slices.Compact(slices.Sorted(slices.Values(p.Values)))
}

func allPoints(domain solver.Domain) (points [][]float64) {
	p, isPermutation := domain.(solver.Permutations)
	n := p.Length
	if b, ok := domain.(solver.Booleans); ok {
		n, p.Values = b.Size, slices.Repeat([]float64{0, 1}, b.Size)
		if b.Spins {
			p.Values = slices.Repeat([]float64{-1, 1}, b.Size)
		}
	}
	var extend func(x, rest []float64)
	extend = func(x, rest []float64) {
		if len(x) == n {
			if !isPermutation || inSubset(p, x) {
				points = append(points, slices.Clone(x))
			}
			return
		}
		for at, v := range rest {
			if slices.Index(rest, v) == at {
				others := slices.Delete(slices.Clone(rest), at, at+1)
				extend(append(x, v), others)
				if p.Signed && v != 0 {
					extend(append(x, -v), others)
				}
			}
		}
	}
	extend(nil, p.Values)
	return points
}

func inSubset(p solver.Permutations, x []float64) bool {
	if p.Subset == solver.SubsetCyclic {
		values, length := distinctValues(p), 1
		for i := slices.Index(values, x[0]); i != 0; i = slices.Index(values, x[i]) {
			length++
		}
		return length == len(x)
	}
	inversions := 0
	for i, v := range x {
		for _, later := range x[i:] {
			if later < v {
				inversions++
			}
		}
	}
	return p.Subset == solver.SubsetAll || (inversions%2 == 1) == (p.Subset == solver.SubsetOdd)
}

func valueAt(d solver.Domain, e solver.Expression, x []float64) *big.Rat {
	add := func(sum *big.Rat, factors ...float64) {
		if slices.Contains(factors, 0) {
			return
		}
		product := new(big.Rat).Set(rational(factors[0]))
		for _, factor := range factors[1:] {
			product.Mul(product, rational(factor))
		}
		sum.Add(sum, product)
	}
	affine := func(constant float64, linear []float64) *big.Rat {
		sum := new(big.Rat).Set(rational(constant))
		for i, coef := range linear {
			add(sum, coef, x[i])
		}
		return sum
	}
	sum, values := affine(e.Constant, e.Linear), distinctValues(d)
	for _, t := range e.Terms {
		factors := []float64{t.Coefficient}
		for _, i := range t.Variables {
			factors = append(factors, x[i])
		}
		add(sum, factors...)
	}
	for _, s := range e.Squares {
		inner := affine(s.Constant, s.Linear)
		sum.Add(sum, inner.Mul(inner.Mul(inner, inner), rational(*s.Weight)))
	}
	for i, v := range x {
		if len(e.Assignment) > 0 {
			add(sum, e.Assignment[i*len(values)+slices.Index(values, v)])
		}
		for j := 0; e.QuadraticAssignment != nil && j < len(x); j++ {
			q := e.QuadraticAssignment
			add(sum, q.Flow[i*len(x)+j], q.Distance[slices.Index(values, v)*len(values)+slices.Index(values, x[j])])
		}
	}
	if e.Formula != "" {
		sum.Add(sum, meanings[e.Formula](x))
	}
	return sum.Quo(sum, big.NewRat(int64(max(e.Divisor, 1)), 1))
}

func nearest(r *big.Rat) float64 {
	x, _ := r.Float64()
	return x
}

func meets(p solver.Problem, x []float64) bool {
	return !slices.ContainsFunc(p.Constraints, func(c solver.Constraint) bool {
		if c.Require != "" {
			return meanings[c.Require](x).Sign() == 0
		}
		value := valueAt(p.Domain, c.Expression, x)
		return c.Min != nil && value.Cmp(rational(*c.Min)) < 0 || c.Max != nil && value.Cmp(rational(*c.Max)) > 0
	})
}

// A drawer makes small problems whose expressions are all exact.
type drawer struct {
	*rand.Rand
	domain  solver.Domain
	points  [][]float64
	n       int
	largest float64
	whole   bool // whether the values are integers
	modest  bool // whether to leave huge numbers out
}

func newDrawer(seed uint64) *drawer {
	d := &drawer{Rand: rand.New(rand.NewPCG(seed, 7))}
	d.n = 1 + max(d.IntN(6), d.IntN(6))
	p := solver.Permutations{Signed: d.IntN(5) == 0}
	if p.Signed {
		d.n = min(d.n, 4)
	}
	count, from, divisor := d.n, 0, []float64{1, 1, 10}[d.IntN(3)]
	if !p.Signed {
		from = d.IntN(2) * d.IntN(20)
	}
	if d.IntN(4) == 0 {
		d.n = min(d.n, 3)
		count = d.n + d.IntN(4)
	}
	repeats := d.IntN(3) == 0
	d.whole = divisor == 1
	for _, v := range d.Perm(count + d.IntN(25))[:count] {
		if repeats {
			v %= 3
		}
		p.Values, d.largest = append(p.Values, float64(v-from)/divisor), max(d.largest, math.Abs(float64(v-from)))
	}
	if d.IntN(4) == 0 { // as items are numbered
		for i := range p.Values {
			p.Values[i] = float64(i)
		}
		d.largest = float64(count)
	}
	p.Length = d.n
	if !repeats && !p.Signed && count == d.n && d.IntN(2) == 0 {
		p.Subset = solver.Subset(1 + d.IntN(3))
	}
	d.domain = p
	if d.IntN(5) == 0 {
		d.n = 1 + d.IntN(8)
		d.domain, d.largest = solver.Booleans{Size: d.n, Spins: d.IntN(2) == 0}, 1
	}
	d.points = allPoints(d.domain)
	return d
}

func (d *drawer) expression(polynomial bool) (e solver.Expression) {
	size, divisor := []int{1, 3, 40}[d.IntN(3)], []float64{1, 1, 100}[d.IntN(3)]
	tiny := d.IntN(10) == 0
	if tiny {
		divisor = 1e12
	}
	numbers := func(count int) []float64 {
		drawn := make([]float64, count)
		for i := range drawn {
			drawn[i] = float64(d.IntN(2*size+1)-size) / divisor
		}
		return drawn
	}
	p, isPermutation := d.domain.(solver.Permutations)
	tables, k := isPermutation && !p.Signed, len(distinctValues(d.domain))
	e.Linear = numbers(d.n)
	switch part := d.IntN(10); {
	case part == 8 && !tiny:
		e.Linear, e.Formula = e.Linear[:d.n*d.IntN(2)], d.fractions(polynomial)
	case part == 9:
		e.Divisor = pick(d, 3, 7, 12)
		e.Terms = []solver.Term{{Variables: []int{d.IntN(d.n)}}, {Coefficient: e.Linear[0], Variables: []int{0}}, {Coefficient: -e.Linear[0], Variables: []int{0}}}
	case part == 0 && divisor == 1 && !d.modest: // sums near 2³¹, 2⁵³ or 2⁶²
		huge := math.Floor([]float64{0x1p31, 0x1p53, 0x1.fp61}[d.IntN(3)] / float64(d.n) / max(d.largest, 1))
		for i := range e.Linear {
			e.Linear[i] += float64(d.IntN(3)-1) * huge
		}
		return e
	case part == 1 && tables:
		e.Assignment = numbers(d.n * k)
	case part == 2 && !tiny:
		e.Linear, e.Terms = nil, []solver.Term{{Coefficient: 1, Variables: []int{d.IntN(d.n)}}, {Coefficient: numbers(1)[0], Variables: []int{d.IntN(d.n)}}}[:1+d.IntN(2)]
	case !polynomial:
	case part == 3 && tables:
		e.QuadraticAssignment = &solver.QuadraticAssignment{Flow: numbers(d.n * d.n), Distance: numbers(k * k)}
	case part <= 5 && !tiny:
		e.Linear = e.Linear[:d.n*d.IntN(2)]
		for range 1 + d.IntN(2) {
			e.Squares = append(e.Squares, solver.Square{Weight: new([]float64{1, 1, 0.5, -2}[d.IntN(4)]), Linear: numbers(d.n), Constant: numbers(1)[0]})
		}
	default:
		for _, coef := range numbers(d.n + 1) {
			e.Terms = append(e.Terms, solver.Term{Coefficient: coef, Variables: []int{d.IntN(d.n), d.IntN(d.n), d.IntN(d.n)}[:2+d.IntN(4)/3]})
		}
	}
	e.Constant = numbers(1)[0]
	if divisor == 1 && d.whole && e.Formula == "" && len(e.Squares) == 0 && !d.modest && d.IntN(6) == 0 {
		e.Constant = pick(d, 1e16, -1e17)
	}
	return e
}

// meanings holds the value of each formula that was drawn.
var meanings = map[string]func(x []float64) *big.Rat{}

// fractions draws a sum of quotients, with zero and repeated terms among them.
func (d *drawer) fractions(polynomial bool) string {
	var texts []string
	var summands []func(x []float64) *big.Rat
	for range 1 + d.IntN(4) {
		i, j, numerator, denominator := d.IntN(d.n), d.IntN(d.n), d.Int64N(7)-3, pick[int64](d, 3, 3, 6, 7, 9, 1)
		squared := polynomial && d.IntN(2) == 0
		text := fmt.Sprintf("((%d*x%d + x%d)/%d)", numerator, i, j, denominator)
		if squared {
			text += "^2"
		}
		texts = append(texts, text)
		summands = append(summands, func(x []float64) *big.Rat {
			value := big.NewRat(numerator, 1)
			value.Mul(value, rational(x[i])).Add(value, rational(x[j])).Quo(value, big.NewRat(denominator, 1))
			if squared {
				value.Mul(value, value)
			}
			return value
		})
	}
	text := strings.Join(texts, " + ")
	meanings[text] = func(x []float64) *big.Rat {
		sum := new(big.Rat)
		for _, summand := range summands {
			sum.Add(sum, summand(x))
		}
		return sum
	}
	return text
}

func (d *drawer) problem(objectives int) solver.Problem {
	p, polynomial := solver.Problem{Domain: d.domain}, d.IntN(3) == 0
	for range objectives {
		p.Objectives = append(p.Objectives, solver.Objective{Maximize: d.IntN(2) == 0, Expression: d.expression(polynomial)})
	}
	for range min(d.IntN(4), len(d.points)) {
		e := d.expression(polynomial && d.IntN(2) == 0)
		reached := func() float64 { return nearest(valueAt(d.domain, e, d.points[d.IntN(len(d.points))])) }
		a, b := reached(), reached()
		low, high := min(a, b), max(a, b)
		limits := [][2]*float64{{&a, nil}, {nil, &a}, {&low, &high}, {nil, &high}, {&a, &a}, {nil, new(a - 0.5)}}[d.IntN(6)]
		p.Constraints = append(p.Constraints, solver.Constraint{Expression: e, Min: limits[0], Max: limits[1]})
	}
	return p
}
