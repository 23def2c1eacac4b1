package groups

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/model/graph"
	"github.com/permopt/permopt/solver/internal/model/ratio"
	"github.com/permopt/permopt/solver/internal/model/shape"
)

// Whole numbers whose sizes add up to less than this are summed without rounding, with room to spare.
const mostTotal = 1 << 48

// translateSingles takes a sum of terms of one atom, in grains of 1/per.
//
// Each item adds what its group's profile says. If all groups but one have the same profile, the sum is
// that over all items, which is a constant, plus a tally of the one group, and one of the spare items.
func (r *reader) translateSingles(terms []graph.Term, per int64) local {
	profiles := r.profiles(terms, float64(per))
	if profiles == nil {
		return local{}
	}
	common, owner := r.commonProfile(profiles)
	if common == nil {
		return local{}
	}
	total := 0.0
	for _, x := range common {
		total += x
	}
	sum := r.formulas.Const(ratio.Int(int(total)))
	for _, g := range []int{owner, r.spare} {
		if g == none {
			continue
		}
		tally := r.tallyOf(g, difference(profiles[g], common))
		if tally == nil {
			return local{}
		}
		sum = r.formulas.Sum(ratio.Ratio{}, graph.Term{Weight: ratio.One, Node: sum}, graph.Term{Weight: ratio.One, Node: tally})
	}
	return local{r.formulas.Scale(sum, ratio.New(1, per)), owner}
}

// profiles returns for each group what each item adds to a sum there, or nil if that depends on its seat.
// Profiles may be shared.
func (r *reader) profiles(terms []graph.Term, per float64) [][]float64 {
	byPlace := map[int][]shape.Term{}
	var byItem []shape.Term
	size := 0.0
	for _, exact := range terms {
		t := shape.Term{Weight: exact.Weight.Float() * per, Node: exact.Node, Grid: r.graph.Tabulate(exact.Node)}
		size = max(size, math.Abs(t.Weight)*t.Size())
		switch atom := t.Atoms[0]; {
		case t.Grid == nil || size*float64(r.n+len(terms)) > mostTotal:
			return nil
		case atom.Op == r.itemAtom:
			byItem = append(byItem, t)
		default:
			byPlace[atom.Index] = append(byPlace[atom.Index], t)
		}
	}
	profiles := make([][]float64, len(r.groups))
	last, profile := []shape.Term(nil), r.zeros
	for i, g := range r.groups {
		for seat, place := range g.seats {
			if !slices.EqualFunc(byPlace[place], last, sameUse) {
				last, profile = byPlace[place], r.profileOf(byPlace[place])
			}
			if seat > 0 && !equal(profile, profiles[i]) {
				return nil
			}
			profiles[i] = profile
		}
		if len(byItem) > 0 {
			profiles[i] = r.withItemTerms(profiles[i], g, byItem)
		}
		if profiles[i] == nil {
			return nil
		}
	}
	return profiles
}

func sameUse(s, t shape.Term) bool { return s.Weight == t.Weight && s.Grid == t.Grid }

// equal is quick for a profile that is shared.
func equal(a, b []float64) bool { return &a[0] == &b[0] || slices.Equal(a, b) }

func (r *reader) profileOf(terms []shape.Term) []float64 {
	profile := make([]float64, r.n)
	for _, t := range terms {
		for item, kind := range r.kind {
			profile[item] += math.Round(t.Weight * t.Grid.Values[kind])
		}
	}
	return profile
}

// withItemTerms adds functions of the items' places to a profile, or returns nil if one varies within the group.
func (r *reader) withItemTerms(profile []float64, g *group, terms []shape.Term) []float64 {
	profile = slices.Clone(profile)
	for _, t := range terms {
		value := t.Grid.Values[g.seats[0]]
		if slices.ContainsFunc(g.seats, func(place int) bool { return t.Grid.Values[place] != value }) {
			return nil
		}
		profile[t.Atoms[0].Index] += math.Round(t.Weight * value)
	}
	return profile
}

// commonProfile returns the profile of all groups but the spare one and at most one other, and that other.
func (r *reader) commonProfile(profiles [][]float64) (common []float64, odd int) {
	last := len(profiles) - 1 // the spare group is the first
	for _, common := range [][]float64{r.zeros, profiles[last], profiles[last-1]} {
		odd, count := none, 0
		for g := r.spare + 1; g <= last && count < 2; g++ {
			if !equal(profiles[g], common) {
				odd, count = g, count+1
			}
		}
		if count < 2 {
			return common, odd
		}
	}
	return nil, none
}

func difference(a, b []float64) []float64 {
	result := make([]float64, len(a))
	for i := range result {
		result[i] = a[i] - b[i]
	}
	return result
}

// tallyOf returns the sum of some values over a group, or nil if there are too many measures. It changes
// the values to a normal form, in which multiples share a measure and every whole number may be a tally.
func (r *reader) tallyOf(g int, values []float64) *graph.Node {
	var origin float64
	if r.evenSizes {
		origin = values[0]
	}
	var step int64
	for _, x := range values {
		step = ratio.GCD(step, int64(math.Abs(x-origin)))
	}
	offset := ratio.Int(int(origin) * len(r.groups[g].seats))
	if step == 0 {
		return r.formulas.Const(offset)
	}
	if first := slices.IndexFunc(values, func(x float64) bool { return x != origin }); values[first] < origin {
		step = -step
	}
	for item, x := range values {
		values[item] = (x - origin) / float64(step)
	}
	m := r.measureOf(values, bySum)
	if m == nil {
		return nil
	}
	tally := m.own
	if g == r.spare {
		tally = m.spare
	}
	return r.formulas.Sum(offset, graph.Term{Weight: ratio.Int(int(step)), Node: tally})
}

// Every move updates all tallies, so a model with more measures than this is better left to others.
const mostMeasures = 64

// measureOf returns the measure with these values, and adds it if there is room.
func (r *reader) measureOf(values []float64, how tallying) *measure {
	for _, m := range r.measures {
		if m.tallying == how && slices.Equal(m.values, values) {
			return m
		}
	}
	if len(r.measures) == mostMeasures {
		return nil
	}
	m := &measure{values: values, tallying: how, items: r.n}
	for _, x := range values {
		m.total += x
	}
	for _, x := range values {
		m.scatter += math.Abs(x-m.total/float64(len(values))) / float64(len(values))
	}
	m.scatter = max(m.scatter, 1)
	own, spare, ranges := graph.Nothing, graph.Range{}, m.span(r.groups)
	for g, tallies := range ranges {
		if g == r.spare {
			spare = tallies
		} else {
			own = own.Hull(tallies)
		}
	}
	m.own, m.spare = r.unknown(own), r.unknown(spare)
	r.measures = append(r.measures, m)
	return m
}

// unknown returns a new node for a whole number within a range. It is a look-up only in name.
func (r *reader) unknown(within graph.Range) *graph.Node {
	return r.formulas.Lookup(graph.NewTable([]float64{within.Low, within.High}, 1), r.formulas.Rank(0))
}
