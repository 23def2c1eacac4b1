package formula

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/permopt/permopt/solver/internal/model"
)

var names = []string{"a", "b", "c", "bow", "port side", "load[2,3]", "o'clock", "größe"}

func newScope(names []string, positions int) *Scope {
	return &Scope{Names: names, Positions: positions, MaxDegree: 64, MaxMagnitude: 1e100, Stopped: func() bool { return false }}
}

func expand(text string) (model.Fractions, error) {
	return newScope(names, len(names)).Expand(text)
}

// show writes an expansion as its terms and its squares.
func show(f model.Fractions) string {
	var parts []string
	for _, t := range f.Terms {
		parts = append(parts, fmt.Sprintf("%s%v", t.Coef.RatString(), t.Vars))
	}
	for _, s := range f.Squares {
		parts = append(parts, fmt.Sprintf("%s(%s)", s.Weight.RatString(), show(model.Fractions{Terms: s.Inner})))
	}
	return strings.Join(parts, " ")
}

func TestExpand(t *testing.T) {
	for text, want := range map[string]string{
		"3*a - 2*(c - b)^2":               "3[0] -2(1[2] -1[1])",
		"((a - 1.5)**2 + (b + c)^2) / 4":  "1/4(1[0] -3/2[]) 1/4(1[1] 1[2])",
		"a*(b + 1)^2":                     "1[0 1 1] 2[0 1] 1[0]",
		"(a + b)*(a - b)":                 "1[0 0] -1[1 1]",
		"c*a*b*a":                         "1[0 0 1 2]",
		"0.1*a + 0.2*a":                   "3/10[0]",
		"a/3":                             "1/3[0]",
		"a/3*3 + b/8":                     "1[0] 1/8[1]",
		"9007199254740993*a":              "9007199254740993[0]",
		"1e3*a + 1e-4":                    "1000[0] 1/10000[]",
		"-a^2":                            "-1[0 0]",
		"2^3^2 - 2^-2":                    "2047/4[]",
		"8/2/2 - 1 - -+3 + .5 + 5. + 010": "39/2[]",
		"a - a + 0*(a + b)^2":             "",
		"a^0 + b^(c - c + 1)":             "1[] 1[1]",
		"2×a − 3·b":                       "2[0] -3[1]",
		"\ta +\r\n b\n":                   "1[0] 1[1]",
		`'port side' + "port side"`:       "2[4]",
		`load[2,3]*größe`:                 "1[5 7]",
		`'o''clock' + "o'clock" - 'a'`:    "2[6] -1[0]",
	} {
		if form, err := expand(text); err != nil || show(form) != want {
			t.Errorf("%s = %s, %v; want %s", text, show(form), err, want)
		}
	}
}

