package solver

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/compile/formula"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/ratio"
	"github.com/permopt/permopt/solver/internal/presolve"
)

// A compiler checks the expressions of one problem and compiles them.
type compiler struct {
	domain   *model.Domain
	formulas *formula.Scope
}

// expression compiles sign·e.
func (c *compiler) expression(field string, e Expression, sign float64) (presolve.Expression, error) {
	err := cmp.Or(
		checkNumber(field+".constant", e.Constant),
		c.checkLinear(field+".linear", e.Linear),
		c.checkTerms(field+".terms", e.Terms),
		c.checkSquares(field+".squares", e.Squares),
		c.checkTables(field, e),
		checkDivisor(field+".divisor", e.Divisor),
	)
	if err != nil {
		return presolve.Expression{}, err
	}
	stated := presolve.Expression{Numbers: e.form(), Divisor: int64(e.Divisor)}
	if sign < 0 {
		stated.Numbers = stated.Numbers.Negated()
	}
	if e.Formula == "" {
		return stated, nil
	}
	node, err := c.formulas.Compile(e.Formula)
	if err != nil {
		return stated, formulaError(field+".formula", err)
	}
	stated.Formula = c.domain.Graph().Scale(node, ratio.Spelled(sign))
	return stated, nil
}

func checkMagnitude(d *model.Domain, e *model.Expr) error {
	varies := len(e.Float.Linear)+len(e.Float.Terms) > 0 ||
		slices.ContainsFunc(e.Float.Squares, func(s model.Square[float64]) bool { return len(s.Linear) > 0 })
	switch {
	case !usable(e.Magnitude):
		return fmt.Errorf("its value may pass the limit of %v in size", maxMagnitude)
	case e.Parts() == model.FormulaPart: // its nodes allow for underflow
		return nil
	case e.Magnitude < 1/maxMagnitude && (e.Magnitude > 0 || varies && d.Largest() > 0):
		return fmt.Errorf("its values are all below the limit of %v in size: scale them up", 1/maxMagnitude)
	}
	return nil
}

func (e Expression) isEmpty() bool { return e.size() == 1 && e.Constant == 0 }

func (e Expression) form() model.Form[float64] {
	form := model.Form[float64]{Constant: e.Constant, Linear: model.Sparse(e.Linear), Assignment: e.Assignment}
	for _, t := range e.Terms {
		form.Terms = append(form.Terms, model.Term[float64]{Coef: t.Coefficient, Vars: t.Variables})
	}
	for _, s := range e.Squares {
		square := model.Square[float64]{Weight: 1, Constant: s.Constant, Linear: model.Sparse(s.Linear)}
		if s.Weight != nil {
			square.Weight = *s.Weight
		}
		form.Squares = append(form.Squares, square)
	}
	if q := e.QuadraticAssignment; q != nil {
		form.Quadratic = []model.Quadratic[float64]{{Flow: q.Flow, Distance: q.Distance}}
	}
	return form
}

// size counts the numbers in the expression, and each byte of its formula as one.
func (e Expression) size() int {
	size := 1 + len(e.Linear) + len(e.Assignment) + len(e.Formula)
	for _, t := range e.Terms {
		size += 1 + len(t.Variables)
	}
	for _, s := range e.Squares {
		size += 2 + len(s.Linear)
	}
	if q := e.QuadraticAssignment; q != nil {
		size += len(q.Flow) + len(q.Distance)
	}
	return size
}

func (c *compiler) checkLinear(field string, linear []float64) error {
	if len(linear) != 0 && len(linear) != c.domain.N {
		return refuse(field, "%d coefficients for %d variables", len(linear), c.domain.N)
	}
	return checkNumbers(field, linear)
}

func (c *compiler) checkTerms(field string, terms []Term) error {
	for i, t := range terms {
		if !usable(t.Coefficient) {
			return checkNumber(fmt.Sprintf("%s[%d].coefficient", field, i), t.Coefficient)
		}
		if len(t.Variables) > maxDegree {
			return refuse(fmt.Sprintf("%s[%d].variables", field, i), "degree %d passes the limit of %d", len(t.Variables), maxDegree)
		}
		for j, v := range t.Variables {
			if v < 0 || v >= c.domain.N {
				return refuse(fmt.Sprintf("%s[%d].variables[%d]", field, i, j), "index %d is outside 0 to %d", v, c.domain.N-1)
			}
		}
	}
	return nil
}

func (c *compiler) checkSquares(field string, squares []Square) error {
	for i, s := range squares {
		field := fmt.Sprintf("%s[%d]", field, i)
		err := cmp.Or(checkNumber(field+".constant", s.Constant), c.checkLinear(field+".linear", s.Linear))
		if err == nil && s.Weight != nil {
			err = checkNumber(field+".weight", *s.Weight)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (c *compiler) checkTables(field string, e Expression) error {
	n, k := c.domain.N, len(c.domain.Values)
	if len(e.Assignment) != 0 {
		if err := c.checkTable(field+".assignment", e.Assignment, n, k); err != nil {
			return err
		}
	}
	if q := e.QuadraticAssignment; q != nil {
		return cmp.Or(
			c.checkTable(field+".quadraticAssignment.flow", q.Flow, n, n),
			c.checkTable(field+".quadraticAssignment.distance", q.Distance, k, k),
		)
	}
	return nil
}

func (c *compiler) checkTable(field string, table []float64, rows, columns int) error {
	if c.domain.Signed || c.domain.Boolean {
		return refuse(field, "needs a domain of unsigned permutations")
	}
	if len(table) != rows*columns {
		return refuse(field, "%d numbers for a table of %d by %d (%d positions, %d distinct values)",
			len(table), rows, columns, c.domain.N, len(c.domain.Values))
	}
	return checkNumbers(field, table)
}

func checkDivisor(field string, divisor int) error {
	if divisor < 0 || divisor > math.MaxInt32 {
		return refuse(field, "%d is outside the limits of 1 to %d", divisor, math.MaxInt32)
	}
	return nil
}
