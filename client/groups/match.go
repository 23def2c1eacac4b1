package groups

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"
	"google.golang.org/protobuf/types/known/structpb"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

// A Match is a [Split] that evens out several measurements at once, such as capacity and resistance.
// A point holds the numbers of items, and not their values.
type Match struct {
	// Labels name the items in the problem. Unless they all differ, the items are numbered from 1.
	Labels []string
	// Columns have a value for each item.
	Columns     [][]float64
	Count, Size int
	// KeepLargest leaves out the items that are smallest in the first column.
	KeepLargest bool
}

// Problem minimises the sum over the columns of Var(T)/Var(v), where T are the groups' totals and v the
// items' values. So units do not matter: groups drawn at random would score alike in each column.
// The weights 1/Var(v) are rounded to two digits, which keeps the arithmetic exact.
//
// The data are value1, value2, …, and the groups' totals are the series total1, total2, ….
func (m Match) Problem() (*permoptv1.Problem, error) {
	if err := m.check(); err != nil {
		return nil, err
	}
	kept := m.kept()
	domain := &permoptv1.Permutations{Items: pick(m.names(), kept)}
	if m.Count*m.Size < len(kept) {
		domain.Length = int32(m.Count * m.Size)
	}
	problem := &permoptv1.Problem{
		Name:   "groups",
		Domain: &permoptv1.Domain{Kind: &permoptv1.Domain_Permutations{Permutations: domain}},
		Data:   &structpb.Struct{Fields: map[string]*structpb.Value{}},
	}
	parts := make([]string, len(m.Columns))
	for c, column := range m.Columns {
		parts[c] = m.addColumn(problem, c+1, pick(column, kept))
	}
	deviations := &permoptv1.Expression{Formula: strings.Join(parts, " + ")}
	problem.Objectives = []*permoptv1.Objective{{Name: "weighted squared deviations", Sense: &permoptv1.Objective_Minimize{Minimize: deviations}}}
	return problem, nil
}

// addColumn adds a column's data and series, and returns its part of the objective: the squares that
// [Split.Problem] describes, weighted.
func (m Match) addColumn(problem *permoptv1.Problem, number int, values []float64) string {
	list := &structpb.ListValue{}
	for _, x := range values {
		list.Values = append(list.Values, structpb.NewNumberValue(x))
	}
	value, total, sum := fmt.Sprint("value", number), fmt.Sprint("total", number), fmt.Sprint("sum", number)
	problem.Data.Fields[value] = structpb.NewListValue(list)
	problem.Series = append(problem.Series, &permoptv1.Series{
		Name:    total,
		Size:    int32(m.Count),
		Formula: fmt.Sprintf("sum(%s[i] for i in x[%d*p:%[2]d*p+%[2]d])", value, m.Size),
	})
	deviation := fmt.Sprintf("t - (%s)", plain(Split{Values: values, Count: m.Count}.meanTotal()))
	if m.Count*m.Size < len(values) {
		problem.Series = append(problem.Series, &permoptv1.Series{Name: sum, Size: 1, Formula: "sum(" + total + ")"})
		deviation = fmt.Sprintf("%d*t - %s[0]", m.Count, sum)
	}
	return fmt.Sprintf("%s * sum((%s)^2 for t in %s)", plain(weight(values)), deviation, total)
}

func plain(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

// weight is 1 over the variance, to two digits. Equal values need none.
func weight(values []float64) float64 {
	if slices.Min(values) == slices.Max(values) {
		return 0
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(1/stat.PopVariance(values, nil), 'e', 1, 64), 64)
	return rounded
}

func (m Match) check() error {
	if len(m.Columns) == 0 {
		return errors.New("there must be at least one column")
	}
	for _, column := range m.Columns {
		if len(column) != len(m.Columns[0]) {
			return fmt.Errorf("one column has %d values, and another %d", len(m.Columns[0]), len(column))
		}
		if err := (Split{Values: column, Count: m.Count, Size: m.Size}).check(); err != nil {
			return err
		}
	}
	return nil
}

func (m Match) names() []string {
	names := slices.Compact(slices.Sorted(slices.Values(m.Labels)))
	if len(names) == len(m.Columns[0]) && len(m.Labels) == len(names) && names[0] != "" {
		return m.Labels
	}
	names = make([]string, len(m.Columns[0]))
	for i := range names {
		names[i] = strconv.Itoa(i + 1)
	}
	return names
}

// kept returns the items that a point may use, ascending.
func (m Match) kept() []int {
	first := m.Columns[0]
	items := make([]int, len(first))
	for i := range items {
		items[i] = i
	}
	if m.KeepLargest {
		slices.SortStableFunc(items, func(i, j int) int { return cmp.Compare(first[j], first[i]) })
		items = items[:m.Count*m.Size]
		slices.Sort(items)
	}
	return items
}

func pick[T any](entries []T, indices []int) []T {
	picked := make([]T, len(indices))
	for k, i := range indices {
		picked[k] = entries[i]
	}
	return picked
}

// Start returns a point to give as a hint, or nil if the match is impossible. It is even in the first column.
func (m Match) Start() []float64 {
	if m.check() != nil {
		return nil
	}
	first := Split{Values: pick(m.Columns[0], m.kept()), Count: m.Count, Size: m.Size}
	grouping, err := first.Grouping(first.Start())
	if err != nil {
		return nil
	}
	var point []float64
	for _, item := range slices.Concat(grouping.Groups...) {
		point = append(point, float64(item))
	}
	return point
}

// Groupings reads a point of the problem, once for each column. They differ only in their figures.
func (m Match) Groupings(point []float64) ([]*Grouping, error) {
	if err := m.check(); err != nil {
		return nil, err
	}
	if len(point) != m.Count*m.Size {
		return nil, fmt.Errorf("%d items for %d groups of %d", len(point), m.Count, m.Size)
	}
	kept, items, used := m.kept(), make([]int, len(point)), map[float64]bool{}
	for p, x := range point {
		if x != float64(int(x)) || x < 0 || int(x) >= len(kept) || used[x] {
			return nil, fmt.Errorf("%v is no item's number, or is used twice", x)
		}
		items[p], used[x] = kept[int(x)], true
	}
	groupings := make([]*Grouping, len(m.Columns))
	for c, column := range m.Columns {
		groupings[c] = newGrouping(column, slices.Clone(items), m.Size)
	}
	return groupings, nil
}
