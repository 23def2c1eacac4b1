package model

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/permopt/permopt/solver/internal/model/ratio"
)

// A Point gives each position the rank of its value in Domain.Values.
type Point = []int

// A Subset is a class of permutations.
type Subset int

// The subsets.
const (
	All Subset = iota
	Even
	Odd
	Cyclic
)

// A Domain is the set of ways to fill N positions with values drawn from stocks.
//
// One shape serves all kinds. An unsigned value has a stock of its own, v and −v share one, and
// Booleans have two stocks that never run out.
type Domain struct {
	N       int
	Values  []float64 // what a position can hold: distinct, ascending
	Stock   []int     // for each rank, the stock that it draws on; stocks ascend in size of value if signed
	Supply  []int     // for each stock, how many it holds
	Total   int       // the sum of Supply
	Signed  bool
	Boolean bool
	Subset  Subset

	ints []int64 // Values in multiples of unit; nil if they do not fit
	unit unit

	// What compiling needs for every expression, so that a short one costs little.
	first     Point // respects the stocks, though perhaps not the subset
	valueStep int64 // divides the difference of any two ints
	noValues  []int64
	sizes     func() []float64 // of the values with their repeats, ascending
	formulas  *formulas
}

// Permutations returns the domain of n positions filled from the values.
func Permutations(values []float64, n int, signed bool, subset Subset) *Domain {
	d := &Domain{N: n, Total: len(values), Signed: signed, Subset: subset}
	sorted := slices.Clone(values)
	slices.Sort(sorted)
	for i, v := range sorted {
		if i == 0 || v != sorted[i-1] {
			d.Values = append(d.Values, v+0) // adding 0 turns −0 into 0
			d.Stock = append(d.Stock, len(d.Supply))
			d.Supply = append(d.Supply, 0)
		}
		d.Supply[len(d.Supply)-1]++
	}
	if signed {
		var negatives []float64
		var stocks []int
		for s, v := range slices.Backward(d.Values) {
			if v != 0 {
				negatives, stocks = append(negatives, -v), append(stocks, s)
			}
		}
		d.Values, d.Stock = append(negatives, d.Values...), append(stocks, d.Stock...)
	}
	d.prepare()
	return d
}

// Booleans returns the domain {0, 1}ⁿ, or {−1, 1}ⁿ for spins.
func Booleans(n int, spins bool) *Domain {
	d := &Domain{N: n, Values: []float64{0, 1}, Stock: []int{0, 1}, Supply: []int{n, n}, Total: 2 * n, Boolean: true}
	if spins {
		d.Values[0] = -1
	}
	d.prepare()
	return d
}

func (d *Domain) prepare() {
	d.formulas = &formulas{}
	d.ints, d.unit = scaleValues(d.Values)
	if d.ints == nil {
		d.noValues = make([]int64, len(d.Values))
	}
	for _, v := range d.ints {
		d.valueStep = ratio.GCD(d.valueStep, v-d.ints[0])
	}
	left := slices.Clone(d.Supply)
	for rank, stock := range d.Stock {
		for ; left[stock] > 0 && len(d.first) < d.N; left[stock]-- {
			d.first = append(d.first, rank)
		}
	}
	d.sizes = sync.OnceValue(func() []float64 {
		sizes := make([]float64, 0, d.Total)
		for rank, v := range d.Values {
			if v >= 0 || !d.Signed {
				sizes = append(sizes, slices.Repeat([]float64{math.Abs(v)}, d.Supply[d.Stock[rank]])...)
			}
		}
		slices.Sort(sizes)
		return sizes
	})
}

// Full reports whether every point uses up every stock.
func (d *Domain) Full() bool { return d.Total == d.N }

// Bits bounds the binary logarithm of the number of points.
func (d *Domain) Bits() float64 { return d.BitsOfLast(d.N) }

// BitsOfLast bounds the binary logarithm of the number of ways to fill the last open positions.
func (d *Domain) BitsOfLast(open int) float64 {
	spare := float64(d.Total - d.N)
	all, _ := math.Lgamma(spare + float64(open) + 1)
	unused, _ := math.Lgamma(spare + 1)
	byStocks := (all - unused) / math.Ln2
	if d.Signed {
		byStocks += float64(open)
	}
	return min(byStocks, float64(open)*math.Log2(float64(len(d.Values))))
}

// Scaled returns the values as multiples of one unit, or nil if they do not fit in integers.
// The slice must not be changed.
func (d *Domain) Scaled() (multiples []int64, unit float64) { return d.ints, d.unit.value(1) }

// Largest returns the greatest size of a value.
func (d *Domain) Largest() float64 {
	return max(math.Abs(d.Values[0]), math.Abs(d.Values[len(d.Values)-1]))
}

// Opposite returns the rank of the negated value, in a signed domain.
func (d *Domain) Opposite(rank int) int { return len(d.Values) - 1 - rank }

// Coordinates writes the values of a point to x.
func (d *Domain) Coordinates(p Point, x []float64) {
	for i, rank := range p {
		x[i] = d.Values[rank]
	}
}

// Locate returns the point with the given coordinates, or says why the domain has none.
func (d *Domain) Locate(x []float64) (Point, error) {
	if len(x) != d.N {
		return nil, fmt.Errorf("%d values for %d positions", len(x), d.N)
	}
	p, used := make(Point, d.N), make([]int, len(d.Supply))
	for i, v := range x {
		rank, found := slices.BinarySearch(d.Values, v)
		if !found {
			return nil, fmt.Errorf("%v in position %d is not a value of the domain", v, i)
		}
		stock := d.Stock[rank]
		used[stock]++
		if used[stock] > d.Supply[stock] {
			return nil, fmt.Errorf("%v in position %d is used more often than the domain has it", v, i)
		}
		p[i] = rank
	}
	if !d.InSubset(p) {
		return nil, errors.New("the permutation is not " + [...]string{Even: "even", Odd: "odd", Cyclic: "one cycle"}[d.Subset])
	}
	return p, nil
}

// InSubset reports whether a point that respects the stocks is also in the subset.
// It marks the point as it goes, so no other thread may read that at the time.
func (d *Domain) InSubset(p Point) bool {
	if d.Subset == All {
		return true
	}
	cycles := 0
	for start := range p {
		if p[start] >= 0 {
			cycles++
		}
		for i := start; p[i] >= 0; i = ^p[i] {
			p[i] = ^p[i]
		}
	}
	for i := range p {
		p[i] = ^p[i]
	}
	if d.Subset == Cyclic {
		return cycles == 1
	}
	return ((d.N-cycles)%2 == 1) == (d.Subset == Odd)
}
