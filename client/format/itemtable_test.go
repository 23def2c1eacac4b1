package format

import (
	"fmt"
	"io"
	"strings"
	"testing"
)

// filled returns a problem's items and data after read, with "!" and the text of any warning or error.
func filled(t testing.TB, model, table string, read func(*File, io.Reader, ItemOptions) error) string {
	t.Helper()
	file, err := Read(strings.NewReader(model), Options{})
	if err != nil {
		t.Fatal(err)
	}
	warnings := ""
	if err := read(file, strings.NewReader(table), ItemOptions{Warn: func(e *Error) { warnings += " ! " + e.Error() }}); err != nil {
		return "error: " + err.Error()
	}
	return fmt.Sprint(rowNames(file.Problem), " ", strings.TrimPrefix(fmt.Sprint(file.Problem.GetData().AsMap()), "map")) + warnings
}

func readItemsInto(f *File, r io.Reader, options ItemOptions) error {
	_, err := f.ReadItems(r, options)
	return err
}

func readDataInto(f *File, r io.Reader, options ItemOptions) error {
	return f.ReadData("d", r, options)
}

const jobModel = "objectives: [minimize: 'time[x[0]] + dueDate[x[0]] + (kind[x[0]] == kind[x[1]]) + sum(pos(a) for a in after[0])']"

var itemTables = map[string]string{
	"job,time,kind\nA,4,red\nB,2.5,blue\n":              "[A B] [kind:[red blue] time:[4 2.5]]",
	"Job;Time (h);Due date\nA;4;1\nB;2,5;2\n":           "[A B] [dueDate:[1 2] time:[4 2.5]]",
	"guest\tkind\nAnn Lee\ttrue\nMax\tFALSE\n":          "[Ann Lee Max] [kind:[true false]]",
	"name\nSong 1\nSong 2\n":                            "[Song 1 Song 2] []",
	"Job name   time\nA 1   4\nB 2   5\n":               "[A 1 B 2] [time:[4 5]]",
	"| job | time |\n|---|--:|\n| A | 4 |\n| B | 5 |\n": "[A B] [time:[4 5]]",
	"#,title,time\n1,Mean,4\n2,Total Eclipse,5\n":       "[Mean Total Eclipse] [time:[4 5]]",
	"\"time\",\"kind\"\n\"A\",4,\"u\"\n\"B\",5,\"v\"\n": "[A B] [kind:[u v] time:[4 5]]",
	",job,time\n0,A,4\n1,B,5\n":                         "[A B] [time:[4 5]]",
	"order,client,time\n107,Acme,4\n031,Bolt,5\n":       "[107 031] [client:[Acme Bolt] time:[4 5]]",
	"time,kind\n4,u\n4,v\n":                             "[1 2] [kind:[u v] time:[4 4]]",
	",,Plan\n,,job,time\n,,A,4\n,,B,5\n":                "[A B] [time:[4 5]] ! line 1, column 1: this row is taken for a title",
	"```csv\nkind,time,job\nu,4,A\nu,5,B\n```\n":        "[A B] [kind:[u u] time:[4 5]]",
	"time,job\n4,A\n5,B\n":                              "[A B] [time:[4 5]]",
	"stop,x,y,phone\nA,1,2,\nB,3,4,555\n":               "[A B] [x_:[1 3] y:[2 4]]",
	"job,after\nA,\nB,a\nC,\"A, B\"\n":                  "[A B C] [after:[[] [A] [A B]]]",
	"job,time\n,h\nA,4\njob,time\nB,5\n":                "[A B] [time:[4 5]]",
	"Week,51\njob,time,kind\nA,4,u\nB,5,u\n":            "[A B] [kind:[u u] time:[4 5]] ! line 1, column 1: this row is taken for a title",
	"job,time\nA,4\nMax,5\nTotal time,9\nMax,5\n":       "[A Max] [time:[4 5]] ! line 4, column 1" + summaryWarning + " ! line 5",
	"job,time\nA,4\n#B,5\nC,6\n":                        "[A C] [time:[4 6]] ! line 3, column 1: this row is behind #",
	"name\n#1\n#2\n":                                    "[#1 #2] []",
	"Ann\nBob\nCy\n":                                    `[Bob Cy] [] ! line 1, column 1: "Ann" is taken for a heading`,
	"job,time\nA,3:45\nB,4:10\n":                        "[A B] [time:[3:45 4:10]] ! line 2, column 3: column 2 \"time\" is read as text",
	"job,kind\nA,Red\nB,red\n":                          `[A B] [kind:[Red red]] ! line 3, column 3: "red" and "Red" are different`,
	"job,kind\nA,red\nB,\nC,red\n":                      "[A B C] [kind:[red  red]] ! line 3, column 2: the empty cells",
	"job,time\nA,4\nB,\nC,5\n":                          "error: line 3, column 2: the number is missing",
	"job,time\nA,4\nB,#N/A\n":                           `error: line 3, column 3: "#N/A" is not a number`,
	"job,time\nA,4\n#REF!,5\n":                          "error: line 3, column 1: the name is missing",
	"job,time\nA,4 min\nB,2 h\n":                        "error: line 3, column 3: this is in h",
	"job,time\nA,4,5\nB,2\n":                            "error: line 2, column 5: this row has more cells",
	"job,time\nA,4\nA,5\n":                              `error: line 3, column 1: "A" names two items`,
	"A,4\nB,5\n":                                        "error: line 1, column 1: the first row must hold headings",
	"A,u,4\nB,v,5\nC,v,6\n":                             "error: line 1, column 1: the first row must hold headings",
	"job,time,Time\nA,4,5\n":                            "error: line 1, column 10: two columns",
	"job,time\n":                                        "error: line 1, column 9: no items",
}

