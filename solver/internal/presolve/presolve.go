// Package presolve turns a problem as it was stated into the model that engines are quickest on, with
// the way back.
//
// It splits requirements into single constraints (split.go), and looks for a view of the domain in which
// the formulas are polynomials or tables in disguise (view.go, lower.go). What is neither stays a formula.
// Package simplify then works on a model that has no formula left.
package presolve

import (
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/graph"
	"github.com/permopt/permopt/solver/internal/model/ratio"
	"github.com/permopt/permopt/solver/internal/presolve/simplify"
)

// A Problem is checked, and has its formulas compiled. Its objectives are all minimised.
type Problem struct {
	Domain      *model.Domain
	Objectives  []Expression
	Constraints []Constraint
}

// An Expression is (Numbers + Formula) / Divisor.
type Expression struct {
	Numbers model.Form[float64]
	Formula *graph.Node // may be nil
	Divisor int64       // 0 counts as 1
}

// A Constraint holds an expression within limits, which may be infinite.
type Constraint struct {
	Expression
	Min, Max float64
	Strict   bool // no tolerance applies, as for a required formula
}

// Node returns the whole expression as a node of the domain's graph.
func (e Expression) Node(d *model.Domain) *graph.Node {
	numbers := (&model.Source{Decimals: e.Numbers, Divisor: e.Divisor}).ToNode(d)
	if e.Formula == nil {
		return numbers
	}
	share := ratio.New(1, max(e.Divisor, 1))
	return d.Graph().Sum(ratio.Ratio{}, graph.Term{Weight: ratio.One, Node: numbers}, graph.Term{Weight: share, Node: e.Formula})
}

// Compile returns the expression as it stands, or nil if stopped.
func (e Expression) Compile(d *model.Domain, stopped func() bool) *model.Expr {
	if e.Formula != nil {
		return model.OfNode(d, e.Node(d))
	}
	return model.Source{Decimals: e.Numbers, Divisor: e.Divisor}.Compile(d, stopped)
}

// A Reduction is a model that has the same objective values as a problem, at points that correspond.
type Reduction struct {
	*model.Model
	// Forward takes a point of the problem to the model's, and Back does the reverse. Neither changes
	// its argument, and either may return it.
	Forward, Back func(model.Point) model.Point
	// Split says that the model's constraints are not the problem's, one for one. See their Origin.
	Split bool

	// Whole is the reduction before [Reduction.Simplified], or else itself. Only there do constraints have
	// their Origin, and only there does Forward take every point: elsewhere it may return nil.
	Whole *Reduction
	// Worth, unless nil, takes a value of the one objective to that of the problem's. It keeps their order.
	Worth func(float64) float64
}

// Simplified returns the reduction to a simpler model, or r if there is none.
func (r *Reduction) Simplified(options simplify.Options) *Reduction {
	simpler := simplify.Model(r.Model, options)
	if simpler == nil {
		return r
	}
	return &Reduction{
		Model: simpler.Model, Split: true, Whole: r, Worth: simpler.Worth,
		Forward: func(p model.Point) model.Point { return simpler.Forward(r.Forward(p)) },
		Back:    func(q model.Point) model.Point { return r.Back(simpler.Back(q)) },
	}
}

// Options say what the task allows.
type Options struct {
	// Merge lets several points of the problem share one of the model, if nothing tells them apart.
	// That suits a search for one optimum, and no list or count.
	Merge   bool
	Stopped func() bool
}

// Reduce returns the model of a problem, or nil if stopped.
func Reduce(p Problem, options Options) *Reduction {
	pieces, split := splitAll(p)
	for _, attempt := range attempts(p, pieces, options) {
		v := attempt.view()
		if v == nil {
			continue
		}
		m := newLowerer(p.Domain, v, attempt.allowed, options.Stopped).model(p.Objectives, pieces)
		if options.Stopped() {
			return nil
		}
		if m != nil {
			r := &Reduction{Model: m, Forward: v.forward, Back: v.back, Split: split}
			r.Whole = r
			return r
		}
	}
	return nil
}
