package format

import (
	"google.golang.org/protobuf/types/known/structpb"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

// maxMatrixSide limits the nodes or candidates of a file whose problem holds a number for each pair.
// Each number takes some 80 bytes.
const maxMatrixSide = 2500

// orderingProblem asks for the order of the items that makes a formula least.
func orderingProblem(name string, items []string, objective, formula string) *permoptv1.Problem {
	return &permoptv1.Problem{
		Name:       name,
		Domain:     itemDomain(items),
		Data:       &structpb.Struct{Fields: map[string]*structpb.Value{}},
		Objectives: []*permoptv1.Objective{{Name: objective, Sense: &permoptv1.Objective_Minimize{Minimize: &permoptv1.Expression{Formula: formula}}}},
	}
}

func itemDomain(items []string) *permoptv1.Domain {
	return &permoptv1.Domain{Kind: &permoptv1.Domain_Permutations{Permutations: &permoptv1.Permutations{Items: items}}}
}

func newMatrix(n int) [][]float64 {
	rows := make([][]float64, n)
	for i := range rows {
		rows[i] = make([]float64, n)
	}
	return rows
}

// listOf makes a list of data from any slice.
func listOf[T any](entries []T, value func(T) *structpb.Value) *structpb.Value {
	values := make([]*structpb.Value, len(entries))
	for i, entry := range entries {
		values[i] = value(entry)
	}
	return asList(values)
}

func asList(values []*structpb.Value) *structpb.Value {
	return structpb.NewListValue(&structpb.ListValue{Values: values})
}

func matrixValue(rows [][]float64) *structpb.Value {
	var spare numberValues
	return listOf(rows, func(row []float64) *structpb.Value { return listOf(row, spare.next) })
}

func pairsValue(pairs [][]string) *structpb.Value {
	return listOf(pairs, func(pair []string) *structpb.Value { return listOf(pair, structpb.NewStringValue) })
}
