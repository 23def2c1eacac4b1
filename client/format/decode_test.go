package format

import (
	"fmt"
	"strings"
	"testing"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

const fullJSON = `{
  "name":"a \"b\" é\\",
  "variables":["no","007"],
  "domain":{"permutations":{"values":[1,2.5,1e+21],"length":2,"signed":true,"subset":"SUBSET_EVEN"}},
  "objectives":[
    {"maximize":{"constant":-1,"linear":[1,2],"formula":"no"},"name":"gain"}
  ],
  "constraints":[
    {"expression":{"terms":[{"coefficient":2,"variables":[0,1]}],"squares":[{"weight":0}]},"min":0},
    {"expression":{"linear":[1,2],"quadraticAssignment":{"flow":[1],"distance":[2]}},"max":3}
  ]
}
`

const fullYAML = `---
Name: a "b" é\
variables: [no, 007]
domain:
  permutations: {values: [1, +2.5, 1e21], length: 2, signed: yes, subset: even}
objectives:
  - name: gain
    maximize: {constant: -1, linear: &row [1, 2], formula: no}
constraints:
  - min: 0
    max: null
    expression:
      terms: [{coefficient: 2, variables: [0, 1]}]
      squares: [{weight: 0}]
  - max: "3"
    expression:
      linear: *row
      quadratic_assignment: {flow: [1], distance: [2]}
`

func TestJSONAndYAMLMeanWhatProtojsonDoes(t *testing.T) {
	wantProblem(t, read(t, fullJSON, Options{}), fullJSON)
	wantProblem(t, read(t, fullYAML, Options{}), fullJSON)
}

func TestWriteJSON(t *testing.T) {
	var written strings.Builder
	if err := WriteJSON(&written, read(t, fullYAML, Options{})); err != nil || written.String() != fullJSON {
		t.Errorf("got %v and\n%s", err, &written)
	}
}

func TestJSONFaults(t *testing.T) {
	values := func(list string) string { return `{"domain": {"permutations": {"values": [` + list + `]}}}` }
	wantFaults(t, JSON, map[string]string{
		"{\n \"é\": 1}":                           `line 2, column 2: unknown field "é"`,
		`{"name": "é" "b"}`:                       "line 1, column 14: invalid character",
		"{\"name\": \"a\",\n}":                    "line 1, column 13: JSON allows no comma",
		"{\"domain\": {\n":                        "line 1, column 13: the file ends",
		`{“name”: 1}`:                             "plain quotes",
		`[1]`:                                     "a problem is an object",
		`{"name": "a", "Name": "b"}`:              "name is given twice",
		`{"constraints": {}}`:                     "constraints: want a list",
		`{"constraints": [{}, 3]}`:                "constraints[1]: want an object",
		values(`1, 9007199254740993`):             "column 44: domain.permutations.values[1]: the integer 9007199254740993 is too large",
		values(`-9007199254740993.0`):             "too large for a double",
		values(`1e999`):                           "too large for a double",
		values(`NaN`):                             "not finite numbers",
		values(`-Infinity`):                       "not finite numbers",
		values(`"NaN"`):                           "not a finite number",
		values(`"1,5"`):                           "decimal point",
		values(`[1]`):                             "want a number, not a list",
		`{"domain": {"booleans": {"size": 1.5}}}`: "whole number",
		`{"domain": {"booleans": {"size": 3e9}}}`: "limit",
		`{"domain": {"permutations": {"subset": "round"}}}`:  "SUBSET_EVEN, SUBSET_ODD",
		`{"objectives": [{"minimize": {}, "maximize": {}}]}`: "not both",
	})
	for _, fits := range []string{"9007199254740992", "100000000000000000000000", "0.99785892323860350000001"} {
		read(t, values(fits), Options{})
	}
}

func TestYAMLFaults(t *testing.T) {
	laughs := "a0: &a0 [1, 1, 1, 1, 1, 1, 1, 1]\n"
	for i := 1; i < 12; i++ {
		laughs += fmt.Sprintf("a%d: &a%[1]d [%s]\n", i, strings.Repeat(fmt.Sprintf("*a%d, ", i-1), 8))
	}
	faults := map[string]string{
		"name: a\ndomian: {}\n":             `line 2, column 1: unknown field "domian"`,
		"constraints:\n- min: 1\n  max:\n":  "line 3, column 7: constraints[0].max: want a number",
		"domain:\n\tbooleans: {}\n":         "line 2, column 1: YAML is indented with spaces",
		"variables: [a, b\nname: c\n":       "line 2",
		"name: a\n---\nname: b\n":           "second document",
		"# nothing\n":                       "only comments",
		"variables: &v [*v]\n":              "nesting",
		strings.Repeat("#", maxYAMLBytes+1): "limit",
	}
	faults[laughs] = "aliases expand past the limit"
	faults["variables: [&a "+strings.Repeat("a", 100_000)+strings.Repeat(", *a", 1000)+"]"] = "64 MiB of text"
	wantFaults(t, YAML, faults)
}

func TestLocate(t *testing.T) {
	for _, c := range []struct {
		text, field  string
		line, column int
	}{
		{fullJSON, "constraints[1].expression.linear[1]", 10, 32},
		{fullJSON, "constraints[1].min", 10, 5},
		{fullYAML, "constraints[1].expression.quadraticAssignment.distance", 18, 41},
		{fullYAML, "solve.hint", 0, 0},
		{samples[LP], "constraints[0]", 0, 0},
	} {
		file, err := Read(strings.NewReader(c.text), Options{})
		if err != nil {
			t.Fatal(err)
		}
		if line, column := file.Locate(c.field); line != c.line || column != c.column {
			t.Errorf("%s: got %d:%d, want %d:%d", c.field, line, column, c.line, c.column)
		}
	}
}

// FuzzJSON holds the decoder against protojson: it may refuse only numbers that are lost.
func FuzzJSON(f *testing.F) {
	f.Add(fullJSON)
	f.Add(`{"name":null,"domain":{"booleans":{"size":"2"},"permutations":null},"constraints":[{"min":"1e0"}]}`)
	f.Fuzz(func(t *testing.T, text string) {
		want := &permoptv1.Problem{}
		if protojson.Unmarshal([]byte(text), want) != nil {
			return
		}
		file, err := Read(strings.NewReader(text), Options{Format: JSON})
		if err == nil && !proto.Equal(file.Problem, want) {
			t.Fatalf("got %v, want %v", file.Problem, want)
		}
		for _, reason := range []string{"too large", "finite", "want one of", "limit", "invalid character"} {
			if err == nil || strings.Contains(err.Error(), reason) {
				return
			}
		}
		t.Fatal(err)
	})
}
