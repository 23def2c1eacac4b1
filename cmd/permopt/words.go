package main

import (
	"fmt"
	"strconv"
	"strings"
	"time"
	"unicode"

	"golang.org/x/text/width"
)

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
