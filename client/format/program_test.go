package format

import (
	"fmt"
	"strings"
	"testing"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

// algebra spells a 0/1 problem in few letters: its variables, its objective, then its constraints.
func algebra(p *permoptv1.Problem) string {
	sum := func(e *permoptv1.Expression) (text string) {
		for _, term := range e.GetTerms() {
			text += fmt.Sprintf(" %+g", term.GetCoefficient())
			for _, j := range term.GetVariables() {
				text += "·" + p.GetVariables()[j]
			}
		}
		if e.GetConstant() != 0 {
			text += fmt.Sprintf(" %+g", e.GetConstant())
		}
		return text
	}
	lines := []string{strings.Join(p.GetVariables(), ",")}
	for _, o := range p.GetObjectives() {
		if o.GetMaximize() != nil {
			lines = append(lines, "max"+sum(o.GetMaximize()))
		} else {
			lines = append(lines, "min"+sum(o.GetMinimize()))
		}
	}
	for _, c := range p.GetConstraints() {
		line := c.GetName() + ":" + sum(c.GetExpression())
		if c.Min != nil {
			line += fmt.Sprintf(" ≥ %g", c.GetMin())
		}
		if c.Max != nil {
			line += fmt.Sprintf(" ≤ %g", c.GetMax())
		}
		lines = append(lines, line)
	}
	return strings.Join(lines, "\n")
}

func wantAlgebra(t *testing.T, text string, want ...string) {
	t.Helper()
	if got := algebra(read(t, text, Options{})); got != strings.Join(want, "\n") {
		t.Errorf("got\n%s\nwant\n%s", got, strings.Join(want, "\n"))
	}
}

const fullMPS = `NAME all of it
OBJSENSE
    MAX
ROWS
 N gain
 N unused
 L l
 G g
 E up
 e down
 E RHS
columns
 M 'MARKER' 'INTORG'
 x gain 1.5D1 l 1
 x unused 7
y g 1 up 1
 M 'MARKER' 'INTEND'
 z down 1 RHS 2
 one gain 4
RHS
 RHS gain -2.5 l 0.3
 g 0.1 up 1
 RHS down 1
RANGES
 R l 0.1 g -0.2
 R up 2 down -2
BOUNDS
 UP B y 0
 BV B z
 FX B one 1
QUADOBJ
 x x 3
 x y 5
QCMATRIX g
 y z 3
ENDATA
`

const fixedMPS = `NAME          SPACES
ROWS
 N  THE COST
 G  ROW 1
COLUMNS
    MARK      'MARKER'                 'INTORG'
    X 1       THE COST           -1.   ROW 1               .5
    MARK      'MARKER'                 'INTEND'
RHS
              ROW 1               .5   $ a comment
BOUNDS
 UP BND 1     X 1                  1
ENDATA
`

func TestMPS(t *testing.T) {
	wantAlgebra(t, fullMPS, "x,y,z,one",
		"max +15·x +4·one +1.5·x·x +5·x·y +2.5",
		"l: +1·x ≥ 0.2 ≤ 0.3", "g: +1·y +3·y·z ≥ 0.1 ≤ 0.3", "up: +1·y ≥ 1 ≤ 3", "down: +1·z ≥ -1 ≤ 1", "RHS: +2·z ≥ 0 ≤ 0",
		"upper bound of y: +1·y ≤ 0", "lower bound of one: +1·one ≥ 1")
	wantAlgebra(t, fixedMPS, "X 1", "min -1·X 1", "ROW 1: +0.5·X 1 ≥ 0.5")
	wantAlgebra(t, "OBJSENSE MAXIMIZE\nOBJNAME b\nROWS\n N a\n N b\nCOLUMNS\n x a 1 b 2\nBOUNDS\n BV x 1\nQMATRIX\n x x 4\nENDATA",
		"x", "max +2·x +2·x·x")
}

func TestMPSFaults(t *testing.T) {
	edit := func(from, to string) string { return strings.Replace(fullMPS, from, to, 1) }
	wantFaults(t, MPS, map[string]string{
		edit(" BV B z\n", ""):            `line 18, column 2: variable "z" is continuous`,
		edit("UP B y 0", "UP B y 2"):     `variable "y" is a general integer`,
		edit("UP B y 0", "LO B y 0"):     `variable "y" is a general integer`,
		edit("UP B y 0", "SC B y 1"):     "semi-continuous",
		edit("UP B y 0", "UP B w 0"):     `"w" is not declared`,
		edit("y g 1", "y h 1"):           `line 16, column 3: the row "h" is not declared`,
		edit("y g 1", "y g 1,5"):         "line 16, column 5",
		edit("y g 1", "y g"):             "a line of COLUMNS",
		edit(" G g", " G l"):             "declared twice",
		edit("RHS down 1", "two down 1"): "second vector",
		edit("RHS down 1", "RHS l 1"):    "second number",
		edit("gain -2.5", "gain inf"):    "is infinite",
		edit("UP B y 0", "FX B y inf"):   "general integer",
		edit("g 0.1 up 1", "g inf up 1"): `infinite limit of the row "g"`,
		edit("QUADOBJ", "SOS"):           "not supported",
		edit("ENDATA", ""):               "without ENDATA",
		edit("MAX", "MOST"):              "MIN or MAX",
		strings.Replace(fixedMPS, "X 1                  1", "X 1                  ?", 1): "line 12, column 36",
	})
}

const fullLP = `\ a comment
MAXIMIZE
 gain: 3x[1,2] - - 2.5e1 end \ another
   + 0.1 + 0.2 + [ 4 bin ^ 2 - 6 bin * end ] / 2
subject to
 max: x[1,2] + end
   =< 2
 -1 <= bin - 2 e1 <= 1
 left: 1 >= bin + 1
 q: - [ bin * e1 ] > -3
 empty: 0 >= -1
 open: e1 <= +inf
Bounds
 -inf <= bin
 0 <= e1 <= 1
 one = 1
Generals
 e1
Semi-continuous
Binaries
 x[1,2] bin
 end
End
`

func TestLP(t *testing.T) {
	wantAlgebra(t, fullLP, "x[1,2],end,bin,e1,one",
		"max +3·x[1,2] +25·end +2·bin·bin -3·bin·end +0.3",
		"max: +1·x[1,2] +1·end ≤ 2", ": +1·bin -2·e1 ≥ -1 ≤ 1", "left: +1·bin +1 ≤ 1", "q: -1·bin·e1 ≥ -3", "empty: ≥ -1",
		"lower bound of one: +1·one ≥ 1")
	wantAlgebra(t, "min\nobj:\nst\nx = 1\nbin x\nend", "x", "min", ": +1·x ≥ 1 ≤ 1")
}

func TestLPFaults(t *testing.T) {
	model := func(rows string) string { return "Minimize\n x\nSubject To\n" + rows + "\nBinary\n x y\nEnd\n" }
	wantFaults(t, LP, map[string]string{
		model(" x + w >= 1"):                   `line 4, column 6: variable "w" is continuous`,
		model(" w >= 1\nGeneral\n w"):          `variable "w" is a general integer`,
		model(" x y >= 1"):                     `line 4, column 4: want <=, >= or =, not "y"`,
		model(" x >= 1 + y"):                   "ends with one number",
		model(" x >= y"):                       "want a number",
		model(" 1,5 x >= 1"):                   "decimal point",
		model(" 9007199254740993 x >= 1"):      "too large",
		model(" 2 <= x <= 1"):                  "no number is from 2 to 1",
		model(" x = 1 -> y = 0"):               "indicator",
		model(" [ x ^ 3 ] >= 1"):               "power 2",
		model(" x >= 0\nSOS\n s: S1:: x:1"):    "not supported",
		model(" x >= 0\nMaximize\n y"):         "second objective",
		"Minimize\n [ x * y ]\nBinary\n x y\n": `"/ 2"`,
		"max: 3x + 2y;":                        "CPLEX",
		"Minimize\n x +":                       "the file ends",
	})
}

const fullOPB = `* #variable= 4 #constraint= 2
min: +2 x3 -1 x1 x3 ;
* a comment
3 ~x1 ~x2 x3
  >= +1;
-1*x2 +5 ~x2 = -1 ;
`

func TestOPB(t *testing.T) {
	wantAlgebra(t, fullOPB, "x1,x2,x3,x4", "min +2·x3 -1·x1·x3",
		": +3·x3 -3·x3·x1 -3·x3·x2 +3·x3·x1·x2 ≥ 1", ": -1·x2 -5·x2 +5 ≥ -1 ≤ -1")
	wantAlgebra(t, "+1 x10 +1 x9 <= 1;", "x9,x10", ": +1·x10 +1·x9 ≤ 1")
	wantAlgebra(t, "max: +1 b +1 a;", "b,a", "max +1·b +1·a")
	wantAlgebra(t, "+9007199254740992 ~a +1 ~a >= 1;", "a", ": -9.007199254740992e+15·a +1 -1·a +9.007199254740992e+15 ≥ 1")
	wantFaults(t, OPB, map[string]string{
		"+1 x1 >= 1\n+1 x2 >= 1;":                    `line 2, column 1: want ";"`,
		"+1 x1 > 0;":                                 "want <=, >= or =",
		"x1 >= 1;":                                   "want a coefficient",
		"+18446744073709551617 x1 >= 1;":             "too large",
		"soft: 6;":                                   "not supported",
		"* #variable= 2000000000\n+1 x1 >= 1;":       "limit",
		"+1" + strings.Repeat(" ~x1", 17) + " >= 1;": "limit of 16",
	})
}

func TestQAPLIB(t *testing.T) {
	problem := func(more string) string {
		return `{"domain": {"permutations": {"values": [1, 2]}},
			"objectives": [{"minimize": {"quadraticAssignment": {"flow": [0, 1, 2, 0], "distance": [0, 3, 4, 0]}` + more + `}}]}`
	}
	for _, text := range []string{"2\n0 1\n2 0\n0 3\n4 0", "2 0 1 2 0 0 3 4 0", " 2\t10\n0 1 2\n0 0 3 4 0"} {
		wantProblem(t, read(t, text, Options{}), problem(""))
	}
	wantProblem(t, read(t, "2\n0 1 2 0 0 3 4 0 5 6 7 8", Options{}), problem(`, "assignment": [5, 6, 7, 8]`))
	wantFaults(t, QAPLIB, map[string]string{
		"2\n0 1 2 0\n0 3 4": "8 numbers, but 7 follow",
		"1000000\n1 2":      "but 2 follow",
		"2\n0 x":            `line 2, column 3: "x" is not a number`,
		"0":                 "begins with its size",
	})
}
