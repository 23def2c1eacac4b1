package groups

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/combin"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

func objective(p *permoptv1.Problem, x []float64) (sum float64) {
	for _, square := range p.GetObjectives()[0].GetMinimize().GetSquares() {
		inner, weight := square.GetConstant(), 1.0
		for i, c := range square.GetLinear() {
			inner += c * x[i]
		}
		if square.Weight != nil {
			weight = square.GetWeight()
		}
		sum += weight * inner * inner
	}
	return sum
}

// deviationAtOptimum returns, by brute force, the standard deviation where the objective is least,
// and the least of all.
func deviationAtOptimum(t *testing.T, s Split) (atOptimum, least float64) {
	problem, err := s.Problem()
	if err != nil {
		t.Fatal(err)
	}
	best, least := math.Inf(1), math.Inf(1)
	for _, items := range combin.Permutations(len(s.Values), s.Count*s.Size) {
		point := make([]float64, len(items))
		for i, item := range items {
			point[i] = s.Values[item]
		}
		g, err := s.Grouping(point)
		if err != nil {
			t.Fatal(err)
		}
		least = min(least, g.Deviation)
		if objective(problem, point) < best {
			best, atOptimum = objective(problem, point), g.Deviation
		}
	}
	return atOptimum, least
}

func TestOptimumHasTheLeastDeviation(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, shape := range [][3]int{{6, 3, 2}, {6, 2, 3}, {6, 2, 2}, {5, 2, 2}, {5, 3, 1}, {4, 2, 2}, {3, 1, 2}} {
		for range 3 {
			s := Split{Count: shape[1], Size: shape[2]}
			for range shape[0] {
				s.Values = append(s.Values, float64(random.IntN(200))/10)
			}
			got, least := deviationAtOptimum(t, s)
			if got > least+1e-9 {
				t.Errorf("%+v: the optimum has deviation %v, but %v is possible", s, got, least)
			}
			start, err := s.Grouping(s.Start())
			if err != nil || s.Size == 2 && len(start.Spare) == 0 && start.Deviation > least+1e-9 {
				t.Errorf("%+v: the start is %+v, %v; the least deviation is %v", s, start, err, least)
			}
		}
	}
}

func TestCentreKeepsTheValuesPlaces(t *testing.T) {
	problem, err := Split{Values: []float64{0.1, 0.2, 0.25, 0.15, 0.2, 0.1}, Count: 3, Size: 2}.Problem()
	if got := problem.GetObjectives()[0].GetMinimize().GetSquares()[0].GetConstant(); err != nil || got != -0.33 {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestGrouping(t *testing.T) {
	got, err := Split{Values: []float64{0.1, 0.4, 9, 0.2, 0.1}, Count: 2, Size: 2}.Grouping([]float64{0.1, 0.4, 0.2, 0.1})
	if err != nil || math.Abs(got.Deviation-0.1) > 1e-15 {
		t.Fatalf("got %+v, %v", got, err)
	}
	want := &Grouping{Groups: [][]int{{0, 1}, {3, 4}}, Spare: []int{2}, Totals: []float64{0.5, 0.3}, Mean: 0.4, Spread: 0.2, Deviation: got.Deviation}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestRefusals(t *testing.T) {
	three := []float64{1, 2, 3}
	for _, s := range []Split{
		{Values: three, Size: 1},
		{Values: three, Count: 2, Size: 2},
		{Values: three, Count: math.MaxInt, Size: math.MaxInt},
		{Values: []float64{math.NaN()}, Count: 1, Size: 1},
		{Values: slices.Repeat(three, 30_000), Count: 45_000, Size: 2},
	} {
		if _, err := s.Problem(); err == nil {
			t.Errorf("%d groups of %d from %d values were accepted", s.Count, s.Size, len(s.Values))
		}
	}
}
