package formula

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/graph"
)

func never() bool { return false }

// named returns a scope whose variables have awkward names. At its point, variable i is i + 1.
func named() (*Scope, model.Point) {
	names := []string{"a", "b", "c", "bow", "port side", "load[2,3]", "o'clock", "größe", "n", "x[1]", "max", "in", "not"}
	values, point := make([]float64, len(names)), make(model.Point, len(names))
	for i := range names {
		values[i], point[i] = float64(i+1), i
	}
	return NewScope(model.Permutations(values, len(names), false, model.All), names, nil, never), point
}

// guests returns a scope of items and data. Its point is Cy, Ann, Bob, and leaves Di out.
func guests() (*Scope, model.Point) {
	s := NewScope(model.Permutations([]float64{0, 1, 2, 3}, 3, false, model.All), nil, []string{"Ann", "Bob", "Cy", "Di"}, never)
	for name, entry := range map[string]any{
		"age": []int{30, 41, 25, 7}, "team": []string{"red", "blue", "red", "blue"}, "limit": 0.1, "pair": []int{1, 2},
		"likes":   [][]float64{{0, 1, 2, 3}, {4, 5, 6, 7}, {8, 9, 10, 11}, {12, 13, 14, 15}},
		"friends": []any{[]any{"Bob"}, []any{}, []any{"Ann", "Di"}, []any{"Cy"}},
		"cube":    [][][]int{{{1, 2}, {3, 4}}, {{5, 6}, {7, 8}}},
	} {
		s.AddData(name, entry)
	}
	return s, model.Point{2, 0, 1}
}

func wantValues(t *testing.T, scope func() (*Scope, model.Point), values map[string]string) {
	t.Helper()
	for text, want := range values {
		s, point := scope()
		n, err := s.Compile(text)
		if err != nil {
			t.Errorf("%s: %v", text, err)
		} else if got := s.graph.At(point).Exact(n).String(); got != want {
			t.Errorf("%s = %s, want %s", text, got, want)
		}
	}
}

func wantErrors(t *testing.T, scope func() (*Scope, model.Point), errors map[string]string) {
	t.Helper()
	for text, want := range errors {
		s, _ := scope()
		if _, err := s.Compile(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q: got %v, want %s", text, err, want)
		}
	}
}

func TestArithmeticOnVariables(t *testing.T) {
	wantValues(t, named, map[string]string{
		"3*a - 2*(c - b)^2": "1", "((a - 1.5)**2 + (b + c)^2) / 4": "101/16", "0.1*a + 0.2*a": "3/10", "a/3": "1/3",
		"9007199254740993*a": "9007199254740993", "-b^2": "-4", "2^3^2 - 2^-2": "2047/4", "8/2/2 - 1 - -+3 + .5 + 5. + 010": "39/2",
		"a^0 + b^(c - c + 1)": "3", "2×a − 3·b": "-4", "\ta +\r\n b # and no more\n": "3", "-c // 2": "-2", "-c % 2.5": "2",
		`'port side' + "port side"`: "10", "load[2,3]*größe": "48", "'o''clock'": "7",
		"n + x[1] + max + in + not": "55", "x[2] + x[-1]": "16", "a < b <= 2 != c": "1", "a ≥ b or not": "1",
	})
}

func TestItemsAndData(t *testing.T) {
	wantValues(t, guests, map[string]string{
		"pos('Ann') + 10*pos('Di')": "31", "age[x[0]] + age['Bob'] * limit": "291/10", "likes[x[0], x[1]] + likes[x[2]][-1]": "15",
		"sum(age[i] for i in x[1:] if team[i] == 'red')": "30", "sum(x[::-2]) + len(items) + len(x[5:])": "7",
		"sum(a * b for a, b in [pair, (3, x0)])": "8", "sum(age[j] for j in friends[x[0]]) + len(friends[x[2]])": "37",
		"'Di' in friends[x[0]] and x[1] not in ['Bob', 'Cy']": "1", "cube[x[0] // 2][x[1] % 2, x[2] % 2]": "6",
		"age[x[3]] if n > 3 else 5": "5", "max(range(2, 11, 4)) + min(x) + abs(x1 - x0)": "12", "age[abs(x0 - x1) - 1]": "41",
		"all(x[p] != 9 for p in range(0)) + any(p > 0 and x[p] == 'Ann' for p in range(n))": "2", "pos(x[x[1] % n])": "0",
	})
}

