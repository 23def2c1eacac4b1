package format

import (
	"errors"
	"fmt"
	"strings"
	"testing"
)

// describeItems returns what was read, as "mass/g: A=1 B=2", with "!" and the text of any warning.
func describeItems(text string, options ItemOptions) (string, error) {
	warnings := ""
	options.Warn = func(e *Error) { warnings += " ! " + e.Error() }
	items, err := ReadItems(strings.NewReader(text), options)
	if err != nil {
		return "", err
	}
	description := items.Name + "/" + items.Unit + ":"
	for i, label := range items.Labels {
		description += fmt.Sprintf(" %s=%v", label, items.Values[i])
	}
	return description + warnings, nil
}

const (
	labelled = " A1=99.5 A2=1200.25 A3=100"
	numbered = " 1=99.5 2=1200.25 3=100"
)

const summaryWarning = ": this row is taken for a summary, and left out"

var tables = map[string]string{
	"pack,cell,cap\n1,# 1,24\n1,# 2,23\n":                                           "cap/: # 1=24 # 2=23",
	"cell,cap\n12#A,24\n13#A,23\n":                                                  "cap/: 12#A=24 13#A=23",
	"# cell ir capacity\n1 45 24\n2 47 23\n":                                        "capacity/: 1=24 2=23",
	"   cell  capacity  ir\n0     A      2410  45\n1     B      2300  47\n":         "capacity/: A=2410 B=2300",
	"ir cap\n45 2410\n47 2300\n":                                                    "cap/: 45=2410 47=2300",
	"cell,grade,cap\nA,good,24\nB,average,23\n":                                     "cap/: A=24 B=23",
	"cell,Rated mAh,Tested mAh\nA,26,24\nB,30,23\n":                                 "Tested/mAh: A=24 B=23",
	"cell,Nominal capacity,Discharge mAh\nA,2600,2410\nB,2600,2150\n":               "Discharge/mAh: A=2410 B=2150",
	"Cell ID   Capacity   IR\nA 1   1886   45\nA 2   1825   52\n":                   "Capacity/: A 1=1886 A 2=1825",
	"cell capacity (mAh) ir\nA 1886 45\nB 1825 52\n":                                "capacity/mAh: A=1886 B=1825",
	"\"ir\" \"capacity\"\n\"1\" 45 1886\n\"2\" 52 1825\n":                           "capacity/: 1=1886 2=1825",
	"capacity\tir\nA\t1886\t45\nB\t1825\t52\n":                                      "capacity/: A=1886 B=1825",
	"cell,capacity\nA,1886,new\nB,1825,old\n":                                       "capacity/: A=1886 B=1825",
	"Label\t\tMake\tCapacity\tIR\nA\t\tnew\t\t1886\t\t45\nB\t\tnew\t\t1825\t\t52\n": "Capacity/: A=1886 B=1825",
	"cell\tnote\tcapacity\nA\t\t1886\nB\t\t1825\nC\told\t1700\n":                    "capacity/: A=1886 B=1825 C=1700",
	"Al\t\t1886\nLonger name\t1825\nBo\t\t1700\n":                                   "/: Al=1886 Longer name=1825 Bo=1700",
	"a,5 # again, twice\nb,7\n":                                                     "/: a=5 b=7",
	"5.5 # again\n7 # and again\n":                                                  "/: 1=5.5 2=7",
	"a 5 # again\nb 7\n":                                                            "/: a=5 b=7",
	"#1,5.5\n#2,7\n":                                                                "/: #1=5.5 #2=7",
	"a,5\n#b,6\nc,7\n":                                                              "/: a=5 c=7 ! line 2, column 1: this row is behind #, and left out",
	"a,5\nb,7\nPack total,12\nStd dev,1\n":                                          "/: a=5 b=7 ! line 3, column 1" + summaryWarning + " ! line 4, column 1" + summaryWarning,
	"a,5\nb,7\nTotal capacity,12\nMax capacity,7\n":                                 "/: a=5 b=7 ! line 3, column 1" + summaryWarning + " ! line 4, column 1" + summaryWarning,
	"a,5\nb,7\nc,8\npack,20\n":                                                      `/: a=5 b=7 c=8 pack=20 ! line 4, column 6: "20" is the sum of the other values, and is read as an item: if it is a total, remove its row`,
	"blade,slot,mass\na,2,5\nb,1,7\n":                                               `mass/: a=5 b=7 ! line 2, column 3: column 2 "slot" does not place the items: their order is that of the rows`,
	"cell,capacity,qty\na,5,1\nb,7,3\n":                                             `capacity/: a=5 b=7 ! line 2, column 5: column 3 "qty" is ignored: each row is one item`,
	"blade,mass (g)\nA1,99.5\nA2,1200.25\nA3,100\n":                                 "mass/g:" + labelled,
	"Blade;Mass [g]\nA1;99,5\nA2;1.200,25\nA3;100\n":                                "Mass/g:" + labelled,
	"BLADE\tMASS_G\nA1\t99,5\nA2\t1 200,25\nA3\t100\n":                              "MASS/G:" + labelled,
	"blade, mass in g\nA1, \"99,5\"\nA2, \"1200,25\"\nA3, 100\n":                    "mass/g:" + labelled,
	"sep=|\nblade|mass\n|g\nA1|99.5\nA2|1,200.25\nA3|1e2\n":                         "mass/g:" + labelled,
	"Rotor 7, set 2,,\n,,\nblade,mass,\nA1,99.5 g,\n,,\nA2,1200.25g,\nA3,100 g,\n":  "mass/g:" + labelled,
	"mass,blade,note\n99.5,A1,\"two\nlines\"\n1200.25,A2,3\" chip\n100,A3,ok\n":     "mass/:" + labelled,
	"no,serial,oz,ht\n1,A1,99.5,0\n2,A2,1200.25,0\n3,A3,100,0\n":                    "/oz:" + labelled,
	"cell,ohm,capacity\nA1,7,99.5\ncell,ohm,capacity\nA2,9,1200.25\nA3,8,100\n":     "capacity/:" + labelled,
	"A1,99.5\nA2,1200.25\nA3,100\n# checked\n":                                      "/:" + labelled,
	"A1   99.5\nA2   1200.25\nA3   100\n":                                           "/:" + labelled,
	"99.5\n1200.25\n100\n":                                                          "/:" + numbered,
	"Set 7\nweight\n99.5\n1200.25\n100\n":                                           "weight/:" + numbered,
	"1 99.5\n2 1200.25\n3 100\n":                                                    "/:" + numbered,
	"1,32194\n2,32953\n3,32868\n":                                                   "/: 1=32194 2=32953 3=32868",
	"1 100\n2 101\n3 105\n":                                                         "/: 1=100 2=101 3=105",
	"32 194\n32 953\n":                                                              "/: 1=32194 2=32953",
	"cell,mAh\n47,32194\n12,32953\n":                                                "/mAh: 47=32194 12=32953",
	"w,blade\n99.125,0\n100.375,1\n":                                                "w/: 0=99.125 1=100.375",
	"a;−1,5\nb;+2\n":                                                                "/: a=-1.5 b=2",
	"Mass, g\n99,5\n99,75\n":                                                        `Mass/g: 1=99.5 2=99.75 ! line 2, column 1: the comma in "99,5" is read as part of a number`,
	"a;100,125\nb;99,875\n":                                                         `/: a=100.125 b=99.875 ! line 1, column 3: "100,125" is read as 100.125`,
	"a\t100,125\nb\t99.5\n":                                                         `/: a=100125 b=99.5 ! line 1, column 3: "100,125" is read as 100125`,
	"a,1.5\nb,2.5\nTotal:,4\n":                                                      "/: a=1.5 b=2.5 ! line 3, column 1: this row is taken for a summary, and left out",
	"Rotor;4711\nblade;mass\na;1,5\nb;2\n":                                          "mass/: a=1.5 b=2 ! line 2, column 1: this row is taken for the header, and those above it are left out",
	"Cells\na,1.5\nb,2\n":                                                           "/: a=1.5 b=2 ! line 1, column 1: this row is taken for a title, and left out",
	"x,mass (grams)\na,5 G\nb,7\n":                                                  "mass/grams: a=5 b=7",
	"x,mass (dry)\na,5 g·mm\nb,7 g*mm\n":                                            "mass/g·mm: a=5 b=7",
	"x,mass（ct）\na,5\nb,7\n":                                                        "mass/ct: a=5 b=7",
	"x,mass,unit\na,5,kg\nb,7,kg\n":                                                 "mass/kg: a=5 b=7",
	"a,5\nb,7 kg\n":                                                                 `/kg: a=5 b=7 ! line 1, column 3: "5" is taken to be in kg, like other numbers in its column`,
	"Ann,5\nMax,7\n":                                                                "/: Ann=5 Max=7",
	"a,5\nb,7\nMax,7\nStd. dev.,1\n":                                                "/: a=5 b=7 ! line 3, column 1: this row is taken for a summary, and left out ! line 4, column 1: this row is taken for a summary, and left out",
	"1,\n2,\n3,\n":                                                                  "/: 1=1 2=2 3=3 ! line 1, column 1: only column 1 holds numbers, and they look like labels",
}

