package format

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/permopt/permopt/client/internal/decimal"
)

// safeDigits is the length up to which every decimal survives the trip through a double.
const safeDigits = 15

// parseNumber reads a finite decimal number. A long fraction is rounded, as a cosine must be, but
// an integer that a double would change is refused.
func parseNumber(text string) (float64, error) {
	x, err := strconv.ParseFloat(text, 64)
	switch {
	case errors.Is(err, strconv.ErrRange):
		return 0, fmt.Errorf("%.40s is too large for a double", text)
	case isEndless(text):
		return 0, fmt.Errorf("%s is not a finite number: leave out a limit that is infinite; to forbid a choice, write a constraint such as x[0] != 3, or a large cost", text)
	case err != nil && isNumber(strings.Replace(text, ",", ".", 1)):
		return 0, fmt.Errorf("%.40q is not a number: write a decimal point, and no commas", text)
	case err != nil || strings.ContainsAny(text, "xX_"):
		return 0, fmt.Errorf("%.40q is not a number", text)
	case math.IsNaN(x) || math.IsInf(x, 0):
		return 0, fmt.Errorf("%s is not a finite number", text)
	}
	if len(text) > safeDigits {
		whole, fraction, _ := strings.Cut(strings.TrimLeft(text, "+-0"), ".")
		isInteger := whole != "" && allDigits(whole) && strings.Trim(fraction, "0") == ""
		if isInteger && whole != strconv.FormatFloat(math.Abs(x), 'f', -1, 64) {
			return 0, fmt.Errorf("the integer %.40s is too large for a double: write %v if that is near enough", text, x)
		}
	}
	return x, nil
}

func isNumber(text string) bool {
	_, err := strconv.ParseFloat(text, 64)
	return err == nil
}

// isEndless reports whether text is infinity as people or YAML write it, or YAML's .nan.
func isEndless(text string) bool {
	name := strings.TrimLeft(text, "+-")
	return strings.EqualFold(name, ".inf") || strings.EqualFold(name, "inf") || strings.EqualFold(name, "infinity") || strings.EqualFold(name, ".nan")
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func allDigits(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r < '0' || r > '9' })
}

// infinity reads the spellings of an infinite limit.
func infinity(text string) (float64, bool) {
	name := strings.TrimLeft(text, "+-")
	if !strings.EqualFold(name, "inf") && !strings.EqualFold(name, "infinity") {
		return 0, false
	}
	if text[0] == '-' {
		return math.Inf(-1), true
	}
	return math.Inf(1), true
}

// addDecimals adds the shortest spellings of a and b, so that 0.1 + 0.2 is 0.3, and reports
// whether a double spells the sum.
func addDecimals(a, b float64) (sum float64, exact bool) {
	small := func(x float64) bool { return x == math.Trunc(x) && math.Abs(x) < 1<<52 }
	if a == 0 || b == 0 || small(a) && small(b) || math.IsInf(a+b, 0) || math.IsNaN(a+b) {
		return a + b, !math.IsInf(a+b, 0) && !math.IsNaN(a+b)
	}
	total := decimal.Sum(a, b)
	sum = decimal.Nearest(total)
	return sum, !math.IsInf(sum, 0) && decimal.Of(sum).Cmp(total) == 0
}
