package count

import (
	"cmp"
	"math"
	"math/big"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/band"
)

// A question asks for ratio times the number of points whose sum lies in one of the targets.
type question struct {
	domain  *model.Domain
	row     *band.Row
	targets []band.Span
	ratio   *big.Rat
}

const (
	// Packing gives a target for every choice of sums in all bands but the widest.
	maxTargets = 1 << 12
	// Tables of more numbers than this belong to domains that have too many states anyway.
	maxTable = 1 << 20
)

// pack turns several rows into one, whose sum has each of theirs as a digit.
// It fails if a row is rounded or the digits do not fit.
func pack(s *band.System) (question, bool) {
	rows := slices.Clone(s.Rows)
	if slices.ContainsFunc(rows, func(r *band.Row) bool { return len(r.Table) > maxTable || len(rows) > 1 && !r.Exact() }) {
		return question{}, false
	}
	q := question{domain: s.Domain, row: rows[0], targets: []band.Span{rows[0].Reachable()}, ratio: big.NewRat(1, 1)}
	if len(rows) == 1 {
		return q, true
	}
	width := func(r *band.Row) int64 { return (r.Reachable().High - r.Reachable().Low) / r.Step }
	slices.SortStableFunc(rows, func(a, b *band.Row) int { return cmp.Compare(width(b), width(a)) })
	q.row, q.targets = &band.Row{Values: rows[0].Values}, []band.Span{rows[0].Reachable()}
	coefs, digit, size := make([]int64, s.N), int64(1), 0.0
	for j, r := range rows {
		radix := r.Range.High - r.Range.Low + 1
		size += float64(digit) * (magnitude(r) + float64(radix))
		if size >= band.MaxSum {
			return question{}, false
		}
		for _, e := range r.Entries {
			coefs[e.Pos] += digit * e.Coef
		}
		if len(r.Table) != 0 && q.row.Table == nil {
			q.row.Table = make([]int64, len(r.Table))
		}
		for i, x := range r.Table {
			q.row.Table[i] += digit * x
		}
		if j > 0 {
			q.targets = spread(q.targets, r, digit)
			if q.targets == nil {
				return question{}, false
			}
		}
		digit *= radix
	}
	q.row.Entries, q.row.Band = model.Sparse(coefs), hull(q.targets, nil)
	q.row.Sure = q.row.Band
	q.row.Finish(s.Domain)
	return q, true
}

// spread repeats the targets for every sum in a row's band, or returns nil if they get too many.
func spread(targets []band.Span, r *band.Row, digit int64) (all []band.Span) {
	step, reachable := r.Step, r.Reachable()
	if len(r.Table) != 0 {
		step = 1 // the ends of its range need not be sums
	}
	for sum := reachable.Low; sum <= reachable.High; sum += step {
		if len(all)+len(targets) > maxTargets {
			return nil
		}
		for _, target := range targets {
			all = append(all, target.Shift(digit*sum))
		}
	}
	return all
}

// magnitude bounds the sizes of a row's summands, as [band.MaxSum] asks.
func magnitude(r *band.Row) float64 {
	sum, largest := 0.0, float64(max(-r.Values[0], r.Values[len(r.Values)-1], 1))
	for _, e := range r.Entries {
		sum += math.Abs(float64(e.Coef)) * largest
	}
	for line := range slices.Chunk(r.Table, len(r.Values)) {
		sum += float64(max(-slices.Min(line), slices.Max(line)))
	}
	return sum
}

// transposedIfSmaller lets coefficients and values change places, if that gives fewer states.
//
// A sum of products does not care which factor is permuted. Were all positions and all values told
// apart, both questions would count the same matchings, so each count times its own symmetry is the
// same number. Spare values are matched with coefficients of 0.
func (q question) transposedIfSmaller() question {
	d := q.domain
	alwaysSameSymmetry := d.Full() || len(d.Supply) == d.Total && !hasZero(d)
	if d.Boolean || d.Subset != model.All || len(q.row.Table) != 0 || !alwaysSameSymmetry || d.Total > maxPositions {
		return q
	}
	other, values := domainOf(model.Dense(q.row.Entries, d.Total), d.Signed)
	row := &band.Row{Values: values, Band: q.row.Band, Sure: q.row.Sure}
	for stock, supply := range d.Supply {
		for range supply {
			value := q.row.Values[len(d.Values)-len(d.Supply)+stock] // skips the negative ranks
			row.Entries = append(row.Entries, model.Entry[int64]{Pos: len(row.Entries), Coef: value})
		}
	}
	if stateBits(other) >= stateBits(d) || magnitude(row) >= band.MaxSum {
		return q
	}
	own, spare := symmetry(d), d.Total-d.N
	own.Mul(own, new(big.Int).MulRange(1, int64(spare)))
	if d.Signed {
		own.Lsh(own, uint(spare))
	}
	return question{other, row.Finish(other), q.targets, new(big.Rat).SetFrac(symmetry(other), own)}
}

// domainOf returns the permutations of some integers, and the integer of each rank.
func domainOf(numbers []int64, signed bool) (*model.Domain, []int64) {
	if signed {
		for i, x := range numbers {
			numbers[i] = max(x, -x)
		}
	}
	distinct := slices.Compact(slices.Sorted(slices.Values(numbers)))
	// Doubles could merge large integers, so the domain is made of stand-ins that keep order and 0.
	standIns, first := make([]float64, len(numbers)), 1
	if distinct[0] == 0 {
		first = 0
	}
	for i, x := range numbers {
		j, _ := slices.BinarySearch(distinct, x)
		standIns[i] = float64(first + j)
	}
	d := model.Permutations(standIns, len(numbers), signed, model.All)
	values := make([]int64, len(d.Values))
	for rank, stock := range d.Stock {
		values[rank] = distinct[stock]
		if d.Values[rank] < 0 {
			values[rank] = -distinct[stock]
		}
	}
	return d, values
}

func stateBits(d *model.Domain) float64 {
	sum := 0.0
	for _, supply := range d.Supply {
		sum += math.Log2(float64(supply + 1))
	}
	return sum
}

// symmetry returns how many matchings stand for one full point: equal values in any order, and
// zeros with either sign.
func symmetry(d *model.Domain) *big.Int {
	ways := big.NewInt(1)
	for _, supply := range d.Supply {
		ways.Mul(ways, new(big.Int).MulRange(1, int64(supply)))
	}
	if hasZero(d) {
		ways.Lsh(ways, uint(d.Supply[0]))
	}
	return ways
}
