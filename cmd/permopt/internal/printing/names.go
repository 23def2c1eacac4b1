package printing

import (
	"strconv"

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
