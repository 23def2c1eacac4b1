package format

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// cellText takes a number as it is stored, to the 15 digits that a spreadsheet keeps, since its format
// may hide decimals. It keeps a unit that the format shows. A date and a truth value are stored as
// numbers too, and are taken as they look, like a padded serial.
func cellText(stored, look string) string {
	scales := []float64{1, 100, 1e-3, 1e-6} // a format may show per cent, thousands or millions
	x, err := strconv.ParseFloat(stored, 64)
	switch {
	case err != nil:
		return strings.Join(strings.FieldsFunc(stored, func(c rune) bool { return c <= ' ' }), " ")
	case look == stored && !strings.ContainsAny(stored, "eE") && len(stored) <= safeDigits,
		allDigits(look) && withoutZeros(look) == stored,
		look == "TRUE" || look == "FALSE",
		look != "" && !isQuantity(look) && strings.ContainsAny(look[1:], "/-:") && strings.ContainsAny(look, "0123456789"):
		return look
	case !mayShow(look, x, scales...) && isQuantity(look): // as when 12.05 was typed, and became a day in May
		return look + " (a date)"
	case !mayShow(look, x, scales...):
		return look
	}
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', safeDigits-1, 64), 64)
	text := strconv.FormatFloat(x, 'f', -1, 64)
	if unit := splitQuantity(word{text: strings.TrimSpace(look)}).unit; isUnit(unit) && unit != "%" && mayShow(look, x, 1) {
		return text + " " + unit
	}
	return text
}

var shownNumber = regexp.MustCompile(`\d+(?:\.(\d+))?([eE][-+]?\d+)?`)

// mayShow reports whether the look of a cell is x times one of the scales, rounded.
func mayShow(look string, x float64, scales ...float64) bool {
	match := shownNumber.FindStringSubmatch(strings.ReplaceAll(look, ",", ""))
	if match == nil || match[2] != "" {
		return true
	}
	shown, _ := strconv.ParseFloat(match[0], 64)
	rounding := 0.51*math.Pow10(-len(match[1])) + 1e-9*shown
	return slices.ContainsFunc(scales, func(scale float64) bool { return math.Abs(shown-scale*math.Abs(x)) <= rounding })
}
