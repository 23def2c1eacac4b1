package solver

// A Problem asks for points x of a domain that meet some constraints.
//
// Every number must be finite, and means its shortest decimal spelling: 0.1 + 0.2 is 0.3.
// An expression is exact if its numbers, scaled to integers, keep every sum within 62 bits.
// Any other runs in floating point: a constraint may be missed by 1e-9·max(1, |its value|),
// and optimal means up to rounding error.
type Problem struct {
	Variables   []string // names of the positions, for formulas: none, or one each
	Domain      Domain
	Objectives  []Objective // with none, any feasible point is optimal
	Constraints []Constraint

	// Data holds named numbers, lists and lists of lists for formulas: any of Go's numbers, strings
	// and bools, and slices of them. Text that names an item stands for that item's number. Other text
	// is a category, which only == and != take.
	Data   map[string]any
	Series []Series // each may use those before it
}

// A Series is a named list that depends on the point. Entry p is the formula with the names p and
// before, which is the entry before it.
type Series struct {
	Name    string
	Formula string
	Size    int     // 0 means one entry for each position
	Start   float64 // what before is for the first entry
}

// A Domain is a finite set of points: [Permutations] or [Booleans].
type Domain interface{ isDomain() }

// Permutations are the ways to place given values into positions, each value at most once.
// The rank r(i) is the index of xᵢ among the k distinct values in ascending order.
type Permutations struct {
	Values []float64 // equal values are interchangeable
	Length int       // the number of positions; 0 means one for each value
	Signed bool      // each value, given as ≥ 0, may take either sign
	Subset Subset    // needs distinct, unsigned values and full length
	Items  []string  // distinct names, in place of Values; they stand for 0, 1, …
}

// A Subset is a class of the maps i → r(i).
type Subset int

// The subsets.
const (
	SubsetAll Subset = iota
	SubsetEven
	SubsetOdd
	SubsetCyclic // one cycle through every position
)

// Booleans are the vectors {0, 1}ⁿ, or {−1, 1}ⁿ with Spins.
type Booleans struct {
	Size  int
	Spins bool
}

func (Permutations) isDomain() {}
func (Booleans) isDomain()     {}

// An Objective is an expression to minimise or maximise.
type Objective struct {
	Maximize   bool
	Expression Expression
}

// A Constraint holds an expression within limits, with Min, Max or both; or it requires a formula.
type Constraint struct {
	Expression Expression
	Min, Max   *float64
	Require    string // a formula that must be true, in place of the other fields
}

// An Expression is the sum of its parts. The two tables need unsigned permutations.
type Expression struct {
	Constant            float64
	Linear              []float64 // Σ Linear[i]·xᵢ; empty, or n entries
	Terms               []Term
	Squares             []Square
	Assignment          []float64 // Σ Assignment[i·k + r(i)]
	QuadraticAssignment *QuadraticAssignment
	Formula             string // text in the language of docs/formulas.md, such as "3*bow - (middle - stern)^2"
	Divisor             int    // divides the sum of the other parts, so that a table may hold thirds; 0 means 1
}

// A Term is a monomial: the variables [0, 0, 2] make Coefficient·x₀²x₂.
type Term struct {
	Coefficient float64
	Variables   []int
}

// A Square is Weight·(Constant + Linear·x)².
type Square struct {
	Weight   *float64 // 1 if nil
	Linear   []float64
	Constant float64
}

// A QuadraticAssignment is Σᵢⱼ Flow[i·n + j]·Distance[r(i)·k + r(j)].
type QuadraticAssignment struct {
	Flow, Distance []float64
}
