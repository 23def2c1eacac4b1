package brute

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/permopt/permopt/solver/internal/model"
)

// Kinds names every kind of domain. All but the last two are permutations.
var Kinds = []string{"distinct", "repeats", "partial", "signed", "signed-partial", "even", "odd", "cyclic", "boolean", "spins"}

// A Gen draws small models.
type Gen struct {
	*rand.Rand
	Domain *model.Domain
	number func() float64
}

// Each runs a subtest for each kind of domain and each seed below seeds.
func Each(t *testing.T, kinds []string, seeds int, test func(t *testing.T, g *Gen)) {
	for _, kind := range kinds {
		for seed := range seeds {
			t.Run(fmt.Sprintf("%s/%d", kind, seed), func(t *testing.T) { test(t, New(kind, uint64(seed))) })
		}
	}
}

// New returns a generator over a domain of a few thousand points at most. The seed also picks the
// style of the coefficients: ties, integers, decimals, inexact ones, or sums near 2³¹, 2⁵³ and 2⁶².
func New(kind string, seed uint64) *Gen {
	g := &Gen{Rand: rand.New(rand.NewPCG(seed, uint64(slices.Index(Kinds, kind))))}
	g.Domain = g.domain(kind)
	small := func(size int) float64 { return float64(g.IntN(2*size+1) - size) }
	switch seed % 6 {
	case 0:
		g.number = func() float64 { return small(2) }
	case 1, 2:
		g.number = func() float64 { return small(50) }
	case 3:
		g.number = func() float64 { return small(300) / 100 }
	case 4:
		g.number = func() float64 { return math.Cos(small(40)) }
	default:
		sum := []float64{0x1p31, 0x1p53, 0x1.fp61}[seed/6%3]
		size := math.Floor(sum / (float64(g.Domain.N) * max(g.Domain.Largest(), 1)))
		g.number = func() float64 { return small(1)*size + small(3) }
	}
	return g
}

func (g *Gen) domain(kind string) *model.Domain {
	distinct := func(count, from int) []float64 {
		values, divisor := make([]float64, count), []float64{1, 1, 1, 10}[g.IntN(4)]
		for i, v := range g.Perm(count + g.IntN(30))[:count] {
			values[i] = float64(v+from) / divisor
		}
		return values
	}
	repeated := func(count, kinds, from int) []float64 {
		pool, values := distinct(kinds, from), make([]float64, count)
		for i := range values {
			values[i] = pool[g.IntN(kinds)]
		}
		return values
	}
	n, from := max(1+g.IntN(6), 1+g.IntN(6)), -g.IntN(2)*g.IntN(20)
	switch kind {
	case "repeats":
		return model.Permutations(repeated(n+2, 3, from), n+2, false, model.All)
	case "partial":
		return model.Permutations(repeated(n+2, 7, from), min(n, 4), false, model.All)
	case "signed":
		return model.Permutations(repeated(min(n, 5), 6, 0), min(n, 5), true, model.All)
	case "signed-partial":
		return model.Permutations(repeated(n+1, 6, 0), min(n, 3), true, model.All)
	case "boolean", "spins":
		return model.Booleans(n+g.IntN(6), kind == "spins")
	}
	subset := map[string]model.Subset{"even": model.Even, "odd": model.Odd, "cyclic": model.Cyclic}[kind]
	return model.Permutations(distinct(n, from), n, false, subset)
}

// Numbers draws coefficients.
func (g *Gen) Numbers(count int) []float64 {
	numbers := make([]float64, count)
	for i := range numbers {
		numbers[i] = g.number()
	}
	return numbers
}

// Affine draws a constant and a row, dense or sparse.
func (g *Gen) Affine() model.Form[float64] {
	row := g.Numbers(g.Domain.N)
	if g.IntN(3) == 0 {
		for i := range row {
			row[i] *= float64(g.IntN(2))
		}
	}
	return model.Form[float64]{Constant: float64(g.IntN(2) * g.IntN(9)), Linear: model.Sparse(row)}
}

func (g *Gen) hasTables() bool { return !g.Domain.Signed && !g.Domain.Boolean }

// Linear draws an affine form, sometimes with an assignment table.
func (g *Gen) Linear() model.Form[float64] {
	f := g.Affine()
	if g.hasTables() && g.IntN(4) == 0 {
		f.Assignment = g.Numbers(g.Domain.N * len(g.Domain.Values))
	}
	return f
}

// Polynomial draws a linear form with terms, squares or a quadratic assignment.
func (g *Gen) Polynomial() model.Form[float64] {
	f, n, k := g.Linear(), g.Domain.N, len(g.Domain.Values)
	if g.IntN(2) == 0 {
		f = model.Form[float64]{}
	}
	switch part := g.IntN(4); {
	case part == 0 && g.hasTables():
		f.Quadratic = []model.Quadratic[float64]{{Flow: g.Numbers(n * n), Distance: g.Numbers(k * k)}}
	case part == 1:
		for range 1 + g.IntN(2) {
			inner := g.Affine()
			weight := []float64{1, 1, 1, 0.5, -1}[g.IntN(5)]
			f.Squares = append(f.Squares, model.Square[float64]{Weight: weight, Constant: inner.Constant, Linear: inner.Linear})
		}
	default:
		degree := 2 + g.IntN(2)*g.IntN(3)
		for range 2 * n {
			vars := make([]int, 2+g.IntN(degree-1))
			for j := range vars {
				vars[j] = g.IntN(n)
			}
			f.Terms = append(f.Terms, model.Term[float64]{Coef: g.number(), Vars: vars})
		}
	}
	return f
}

// Model draws a model whose expressions come from form, such as g.Linear. It has up to three
// constraints, of every sense, with limits at the values of random points.
func (g *Gen) Model(objectives int, form func() model.Form[float64]) *model.Model {
	m, points := &model.Model{Domain: g.Domain}, Points(g.Domain)
	for range objectives {
		m.Objectives = append(m.Objectives, model.Compile(g.Domain, form(), nil))
	}
	for range min(g.IntN(4), len(points)) {
		e := model.Compile(g.Domain, form(), nil)
		a, b := e.Value(e.Eval(points[g.IntN(len(points))])), e.Value(e.Eval(points[g.IntN(len(points))]))
		limits := [][2]float64{{math.Inf(-1), a}, {a, math.Inf(1)}, {min(a, b), max(a, b)}, {math.Inf(-1), max(a, b)}, {a, a}}[g.IntN(5)]
		c := model.NewConstraint(e, limits[0], limits[1])
		c.Origin = len(m.Constraints)
		m.Constraints = append(m.Constraints, c)
	}
	return m
}
