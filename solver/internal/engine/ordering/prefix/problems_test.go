package prefix

import (
	"math/rand/v2"
	"strings"

	"github.com/permopt/permopt/solver/internal/brute"
)

// randomData has whole numbers, tenths, or doubles with all their digits, by the seed.
func randomData(random *rand.Rand, n int) map[string]any {
	kind := random.IntN(4)
	number := func(low, high int) any {
		x := float64(low + random.IntN(high-low+1))
		switch kind {
		case 0:
			return (10*x + float64(random.IntN(10))) / 10
		case 1:
			return x + random.Float64()
		}
		return x
	}
	list := func(entry func() any) (entries []any) {
		for range n {
			entries = append(entries, entry())
		}
		return entries
	}
	numbers := func(low, high int) []any {
		entries := list(func() any { return number(low, high) })
		if kind == 1 { // with so many places, no expression counts as exact
			entries[0] = random.Float64() * 1e-9
		}
		return entries
	}
	table := func(low, high int) []any { return list(func() any { return numbers(low, high) }) }
	var needs []any
	for range 3 {
		order := random.Perm(n)
		needs = append(needs, []any{float64(order[0]), float64(order[1])})
	}
	return map[string]any{
		"time": numbers(1, 9), "weight": numbers(0, 5), "signed": numbers(-4, 6), "due": numbers(n, 6*n),
		"opens": numbers(0, 3*n), "closes": numbers(2*n, 8*n), "colour": list(func() any { return float64(random.IntN(4)) }),
		"d": table(0, 9), "e": table(-5, 5), "needs": needs,
	}
}

var series = []brute.Series{
	{Name: "finish", Formula: "before + time[x[p]]"},
	{Name: "start", Formula: "before + time[x[p-1]] if p > 0 else 0"},
	{Name: "paused", Formula: "before + time[x[p]] + 1"},
	{Name: "stock", Formula: "before + signed[x[p]]"},
	{Name: "changed", Formula: "before + time[x[p]] + (d[x[p-1], x[p]] if p > 0 else 0)"},
	{Name: "released", Formula: "max(before, opens[x[p]]) + time[x[p]]"},
	{Name: "visit", Formula: "0 if p == 0 else max(before + d[x[p-1], x[p]], opens[x[p]])"},
	{Name: "second", Formula: "max(before, finish[p]) + d[0, x[p]]"},
	{Name: "third", Formula: "max(before, second[p]) + d[x[p], 1]"},
	{Name: "lagged", Formula: "max(before + weight[x[p]], second[p] + signed[x[p]])"},
	{Name: "streak", Formula: "0 if colour[x[p]] == 0 else before + 1"},
	{Name: "tank", Formula: "min(10, max(0, before + signed[x[p]]))"},
	{Name: "swing", Formula: "abs(before - time[x[p]])"},
	{Name: "seesaw", Formula: "time[x[p]] - before"},
	{Name: "drift", Formula: "before + (e[x[p], x[p-1]] if p > 0 else 0)"},
	{Name: "echo", Formula: "before + (d[x[p-2], x[p]] if p > 1 else time[x[p]])"},
}

// The engine must take each of these objectives, for any series in place of S.
var objectives = []string{
	"sum(weight[x[p]] * max(0, S[p] - due[x[p]]) for p in range(n))",
	"sum(weight[i] * max(0, S[pos(i)] - due[i]) for i in range(n))",
	"sum(weight[i] * abs(S[pos(i)] - due[i]) for i in range(n))",
	"sum(signed[i] * S[pos(i)] for i in range(n))",
	"max(S[p] - due[x[p]] for p in range(n))",
	"max(S[pos(i)] - due[i] for i in range(n))",
	"-min(S[pos(i)] + signed[i] for i in range(n) if i != 1)",
	"sum(max(0, sum(time[x[q]] for q in range(p + 1)) - due[x[p]]) for p in range(n))",
	"third[-1]",
	"2 * max(lagged[-1], third[-1] - 3) + 1",
	"max(third[p] - due[x[p]] for p in range(n))",
	"sum(third[p] for p in range(n))",
	"visit[-1] + d[x[-1], x[0]]",
	"sum(d[x[p-1], x[p]] for p in range(n))",
	"sum(e[x[p], x[p+1]] * (p + 1) for p in range(n - 1)) + sum(signed[i] * pos(i) for i in range(n))",
	"sum(abs(time[x[p+1]] - time[x[p]]) + (colour[x[p-1]] == colour[x[p+1]]) for p in range(1, n - 1))",
	"sum(d[a, b] * (abs(pos(a) - pos(b)) == 1) for a in range(n) for b in range(a))",
	"sum(d[a, b] * abs(pos(a) - pos(b)) for a in range(n) for b in range(a))",
	"sum(e[a, b] * abs(pos(a) - pos(b)) for a in range(n) for b in range(a))",
	"sum(d[a, b] * abs(x[a] - x[b]) for a in range(n) for b in range(a))",
	"sum(d[x[p], x[q]] * (q - p + 2) for q in range(n) for p in range(q))",
	"sum(d[a, b] * max(0, pos(a) - pos(b)) + e[a, b] * (pos(a) < pos(b)) for a in range(n) for b in range(a))",
	"sum(d[a, b] * abs(finish[pos(a)] - time[a] / 2 - finish[pos(b)] + time[b] / 2) for a in range(n) for b in range(a))",
	"sum(d[a, b] * abs(start[pos(a)] - start[pos(b)]) for a in range(n) for b in range(a))",
}

