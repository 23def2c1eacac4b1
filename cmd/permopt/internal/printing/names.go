package printing

import (
	"fmt"
	"strconv"
	"strings"

	"google.golang.org/protobuf/proto"

	"github.com/permopt/permopt/cmd/permopt/internal/layout"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

// columnNames names the numbers of a solution: first its objectives, then its positions, which are
// x0, x1, … unless the problem names them. The problem may be nil.
func columnNames(problem *permoptv1.Problem, solution *permoptv1.Solution) []string {
	var names []string
	for i := range solution.GetObjectives() {
		names = append(names, objectiveName(problem, i, len(solution.GetObjectives())))
	}
	if len(problem.GetVariables()) == len(solution.GetPoint()) {
		return append(names, problem.GetVariables()...)
	}
	for i := range solution.GetPoint() {
		names = append(names, "x"+strconv.Itoa(i))
	}
	return names
}

// objectiveName is the name of objective i of so many, or a stand-in. The problem may be nil.
func objectiveName(problem *permoptv1.Problem, i, of int) string {
	if objectives := problem.GetObjectives(); i < len(objectives) && objectives[i].GetName() != "" {
		return objectives[i].GetName()
	}
	if of == 1 {
		return "objective"
	}
	return "objective" + strconv.Itoa(i)
}

func itemsOf(problem *permoptv1.Problem) []string {
	return problem.GetDomain().GetPermutations().GetItems()
}

func isItem(items []string, x float64) bool { return 0 <= x && x < float64(len(items)) }

// valueName spells an entry of a point: the item that it stands for, or else the number.
func valueName(items []string, x float64) string {
	if isItem(items, x) {
		return items[int(x)]
	}
	return layout.Number(x)
}

// constraintName is the name of constraint i, or else its formula, or else its place in the problem.
// The constraint may be nil.
func constraintName(c *permoptv1.Constraint, i int32) string {
	if c.GetName() != "" {
		return c.GetName()
	}
	formula := c.GetRequire()
	if e := c.GetExpression(); e != nil && proto.Equal(e, &permoptv1.Expression{Formula: e.GetFormula()}) {
		formula = e.GetFormula()
	}
	const longest = 200 // a written-out formula may fill pages
	formula = strings.Join(strings.Fields(formula), " ")
	if formula == "" || len(formula) > longest {
		return fmt.Sprintf("constraints[%d]", i)
	}
	return formula
}
