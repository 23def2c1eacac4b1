package format

import (
	"regexp"
	"strings"
)

// findSeparator takes the first candidate that splits most rows. Commas and spaces come last, since
// numbers and labels hold them too.
func findSeparator(src *source, decimal rune) (rune, error) {
	var sample []word // the lines with a digit, as any row of data has
	var headings []string
	for line := range src.lines() {
		if strings.ContainsAny(line.text, "0123456789") {
			sample = append(sample, withoutLineRemark(line))
		} else if len(sample) < 2 && strings.Trim(line.text, ", \t") != "" {
			headings = append(headings[:0], line.text)
		}
		if len(sample) == sampleLines {
			break
		}
	}
	splits := func(separator rune) bool { return splitsMost(src, sample, separator) }
	for _, separator := range "\t;|" {
		if splits(separator) {
			return separator, nil
		}
	}
	if splits(',') {
		hasHeadings := len(headings) > 0 && strings.Contains(headings[0], ",") && !unitFollowsComma(headings[0])
		if hasHeadings || decimal == '.' {
			return ',', nil
		}
		if separates, err := commaSeparates(src, sample, decimal); separates || err != nil {
			return ',', err
		}
	}
	if splits(anySpaces) && (!most(sample, func(line word) bool { return isQuantity(line.text) }) || countsUp(leadingNumbers(sample, " "))) {
		return anySpaces, nil
	}
	return oneColumn, nil
}

func splitsMost(src *source, lines []word, separator rune) bool {
	return most(lines, func(line word) bool {
		r, _ := csvRecords(src, line, separator)()
		return len(r) > 1
	})
}

// withoutLineRemark trims a line, and cuts off a comment at its end, whose words are no columns.
func withoutLineRemark(line word) word {
	line = line.trimmed()
	line.text, _, _ = strings.Cut(line.text, " # ")
	return line.trimmed()
}

// unitFollowsComma tells the one heading "Mass, g" from the two headings "cell,mAh".
func unitFollowsComma(heading string) bool {
	name, unit, _ := strings.Cut(heading, ",")
	return namesQuantity(name) && isUnit(strings.TrimSpace(unit))
}

// commaSeparates decides whether rows such as "1,32194" hold one number or two.
func commaSeparates(src *source, sample []word, decimal rune) (bool, error) {
	oneNumber := regexp.MustCompile(`^(?:[^,]*\s)?[-+]?(\d+),\d+\s*[^\d.,]*$`)
	var wholes []string
	var first word
	others := 0
	for _, line := range sample {
		if match := oneNumber.FindStringSubmatch(line.text); match != nil {
			wholes = append(wholes, match[1])
			if first.text == "" {
				first = line
			}
		} else if strings.Contains(line.text, ",") {
			others++
		}
	}
	switch {
	case others >= len(wholes):
		return true, nil
	case decimal == ',':
		return false, nil
	case countsUp(wholes), countsUp(leadingNumbers(sample, ",")):
		return true, nil
	case !distinct(wholes):
		src.warnAt(first.at, "decimal", "the comma in %.40q is read as part of a number", first.text)
		return false, nil
	}
	return false, src.errorAt(first.at, "%.40q may be two columns or have a decimal comma: add a header, or name the decimal mark", first.text).settledBy("decimal")
}

// leadingNumbers returns the whole numbers that begin lines and end at the separator.
func leadingNumbers(lines []word, separator string) (words []string) {
	for _, line := range lines {
		if first, _, _ := strings.Cut(line.text, separator); allDigits(first) {
			words = append(words, first)
		}
	}
	return words
}

// findGridSeparator takes the first candidate that splits most rows. Names hold single spaces, so
// spaces count only between numbers, or in runs.
func findGridSeparator(src *source, decimal rune) (rune, error) {
	var sample []word
	for line := range src.lines() {
		if strings.TrimSpace(line.text) != "" && !strings.HasPrefix(line.text, "# ") {
			sample = append(sample, line)
		}
		if len(sample) == sampleLines {
			break
		}
	}
	hasDigit := func(line word) bool { return strings.ContainsAny(line.text, "0123456789") }
	for _, separator := range "\t;|," {
		switch {
		case !splitsMost(src, sample, separator):
		case separator != ',' || decimal == '.':
			return separator, nil
		case !hasDigit(sample[0]) && strings.Contains(sample[0].text, ","):
			return ',', nil
		default:
			if separates, err := commaSeparates(src, sample, decimal); separates || err != nil {
				return ',', err
			}
		}
	}
	spaced := func(line word) bool {
		cells := strings.Fields(line.text)
		return strings.Contains(strings.TrimSpace(line.text), "  ") || len(cells) > 1 && isNumber(cells[len(cells)-1]) && isNumber(cells[len(cells)-2])
	}
	if most(sample, spaced) {
		return anySpaces, nil
	}
	return oneColumn, nil
}
