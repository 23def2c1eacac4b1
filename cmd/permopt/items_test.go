package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// The optima were found by trying every order, with code that is no part of the solver.
func TestExamples(t *testing.T) {
	t.Chdir(filepath.Join("..", "..", "examples"))
	for line, want := range map[string][]string{
		"seating.yaml":                   {"pleasure 16\n", "position item table"},
		"teams.yaml --items players.csv": {"strongest less weakest 8\n", "\nstrength "},
		"machine.yaml":                   {"cost of lateness 3\n", "position item finish late"},
		"deliveries.yaml --items stops.csv --data travel=travel.csv": {"driving time 153\n", " 1 Depot 0\n", " 2 Bakery 15\n"},
		"running-order.yaml": {"changes of tempo 120\n", " 1 Overture 112\n"},
		"relay.yaml":         {"seconds 260.9\n", "backstroke Bea 65.8\n", "left out Elif, Freya\n"},
	} {
		wantNarrow(t, wantOutput(t, "", "solve "+line, append(want, "Optimal")...))
	}
}

// threeJobs is best as b, c, =a: they end at 1, 3 and 7.
const threeJobs = `domain: {permutations: {items: [=a, b, c]}}
data: {time: [4, 1, 2]}
series:
  - {name: end, formula: "before + time[x[p]]"}
objectives:
  - minimize: sum(end)
constraints:
  - x[0] != 'c'
  - {name: b early, require: "pos('b') < 2"}
`

func TestAnswersInTheUsersWords(t *testing.T) {
	t.Chdir(t.TempDir())
	wantOutput(t, threeJobs, "solve - --hint =A,b,c --plot order.svg", "position item end\n 1 b 1\n 2 c 3\n 3 =a 7\n", "objective 11\n")
	if picture := contentOf(t, "order.svg"); !strings.Contains(picture, ">=a<") || !strings.Contains(picture, ">end<") {
		t.Error("the picture lacks an item or the series")
	}
	wantOutput(t, threeJobs, "solve - --output -", "position,item,end\n1,b,1\n2,c,3\n3,'=a,7\n")
	wantOutput(t, threeJobs, "solve - --best 2 --output -", "objective,x0,x1,x2\n11,b,c,'=a\n13,b,'=a,c\n")
	wantOutput(t, threeJobs, "enumerate -", " 13 b =a c\n", "count 3 points")
	wantOutput(t, threeJobs, "check - --point c,=a,b", " 1 c 2\n", "not met x[0] != 'c'\nnot met b early\n")
	wantOutput(t, threeJobs, "check - --point 1,0,2", "A better point has objective 11:\nposition item end\n 1 b 1\n")
	wantOutput(t, threeJobs+"  - x[2] == 'b'\n", "solve - --explain", " b early\n x[2] == 'b'\n")
	wantRefusal(t, threeJobs, "solve - --hint b,c,b", `--hint: "b" is given twice`)
	wantRefusal(t, threeJobs, "check - --point b,cc,=a", `--point: there is no item "cc": did you mean "c"?`)
	wantRefusal(t, strings.Replace(threeJobs, "+ time", "+ tine", 1), "solve -", "standard input: line 4, column 36: series[0].formula: ")
}

func TestTablesFillAProblem(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, content := range map[string]string{
		"jobs.csv":   "Job;Time (h)\nsaw;2,5\ndrill;1\n",
		"time#2.csv": "drill,9\nsaw,1\n",
	} {
		if err := os.WriteFile(name, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	const model = "objectives: [minimize: 'time[x[0]]']"
	wantOutput(t, model, "solve - --items jobs.csv", " 1 drill\n", "objective 1\n")
	wantOutput(t, model, "solve - --items jobs.csv --data time=time#2.csv", " 1 saw\n")
	wantOutput(t, model, "convert - --items jobs.csv", `"items":["saw","drill"]`, `"time":[2.5,1]`)
	for flags, want := range map[string]string{
		"--items jobs.csv --output jobs.csv":    "would be overwritten",
		"--items jobs.csv#Sheet1":               "only an .xlsx workbook has sheets",
		"--items jobs.csv --name-column who":    "(see --name-column)",
		"":                                      "with --items",
		"--items -":                             "only one file",
		"--data time":                           "a name and a file",
		"--items jobs.csv --data time=none.csv": "none.csv: ",
	} {
		wantRefusal(t, model, "solve - "+flags, want)
	}
}

// Only a, d against b, c evens out the capacities and the resistances both.
func TestGroupsMatchSeveralColumns(t *testing.T) {
	const cells = "cell,capacity,IR (mΩ)\na,2000,40\nb,2000,50\nc,2100,40\nd,2100,50\n"
	const line = "groups - --groups 2 --column capacity --column IR"
	wantOutput(t, cells, line, " 1 4100 90 a, d\n", "IR spread 0 mΩ", "Optimal")
	wantOutput(t, cells+"e,1500,45\n", line+" --size 2 --keep largest --output -", "1,d,2100,4100,50,90\n", "spare,e,1500,,45,\n")
	wantRefusal(t, cells, line+" --column 2", "asked for twice")
}
