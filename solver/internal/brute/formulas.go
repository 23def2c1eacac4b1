package brute

import (
	"cmp"
	"math"
	"testing"

	"github.com/permopt/permopt/solver/internal/compile/formula"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/presolve"
)

// Formulas are a problem as users write it.
type Formulas struct {
	Data     map[string]any
	Series   []Series
	Minimize string // may be empty
	Require  []string
}

// A Series has an entry for each position, unless it has a size.
type Series struct {
	Name, Formula string
	Size          int
}

// Items returns the domain of all orders of n items.
func Items(n int) *model.Domain {
	values := make([]float64, n)
	for i := range values {
		values[i] = float64(i)
	}
	return model.Permutations(values, n, false, model.All)
}

// Model returns the model that engines get for the formulas over a domain. Its own domain may be another.
func (f Formulas) Model(t testing.TB, d *model.Domain) *model.Model {
	t.Helper()
	never := func() bool { return false }
	scope, p := formula.NewScope(d, nil, nil, never), presolve.Problem{Domain: d}
	for name, entry := range f.Data {
		if fault := scope.AddData(name, entry); fault != nil {
			t.Fatal(fault.Path, fault.Err)
		}
	}
	for _, s := range f.Series {
		if _, err := scope.AddSeries(s.Name, s.Formula, cmp.Or(s.Size, d.N), 0); err != nil {
			t.Fatal(s.Formula, err)
		}
	}
	compile := func(text string) presolve.Expression {
		n, err := scope.Compile(text)
		if err != nil {
			t.Fatal(text, err)
		}
		return presolve.Expression{Formula: n}
	}
	if f.Minimize != "" {
		p.Objectives = append(p.Objectives, compile(f.Minimize))
	}
	for _, text := range f.Require {
		truth := presolve.Expression{Formula: d.Graph().Truth(compile(text).Formula)}
		p.Constraints = append(p.Constraints, presolve.Constraint{Expression: truth, Min: 1, Max: math.Inf(1), Strict: true})
	}
	return presolve.Reduce(p, presolve.Options{Stopped: never}).Model
}