// These are near misses, which the engine may leave alone.
var oddObjectives = []string{
	"S[-1]",
	"-S[-1] + S[2]",
	"S[-1] * S[-2]",
	"sum(weight[i] * (S[pos(i)] > due[i]) for i in range(n))",
	"sum((S[p] - due[x[p]])^2 for p in range(n))",
	"sum(S[p] // 3 - S[p] % 2 for p in range(n))",
	"max(S[p] for p in range(n)) - min(S[p] for p in range(n))",
	"sum(S[p] if colour[x[p]] == 1 else -S[p-1] for p in range(1, n))",
	"sum(d[a, b] * abs(S[pos(a)] - S[pos(b)] + 3) for a, b in needs)",
	"sum(d[a, b] * (pos(a) - pos(b))^2 for a in range(n) for b in range(a)) + S[-1]",
	"sum(d[a, b] * abs(due[pos(a)] - due[pos(b)]) for a in range(n) for b in range(a))",
	"max(d[x[p], x[p+1]] for p in range(n - 1))",
	"S[pos(0)] * S[pos(1)] + pos(2) * x[1]",
}

var rules = []string{
	"x[0] == 0",
	"x[-1] == 1 and pos(2) > 1",
	"all(pos(a) < pos(b) for a, b in needs)",
	"all(S[p] <= closes[x[p]] for p in range(n))",
	"all(S[pos(i)] <= closes[i] for i in range(n))",
	"all(visit[p] <= closes[x[p]] for p in range(n))",
	"all(opens[i] / 3 <= S[pos(i)] < closes[i] for i in range(3))",
	"all(S[p] >= 0 for p in range(n))",
	"S[-1] + d[x[-1], 0] <= closes[0] + 20",
	"all(colour[x[p]] != colour[x[p+k]] for k in range(1, 3) for p in range(n - k))",
	"all(d[x[p], x[p+1]] < 8 for p in range(n - 1))",
	"abs(pos(0) - pos(1)) > 2",
	"pos(3) == pos(2) + 1",
	"abs(pos(3) - pos(1)) == 1",
	"pos(1) + 2 <= pos(3)",
	"abs(pos(0) - pos(2)) <= 2",
	"x[0] < x[-1]",
	"sum(e[x[p], x[p+1]] for p in range(n - 1)) <= 0",
	"sum(colour[x[p]] * p for p in range(n)) == 25",
	"sum(max(0, S[pos(i)] - due[i]) for i in range(n)) <= 40",
	"S[pos(0)] + 5 <= S[pos(1)]",
	"any(x[p] == p for p in range(n))",
	"x[(pos(1) + 1) % n] != 2",
}

func pick[T any](random *rand.Rand, choices []T) T { return choices[random.IntN(len(choices))] }

func problem(random *rand.Rand, n int, objective string, ruleCount int) brute.Formulas {
	name := pick(random, series).Name
	f := brute.Formulas{Data: randomData(random, n), Series: series, Minimize: strings.ReplaceAll(objective, "S", name)}
	for range ruleCount {
		if random.IntN(3) == 0 {
			name = pick(random, series).Name
		}
		f.Require = append(f.Require, strings.ReplaceAll(pick(random, rules), "S", name))
	}
	return f
}
