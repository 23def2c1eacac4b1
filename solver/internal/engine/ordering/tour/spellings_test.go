package tour

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/model"
)

const (
	ring = "sum(d[x[p-1], x[p]] for p in range(n))"
	path = "sum(d[x[p], x[p+1]] for p in range(n - 1))"
)

// A spelling is an objective that is a tour. If priced, it is nothing else.
type spelling struct {
	text   string
	priced bool
}

var spellings = []spelling{
	{ring, true},
	{path, true},
	{"-" + ring, true},
	{"7 - " + path + " / 3", true},
	{"sum(d[x[p], x[(p+1) % n]] + 2 * e[x[(p+1) % n], x[p]] for p in range(n))", true},
	{"sum(abs(w[x[p]] - w[x[p-1]]) for p in range(n))", true},
	{"sum((w[x[p+1]] - w[x[p]])^2 for p in range(n - 1))", true},
	{"sum(x[p] * x[p-1] for p in range(n))", true},
	{"sum(d[x[o[p]], x[o[p+1]]] for p in range(n - 1))", true},
	{"sum(d[x[o[p-1]], x[o[p]]] for p in range(n))", true},
	{"sum(d[pos(i), pos(i+1)] for i in range(n - 1))", true},
	{"sum(d[a, b] * (abs(pos(a) - pos(b)) == 1) for a in range(n) for b in range(n) if a < b)", true},
	{"sum(d[a, b] * (abs(pos(a) - pos(b)) != 1) for a in range(n) for b in range(n) if a < b)", true},
	{"sum(d[a, b] for a in range(n) for b in range(n) if a != b if pos(b) == pos(a) + 1)", true},
	{"sum(d[a, b] * ((pos(b) - pos(a)) % n == 1) for a in range(n) for b in range(n) if a != b)", true},
	{"sum(d[p, q] * (abs(x[p] - x[q]) == 1) for p in range(n) for q in range(p))", true},
	{"w[x[0]] + " + path + " + v[x[-1]]", true},
	{"w[x[0]] + " + path + " + w[x[-1]]", true},
	{path + " + sum(w[x[p]] for p in range(1, n))", true},
	{"finish[-1]", true},
	{path + " + 3 * d[x[-1], x[0]]", false},
	{path + " + d[x[1], x[2]]", false},
	{path + " + sum(e[x[p], x[p+2]] for p in range(n - 2))", false},
	{ring + " + sum(e[p, x[p]] for p in range(n))", false},
	{path + " + v[x[0]] + 2 * pos(1)", false},
	{path + " + sum(e[a, b] * (pos(a) < pos(b)) for a in range(n) for b in range(n) if a != b)", false},
	{ring + " + max(w[x[0]], v[x[1]], w[x[3]])", false},
}

var rules = []string{
	"x[0] == 1",
	"x[-1] == 2",
	"x[1] == 3",
	"x[2] == 0",
	"pos(2) == 0",
	"x[0] != 3",
	"pos(3) >= 2",
	"all(k[x[p]] != k[x[p+1]] for p in range(n - 1))",
	"all(e[x[p-1], x[p]] <= m for p in range(n))",
	"all(e[x[p], x[p+1]] <= m for p in range(n - 1))",
	"all(k[x[p]] != k[x[p+2]] for p in range(n - 2))",
	"w[x[1]] <= w[x[2]]",
	"abs(pos(0) - pos(3)) == 1",
	"abs(pos(1) - pos(2)) > 1",
	"pos(3) == pos(1) + 1",
	"pos(2) != pos(0) + 1",
	"pos(0) < pos(2)",
	"pos(2) < pos(3)",
	"pos(3) < pos(0)",
	"pos(0) + 2 <= pos(1)",
	"x[1] != pos(2)",
	"sum(e[x[p], x[p+1]] for p in range(n - 1)) <= m * n / 2",
	"sum(e[x[p-1], x[p]] for p in range(n)) >= m * n / 2",
	"finish[2] <= finish[-1] / 2",
}

// numbers returns a source of few values with many ties, of wide ones, of decimals, or of inexact ones.
func numbers(r *rand.Rand) func() float64 {
	return []func() float64{
		func() float64 { return float64(r.IntN(3)) },
		func() float64 { return float64(r.IntN(100)) },
		func() float64 { return float64(10 * (r.IntN(40) - 10)) },
		func() float64 { return float64(r.IntN(1000)) / 100 },
		func() float64 { return math.Sqrt(float64(r.IntN(30))) },
		func() float64 { return float64(r.IntN(20) + r.IntN(2)*1e9) },
	}[r.IntN(6)]
}