func TestItemTables(t *testing.T) {
	for table, want := range itemTables {
		if got := filled(t, jobModel, table, readItemsInto); got != want && (!strings.HasPrefix(got, want) || strings.HasSuffix(want, "]")) {
			t.Errorf("%q:\ngot  %s\nwant %s", table, got, want)
		}
	}
}

func TestItemTablesMeetTheProblemsOwn(t *testing.T) {
	const own = "domain: {permutations: {items: [A, B]}}\ndata: {due: [1, 2]}"
	for _, c := range []struct{ model, table, want string }{
		{own, "job,time\nb,5\nA,4\n", "[A B] [due:[1 2] time:[4 5]]"},
		{own, "job,time\nC,5\nA,4\n", `[C A] [due:[1 2] time:[5 4]] ! the items are not those of the problem's file, whose list "due"`},
		{"domain: {booleans: {}}", "thing,mass\ntent,5\nrope,1\n", "[tent rope] [mass:[5 1]]"},
		{"domain: {permutations: {values: [1]}}", "job,time\nA,4\n", "error: the problem has values"},
		{jobModel, workbook(t, [][]any{{"Plan"}, {"job", "time"}, {"A", 4.5}, {7, 5}}), "[A 7] [time:[4.5 5]] ! line 1, column 1: this row is taken for a title"},
	} {
		if got := filled(t, c.model, c.table, readItemsInto); !strings.HasPrefix(got, c.want) {
			t.Errorf("%.60q:\ngot  %s\nwant %s", c.table, got, c.want)
		}
	}
}

const (
	threeItems = "{variables: [first, second], domain: {permutations: {items: [Ann, Bob, Cy], length: 2}}}"
	square     = "[[0 1 2] [3 0 4] [5 6 0]]"
	symmetric  = "[[0 1 2] [1 0 4] [2 4 0]]"
)

