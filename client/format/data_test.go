package format

import (
	"strings"
	"testing"
)

func TestDataAndShortForms(t *testing.T) {
	const want = `{
		"domain": {"permutations": {"items": ["frame", "007", "Nan"]}},
		"data": {"Time": [4, -2.5, 1e3, 0], "needs": [["frame", "007"], [], ["Nan"]], "tag": ["1", "true", "no", true], "k": 2},
		"series": [{"name": "finish", "formula": "before + 1", "size": 2, "start": 3}],
		"objectives": [{"minimize": {"formula": "finish[-1]"}}, {"maximize": {"assignment": [1, 2, 3, 4, 5, 6, 7, 8, 9], "divisor": 3}}],
		"constraints": [{"require": "x[-1] != 'frame'"}, {"expression": {"formula": "x[0]"}, "max": 1}, {"name": "a", "require": "1"}]}`
	wantProblem(t, read(t, want, Options{}), want)
	wantProblem(t, read(t, `
domain: {permutations: {items: [frame, 007, Nan]}}
data:
  Time: [4, -2.5, 1e3, 0]
  needs: [[frame, 007], [], [Nan]]
  tag: ["1", 'true', no, True]
  k: 2
series:
  - {name: finish, formula: before + 1, size: 2, start: 3}
objectives:
  - minimize: finish[-1]
  - maximize: {assignment: [[1, 2, 3], [4, 5, 6], [7, 8, 9]], divisor: 3}
constraints:
  - x[-1] != 'frame'
  - expression: x[0]
    max: 1
  - {name: a, require: 1}
`, Options{}), want)
}

func TestDataFaults(t *testing.T) {
	table := func(rows string) string { return "objectives: [minimize: {assignment: " + rows + "}]" }
	wantFaults(t, YAML, map[string]string{
		"data: [1]":                     "data: want names",
		"data: {a: 1, a: 2}":            `"a" is given twice`,
		"data: {a: [[1], [2, .inf]]}":   "column 21: data.a[1][1]: .inf is not a finite number: leave out",
		"data: {a: [9007199254740993]}": "data.a[0]: the integer",
		table("[[1, 2], [3]]"):          "assignment[1]: this row has 1 numbers, and the first has 2",
		table("[[1, 2], 3]"):            "want a row",
		table("[1, [2]]"):               "want a number",
		table("[[1, -.inf]]"):           "assignment[0][1]: -.inf is not a finite number",
	})
	wantFaults(t, JSON, map[string]string{`{"data": {"a": ` + strings.Repeat("[", 99) + strings.Repeat("]", 99) + "}}": "nesting"})
}

func BenchmarkMillionNumbersOfData(b *testing.B) {
	row := "[" + strings.Repeat("1234, ", 999) + "5.5]"
	text := `{"data": {"distance": [` + strings.Repeat(row+",", 999) + row + "]}}"
	for b.Loop() {
		if _, err := Read(strings.NewReader(text), Options{}); err != nil {
			b.Fatal(err)
		}
	}
}