func TestErrorsNameThePlace(t *testing.T) {
	for text, want := range map[string]string{
		"größe + bwo":   `column 9: unknown variable "bwo"`,
		"2*Bow":         `column 3: unknown variable "Bow"; did you mean "bow"?`,
		"bows":          `did you mean "bow"?`,
		"port side":     `column 1: unknown variable "port"; did you mean "'port side'"?`,
		"load[2,4]":     `did you mean "load[2,3]"?`,
		"a +\n  b + ?":  "line 2, column 7: unexpected '?'",
		"a + \n":        "column 4: expected a number, a variable or \"(\", found the end",
		" ":             "column 1: expected a number",
		"a * * b":       `column 5: expected a number, a variable or "(", found "*"`,
		"2a":            `column 2: an operator is missing before "a"`,
		"2(a)":          "column 2: an operator is missing",
		"b*(a + (c)":    "column 3: this parenthesis is never closed",
		"a)":            "column 2: this parenthesis was never opened",
		"a + 'b":        "column 5: this quote is never closed",
		"a <= 3":        "column 3: unexpected '<': a formula has no comparison",
		"1,5*a":         "column 2: unexpected ',': write numbers with a decimal point",
		"a²":            "write powers with ^",
		"1.2.3":         `column 1: "1.2.3" is not a number`,
		"abs(a)":        "formulas have no functions",
		"1/a":           "column 2: only a number can be a divisor",
		"a/(1 - 1)":     "column 2: division by zero",
		"0^-1":          "column 2: division by zero",
		"a^b":           "column 2: an exponent must be a whole number",
		"a^0.5":         "an exponent must be a whole number",
		"a^-1":          "only a number can have a negative exponent",
		"'\x1b[2J' + a": `unknown variable "\x1b[2J"`,
	} {
		if _, err := expand(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func TestPositionsWithoutNames(t *testing.T) {
	if form, err := newScope(nil, 11).Expand("x0*x10"); err != nil || show(form) != "1[0 10]" {
		t.Errorf("got %s, %v", show(form), err)
	}
	for _, text := range []string{"x11", "x01", "x", "'x-1'", "'1'", "x[1]"} {
		if _, err := newScope(nil, 11).Expand(text); err == nil || !strings.Contains(err.Error(), "x0 to x10") {
			t.Errorf("%s: got %v", text, err)
		}
	}
}

func longSum(n int) string {
	parts := make([]string, n)
	for i := range parts {
		parts[i] = fmt.Sprintf("x%d", i)
	}
	return "(" + strings.Join(parts, "+") + ")"
}

func TestLimits(t *testing.T) {
	for text, want := range map[string]string{
		strings.Repeat("(", 101) + "1":      "limit of 100 levels",
		strings.Repeat("1^", 101) + "1":     "limit of 100 levels",
		strings.Repeat(" ", maxLength+1):    "bytes pass the limit",
		strings.Repeat("1", 101):            "limit of 100",
		"1e99999999999999999999":            "limit of 1000",
		"1^1001":                            "limit of 1000",
		"(9^999)^999":                       "limit of 4096 bits",
		"1e101*x0":                          "limit of 1e+100",
		"x0^65":                             "degree 65 passes the limit of 64",
		longSum(3000) + "*" + longSum(3000): "steps",
		longSum(1001) + "*" + longSum(1001): "limit of 500000 terms",
	} {
		if _, err := newScope(nil, 3000).Expand(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20s: got %v, want %s", text, err, want)
		}
	}
}

func TestFormulasShareOneBudget(t *testing.T) {
	scope := newScope(nil, 100)
	scope.steps = maxSteps - 500
	if _, err := scope.Expand(longSum(100)); err != nil {
		t.Fatal(err)
	}
	if _, err := scope.Expand(longSum(100)); !errors.Is(err, errTooLarge) {
		t.Errorf("got %v", err)
	}
}

func TestStops(t *testing.T) {
	scope := newScope(nil, 100)
	scope.Stopped = func() bool { return true }
	if _, err := scope.Expand(longSum(100) + "^3"); !errors.Is(err, ErrStopped) {
		t.Errorf("got %v", err)
	}
}

// randomFormula returns a text over a, b and c, and its value at x.
func randomFormula(rng *rand.Rand, depth int, x []float64) (string, *big.Rat) {
	if depth == 0 {
		if i := rng.IntN(2 * len(x)); i < len(x) {
			return names[i], new(big.Rat).SetFloat64(x[i])
		}
		tenths := big.NewRat(rng.Int64N(30), 10)
		return tenths.FloatString(1), tenths
	}
	left, a := randomFormula(rng, depth-1, x)
	right, b := randomFormula(rng, rng.IntN(depth), x)
	switch rng.IntN(5) {
	case 0:
		return "(" + left + " + " + right + ")", a.Add(a, b)
	case 1:
		return "(" + left + " - " + right + ")", a.Sub(a, b)
	case 2:
		return left + " * -" + right, a.Neg(a.Mul(a, b))
	case 3:
		return left + "/7", a.Quo(a, big.NewRat(7, 1))
	}
	return "(" + left + ")^2", a.Mul(a, a)
}

func TestExpansionKeepsTheValue(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		x := []float64{float64(rng.IntN(5) - 2), 0.5, -1.25}
		text, exact := randomFormula(rng, 4, x)
		form, err := expand(text)
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		domain := model.Permutations(x, len(x), false, model.All)
		point, _ := domain.Locate(x)
		compiled := model.Source{Fractions: form}.Compile(domain, nil)
		want, _ := exact.Float64()
		if got := compiled.Value(compiled.Eval(point)); math.Abs(got-want) > 1e-6*max(1, math.Abs(want)) {
			t.Fatalf("%s at %v = %v, want %v", text, x, got, want)
		}
	}
}

// Whatever is accepted stays within the limits, and gives the same form once it is in parentheses.
func FuzzExpand(f *testing.F) {
	for _, seed := range []string{"3*a - 2*(c - b)^2", "'port side'/3 + 1e-3*load[2,3]", "-(a + b)**3 × \"o'clock\""} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		scope := newScope(names, len(names))
		scope.steps = maxSteps - 20_000
		form, err := scope.Expand(text)
		if err != nil || strings.Count(text, "(")+strings.Count(text, "^")+strings.Count(text, "**") >= maxNesting {
			return
		}
		for _, term := range form.Terms {
			if coef, _ := term.Coef.Float64(); len(term.Vars) > scope.MaxDegree || !(math.Abs(coef) <= scope.MaxMagnitude) {
				t.Fatalf("term %v passes a limit", term)
			}
		}
		if again, err := expand("(" + text + ")"); err != nil || show(again) != show(form) {
			t.Fatalf("in parentheses: %s, %v; without: %s", show(again), err, show(form))
		}
	})
}

func BenchmarkLongRow(b *testing.B) {
	text := strings.ReplaceAll(longSum(100_000), "+", " + 12.5*")
	for b.Loop() {
		if _, err := newScope(nil, 100_000).Expand(text); err != nil {
			b.Fatal(err)
		}
	}
}
