package cuts

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/permopt/permopt/solver/internal/oracle"
)

// polytope is the surface of CPCM: the facets of the domain's polytope that are not active at the
// apex. If the apex is within a face that is more than a point, the active facets are those that hold
// the whole face. They cannot single out a vertex, so each vertex lies on one of the others.
func polytope(c *cone) func([]float64) float64 {
	if c.Domain.Boolean {
		return cube(c)
	}
	values, embed := oracle.Multiset(c.Domain), slices.Clone[[]float64]
	if c.Domain.Signed {
		// (x, −x) is a permutation of the values and their negations.
		embed = func(x []float64) []float64 { return slices.Concat(x, floats.ScaleTo(slices.Clone(x), -1, x)) }
		values = embed(values)
		slices.Reverse(values[c.Domain.N:])
	}
	f := locate(embed(c.apex), values, c.blur)
	if f == nil {
		return noStep
	}
	return func(ray []float64) float64 { return f.step(embed(ray)) }
}

// cube is polytope for Booleans, whose scaled values are ±1.
func cube(c *cone) func([]float64) float64 {
	active := activeSlack + 4*c.blur
	if !slices.ContainsFunc(c.apex, func(x float64) bool { return 1-math.Abs(x) > active }) {
		return noStep
	}
	return func(ray []float64) float64 {
		step := farStep
		for j, rate := range ray {
			if room := 1 - math.Copysign(1, rate)*c.apex[j]; room > active {
				step = min(step, (room-2*c.blur)/math.Abs(rate))
			}
		}
		return step
	}
}

// A face of the permutohedron is the one that holds a point x in its relative interior. The
// permutohedron's inequalities are Σ of x over S ≤ the sum of the |S| greatest values.
type face struct {
	order  []int     // the positions, by descending x; the other fields count places in this order
	x      []float64 // descending
	limits []float64 // for each size of S; +Inf where its inequalities are not facets
	// For each size, the active sets are those that hold every place before from and none from to on.
	// The zero value says that no set of the size is active.
	active []struct{ from, to int }
	blur   float64

	ray, y []float64
	sorted []int // places, by descending y
}

// locate returns the face of x in the permutohedron of descending values, or nil if x is a vertex.
func locate(x, values []float64, blur float64) *face {
	n := len(x)
	f := &face{blur: blur, limits: make([]float64, n+1), active: make([]struct{ from, to int }, n+1), ray: make([]float64, n), y: make([]float64, n)}
	for i := range n {
		f.sorted = append(f.sorted, i)
	}
	f.order = slices.Clone(f.sorted)
	slices.SortFunc(f.order, func(i, j int) int { return cmp.Compare(x[j], x[i]) })
	for _, i := range f.order {
		f.x = append(f.x, x[i])
	}
	floats.CumSum(f.limits[1:], values)
	if !f.markActive(values) {
		return nil
	}
	for size := 2; size < n-1; size++ {
		if values[size-1] == values[0] || values[size] == values[n-1] {
			f.limits[size] = math.Inf(1) // those of one position, or of all but one, imply it
		}
	}
	return f
}

// markActive splits the places into blocks wherever the sum so far is at its limit. On the face, each
// block shares out its own values. Blocks of one and the same value are interchangeable, so any
// choice from a run of them is active. It reports whether some block has different values.
func (f *face) markActive(values []float64) (moves bool) {
	n := len(values)
	sum, start, run := 0.0, 0, 0 // where the block began, and the run of one value that it may extend
	for end := 1; end <= n; end++ {
		sum += f.x[end-1]
		if end < n && f.limits[end]-sum > activeSlack+4*float64(end)*f.blur {
			continue
		}
		if values[start] != values[end-1] {
			moves, run = true, end
		} else if values[run] != values[start] {
			run = start
		}
		for size := run + 1; size < end; size++ {
			f.active[size].from, f.active[size].to = run, end
		}
		f.active[end].from, f.active[end].to = end, end
		start = end
	}
	return moves
}

// Dinkelbach's iteration ("On nonlinear fractional programming") takes a handful of passes.
// Should rounding defeat it, there is no step.
const mostPasses = 50

// step returns how far a ray goes before it comes within the blur of a facet that is not active.
// It starts far out, and comes back to the worst facet of each size until none is violated.
func (f *face) step(ray []float64) float64 {
	for place, i := range f.order {
		f.ray[place] = ray[i]
	}
	step := farStep
	for range mostPasses {
		nearer := f.pullBack(step)
		if nearer == step || !(nearer > 0) {
			return max(0, nearer)
		}
		step = nearer
	}
	return 0
}

// pullBack returns the least step to a facet that the given step violates, or the same if none.
func (f *face) pullBack(step float64) float64 {
	floats.AddScaledTo(f.y, f.x, step, f.ray)
	slices.SortFunc(f.sorted, func(a, b int) int { return cmp.Compare(f.y[b], f.y[a]) })
	nearest := step
	var start, rate float64 // the sums of x and of the ray over the greatest of y
	for size := 1; size < len(f.sorted); size++ {
		start, rate = start+f.x[f.sorted[size-1]], rate+f.ray[f.sorted[size-1]]
		margin := 1.5 * float64(size) * f.blur
		limit := f.limits[size] - margin
		if start+step*rate <= limit {
			continue
		}
		out, in, ok := f.exchange(size)
		otherStart := start - f.x[out] + f.x[in]
		otherRate := rate - f.ray[out] + f.ray[in]
		if ok && otherStart+step*otherRate > limit {
			nearest = min(nearest, (limit-margin-otherStart)/otherRate)
		}
	}
	return nearest
}

// exchange returns the places to take out of and put into the set of the greatest of y, to make it
// the greatest of its size that is not active. They are the same if it is not active as it is.
// If every set of the size is active, ok is false.
func (f *face) exchange(size int) (out, in int, ok bool) {
	from, to := f.active[size].from, f.active[size].to
	inside, outside := f.sorted[:size], f.sorted[size:]
	if to == 0 || slices.Max(inside) >= to || slices.Min(outside) < from {
		return 0, 0, true
	}
	// Give up a place that all active sets hold, or take one that none does.
	for _, place := range slices.Backward(inside) {
		if place < from {
			out, in, ok = place, outside[0], true
			break
		}
	}
	last, next := inside[size-1], slices.IndexFunc(outside, func(place int) bool { return place >= to })
	if next >= 0 && (!ok || f.y[outside[next]]-f.y[last] > f.y[in]-f.y[out]) {
		return last, outside[next], true
	}
	return out, in, ok
}
