package format

import (
	"regexp"
	"slices"
	"strings"

	"google.golang.org/protobuf/reflect/protoreflect"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

// This file says what to write in place of a first guess.

const adviceOnNot = `write "not" for !, which YAML takes for a tag`

// yamlTraps are formulas that YAML takes for something else. The first group is where the fault is.
var yamlTraps = []struct {
	pattern *regexp.Regexp
	advice  string
}{
	{regexp.MustCompile(`(?:^\s*-|:) +(\|) *[^\s|#+-].*\|`), "write abs(a - b) for |a - b|"},
	{regexp.MustCompile(`(?:^\s*-|:) +([|>])[+-]? *[^\s#+-]`), "after | or > the text begins on the next line"},
	{regexp.MustCompile(`(?:^\s*-|:) +(!)(?:[^!]|$)`), adviceOnNot},
	{regexp.MustCompile(`(?:^\s*-|:) +('[^']*'|"[^"]*") *[^\s#:,\]}']`), "a formula that begins with a quote needs quotes of the other kind around all of it"},
	{regexp.MustCompile(`(?:^\s*-|:) +[\[{].*?([\w)]\[)`), "within YAML's { } and [ ] a formula needs quotes around it; or give it a line of its own"},
	{regexp.MustCompile(`^\s*(?:- +)?\w+: .*\[[^\]]*(: )`), "YAML takes a colon and a space for the end of a name: write x[4:8], or put the formula in quotes"},
}

// yamlAdvice names a trap in the given lines, or returns nil.
func yamlAdvice(src *source, lines ...int) *Error {
	number := 0
	for line := range src.lines() {
		number++
		if !slices.Contains(lines, number) {
			continue
		}
		for _, trap := range yamlTraps {
			if match := trap.pattern.FindStringSubmatchIndex(line.text); match != nil {
				return src.errorAt(line.at+match[2], "%s", trap.advice)
			}
		}
	}
	return nil
}

// fieldAdvice says what an unknown key may have meant.
func fieldAdvice(key string, fields protoreflect.FieldDescriptors) string {
	if strings.ContainsAny(key, "()[]<>") {
		return `YAML has split a formula at a comma or at ": ", so put the formula in quotes`
	}
	const deepest = 3 // as domain.permutations.items is
	if path := pathTo(key, fields, deepest); path != "" {
		return "it belongs under " + path + "; the fields here are " + fieldNames(fields)
	}
	return "the fields here are " + fieldNames(fields)
}

// pathTo names the first message below some fields that has a field called key, or returns "".
func pathTo(key string, fields protoreflect.FieldDescriptors, depth int) string {
	for i := 0; i < fields.Len() && depth > 1; i++ {
		field := fields.Get(i)
		if field.Message() == nil || field.Message().ParentFile() != fields.Get(0).ParentFile() {
			continue
		}
		if findField(field.Message().Fields(), key) != nil {
			return field.JSONName()
		}
		if path := pathTo(key, field.Message().Fields(), depth-1); path != "" {
			return field.JSONName() + "." + path
		}
	}
	return ""
}

// checkTables holds the numeric tables against the values, whose ascending order their columns follow.
func (d *decoder) checkTables(problem *permoptv1.Problem, warn func(*Error)) error {
	domain := problem.GetDomain().GetPermutations()
	distinct := len(slices.Compact(slices.Sorted(slices.Values(domain.GetValues())))) + len(domain.GetItems())
	for _, table := range d.tables {
		if table.width != 0 && distinct != 0 && table.width != distinct {
			return d.in.errorAt(table.at, "%s: the rows have %d numbers, but need one for each of the %d different values or items", table.path, table.width, distinct)
		}
	}
	if len(d.tables) > 0 && !slices.IsSorted(domain.GetValues()) {
		warn(d.in.errorAt(d.tables[0].at, "%s: the columns stand for the values in ascending order, which is not the order in which they are listed: sort the values, or name them as items", d.tables[0].path))
	}
	return nil
}
