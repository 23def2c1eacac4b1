// Package groups models the sorting of items into groups of one size and equal total, such as
// battery cells into parallel groups. It only builds the problem, and reads its answer.
package groups

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/client/internal/decimal"
	"github.com/permopt/permopt/client/internal/pool"
)

// maxCoefficients is the service's limit on a problem's numbers. Each group has one for every position.
const maxCoefficients = 29_000_000

// A Split asks for Count groups of Size items each. Any further items are left out.
// Positions g·Size to (g+1)·Size − 1 of a point are group g.
type Split struct {
	Values      []float64
	Count, Size int
	// KeepLargest leaves out the smallest items, and not those that make the totals most even.
	KeepLargest bool
}

// Problem minimises the variance of the groups' totals T, as a sum of one square a group.
//
// If every item is used, the squares are (T − c)², where c is the mean total rounded to the values'
// last decimal place. That differs from Count times the variance by a constant, and stays exact.
// With spare items the mean depends on which are used, so the squares are (Count·T − ΣT)².
func (s Split) Problem() (*permoptv1.Problem, error) {
	if err := s.check(); err != nil {
		return nil, err
	}
	s.Values = s.candidates()
	n := s.Count * s.Size
	if s.Count > maxCoefficients/n {
		return nil, fmt.Errorf("%d groups times %d items pass the limit of %d", s.Count, n, maxCoefficients)
	}
	domain := &permoptv1.Permutations{Values: s.Values}
	inside, outside, constant := 1.0, 0.0, 0-s.meanTotal()
	if n < len(s.Values) {
		domain.Length = int32(n)
		inside, outside, constant = float64(s.Count-1), -1, 0
	}
	deviations := &permoptv1.Expression{}
	problem := &permoptv1.Problem{
		Name:       "groups",
		Domain:     &permoptv1.Domain{Kind: &permoptv1.Domain_Permutations{Permutations: domain}},
		Objectives: []*permoptv1.Objective{{Name: "squared deviations", Sense: &permoptv1.Objective_Minimize{Minimize: deviations}}},
	}
	for g := range s.Count {
		square := &permoptv1.Square{Linear: slices.Repeat([]float64{outside}, n), Constant: constant}
		for i := range s.Size {
			square.Linear[g*s.Size+i] = inside
			problem.Variables = append(problem.Variables, fmt.Sprintf("group%d_%d", g+1, i+1))
		}
		deviations.Squares = append(deviations.Squares, square)
	}
	return problem, nil
}

// candidates returns the values that a point may use.
func (s Split) candidates() []float64 {
	if !s.KeepLargest {
		return s.Values
	}
	return slices.Sorted(slices.Values(s.Values))[len(s.Values)-s.Count*s.Size:]
}

func (s Split) check() error {
	switch {
	case s.Count < 1 || s.Size < 1:
		return errors.New("there must be at least one group, of at least one item")
	case s.Size > len(s.Values)/s.Count:
		return fmt.Errorf("%d items cannot fill %d groups of %d", len(s.Values), s.Count, s.Size)
	case slices.ContainsFunc(s.Values, func(x float64) bool { return !(math.Abs(x) <= 1e100) }):
		return errors.New("a value is not finite, or passes the limit of 1e100 in size")
	}
	return nil
}

func (s Split) meanTotal() float64 {
	places := 0
	for _, x := range s.Values {
		_, fraction, _ := strings.Cut(strconv.FormatFloat(x, 'f', -1, 64), ".")
		places = max(places, len(fraction))
	}
	sum := decimal.Sum(s.Values...)
	mean, _ := strconv.ParseFloat(sum.Quo(sum, big.NewRat(int64(s.Count), 1)).FloatString(places), 64)
	return mean
}

// Start returns a point to give as a hint, or nil if the split is impossible. It deals out runs of
// consecutive values, and keeps the most even deal. For pairs without spares that is the optimum.
func (s Split) Start() (best []float64) {
	if s.check() != nil {
		return nil
	}
	const mostSteps = 32 // from leaving out only the largest values to only the smallest
	n, sorted, least := s.Count*s.Size, slices.Sorted(slices.Values(s.candidates())), math.Inf(1)
	spare := len(sorted) - n
	steps := min(spare, mostSteps)
	for step := range steps + 1 {
		first := spare * step / max(steps, 1)
		point, totals := s.deal(sorted[first : first+n])
		if deviation := stat.PopStdDev(totals, nil); best == nil || deviation < least {
			best, least = point, deviation
		}
	}
	return best
}

// deal hands out ascending values in rounds, the largest to the group that is furthest behind.
func (s Split) deal(values []float64) (point, totals []float64) {
	point, totals = make([]float64, len(values)), make([]float64, s.Count)
	order := make([]int, s.Count)
	for g := range order {
		order[g] = g
	}
	next := len(values)
	for round := range s.Size {
		slices.SortStableFunc(order, func(g, h int) int { return cmp.Compare(totals[g], totals[h]) })
		for _, g := range order {
			next--
			point[g*s.Size+round], totals[g] = values[next], totals[g]+values[next]
		}
	}
	return point, totals
}

// A Grouping is a point of the problem in the user's terms.
type Grouping struct {
	Groups    [][]int // indices in Values, ascending; the groups are in the order of their first
	Spare     []int
	Totals    []float64
	Mean      float64 // of the totals
	Spread    float64 // the greatest total less the least
	Deviation float64 // the standard deviation of the totals, dividing by their number
}

// Grouping reads a point of the problem.
func (s Split) Grouping(point []float64) (*Grouping, error) {
	if err := s.check(); err != nil {
		return nil, err
	}
	if len(point) != s.Count*s.Size {
		return nil, fmt.Errorf("%d values for %d groups of %d", len(point), s.Count, s.Size)
	}
	items, err := pool.Assign(s.Values, point, nil)
	if err != nil {
		return nil, err
	}
	return newGrouping(s.Values, items, s.Size), nil
}

// newGrouping takes the item in each position, and sorts them within their groups.
func newGrouping(values []float64, items []int, size int) *Grouping {
	g, used := &Grouping{}, make([]bool, len(values))
	for group := range slices.Chunk(items, size) {
		slices.Sort(group)
		g.Groups = append(g.Groups, group)
	}
	slices.SortFunc(g.Groups, slices.Compare)
	for _, group := range g.Groups {
		total := new(big.Rat)
		for _, item := range group {
			used[item] = true
			total.Add(total, decimal.Of(values[item]))
		}
		g.Totals = append(g.Totals, decimal.Nearest(total))
	}
	for item := range values {
		if !used[item] {
			g.Spare = append(g.Spare, item)
		}
	}
	g.summarise()
	return g
}

func (g *Grouping) summarise() {
	count, sum := float64(len(g.Totals)), decimal.Sum(g.Totals...)
	g.Mean = decimal.Nearest(sum.Quo(sum, decimal.Of(count)))
	g.Spread = decimal.Nearest(decimal.Sum(slices.Max(g.Totals), -slices.Min(g.Totals)))
	squares := 0.0
	for _, total := range g.Totals {
		squares += (total - g.Mean) * (total - g.Mean)
	}
	g.Deviation = math.Sqrt(squares / count)
}
