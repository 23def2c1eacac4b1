package format

import (
	"fmt"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

const smallSOP = `NAME: four
TYPE: SOP (a remark)
DIMENSION: 4
EDGE_WEIGHT_TYPE: EXPLICIT
EDGE_WEIGHT_FORMAT: FULL_MATRIX
EDGE_WEIGHT_SECTION
4
 0  1  2 99
-1  0 -1  3
-1  4  0  5
-1 -1 -1  0
`

const smallVote = `# TITLE: Lunch
# NUMBER ALTERNATIVES: 3
# NUMBER VOTERS: 7
# ALTERNATIVE NAME 1: Soup: hot
# ALTERNATIVE NAME 2: Pie
# ALTERNATIVE NAME 3: Pie
4: 3, {1,2}
2: 1,2
1: {3},1,2
`

const oldVote = "3\n1,Soup: hot \n2,Pie\n3,Pie\n7,7,3\n4,3,{1,2}\n2,1,2\n1,3,1,2\n"

func dataText(problem *permoptv1.Problem, name string) string {
	return fmt.Sprint(problem.GetData().GetFields()[name].AsInterface())
}

func coordinateFile(kind, nodes string) string {
	return "EDGE_WEIGHT_TYPE : " + kind + "\nNODE_COORD_SECTION\n" + nodes
}

func matrixFile(layout, numbers string) string {
	return "TYPE: TSP\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: " + layout + "\nEDGE_WEIGHT_SECTION\n" + numbers
}

func TestTSPLIBRoundsEachMetricItsOwnWay(t *testing.T) {
	for _, c := range []struct {
		kind, nodes string
		want        int
	}{
		{"EUC_2D", "1 0 0\n2 1.5 2", 3},
		{"EUC_2D", "001 0 0\n002 1e0 1", 1},
		{"CEIL_2D", "1 0 0\n2 1 1", 2},
		{"EUC_3D", "1 0 0 0\n2 2 3 6", 7},
		{"MAN_2D", "1 0 0\n2 1.3 -1.3", 3},
		{"MAX_3D", "1 0 0 0\n2 1 -4.4 2", 4},
		{"ATT", "1 0 0\n2 10 0", 4},
		{"ATT", "1 0 0\n2 30 10", 10},
		{"GEO", "1 0 0\n2 0 1", 112},        // a degree of the equator is 111.3 km
		{"GEO", "1 0 -0.59\n2 0 0.59", 219}, // 118 minutes; rounding the degrees would give 71 km
	} {
		problem := read(t, coordinateFile(c.kind, c.nodes), Options{})
		if got, want := dataText(problem, "distance"), fmt.Sprintf("[[0 %d] [%[1]d 0]]", c.want); got != want {
			t.Errorf("%s, %q: got %s, want %s", c.kind, c.nodes, got, want)
		}
	}
}

func TestTSPLIBLayouts(t *testing.T) {
	for layout, numbers := range map[string]string{
		"FULL_MATRIX":    "9 1 2 3 1 9\n4 5 2 4 9 6 3 5 6 9",
		"UPPER_ROW":      "1 2 3 4 5 6\nDISPLAY_DATA_SECTION\n1 7 7\n2 8 8\nEOF\n",
		"LOWER_COL":      "1 2 3 4 5 6",
		"LOWER_ROW":      "1 2 4 3 5 6",
		"UPPER_COL":      "1 2 4 3 5 6",
		"UPPER_DIAG_ROW": "9 1 2 3 9 4 5 9 6 9",
		"LOWER_DIAG_COL": "9 1 2 3 9 4 5 9 6 9",
		"LOWER_DIAG_ROW": "9 1 9 2 4 9 3 5 6 9",
		"UPPER_DIAG_COL": "9 1 9 2 4 9 3 5 6 9",
	} {
		if got := dataText(read(t, matrixFile(layout, numbers), Options{}), "distance"); got != "[[0 1 2 3] [1 0 4 5] [2 4 0 6] [3 5 6 0]]" {
			t.Errorf("%s: got %s", layout, got)
		}
	}
	fixed := read(t, matrixFile("UPPER_ROW", "1 2 3 4 5 6\nFIXED_EDGES_SECTION\n1 03\n-1\n"), Options{})
	if got := dataText(fixed, "fixed"); got != "[[1 3]]" || len(fixed.GetConstraints()) != 1 {
		t.Errorf("fixed edges: got %v", fixed)
	}
}

func TestSequentialOrdering(t *testing.T) {
	const want = `{"name": "four", "domain": {"permutations": {"items": ["1", "2", "3", "4"]}},
		"data": {"cost": [[0, 1, 2, 99], [0, 0, 0, 3], [0, 4, 0, 5], [0, 0, 0, 0]], "needs": [["3", "2"]]},
		"objectives": [{"name": "cost", "minimize": {"formula": "sum(cost[x[p], x[p+1]] for p in range(n - 1))"}}],
		"constraints": [{"name": "start", "require": "x[0] == '1'"}, {"name": "end", "require": "x[-1] == '4'"},
			{"name": "precedences", "require": "all(pos(a) < pos(b) for a, b in needs)"}]}`
	wantProblem(t, read(t, smallSOP, Options{}), want)
	wantProblem(t, read(t, strings.Replace(smallSOP, "SECTION\n4", "SECTION", 1), Options{}), want)
}

func TestTSPLIBFaults(t *testing.T) {
	wantFaults(t, TSPLIB, map[string]string{
		"TYPE: CVRP\n":                                           "only TSP, ATSP and SOP",
		"DIMENSION: 85900\n":                                     "limit of 2500",
		"NODE_COORD_SECTION\n1 0 0":                              "EDGE_WEIGHT_TYPE is missing",
		coordinateFile("XRAY1", "1 0 0"):                         "XRAY1 is not read",
		coordinateFile("EUC_2D", "1 0 0\n01 1 1"):                "line 4, column 1: node 1 is given twice",
		coordinateFile("EUC_2D", "1 0 0 0"):                      "2 coordinates",
		coordinateFile("EUC_2D", "1 0,5 0"):                      "decimal point",
		coordinateFile("EUC_2D", "1 0 0\nBerlin 2 2"):            "line 4",
		coordinateFile("EUC_2D", "1 0 0\nDEPOT_SECTION\n1"):      "DEPOT_SECTION is not read",
		"DIMENSION: 3\n" + coordinateFile("GEO", "1 0 0\n2 1 1"): "DIMENSION is 3, but 2 nodes",
		matrixFile("UPPER_ROW", "1 2 3 4 5"):                     "6 numbers, but 5",
		matrixFile("UPPER_ROW", "0 1 2 3 0 4 5 0 6 0"):           "more are listed",
		matrixFile("FUNCTION", "1"):                              "EDGE_WEIGHT_FORMAT among",
		strings.TrimSuffix(smallSOP, "0\n"):                      "16 numbers, but 15",
	})
}

func TestPrefLib(t *testing.T) {
	problem := read(t, smallVote, Options{})
	wantProblem(t, problem, `{"name": "Lunch", "domain": {"permutations": {"items": ["Soup: hot", "Pie", "Pie (3)"]}},
		"data": {"wins": [[0, 3, 0], [0, 0, 0], [5, 5, 0]]},
		"objectives": [{"name": "disagreements", "minimize": {"formula": "sum(wins[i, j] * (pos(i) > pos(j)) for i in items for j in items)"}}]}`)
	problem.Name = ""
	if old := read(t, oldVote, Options{}); !proto.Equal(old, problem) {
		t.Errorf("the old form: got %v", old)
	}
	wantFaults(t, PrefLib, map[string]string{
		smallVote + "1: 1,4":          "line 10, column 6: there is no candidate 4",
		smallVote + "1: 1,{2,1}":      "twice",
		smallVote + "1: 1,{2,3":       "not closed",
		smallVote + "1: 1 > 2":        `not ">"`,
		smallVote + "1,2,3":           "want a count",
		"1: 1,2":                      "header",
		"# DATA TYPE: wmd":            "only soc",
		"# NUMBER ALTERNATIVES: 2":    "no votes",
		"# NUMBER ALTERNATIVES: 9999": "limit",
	})
}

func TestOrderingWarnings(t *testing.T) {
	for text, want := range map[string]string{
		strings.TrimSuffix(smallVote, "1: {3},1,2\n"):                "add up to 6",
		coordinateFile("EUC_2D", "1 .1 .2\n2 .5 .5\n3 .9 0\n4 0 .7"): "scale the coordinates",
	} {
		var warnings []*Error
		read(t, text, Options{Warn: func(e *Error) { warnings = append(warnings, e) }})
		if len(warnings) != 1 || !strings.Contains(warnings[0].Reason, want) {
			t.Errorf("%q: got %v, want %q", text, warnings, want)
		}
	}
}

// FuzzOrdering holds what TSPLIB's and PrefLib's readers accept to its shape: distinct items, and a
// square matrix over them.
func FuzzOrdering(f *testing.F) {
	for _, text := range []string{samples[TSPLIB], smallSOP, matrixFile("LOWER_ROW", "1 2 3 4 5 6"), smallVote, oldVote} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, format := range []Format{TSPLIB, PrefLib} {
			file, err := Read(strings.NewReader(text), Options{Format: format})
			if err != nil {
				continue
			}
			distinct := map[string]bool{}
			for _, item := range file.Problem.GetDomain().GetPermutations().GetItems() {
				distinct[item] = true
			}
			for name, value := range file.Problem.GetData().GetFields() {
				rows := value.GetListValue().GetValues()
				if among(" distance cost wins ", name) && (len(rows) != len(distinct) || len(rows[0].GetListValue().GetValues()) != len(distinct)) {
					t.Fatalf("%s: %d rows for %d items", name, len(rows), len(distinct))
				}
			}
		}
	})
}
