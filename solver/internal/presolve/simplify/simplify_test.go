package simplify_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/presolve/simplify"
)

var inf = math.Inf(1)

func never() bool { return false }

func affine(d *model.Domain, coefs ...float64) *model.Expr {
	return model.Compile(d, model.Form[float64]{Linear: model.Sparse(coefs)}, nil)
}

func within(m *model.Model, low, high float64, coefs ...float64) {
	m.Constraints = append(m.Constraints, model.NewConstraint(affine(m.Domain, coefs...), low, high))
}

// check holds the simpler model against the given one under all options, and returns the one that loses nothing.
func check(t *testing.T, m *model.Model) (faithful *simplify.Result) {
	t.Helper()
	want, e := brute.Feasible(m), m.Objective()
	for _, options := range []simplify.Options{{One: true, Order: true}, {Order: true}, {}} {
		options.Stopped = never
		r := simplify.Model(m, options)
		faithful = r
		if r == nil {
			continue
		}
		var got []model.Point
		least := model.Top
		for _, q := range brute.Feasible(r.Model) {
			p := r.Back(q)
			value := r.Model.Objective().Value(r.Model.Objective().Eval(q))
			if r.Worth != nil {
				value = r.Worth(value)
			}
			if !slices.ContainsFunc(want, func(w model.Point) bool { return slices.Equal(w, p) }) || value != e.Value(e.Eval(p)) {
				t.Fatalf("%v, worth %v, comes back as %v", q, value, p)
			}
			if !options.One && !slices.Equal(r.Forward(p), q) {
				t.Fatalf("%v goes forward to %v, not %v", p, r.Forward(p), q)
			}
			got, least = append(got, p), min(least, e.Eval(p))
		}
		if least != brute.Optimum(m) || !options.One && len(got) != len(want) {
			t.Fatalf("%d of %d points, and level %d for %d", len(got), len(want), least, brute.Optimum(m))
		}
	}
	return faithful
}

// shaped draws the rows that simplifying looks for: short, of mixed scales, or weight × value.
func shaped(g *brute.Gen) model.Form[float64] {
	d := g.Domain
	coefs := make([]float64, d.N)
	small := func() float64 { return float64(g.IntN(5) - 2) }
	switch g.IntN(7) {
	case 0, 1:
		coefs[g.IntN(d.N)] = small()
		coefs[g.IntN(d.N)] = 1
	case 2:
		high := g.IntN(2)
		for i := range coefs {
			coefs[i] = 1e7*(1+float64(high)*small()) + small()
		}
	case 3:
		for i := range coefs {
			coefs[i] = 10 + small()
		}
	case 5:
		weights := []float64{17, 29 * small(), -40}[:2+g.IntN(2)]
		for i := range coefs {
			coefs[i] = weights[g.IntN(len(weights))]
		}
	case 4:
		return g.Polynomial()
	default:
		return g.Linear()
	}
	return model.Form[float64]{Linear: model.Sparse(coefs)}
}

func TestKeepsPointsAndValues(t *testing.T) {
	simplified, all := 0, 0
	brute.Each(t, brute.Kinds, 60, func(t *testing.T, g *brute.Gen) {
		m := g.Model(1, func() model.Form[float64] { return shaped(g) })
		if len(m.Constraints) > 0 && g.IntN(5) == 0 {
			m.Objectives[0] = m.Constraints[0].Expr
		}
		all++
		if check(t, m) != nil {
			simplified++
		}
	})
	if simplified < all/5 {
		t.Errorf("only %d of %d were simplified", simplified, all)
	}
}

func TestFactorsTables(t *testing.T) {
	brute.Each(t, []string{"distinct", "repeats", "partial", "cyclic"}, 60, func(t *testing.T, g *brute.Gen) {
		n, k := g.Domain.N, len(g.Domain.Values)
		byPosition, shared := g.IntN(2) == 0, g.Perm(12)
		check(t, g.Model(1, func() model.Form[float64] {
			table, own, offsets, noise := make([]float64, n*k), g.Perm(12), g.Perm(12), g.IntN(5)/4
			for at := range table {
				i, j := at/k, at%k
				if byPosition {
					i, j = j, i
				}
				table[at] = float64((own[i]-4)*(shared[j]/2) + offsets[i] + noise*g.IntN(2))
			}
			return model.Form[float64]{Assignment: table}
		}))
	})
}

