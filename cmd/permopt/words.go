package main

import (
	"fmt"
	"strconv"
	"strings"
	"time"
	"unicode"

	"golang.org/x/text/width"

	"github.com/permopt/permopt/client/format"
)

func appendNumbers(text []byte, numbers []float64) []byte {
	for i, x := range numbers {
		if i > 0 {
			text = append(text, ',')
		}
		text = format.AppendNumber(text, x)
	}
	return text
}

func number(x float64) string { return string(format.AppendNumber(nil, x)) }

// rounded spells x to so many significant digits.
func rounded(x float64, digits int) string {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64)
	return number(x)
}

// counted spells "1 node" and "12,345 nodes". The count is in decimal, and may pass any integer type.
func counted(count, noun string) string {
	if count == "1" {
		return "1 " + noun
	}
	var text strings.Builder
	for i, digit := range count {
		if i > 0 && (len(count)-i)%3 == 0 {
			text.WriteByte(',')
		}
		text.WriteRune(digit)
	}
	return plain(text.String()) + " " + noun + "s"
}

func nodes(count int64) string { return counted(strconv.FormatInt(count, 10), "node") }

func duration(d time.Duration) string {
	switch {
	case d < time.Second:
		return rounded(d.Seconds()*1000, 2) + " ms"
	case d < time.Minute:
		return fmt.Sprintf("%.1f s", d.Seconds())
	}
	return d.Round(time.Second).String()
}

// plain spells out the characters of a user's text that would command a terminal or reorder a line.
func plain(text string) string {
	var safe strings.Builder
	for _, r := range text {
		if unicode.In(r, unicode.Cc, unicode.Bidi_Control, unicode.Zl, unicode.Zp) {
			safe.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			safe.WriteRune(r)
		}
	}
	return safe.String()
}

// plainLines is plain for a message of several lines.
func plainLines(text string) string {
	lines := strings.Split(strings.TrimSpace(text), "\n")
	for i, line := range lines {
		lines[i] = plain(strings.ReplaceAll(line, "\t", "  "))
	}
	return strings.Join(lines, "\n")
}

// textWidth is the number of a terminal's columns that text fills.
func textWidth(text string) (columns int) {
	for _, r := range text {
		switch kind := width.LookupRune(r).Kind(); {
		case unicode.In(r, unicode.Mn, unicode.Me, unicode.Cf):
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			columns += 2
		default:
			columns++
		}
	}
	return columns
}

func withUnit(value, unit string) string { return strings.TrimSpace(value + " " + plain(unit)) }

// alignDecimals spells numbers to one number of decimal places: as many as they have, unless that
// is more than anyone measures.
func alignDecimals(numbers []float64) []string {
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
