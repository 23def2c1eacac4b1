package oracle

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/model"
)

// somePartial fills a few positions as in a random point, and returns its completions.
func somePartial(g *brute.Gen) (*model.Partial, []model.Point) {
	p, points := model.NewPartial(g.Domain), brute.Points(g.Domain)
	guide := points[g.IntN(len(points))]
	for _, i := range g.Perm(p.N)[:g.IntN(p.N)/2] {
		p.Place(i, guide[i])
		points = slices.DeleteFunc(points, func(q model.Point) bool { return q[i] != guide[i] })
	}
	return p, points
}

// checkSensitivity holds the minimum and the cost of every move against the completions.
func checkSensitivity(t *testing.T, p *model.Partial, points []model.Point, cost func(i, rank int) float64, minimum float64, moves func(i int) []Move) {
	t.Helper()
	forced := map[[2]int]float64{}
	least := math.Inf(1)
	for _, q := range points {
		sum := 0.0
		for i, rank := range q {
			if p.Point[i] == model.Free {
				sum += cost(i, rank)
			}
		}
		least = min(least, sum)
		for i, rank := range q {
			if old, seen := forced[[2]int{i, rank}]; !seen || sum < old {
				forced[[2]int{i, rank}] = sum
			}
		}
	}
	if math.Abs(least-minimum) > 1e-9 {
		t.Fatalf("minimum %v, want %v", minimum, least)
	}
	for key, sum := range forced {
		if p.Point[key[0]] == model.Free && !slices.ContainsFunc(moves(key[0]), func(m Move) bool {
			return m.Rank == key[1] && math.Abs(m.Cost-(sum-least)) < 1e-9
		}) {
			t.Fatalf("position %d has moves %v, but rank %d costs %v", key[0], moves(key[0]), key[1], sum-least)
		}
	}
}

func smallNumbers(g *brute.Gen, count int) []float64 {
	numbers := make([]float64, count)
	for i := range numbers {
		numbers[i] = float64(g.IntN(13) - 6)
	}
	return numbers
}

func TestSorterKnowsTheCostOfEveryMove(t *testing.T) {
	brute.Each(t, []string{"distinct", "repeats", "partial", "signed", "signed-partial", "boolean", "spins"}, 20, func(t *testing.T, g *brute.Gen) {
		s := NewSorter(g.Domain)
		for range 3 {
			p, points := somePartial(g)
			w := smallNumbers(g, p.N)
			s.Restrict(p)
			minimum := s.Minimize(w, slices.Clone(p.Point))
			s.Sensitize(w)
			checkSensitivity(t, p, points, func(i, rank int) float64 { return w[i] * p.Values[rank] }, minimum,
				func(i int) []Move { return s.Moves(i, 1e9, 100, nil) })
		}
	})
}

func TestTradeIsTheChangeOfTheMinimum(t *testing.T) {
	brute.Each(t, []string{"distinct", "repeats", "partial", "signed", "signed-partial"}, 30, func(t *testing.T, g *brute.Gen) {
		p, _ := somePartial(g)
		s, w, i, filled := NewSorter(g.Domain), smallNumbers(g, p.N), slices.Index(p.Point, model.Free), len(p.Trail)
		minimumWith := func(rank int) float64 {
			p.Place(i, rank)
			defer p.Undo(filled)
			s.Restrict(p)
			return s.Minimize(w, slices.Clone(p.Point))
		}
		for own := range p.Values {
			for other := range p.Values {
				if !p.Allows(i, own) || !p.Allows(i, other) {
					continue
				}
				want := minimumWith(other) - minimumWith(own)
				s.Sensitize(w)
				if math.Abs(s.Trade(other, own)-want) > 1e-11*float64(p.N)*p.Largest() {
					t.Fatalf("rank %d for %d adds %v, not %v", other, own, want, s.Trade(other, own))
				}
			}
		}
	})
}

func TestAssignerKnowsTheCostOfEveryMove(t *testing.T) {
	brute.Each(t, []string{"distinct", "repeats", "partial"}, 40, func(t *testing.T, g *brute.Gen) {
		a, k := NewAssigner(g.Domain), len(g.Domain.Values)
		for range 3 {
			p, points := somePartial(g)
			table := smallNumbers(g, p.N*k)
			cost := func(i, rank int) float64 { return table[i*k+rank] }
			a.Restrict(p, func(i int, pairs []Move) []Move {
				for rank := range k {
					if p.Allows(i, rank) {
						pairs = append(pairs, Move{rank, cost(i, rank)})
					}
				}
				return pairs
			})
			minimum, _ := a.Minimize(slices.Clone(p.Point), func() bool { return false })
			a.Sensitize(1e9)
			checkSensitivity(t, p, points, cost, minimum, func(i int) []Move { return a.Moves(i, 1e9, 100, nil) })
		}
	})
}

func TestBucketSortSortsAnySpread(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for name, draw := range map[string]func() float64{
		"smooth": random.NormFloat64,
		"ties":   func() float64 { return float64(random.IntN(3)) },
		"skewed": func() float64 { return math.Exp(100 * random.NormFloat64()) },
		"tiny":   func() float64 { return 1e-310 * random.Float64() },
	} {
		keys := make([]keyed, 30000)
		for i := range keys {
			keys[i] = keyed{draw(), i}
		}
		want := slices.Clone(keys)
		compareSort(want)
		bucketSort(keys, make([]keyed, len(keys)))
		if !slices.EqualFunc(keys, want, func(a, b keyed) bool { return a.key == b.key }) {
			t.Errorf("%s keys are out of order", name)
		}
	}
}
