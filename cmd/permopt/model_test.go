package main

import (
	"strings"
	"testing"

	"github.com/permopt/permopt/cmd/permopt/internal/cli"
)

// Four blades are best with the two lightest opposite each other: the residual is (1, 2).
const fourBlades = "blade;mass (g)\n=A;10,0\nB;11,0\nC;14,0\nD;16,0\n"

func TestBalance(t *testing.T) {
	t.Chdir(t.TempDir())
	wantOutput(t, fourBlades, "balance - --pin D=1,B=2 --output slots.csv --plot rotor.svg",
		" 1 0.0° D (pinned) 16\n", " 3 180.0° C 14\n", "Optimal", "residual before 6.403 g at 231.3°", "residual after 2.236 g at 26.6°")
	if got := contentOf(t, "slots.csv"); got != "slot,angle,blade,mass (g)\n1,0,D,16\n2,90,B,11\n3,180,C,14\n4,270,'=A,10\n" {
		t.Errorf("slots.csv: %q", got)
	}
	if !strings.Contains(contentOf(t, "rotor.svg"), "residual 2.24 g at 27°") {
		t.Error("the picture lacks the residual")
	}
	wantOutput(t, "", "balance slots.csv", "residual before 2.236 g at 26.6°")
	wantOutput(t, strings.Replace(fourBlades, " (g)", "", 1), "balance - --disc 5 --disc-angle 90 --unit oz", "residual after 3.162 oz")
	wantOutput(t, fourBlades, "balance - --max-neighbour 5", "residual after 6.708 g")
	wantOutput(t, fourBlades, "balance - --min-neighbour 4", "Infeasible", "residual before")
	wantOutput(t, fourBlades, "balance - --max-opposite 1.9", "Infeasible")
	wantOutput(t, fourBlades, "balance - --target 1", "target 1 g, not reached")
	problem := wantOutput(t, fourBlades, "balance - --write-problem -", `"linear":[1,0,-1,0]`)
	wantOutput(t, problem, "solve -", "residual squared 5\n")

	for flags, want := range map[string]string{
		"--pin E=1":                "no blade has the label",
		"--pin B=5":                "the slots are 1 to 4",
		"--pin B --pin C=2":        "pinned twice",
		"--unit kg":                "line 1, column 7: this is in g, not in kg as given",
		"--disc 1":                 "disc-angle",
		"--target -1":              "0 or more",
		"--max-neighbour -1":       "0 or more",
		"--column weight":          `choose among 1 "blade", 2 "mass (g)" (see --column)`,
		"--write-problem - --json": "does not solve",
	} {
		wantRefusal(t, fourBlades, "balance - "+flags, want)
	}
}

func TestGroups(t *testing.T) {
	const cells = "cell,mAh\na,10\nb,50\nc,21\nd,29\ne,20\n"
	wantOutput(t, cells, "groups - --groups 2", " 1 39 a, d\n 2 41 c, e\n", "Left out: b\n", "Optimal", "spread 2 mAh", "standard deviation 1 mAh")
	wantOutput(t, cells, "groups - --size 2 --output -", "group,item,value (mAh),group total\n1,a,10,39\n1,d,29,39\n", "spare,b,50,\n")
	wantOutput(t, cells+"f,30\n", "groups - --groups 2", " 1 80 a, b, e\n", "spread 0 mAh")
	wantRefusal(t, cells, "groups -", "groups size")
	wantRefusal(t, cells, "groups - --groups 0", "1 or more")
	wantRefusal(t, cells, "groups - --groups 2 --size 3", "5 items cannot fill 2 groups of 3")
}

func TestAssumptionsAboutATableAreTold(t *testing.T) {
	got := execute(t, fourBlades+"Total;51\n", "balance -")
	if got.status != cli.ExitResult || !strings.Contains(got.stderr, "warning: standard input: line 6, column 1: ") {
		t.Errorf("got %+v", got)
	}
}

func TestGroupsCanKeepTheLargest(t *testing.T) {
	const cells = "cell,capacity\na,10\nb,10\nc,10\nd,10\ne,20\nf,23\n"
	wantOutput(t, cells, "groups - --groups 2 --size 2 --time-limit 10", "Left out: e, f", "--keep largest", `6 items from column 2, "capacity"`)
	wantOutput(t, cells, "groups - --groups 2 --size 2 --keep largest", "Left out: c, d", "mean total 31.5")
}
