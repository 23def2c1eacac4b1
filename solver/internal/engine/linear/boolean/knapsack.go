package boolean

import (
	"cmp"
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/lp"
	"github.com/permopt/permopt/solver/internal/model"
)

// A literal says that a position has a rank.
type literal int

func literalOf(position, rank int) literal { return literal(2*position + rank) }

func (l literal) position() int { return int(l >> 1) }
func (l literal) rank() int     { return int(l & 1) }
func (l literal) not() literal  { return l ^ 1 }

// at returns how true the literal is at a fractional point.
func (l literal) at(x []float64) float64 {
	if l.rank() == 1 {
		return x[l.position()]
	}
	return 1 - x[l.position()]
}

// A knapsack says that the weights of the true literals add up to at most the capacity. Weights are
// positive, heaviest first, and their total fits in 63 bits.
type knapsack struct {
	items    []item
	capacity int64
}

type item struct {
	literal literal
	weight  int64
}

// knapsacksOf returns the closed sides of a linear constraint, the upper one first, unsorted.
func knapsacksOf(c model.Constraint) []knapsack {
	var sides []knapsack
	add := func(sign int64, level model.Level, limit float64) {
		level *= model.Level(sign)
		switch {
		case level == model.Top:
		case c.Exact():
			sides = append(sides, exactKnapsack(c.Int, sign, int64(level)))
		default:
			sides = append(sides, roundedKnapsack(c.Expr, float64(sign), float64(sign)*limit))
		}
	}
	add(1, c.Hi, c.Max)
	add(-1, c.Lo, c.Min)
	return sides
}

// exactKnapsack returns sign·f ≤ limit.
func exactKnapsack(f *model.Form[int64], sign, limit int64) knapsack {
	k, least := knapsack{items: make([]item, 0, len(f.Linear))}, sign*f.Constant
	for _, e := range f.Linear {
		low, high := sign*e.Coef*f.Values[0], sign*e.Coef*f.Values[1]
		least += min(low, high)
		if low != high {
			k.items = append(k.items, item{literalOf(e.Pos, rankOf(high > low)), max(high-low, low-high)})
		}
	}
	k.capacity = -1
	if limit >= least {
		k.capacity = min(limit, least+k.total()) - least
	}
	return k
}

// An inexact row is counted in about 2⁻⁵⁰ of its magnitude, which is below its noise.
const roundedBits = 50

// roundedKnapsack returns a knapsack that follows from sign·e ≤ limit: weights are rounded down.
func roundedKnapsack(e *model.Expr, sign, limit float64) knapsack {
	_, exponent := math.Frexp(e.Magnitude)
	count := func(x float64) int64 { return int64(math.Ldexp(x, roundedBits-exponent)) }
	f := &e.Float
	k, least := knapsack{items: make([]item, 0, len(f.Linear))}, sign*f.Constant
	for _, entry := range f.Linear {
		low, high := sign*entry.Coef*f.Values[0], sign*entry.Coef*f.Values[1]
		least += min(low, high)
		if weight := count(math.Abs(high - low)); weight > 0 {
			k.items = append(k.items, item{literalOf(entry.Pos, rankOf(high > low)), weight})
		}
	}
	if room := limit - least + 3*e.Noise; room >= 0 {
		k.capacity = count(min(room, 4*e.Magnitude))
	} else {
		k.capacity = -1
	}
	return k
}

func (k *knapsack) sort() {
	slices.SortFunc(k.items, func(a, b item) int {
		return cmp.Or(cmp.Compare(b.weight, a.weight), cmp.Compare(a.literal, b.literal))
	})
}

func (k *knapsack) total() (sum int64) {
	for _, it := range k.items {
		sum += it.weight
	}
	return sum
}

// tighten keeps the 0-1 solutions and cuts off fractional ones. An item that outweighs the excess
// of all items together settles the row by its absence, and still does at just that weight.
// This is coefficient reduction (Savelsbergh, "Preprocessing and probing techniques for mixed integer
// programming problems").
func (k *knapsack) tighten() {
	excess, divisor := k.total()-k.capacity, int64(0)
	for i := range k.items {
		it := &k.items[i]
		if it.weight > excess {
			k.capacity -= it.weight - excess
			it.weight = excess
		}
		for rest := it.weight; rest != 0 && divisor != 1; {
			divisor, rest = rest, divisor%rest
		}
	}
	for i := range k.items {
		k.items[i].weight /= divisor
	}
	k.capacity /= divisor
}

// row returns the knapsack in terms of the ranks. The one rounding of a weight beyond 2⁵³ is within
// the margin of [lp.LP.Prove].
func (k *knapsack) row() lp.Row {
	entries, limit := make([]model.Entry[float64], len(k.items)), k.capacity
	for i, it := range k.items {
		entries[i] = model.Entry[float64]{Pos: it.literal.position(), Coef: float64(it.weight)}
		if it.literal.rank() == 0 {
			entries[i].Coef, limit = -entries[i].Coef, limit-it.weight
		}
	}
	return lp.Row{Entries: entries, Lo: math.Inf(-1), Hi: float64(limit)}
}

// load returns the weight in the knapsack at a fractional point.
func (k *knapsack) load(x []float64) (sum float64) {
	for _, it := range k.items {
		sum += float64(it.weight) * it.literal.at(x)
	}
	return sum
}