// matrixModel states with shuffled Booleans that n positions each take one of k values.
func matrixModel(random *rand.Rand, n, k int, low, high float64) (m *model.Model, coefs func(of func(i, j int) int) []float64) {
	m, names := &model.Model{Domain: model.Booleans(n*k, false)}, random.Perm(n*k)
	coefs = func(of func(i, j int) int) []float64 {
		row := make([]float64, n*k)
		for at, name := range names {
			row[name] = float64(of(at/k, at%k))
		}
		return row
	}
	is := func(a, b int) int { return 1 - min(1, max(a-b, b-a)) }
	for line := range n {
		within(m, 1, 1, coefs(func(i, _ int) int { return is(i, line) })...)
	}
	for line := range k {
		within(m, low, high, coefs(func(_, j int) int { return is(j, line) })...)
	}
	random.Shuffle(n+k, func(a, b int) { m.Constraints[a], m.Constraints[b] = m.Constraints[b], m.Constraints[a] })
	return m, coefs
}

func TestRecognisesMatrices(t *testing.T) {
	for seed := range uint64(6) {
		for _, shape := range []struct {
			n, k      int
			low, high float64
			sorts     bool
		}{{3, 3, 1, 1, true}, {3, 3, 1, inf, true}, {3, 4, -inf, 1, true}, {4, 2, 2, 2, seed%2 == 0}, {4, 3, 1, 2, false}} {
			t.Run(fmt.Sprint(seed, shape), func(t *testing.T) {
				random := rand.New(rand.NewPCG(seed, 1))
				m, coefs := matrixModel(random, shape.n, shape.k, shape.low, shape.high)
				masses := []int{3, 19, 8, 12}
				product := func() []float64 {
					weights := random.Perm(9)
					return coefs(func(i, j int) int { return [2]int{weights[i] * masses[j], weights[j] * masses[i]}[seed%2] })
				}
				m.Objectives = []*model.Expr{affine(m.Domain, product()...)}
				within(m, -inf, 200, product()...)
				if r := check(t, m); r == nil || r.Model.Boolean && len(brute.Feasible(m)) > 0 || shape.sorts && !r.Model.Every((*model.Expr).IsAffine) {
					t.Fatalf("not recognised: %+v", r)
				}
				within(m, 0, 0, 1)
				within(m, 1, 2, 0, 1, 1, 1)
				check(t, m)
			})
		}
	}
}

func TestRefutesByParity(t *testing.T) {
	m := &model.Model{Domain: model.Permutations([]float64{1, 1, 2, 3, 4, 4, 6}, 7, false, model.All)}
	within(m, 71, 71, 3, 5, 2, 4, 6, 2, 4)
	within(m, 0, 0, 1, -1)
	if c := check(t, m).Model.Constraints; len(c) != 1 || c[0].Lo <= c[0].Hi {
		t.Errorf("not refuted: %v", c)
	}
}

func TestCancelsEqualities(t *testing.T) {
	m := &model.Model{Domain: model.Permutations([]float64{1, 2, 3, 5, 8, 9, 11}, 5, false, model.All)}
	m.Objectives = []*model.Expr{affine(m.Domain, 0, -3, -3, -3, -3)}
	within(m, 17, 17, 1, 1, 1, 1, 0)
	within(m, 19, 19, 0, 1, 1, 1, 1)
	if simpler := check(t, m).Model; simpler.Objective().Parts() != 0 || len(simpler.Constraints[0].Int.Linear) != 2 {
		t.Errorf("%v remains, under %v", simpler.Objective().Int, simpler.Constraints[0].Int)
	}
}

func TestImpliesCardinality(t *testing.T) {
	m := &model.Model{Domain: model.Booleans(6, false)}
	m.Objectives = []*model.Expr{affine(m.Domain, -21, -25, -22, -27, -24, -23)}
	within(m, -inf, 77, 20, 24, 21, 26, 23, 22)
	if c := check(t, m).Model.Constraints; len(c) != 2 || c[1].Max != 3 {
		t.Errorf("no limit of 3: %v", c)
	}
}