func TestMistakesAreNamed(t *testing.T) {
	wantErrors(t, named, map[string]string{
		"größe + bwo": `column 9: unknown name "bwo"`, "2*Bow": `column 3: unknown name "Bow"; did you mean "bow"?`,
		"port side": `an operator is missing before "side"`, "port": `did you mean "'port side'"?`, "load[2,4]": `did you mean "load[2,3]"?`,
		"a +\n  b + ?": "line 2, column 7: unexpected '?'", "a + \n": "column 4: expected a number", " ": "column 1: expected a number",
		"a * * b": `column 5: expected a number, a name or "(", found "*"`, "2a": `column 2: an operator is missing before "a"`,
		"2(a)": "column 2: an operator is missing", "b*(a + (c)": "column 3: this parenthesis is never closed",
		"a)": "column 2: this parenthesis was never opened", "a + 'b": "column 5: this quote is never closed",
		"1,5*a": "column 2: unexpected ',': write numbers with a decimal point", "a²": "write powers with ^", "a = 1": "compare with ==",
		"|a - b|": "write abs(a - b)", "a && b": "and, or, not", "1.2.3": `column 1: "1.2.3" is not a number`,
		"1/a": "column 2: only a constant can be a divisor", "a/(1 - 1)": "column 2: division by zero", "0^-1": "column 2: division by zero",
		"a^b": "column 3: an exponent must be a whole number", "a^-1": "only a constant can have a negative exponent",
		"'\x1b[2J' + a": `"\x1b[2J" is no item`, "a % -2": "needs a positive number", "a if b": `expected "else"`,
	})
	wantErrors(t, guests, map[string]string{
		"pos('Anne')": `column 5: "Anne" is no item, no variable and no text of the data; did you mean "'Ann'"?`, "pos(Ann)": "text needs quotes",
		"pair[x[0]]": `from 0 to 3, and "pair" has the entries 0 to 1`, "x[pos('Di')]": `"x" has the entries 0 to 2`,
		"sum(x[p+1] for p in range(n))": `the index 3 is outside "x"`, "age[x0 / 2]": "may not be a whole number",
		"team[x[0]] + 1": `"team" is text`, "team[0] < team[x0]": `"team" is text`, "age + 1": `"age" is a list`, "age(1)": "index it as age[…]",
		"max(x[p] for p in range(n) if x[p] > 0)": "only sum, all and any", "max(range(0))": "max of an empty list", "sqrt(x0)": "unknown function",
		"sum(a for a, b in friends)": "2 names for an entry", "range(x0)": "does not depend on the point", "x7": "x0 to x2", "x[p]": "only the formula of a series",
		"friends[x0][0]": "outside", "age[0][0]": "one too many", "x[p] for p in items": "needs sum(",
	})
}

func TestLimits(t *testing.T) {
	wantErrors(t, guests, map[string]string{
		strings.Repeat("(", 101) + "1":                          "limit of 100 levels",
		strings.Repeat("1^", 101) + "1":                         "limit of 100 levels",
		"x" + strings.Repeat("[0]", 101):                        "limit of 100 levels",
		strings.Repeat("not ", 101) + "1":                       "limit of 100 levels",
		strings.Repeat(" ", maxLength+1):                        "bytes pass the limit",
		strings.Repeat("1", 101):                                "limit of 100",
		"1e99999999999999999999":                                "limit of 1000",
		"1^1001":                                                "limit of 1000",
		"(9^999)^999":                                           "limit of 4096 bits",
		"1e101*x0":                                              "limit of 1e+100",
		"sum(range(4000000000000000000))":                       "steps",
		"sum(x0 for a in range(100000) for b in range(100000))": "steps",
	})
}

func TestFormulasShareOneBudgetAndStop(t *testing.T) {
	const text = "sum(x0 * i for i in range(1000))"
	s, _ := guests()
	s.steps = maxSteps - 5000
	if _, err := s.Compile(text); err != nil {
		t.Fatal(err)
	}
	if _, err := s.Compile(text); !errors.Is(err, errTooLarge) {
		t.Errorf("got %v", err)
	}
	s.steps, s.stopped = stepsPerPoll-100, func() bool { return true }
	if _, err := s.Compile(text); !errors.Is(err, ErrStopped) {
		t.Errorf("got %v", err)
	}
}

func TestATourIsOneTable(t *testing.T) {
	s, _ := guests()
	n, err := s.Compile("sum(likes[x[p-1], x[p]] for p in range(n))")
	if err != nil {
		t.Fatal(err)
	}
	_, legs := graph.Terms(n)
	other := func(leg graph.Term) bool { return s.graph.Tabulate(leg.Node) != s.graph.Tabulate(legs[0].Node) }
	if len(legs) != 3 || slices.ContainsFunc(legs, other) || len(graph.Reachable(n)) != 7 {
		t.Errorf("%d legs and %d nodes", len(legs), len(graph.Reachable(n)))
	}
}

// Whatever is accepted has a value within its range, which floating point finds to within its error.
func FuzzCompile(f *testing.F) {
	for _, seed := range []string{
		"sum(likes[x[p-1], x[p]] / 3 for p in range(n) if team[x[p]] != 'red')", "max(age[i] for i in x[1:]) % 7 if pos('Di') < 2 else -x0^2",
		"any(j in pair for j in friends[x[0]]) or cube[x0 // 2][1][x1 % 2] > limit",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		s, point := guests()
		s.steps = maxSteps - 20_000
		n, err := s.Compile(text)
		if err != nil {
			return
		}
		exact, float := s.graph.At(point).Exact(n).Float(), s.graph.At(point).Float(n)
		if exact < n.Low || exact > n.High || !(max(exact-float, float-exact) <= 2*n.Error) {
			t.Fatalf("%v, or %v ± %v, in [%v, %v]", exact, float, n.Error, n.Low, n.High)
		}
	})
}
