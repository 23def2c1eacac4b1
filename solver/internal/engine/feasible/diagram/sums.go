// Package diagram is dynamic programming for any exact model whose expressions are forms.
//
// It fills the positions in one order. All that the rest of a point depends on is a state: what is left
// in stock, the totals of the sums that are begun and not finished, and the ranks that unfinished products
// need. Partial points with the same state merge, which makes a layered decision diagram (Bergman, Cire,
// van Hoeve and Hooker, "Decision Diagrams for Optimization"). So equal columns, small weights and
// chains of short terms all cost little, however poor their linear programme, and nothing is rounded.
//
// Read sums.go, order.go, plan.go and layer.go, and then count.go, or beam.go with its bounds in outlook.go
// and guide.go.
package diagram

import (
	"errors"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/band"
)

const (
	// The plan takes the product of the positions and the sums, and a layer that of the positions and the values.
	mostPositions, mostValues, mostNumbers = 2000, 256, 1 << 18
	mostPlanCells                          = 1 << 22

	objective = 0  // the index of its sum
	noSum     = -1 // the owner of a sum that is not inside a square
)

// Fits returns the reason that a model of forms is not for this package, or nil.
func Fits(m *model.Model) error {
	numbers, sums := 0, 0
	exact := m.Every(func(e *model.Expr) bool {
		numbers += e.Float.Size() + len(e.Float.Assignment)
		sums += 1 + len(e.Float.Squares) + len(e.Float.Terms)
		return e.Exact() && e.Magnitude < band.MaxSum/2*e.Value(1)
	})
	switch {
	case !exact:
		return errors.New("needs exact expressions of moderate size")
	case m.Subset != model.All:
		return errors.New("does not take a subset of the permutations")
	case m.N > mostPositions || len(m.Values) > mostValues || numbers > mostNumbers || sums*m.N > mostPlanCells:
		return errors.New("is for smaller models")
	}
	return nil
}

// A sum is the objective, a constraint, or the inside of a square in one of them.
type sum struct {
	row      band.Row // its linear part, and for a constraint the band of its total less the constant
	constant int64
	products []product
	squares  []int // the sums inside its squares

	owner  int   // the sum that has its square, or noSum
	weight int64 // of that square
}

// A product is a summand that depends on several positions.
type product struct {
	positions []int
	reach     band.Span
	at        func(model.Point) int64
}

func (s *sum) isLinear() bool { return len(s.products)+len(s.squares) == 0 }

// sumsOf returns the objective's sum first, and every sum before those inside its squares.
func sumsOf(m *model.Model) []*sum {
	everything := model.Between(m.Objective(), model.Bottom, model.Top)
	var sums []*sum
	for _, c := range slices.Concat([]model.Constraint{everything}, m.Constraints) {
		f, own := c.Int, len(sums)
		s := newSum(m.Domain, f.Constant, f.Linear, f.Assignment)
		limit := func(l model.Level) int64 { return min(max(int64(l), -band.MaxSum), band.MaxSum) - f.Constant }
		s.row.Band = band.Span{Low: limit(c.Lo), High: limit(c.Hi)}
		s.products = productsOf(f, m.N)
		sums = append(sums, s)
		for _, square := range f.Squares {
			inner := newSum(m.Domain, square.Constant, square.Linear, nil)
			inner.owner, inner.weight = own, square.Weight
			s.squares = append(s.squares, len(sums))
			sums = append(sums, inner)
		}
	}
	return sums
}

func newSum(d *model.Domain, constant int64, linear []model.Entry[int64], table []int64) *sum {
	values, _ := d.Scaled()
	if values == nil { // an exact expression then has only tables
		values = make([]int64, len(d.Values))
	}
	s := &sum{constant: constant, owner: noSum}
	s.row = band.Row{Entries: model.Sparse(model.Dense(linear, d.N)), Table: table, Values: values}
	s.row.Finish(d)
	return s
}

func productsOf(f *model.Form[int64], n int) (products []product) {
	k := len(f.Values)
	for _, t := range f.Terms {
		reach := band.Span{Low: t.Coef, High: t.Coef}
		for range t.Vars {
			reach = times(reach, band.Span{Low: f.Values[0], High: f.Values[k-1]})
		}
		products = append(products, product{t.Vars, reach, func(p model.Point) int64 {
			value := t.Coef
			for _, i := range t.Vars {
				value *= f.Values[p[i]]
			}
			return value
		}})
	}
	for _, q := range f.Quadratic {
		distances := band.Span{Low: slices.Min(q.Distance), High: slices.Max(q.Distance)}
		for cell, flow := range q.Flow {
			if flow == 0 {
				continue
			}
			i, j := cell/n, cell%n
			at := func(p model.Point) int64 { return flow * q.Distance[p[i]*k+p[j]] }
			products = append(products, product{[]int{i, j}, times(distances, band.Span{Low: flow, High: flow}), at})
		}
	}
	return products
}

// times returns the span of the products of a member of each.
func times(a, b band.Span) band.Span {
	w, x, y, z := a.Low*b.Low, a.Low*b.High, a.High*b.Low, a.High*b.High
	return band.Span{Low: min(w, x, y, z), High: max(w, x, y, z)}
}

// squared returns the span of an inner sum's weighted square, given that of its total.
func (s *sum) squared(totals band.Span) band.Span {
	inner := totals.Shift(s.constant)
	nearest, furthest := max(inner.Low, -inner.High, 0), max(-inner.Low, inner.High)
	return times(band.Span{Low: nearest * nearest, High: furthest * furthest}, band.Span{Low: s.weight, High: s.weight})
}
