// Package stages compiles a model over permutations into a dynamic programme that fills the positions
// from the first on.
//
// A node of the formulas belongs to the stage of the last position that it looks at. The state between
// two stages is the set of items placed, and a register for each earlier value that a later stage reads:
// an entry of a series, a partial sum, or one of the last items. Other spellings are brought to that
// form first: terms by item (byitem.go), long sums and maxima (chain.go), and terms over all pairs
// (layers.go, widths.go).
package stages

// A Program values an order as Constant, plus the costs of its stages, plus its Cuts.
type Program struct {
	N        int
	Stages   []*Stage
	Constant float64
	Needs    []Set // for each item, all that must come before it; nil if there are no precedences
	Cuts     *Cuts // may be nil

	// Noise bounds the rounding error of an order's value, and Size the sum of the sizes of its terms.
	Noise, Size float64
	// Sharp says that the values of any two orders are equal, or differ by far more than the noise.
	Sharp bool
	// Relaxed says that some rules were left out, so that the optimum is only a bound.
	Relaxed bool
	// Diffuse says that few states will be equal: they hold a value that must match and is no item.
	Diffuse bool

	mirrored bool  // whether the model's point is the inverse of the order
	ranks    []int // as in source
	nodes    int   // the size of the graph, for the instructions that apply a node
}

// A Stage puts one item into its position. A cost of +Inf forbids that.
type Stage struct {
	Place  []float64 // the cost of each item
	Links  []Link
	Code   []Instruction
	Costs  []Cost
	Checks []Check
	// Floor is a lower bound on the sum of Costs.
	Floor float64
	// Out is the registers that the stage leaves.
	Out Registers
	// Repeats says that the stage does just what the one before does.
	Repeats bool
}

// A Link is a cost of the item together with an earlier one.
type Link struct {
	Register, Distance int       // where the earlier item is kept, and how far back it stands
	Costs              []float64 // a row for each earlier item
}

// A Cost is a multiple of the result of an instruction.
type Cost struct {
	Slot   int
	Weight float64
}

// A Check holds the result of an instruction within limits.
type Check struct {
	Slot      int
	Low, High float64
}

// Registers describe the values of a state. The first Equal of them must match for two states to be
// compared. The next have Signs: 1 if less is never worse, and −1 if more is never worse. Any others
// follow from the set placed.
type Registers struct {
	Slots []int     // the instruction that gives each
	Highs []float64 // a limit on each
	Equal int
	Signs []float64
	// Series numbers the registers as the formulas do, so that a series tends to keep its number.
	Series []int
	// Last is the register that holds the item just placed, or one that the future cannot tell from
	// it. It is −1 if there is none.
	Last int
	// Totals describes the registers that follow from the set.
	Totals []Total
	// Outlooks each bound by how much the Costs of the later stages will pass their Floors.
	Outlooks []Outlook
}

// A Total is a constant plus the weights of the items placed.
type Total struct {
	Constant float64
	Weights  []float64
	Sign     float64 // as in Registers, or 0 if neither way is sure to be better
}

// An Outlook is Weight times a register, plus Offset.
type Outlook struct {
	Register       int
	Weight, Offset float64
}

// Followers returns for each item those that need it, or nil if there are no precedences.
func (p *Program) Followers() (after []Set) {
	for item := range p.Needs {
		after = append(after, NewSet(p.N))
		for other, needs := range p.Needs {
			if needs.Has(item) {
				after[item].Add(other)
			}
		}
	}
	return after
}
