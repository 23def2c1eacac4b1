package format

import (
	"cmp"
	"slices"
	"strings"
)

// A quantity is a number as a cell shows it, such as "1.234,5 g".
type quantity struct {
	word
	sign, digits, exponent, unit string
}

// groupMarks may stand between thousands, as may whichever of point and comma is not the decimal mark.
const groupMarks = " '’\u00a0\u2009\u202f"

func splitQuantity(cell word) quantity {
	q := quantity{word: cell}
	text := strings.Trim(strings.TrimPrefix(cell.text, "="), `"'`) // how spreadsheets keep a number as text
	text = strings.ReplaceAll(strings.ReplaceAll(text, "−", "-"), "–", "-")
	if strings.HasPrefix(text, "-") || strings.HasPrefix(text, "+") {
		q.sign, text = text[:1], text[1:]
	}
	rest := strings.TrimLeft(text, "0123456789.,"+groupMarks)
	q.digits = strings.TrimRight(text[:len(text)-len(rest)], groupMarks)
	if rest != "" && (rest[0] == 'e' || rest[0] == 'E') {
		n := numeralLength(rest)
		q.exponent, rest = rest[:n], rest[n:]
	}
	q.unit = strings.TrimSpace(rest)
	return q
}

// spelled returns the number as Go spells it, if it is well formed with the given decimal mark.
func (q quantity) spelled(decimal rune) (string, bool) {
	whole, fraction, _ := strings.Cut(q.digits, string(decimal))
	groups := strings.FieldsFunc(whole, func(c rune) bool { return c < '0' || c > '9' })
	if !allDigits(whole) {
		if len(groups) < 2 || len(groups[0]) > 3 || whole[0] == '0' || !isDigit(whole[0]) || !isDigit(whole[len(whole)-1]) ||
			slices.ContainsFunc(groups[1:], func(group string) bool { return len(group) != 3 }) {
			return "", false
		}
		whole = strings.Join(groups, "")
	}
	if whole+fraction == "" || !allDigits(fraction) {
		return "", false
	}
	if fraction != "" {
		whole += "." + fraction
	}
	return q.sign + whole + q.exponent, true
}

func isQuantity(text string) bool {
	if text == "" || isASCIILetter(text[0]) {
		return false
	}
	q := splitQuantity(word{text: text})
	_, withPoint := q.spelled('.')
	_, withComma := q.spelled(',')
	return (withPoint || withComma) && (q.unit == "" || isUnit(q.unit))
}

// readQuantities reads a column whose cells all pass isQuantity.
func readQuantities(src *source, cells []word, decimal, separator rune) (values []float64, err error) {
	quantities := make([]quantity, len(cells))
	for i, cell := range cells {
		quantities[i] = splitQuantity(cell)
	}
	if src.worksheet && !slices.ContainsFunc(cells, func(cell word) bool { return strings.Contains(cell.text, ",") }) {
		decimal = '.' // however the workbook shows its numbers
	}
	if decimal == 0 {
		if decimal, err = findDecimalMark(src, quantities, separator); err != nil {
			return nil, err
		}
	}
	for _, q := range quantities {
		text, ok := q.spelled(decimal)
		if !ok {
			return nil, src.errorAt(q.at, "%.40q does not have the decimal mark %q of its column", q.text, decimal)
		}
		if src.worksheet && decimal == ',' && strings.Contains(q.text, ".") && isNumber(q.digits) {
			return nil, src.errorAt(q.at, "%.40q is stored as a number, and other cells of its column as text with a decimal comma: make them all numbers", q.text)
		}
		x, err := src.number(word{text, q.at})
		if err != nil {
			return nil, err
		}
		values = append(values, x)
	}
	return values, nil
}

// findDecimalMark looks for a number that can be read in only one way, such as 99,5 or 1,234.5.
func findDecimalMark(src *source, column []quantity, separator rune) (rune, error) {
	var decimal rune
	var doubtful *quantity // the first that reads both ways; one with a comma if there is any
	for i, q := range column {
		point, withPoint := q.spelled('.')
		comma, withComma := q.spelled(',')
		switch {
		case !withComma:
			decimal = cmp.Or(decimal, '.')
		case !withPoint:
			decimal = cmp.Or(decimal, ',')
		case point != comma && (doubtful == nil || strings.Contains(q.digits, ",") && !strings.Contains(doubtful.digits, ",")):
			doubtful = &column[i]
		}
	}
	if doubtful == nil {
		return cmp.Or(decimal, '.'), nil
	}
	point, _ := doubtful.spelled('.')
	comma, _ := doubtful.spelled(',')
	hasComma := strings.Contains(doubtful.digits, ",")
	switch {
	case decimal != 0 && (strings.ContainsRune(doubtful.digits, decimal) || src.worksheet && !hasComma):
		return decimal, nil
	case decimal == 0 && !hasComma && separator != ';':
		return '.', nil // the usual notation, and nothing speaks against it
	case decimal == 0 && (!hasComma || separator != ';'):
		return 0, src.errorAt(doubtful.at, "%.40q may mean %s or %s: name the decimal mark", doubtful.text, point, comma).settledBy("decimal")
	}
	decimal = cmp.Or(decimal, ',') // semicolons are there because the comma is taken
	reading, _ := doubtful.spelled(decimal)
	src.warnAt(doubtful.at, "decimal", "%.40q is read as %s", doubtful.text, reading)
	return decimal, nil
}
