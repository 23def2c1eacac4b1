package layout

import (
	"fmt"
	"strconv"
	"strings"
	"time"
	"unicode"

	"golang.org/x/text/width"
)

// Counted spells "1 node" and "12,345 nodes". The count is in decimal, and may pass any integer type.
func Counted(count, noun string) string {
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
	return Plain(text.String()) + " " + noun + "s"
}

// Nodes spells a number of nodes.
func Nodes(count int64) string { return Counted(strconv.FormatInt(count, 10), "node") }

// Duration spells a time to a few digits.
func Duration(d time.Duration) string {
	switch {
	case d < time.Second:
		return Rounded(d.Seconds()*1000, 2) + " ms"
	case d < time.Minute:
		return fmt.Sprintf("%.1f s", d.Seconds())
	}
	return d.Round(time.Second).String()
}

// Plain spells out the characters of a user's text that would command a terminal or reorder a line.
func Plain(text string) string {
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

// PlainLines is plain for a message of several lines.
func PlainLines(text string) string {
	lines := strings.Split(strings.TrimSpace(text), "\n")
	for i, line := range lines {
		lines[i] = Plain(strings.ReplaceAll(line, "\t", "  "))
	}
	return strings.Join(lines, "\n")
}

// TextWidth is the number of a terminal's columns that text fills.
func TextWidth(text string) (columns int) {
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

// WithUnit puts a unit, which may be empty, after a value.
func WithUnit(value, unit string) string { return strings.TrimSpace(value + " " + Plain(unit)) }