func TestReadItems(t *testing.T) {
	for text, want := range tables {
		if got, err := describeItems(text, ItemOptions{}); got != want {
			t.Errorf("%q:\ngot  %q, %v\nwant %q", text, got, err, want)
		}
	}
}

func TestEverySavingOfATable(t *testing.T) {
	for name, saved := range savings(t, "Schaufel;Größe (g)\nÄ;99,5\nB;100\n") {
		if got, err := describeItems(saved, ItemOptions{}); !strings.HasPrefix(got, "Größe/g: Ä=99.5 B=100") {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestOptionsSettleWhatIsAmbiguous(t *testing.T) {
	for _, c := range []struct {
		text, option, fault string
		options             ItemOptions
		want                string
	}{
		{"99,5\n101,7\n", "decimal", "line 1, column 1", ItemOptions{Decimal: ','}, "/: 1=99.5 2=101.7"},
		{"A1  99,5\nA2  101,7\n", "decimal", "line 1, column 1", ItemOptions{Decimal: ','}, "/: A1=99.5 A2=101.7"},
		{"a\t1,234\nb\t1,300\n", "decimal", "line 1, column 3", ItemOptions{Decimal: '.'}, "/: a=1234 b=1300"},
		{"a;1.234\nb;1.300\n", "decimal", "1.234 or 1234", ItemOptions{Decimal: ','}, "/: a=1234 b=1300"},
		{"mass (g),moment\n5,7\n9,8\n", "column", `1 "mass (g)", 2 "moment"`, ItemOptions{Column: "MASS"}, "mass/g: 1=5 2=9"},
		{"a,5.5,7\nb,9,8\n", "column", "line 1, column 7", ItemOptions{Column: "3"}, "/: a=7 b=8"},
		{"a,x,5.5\nb,y,6\n,z,7\n", "label", "line 3, column 1", ItemOptions{Label: "2"}, "/: x=5.5 y=6 z=7"},
	} {
		var fault *Error
		if _, err := describeItems(c.text, ItemOptions{}); !errors.As(err, &fault) || fault.Option != c.option || !strings.Contains(err.Error(), c.fault) {
			t.Errorf("%q: got %v, want %q and the option %s", c.text, err, c.fault, c.option)
		}
		if got, err := describeItems(c.text, c.options); got != c.want {
			t.Errorf("%q with %+v: got %q, %v", c.text, c.options, got, err)
		}
	}
}

func TestNoItemIsLostOrMisread(t *testing.T) {
	for text, want := range map[string]string{
		"blade,mass\nB1,broken\nB2,2.5\nB3,3\n":                      `line 2, column 4: "broken" is not a number`,
		"blade,x\nB1,broken\nB2,2.5\nB3,3\n":                         `line 2, column 4: "broken" is not a number`,
		"B1,broken\nB2,2.5\nB3,3\n":                                  `line 1, column 4: "broken" is not a number`,
		"B1,\nB2,2.5\nB3,3\n":                                        "line 1, column 3: the number is missing",
		"1,n/a\n2,25\n3,35\n":                                        `line 1, column 3: "n/a" is not a number`,
		"1O0.5\n2.5\n3.5\n":                                          `line 1, column 1: "1O0.5" is not a number`,
		"blade,mass\nB1,1.5\nB2,\nB3,3\n":                            "line 3, column 3: the number is missing",
		"blade,mass\nB1,1.5\nB2,2,5\nB3,3\n":                         "line 3, column 6: this row has more cells",
		"blade,mass\nB1,99,5\nB2,100,25\nB3,101,5":                   "more cells",
		"B1,1.5\nB2,2,5\nB3,3\n":                                     "line 2, column 6: this row has more cells",
		"a;1,5\nb;2.5\n":                                             "line 2, column 3",
		"a,1 g\nb,2 kg\n":                                            "line 2, column 3: this is in kg, not in g as above",
		"blade,mass (g)\na,1500\nb,2.5 kg\n":                         "line 3, column 3: this is in kg, not in g as above",
		"blade,mass (g)\n,kg\na,1.5\nb,2.5\n":                        "line 2, column 2: this is in kg",
		"blade,mass,unit\na,1500,g\nb,2.5,kg\n":                      "line 3, column 7: this is in kg",
		"item,price\na,$7\nb,$3\n":                                   `line 3, column 3: no column holds numbers, and "$3" is not one`,
		"a,1.5\nb,9007199254740993\n":                                "line 2, column 3: the integer",
		"m,note\n1.5,ok\n2,ok\n3,\"chip\n4,ok\n":                     "line 4, column 3: this quote is not closed",
		"1.5,2.5,3.5\n":                                              "one item a row",
		"mass,blade\n99.4,B1\n#N/A,B2\n98.5,B3\n":                    `line 3, column 1: "#N/A" is not a number`,
		"#DIV/0!\n99.4\n98.5\n":                                      `line 1, column 1: "#DIV/0!" is not a number`,
		"mass\n99.4\n#WERT!\n98.5\n":                                 `line 3, column 1: "#WERT!" is not a number`,
		"cell,Cap (mAh),Weight (g)\nA,2410,45.1\nB,2150,44.2\n":      `2 "Cap (mAh)", 3 "Weight (g)"`,
		"cell,Nominal capacity,Measured\nA,2600,2410\nB,2600,2150\n": `2 "Nominal capacity", 3 "Measured"`,
		"Cell ID Capacity IR\nA 1886 45\nB 1825 52\n":                "several columns could hold the values",
		"ir capacity\nA 45 1886\nB 52 1825\n":                        "2 headings stand over 3 columns",
		"cell capacity ir\nA 1886 45\nB 52\nC 1700 41\n":             "line 3, column 1: this row lacks a cell",
		"mass\n99.1\n#n/a\n97\n":                                     `"#n/a" is not a number`,
		"cell;ir;capacity\nA;45;2410\nB;2;47;2300\nC;41;2200\n":      "line 3, column 8: this row has more cells",
		"cell capacity\nA 2 410\nB 980\nC 970\n":                     "line 2, column 5: this row has more cells",
		"Name Capacity\nLG 12 2410\nLG 7 2300\n":                     "2 headings stand over 3 columns",
		"capacity  ir\n2410      45\n          47\n2200      41\n":   "line 3, column 11: this row lacks a cell",
		"cell,Nominal capacity,Tested\nA,2600,2410\nB,3000,2300\n":   "several columns",
		"cell,Weight (g),Test\nA,45.1,2410\nB,44.2,2300\n":           "several columns",
		"blade,mass\n":                                               "no column holds numbers",
		"blade,mass\n1,x\n2,y\n":                                     "look like labels",
	} {
		if got, err := describeItems(text, ItemOptions{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %q, %v; want %q", text, got, err, want)
		}
	}
}

func TestDoubtfulItemsAreReadWithAWarning(t *testing.T) {
	const four = "cell,cap\nA,24\nB,23\nC,22\nD,21\n"
	for text, want := range map[string]string{
		four + "E,230\n":          `line 6, column 3: "230" is far from the other values`,
		four + "E,22.5\n":         "the mean of the other values",
		four + "Max,24\n":         `"Max" is read as an item`,
		four + "B,23\n":           `line 6, column 1: "B" stands above too`,
		"reading\ndead\n23\n22\n": "line 2, column 1: this row is taken for the header",
	} {
		if got, err := describeItems(text, ItemOptions{}); !strings.Contains(got, want) {
			t.Errorf("%q: got %q, %v; want %q", text, got, err, want)
		}
	}
}

func FuzzReadItems(f *testing.F) {
	for text := range tables {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		items, err := ReadItems(strings.NewReader(text), ItemOptions{})
		if err == nil && (len(items.Values) < 2 || len(items.Labels) != len(items.Values)) {
			t.Fatalf("got %+v", items)
		}
	})
}