func matrix(n int, symmetric bool, number func() float64) []float64 {
	cells := make([]float64, n*n)
	for cell := range cells {
		cells[cell] = number()
		if row, column := cell/n, cell%n; symmetric && column < row {
			cells[cell] = cells[column*n+row]
		}
	}
	return cells
}

func list(numbers []float64) (entries []any) {
	for _, x := range numbers {
		entries = append(entries, x)
	}
	return entries
}

func rows(cells []float64, n int) (entries []any) {
	for row := range n {
		entries = append(entries, list(cells[row*n:][:n]))
	}
	return entries
}

// spell returns an objective and some rules with random data.
func spell(t *testing.T, r *rand.Rand, d *model.Domain, objective string, require ...string) *model.Model {
	n, number, symmetric := d.N, numbers(r), r.IntN(2) == 0
	var w, v, k, o []float64
	for _, item := range r.Perm(n) {
		w, v, k, o = append(w, number()), append(v, number()), append(k, float64(item%3)), append(o, float64(item))
	}
	w[0]++ // so that no function of them is a constant
	w[1] = w[0] + 2
	costs := matrix(n, symmetric, number)
	for cell := range costs {
		costs[cell]++ // a weight of 0 would drop a term
	}
	return brute.Formulas{
		Data: map[string]any{
			"d": rows(costs, n), "e": rows(matrix(n, symmetric, func() float64 { return float64(1 + r.IntN(10)) }), n),
			"w": list(w), "v": list(v), "k": list(k), "o": list(o), "m": 8.0,
		},
		Series:   []brute.Series{{Name: "finish", Formula: "before + w[x[p]] + (d[x[p-1], x[p]] if p > 0 else 0)"}},
		Minimize: objective,
		Require:  require,
	}.Model(t, d)
}

// eachModel visits tours in every spelling, with up to three rules.
func eachModel(t *testing.T, rounds int, visit func(t *testing.T, m *model.Model)) {
	if testing.Short() {
		rounds = 2
	}
	for i, s := range spellings {
		t.Run(s.text, func(t *testing.T) {
			for round := range rounds {
				r := rand.New(rand.NewPCG(uint64(i), uint64(round)))
				var require []string
				for range round % 4 {
					require = append(require, rules[r.IntN(len(rules))])
				}
				t.Log(round, require)
				visit(t, spell(t, r, brute.Items(5+r.IntN(2)), s.text, require...))
			}
		})
	}
	t.Run("tables", func(t *testing.T) {
		for round := range 4 * rounds {
			t.Log(round)
			visit(t, tables(rand.New(rand.NewPCG(0, uint64(round))), round))
		}
	})
	t.Run("like items", func(t *testing.T) {
		for round := range 2 * rounds {
			r := rand.New(rand.NewPCG(1, uint64(round)))
			require := [][]string{nil, {"x[0] == 1"}, {"x[-1] == 3", rules[7]}, {rules[10]}}[round/2%4]
			visit(t, spell(t, r, model.Permutations([]float64{0, 1, 1, 2, 2, 3}, 6, false, model.All), spellings[round%2].text, require...))
		}
	})
}

// tables returns a tour in the numeric tables: a cyclic assignment, or a path or a ring as flow or as distance.
func tables(r *rand.Rand, round int) *model.Model {
	n := 5 + r.IntN(2)
	d, costs := brute.Items(n), matrix(n, r.IntN(2) == 0, numbers(r))
	costs[1]++
	if round%3 == 0 {
		d = model.Permutations(d.Values, n, false, model.Cyclic)
		m := &model.Model{Domain: d, Objectives: []*model.Expr{model.Compile(d, model.Form[float64]{Assignment: costs}, nil)}}
		if round%2 == 1 {
			use := model.Compile(d, model.Form[float64]{Assignment: matrix(n, false, func() float64 { return float64(r.IntN(10)) })}, nil)
			m.Constraints = append(m.Constraints, model.NewConstraint(use, float64(3*n), float64(4*n)))
		}
		return m
	}
	background, both, order := float64(r.IntN(2)), r.IntN(2) == 0, r.Perm(n)
	links := matrix(n, false, func() float64 { return background })
	for i := range n - r.IntN(2) {
		a, b := order[i], order[(i+1)%n]
		links[a*n+b] += 2
		if both {
			links[b*n+a] += 2
		}
	}
	table := model.Quadratic[float64]{Flow: links, Distance: costs}
	if round%3 == 1 {
		table.Flow, table.Distance = costs, links
	}
	return &model.Model{Domain: d, Objectives: []*model.Expr{model.Compile(d, model.Form[float64]{Quadratic: []model.Quadratic[float64]{table}}, nil)}}
}
