package layout

import (
	"math"
	"strconv"
	"strings"
)

// AppendNumber appends the shortest spelling that reads back as x. For a finite x it is valid JSON.
func AppendNumber(text []byte, x float64) []byte {
	size := math.Abs(x)
	switch {
	case size < 1<<53 && x == math.Trunc(x):
		return strconv.AppendInt(text, int64(x), 10)
	case size < 1e-6 || size >= 1e21:
		return strconv.AppendFloat(text, x, 'e', -1, 64)
	}
	// Most numbers have few places. No two such decimals share a double, so one that reads back
	// is the shortest, and needs no search.
	const scale = 10_000
	count := int64(min(size, 1e10)*scale + 0.5)
	if float64(count)/scale != size {
		return strconv.AppendFloat(text, x, 'f', -1, 64)
	}
	if x < 0 {
		text = append(text, '-')
	}
	text = append(strconv.AppendInt(text, count/scale, 10), '.')
	for rest := count % scale; rest > 0; rest = rest * 10 % scale {
		text = append(text, byte('0'+rest*10/scale))
	}
	return text
}

// AppendNumbers appends a list as --point takes it.
func AppendNumbers(text []byte, numbers []float64) []byte {
	for i, x := range numbers {
		if i > 0 {
			text = append(text, ',')
		}
		text = AppendNumber(text, x)
	}
	return text
}

// Number returns the shortest spelling of x.
func Number(x float64) string { return string(AppendNumber(nil, x)) }

// Rounded spells x to so many significant digits.
func Rounded(x float64, digits int) string {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64)
	return Number(x)
}

// AlignDecimals spells numbers to one number of decimal places: as many as they have, unless that
// is more than anyone measures.
func AlignDecimals(numbers []float64) []string {
	places, wholeDigits := 0, 0
	for _, x := range numbers {
		whole, fraction, _ := strings.Cut(strconv.FormatFloat(x, 'f', -1, 64), ".")
		places, wholeDigits = max(places, len(fraction)), max(wholeDigits, len(strings.TrimLeft(whole, "-0")))
	}
	if places > 10 && wholeDigits > 0 {
		places = max(7-wholeDigits, 0)
	}
	texts := make([]string, len(numbers))
	for i, x := range numbers {
		texts[i] = strconv.FormatFloat(x, 'f', places, 64)
	}
	return texts
}