var dataTables = map[string]string{
	"name,time\nCy,3\nann,1\nBob,2\n":               "[1 2 3]",
	"Cy;3,5\nAnn;1\nDee;9\nBob;2\n":                 "[1 2 3.5]",
	"name,side\nCy,left\nAnn,right\nBob,left\n":     "[right left left]",
	"Cy,Ann,Bob\n3,1,2\n":                           "[1 2 3]",
	"second,2\nfirst,1\n":                           "[1 2]",
	"height\n1.5\n2\n":                              "[1.5 2]",
	"1.5,2,3,4\n":                                   "[1.5 2 3 4]",
	"vip\ncy\nAnn\n":                                "[Cy Ann]",
	"Ann,Bob\ncy,Ann\n":                             "[[Ann Bob] [Cy Ann]]",
	"from,to,likes\nAnn,Bob,2\nCy,Ann,-1\n":         "[[Ann Bob 2] [Cy Ann -1]]",
	"Ann,Bob,Cy\nCy,Ann\n":                          "[[Ann Bob Cy] [Cy Ann]]",
	",Cy,Ann,Bob\nBob,4,3,0\nCy,0,5,6\nAnn,2,0,1\n": square,
	"from/to\tAnn\tBob\tCy\nAnn\t-\t1\t2\nBob\t3\t\t4\nCy\t5\t6\t\n": square,
	"\tAnn\tBob\tCy\nAnn\t0\t1\t2\nBob\t3\t0\t4\nCy\t5\t6\t0\n":      square,
	"\tAnn\tBob\tCy\nAnn\t\t1\t2\nBob\t\t\t4\nCy\n":                  symmetric,
	"Ann Bob Cy\nAnn 0 1 2\nBob 3 0 4\nCy 5 6 0\n":                   square,
	"Cy,0,5,6\nAnn,2,0,1\nBob,4,3,0\n":                               square,
	"Cy,Ann,Bob\n0,5,6\n2,0,1\n4,3,0\n":                              square,
	",Ann,Bob,Cy\nAnn\nBob,1\nCy,2,4\n":                              symmetric,
	",Ann,Dee,Bob,Cy\nAnn,0,?,1,2\nBob,3,9,0,4\nCy,5,9,6,0\nDee,9\n": square,
	"who,second,first\nCy,6,5\nAnn,2,1\nBob,4,3\n":                   "[[1 2] [3 4] [5 6]]",
	"who,saw,drill\nCy,5,6\nAnn,1,2\nBob,3,4\n":                      "[[1 2] [3 4] [5 6]]",
	"machine,Cy,Ann,Bob\nsaw,3,1,2\ndrill,6,4,5\n":                   "[[1 2 3] [4 5 6]]",
	"0 1 2\n3 0 4\n5 6 0\n":                                          square + "] ! line 1, column 1: no row begins with an item's name",
	"name,time\nCy,3\nAnne,1\nBob,2\n":                               `error: there is no row for "Ann": did you mean "Anne"?`,
	"Cy,3\nAnn,1\nBob,2\nCy,4\n":                                     `error: line 4, column 1: "Cy" has a second row`,
	"Ann,Bob\nCy,Bop\n":                                              `error: line 2, column 4: there is no item "Bop": did you mean "Bob"?`,
	"Ann,Bop\nBob,Cy\nCy,Ann\n":                                      `error: line 1, column 5: there is no item "Bop"`,
	"Ann,Bob\nBob,Cy\nCy,Anne\n":                                     `error: line 3, column 4: there is no item "Anne"`,
	",Ann,Bob\nAnn,0,1\nBob,3,0\nCy,5,6\n":                           `error: there is no column for "Cy"`,
	",Ann,Bob,Cy\nAnn,0,,2\nBob,3,0,4\nCy,5,6,0\n":                   "error: line 2, column 7: the number is missing",
	",Ann,Bob,Cy\nAnn,0,inf,2\nBob,3,0,4\nCy,5,6,0\n":                "error: line 2, column 7: inf is not a finite number: ",
	"Cy,Bob,Ann,\n2,1,0,Ann\n4,0,3,Bob\n0,6,5,Cy\n":                  "error: line 4, column 7: the items' names must stand in the first column",
	",Ann,Bob,Cy\nA,0,1,2\nB,3,0,4\nC,5,6,0\n":                       square + "] ! line 1, column 1: only one side",
	"Ann,1 kg\nBob,2 g\nCy,3 g\n":                                    "error: line 2, column 5: this is in g",
}

func TestDataTables(t *testing.T) {
	for table, want := range dataTables {
		got := strings.TrimPrefix(filled(t, threeItems, table, readDataInto), "[Ann Bob Cy] [d:")
		if got != want+"]" && (!strings.HasPrefix(got, want) || strings.HasSuffix(want, "]")) {
			t.Errorf("%q:\ngot  %s\nwant %s", table, got, want)
		}
	}
}

func TestDataTablesForItemsThatAreNumbers(t *testing.T) {
	for table, want := range map[string]string{
		"job,time\n3,1\n1,2\n2,3\n":              "[2 3 1]]",
		"3;30\n1;10\n2;20\n":                     "[10 20 30]]",
		",3,1,2\n2,4,3,0\n3,0,5,6\n1,2,0,1\n":    square + "]",
		"job,3,1,2\n2,4,3,0\n3,0,5,6\n1,2,0,1\n": square + "]",
		"before,after\n1,3\n2,3\n":               "[[1 3] [2 3]]]",
		"0,1,2\n3,0,4\n5,6,0\n":                  square + "] ! ",
		"job,time\n3,10\n1,20\n":                 `error: there is no row for "2"`,
	} {
		got := strings.TrimPrefix(filled(t, "domain: {permutations: {items: [1, 2, 3]}}", table, readDataInto), "[1 2 3] [d:")
		if !strings.HasPrefix(got, want) || strings.Contains(got, "!") != strings.Contains(want, "!") {
			t.Errorf("%q:\ngot  %s\nwant %s", table, got, want)
		}
	}
}

// FuzzTablesIntoAProblem checks that every list of an item table has an entry for each item.
func FuzzTablesIntoAProblem(f *testing.F) {
	for _, tables := range []map[string]string{itemTables, dataTables} {
		for table := range tables {
			f.Add(table)
		}
	}
	f.Fuzz(func(t *testing.T, table string) {
		filled(t, threeItems, table, readDataInto)
		filled(t, "domain: {permutations: {items: [1, 2]}}", table, readDataInto)
		filled(t, jobModel, table, func(file *File, r io.Reader, options ItemOptions) error {
			err := readItemsInto(file, r, options)
			for name, list := range file.Problem.GetData().GetFields() {
				if len(list.GetListValue().GetValues()) != len(rowNames(file.Problem)) {
					t.Fatalf("%s: %v for the items %q", name, list, rowNames(file.Problem))
				}
			}
			return err
		})
	})
}
