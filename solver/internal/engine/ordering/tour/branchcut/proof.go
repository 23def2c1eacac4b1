package branchcut

import (
	"math"
	"math/bits"

	"github.com/permopt/permopt/solver/internal/model"
)

// A proof is a bound from any multipliers y, with rounding allowed for (Neumaier and Shcherbina, "Safe
// bounds in linear and mixed-integer linear programming"). With the reduced costs d = cost − Aᵀy of all
// edges, columns or not, every tour x of the node has
//
//	cost·x = y·Ax + d·x ≥ Σᵢ min(yᵢ·loᵢ, yᵢ·hiᵢ) + Σₑ min(dₑ·lₑ, dₑ·uₑ).
//
// It costs |dₑ| more if it takes an edge against the sign of dₑ. A proof never changes once it is made.
type proof struct {
	*graph
	bound float64
	// ofRay says that the costs count as 0, so that a positive bound proves that the node has no tour.
	ofRay bool

	// An edge leaves a set if just one end lies in it. So it is charged the potentials of its ends, less
	// twice the multipliers of the sets that hold both.
	potential []float64 // of each node: its own multiplier and those of its sets
	sets      []float64 // their multipliers, all positive
	member    []uint64  // for each node, words of bits that say which sets hold it
	words     int
	limits    []float64
}

// A tally is a sum with what is needed to bound its rounding error.
type tally struct{ sum, magnitude, terms float64 }

func (t *tally) add(x float64) {
	if x != 0 {
		t.sum, t.magnitude, t.terms = t.sum+x, t.magnitude+math.Abs(x), t.terms+1
	}
}

func (t *tally) lowerBound() float64 { return t.sum - (t.terms+4)*model.Epsilon*t.magnitude }

// An edge becomes a column if its reduced cost is below minus this, on the scale of the simplex.
const leastGain = 1e-9

// prove returns the proof from the multipliers of the last solve, or from its ray. It also returns the
// edges of the reserve that should become columns: the best at each node.
func (p *programme) prove(ofRay bool, edges reserve, leastGain float64) (*proof, []edge) {
	f, total := p.readMultipliers(ofRay)
	for column, e := range p.edges {
		lower, upper := p.lp.Bounds(column)
		d := f.reduced(e)
		total.add(min(d*lower, d*upper))
	}
	if !ofRay {
		leastGain *= p.scale
	}
	var wanted []edge
	best, gains := make([]edge, p.nodes), make([]float64, p.nodes)
	p.steps += int64(16*len(p.edges)) + f.eachBelow(edges, 0, func(e edge, d float64) {
		if p.columnOf(e) >= 0 {
			return
		}
		total.add(d)
		for _, node := range [...]int{e.u, e.v} {
			if -d > gains[node] {
				best[node], gains[node] = e, -d
			}
		}
	})
	for node, gain := range gains {
		if gain > leastGain {
			wanted = append(wanted, best[node])
		}
	}
	f.bound = total.lowerBound()
	if !(f.bound <= math.MaxFloat64) {
		f.bound = math.Inf(-1) // an overflow proves nothing
	}
	return f, wanted
}

// readMultipliers returns a proof that lacks its bound, and the part of that which the rows give, less
// the errors in the reduced costs of any tour. Multipliers that lean on an open side count as 0.
func (p *programme) readMultipliers(ofRay bool) (*proof, tally) {
	multiplier, shift := func(row int) float64 { return p.lp.Dual(row) * p.scale }, p.shift
	if ofRay {
		multiplier, shift = func(row int) float64 { return p.lp.Ray()[row] }, 0
	}
	f := &proof{graph: p.graph, ofRay: ofRay, potential: make([]float64, p.nodes), limits: make([]float64, len(p.Limits))}
	var total tally
	var sets [][]int
	for i, cut := range p.cuts {
		if y := multiplier(p.firstCut() + i); y > 0 {
			total.add(y * cut.Least)
			for _, set := range cut.Sets {
				sets, f.sets = append(sets, set), append(f.sets, y)
			}
		}
	}
	f.words = (len(sets) + 63) / 64
	f.member = make([]uint64, p.nodes*f.words)
	depths := make([]float64, p.nodes)
	for i, set := range sets {
		for _, node := range set {
			f.member[node*f.words+i/64] |= 1 << (i % 64)
			f.potential[node] += f.sets[i]
			depths[node]++
		}
		p.steps += int64(4 * len(set))
	}
	// A tour has two edges at each node. Each takes the node's potential, and at most as much back.
	slack, roundings := 0.0, float64(len(p.Limits)+4)
	for node := range f.potential {
		y := multiplier(node) + shift/2
		total.add(2 * y)
		slack += 4 * (depths[node] + roundings) * (math.Abs(y) + f.potential[node])
		f.potential[node] += y
	}
	for i, limit := range p.Limits {
		y, side := multiplier(p.nodes+i)/p.limitSizes[i], limit.Low
		if y < 0 {
			side = limit.High
		}
		if !math.IsInf(side, 0) {
			f.limits[i] = y
			total.add(y * side)
			slack += float64(p.nodes) * roundings * math.Abs(y) * p.limitSizes[i]
		}
	}
	total.add(-slack * model.Epsilon)
	return f, total
}

// reduced returns the reduced cost of an allowed edge.
func (f *proof) reduced(e edge) float64 {
	charge := f.potential[e.u] + f.potential[e.v] + f.chargeOfLimits(e)
	shared := 0.0
	for word := range f.words {
		for both := f.member[e.u*f.words+word] & f.member[e.v*f.words+word]; both != 0; both &= both - 1 {
			shared += f.sets[64*word+bits.TrailingZeros64(both)]
		}
	}
	if f.ofRay {
		return 2*shared - charge
	}
	return f.at(f.Cost, e) - (charge - 2*shared)
}

func (f *proof) chargeOfLimits(e edge) (charge float64) {
	for i, y := range f.limits {
		charge += y * f.at(f.Limits[i].Use, e)
	}
	return charge
}

// eachBelow visits the allowed edges of a reserve whose reduced cost is below a limit, and returns the
// steps that it took. The potentials alone rule out most edges.
func (f *proof) eachBelow(edges reserve, limit float64, visit func(e edge, reduced float64)) (steps int64) {
	entrances := f.potential[f.entrance:]
	for from, others := range edges {
		costs, potential := f.Cost[from*f.Cities:][:f.Cities], f.potential[from]
		for _, to := range others {
			cost, e := costs[to], edge{from, f.entrance + int(to)}
			charge := potential + entrances[to]
			if len(f.limits) > 0 {
				charge += f.chargeOfLimits(e)
			}
			if f.ofRay && cost <= math.MaxFloat64 {
				cost = 0
			}
			if cost-charge >= limit {
				continue
			}
			steps += int64(16 + 4*f.words)
			if d := f.reduced(e); d < limit {
				visit(e, d)
			}
		}
		steps += int64(3 * len(others))
	}
	return steps
}

// boundAgainst returns the bound for the tours that go against a reduced cost of this size.
func (f *proof) boundAgainst(size float64) float64 {
	return f.bound + size - 4*model.Epsilon*(math.Abs(f.bound)+size)
}

// gap returns a size of reduced cost that no tour within the cutoff goes against.
func (f *proof) gap(cutoff float64) float64 {
	return cutoff - f.bound + 8*model.Epsilon*(math.Abs(f.bound)+math.Abs(cutoff)) + math.SmallestNonzeroFloat64
}

// survivors returns the edges of a reserve that a tour within the cutoff may take (reduced-cost fixing).
func (f *proof) survivors(edges reserve, cutoff float64) (kept reserve, steps int64) {
	kept = make(reserve, len(edges))
	steps = f.eachBelow(edges, f.gap(cutoff), func(e edge, _ float64) {
		kept[e.u] = append(kept[e.u], int32(e.v-f.entrance))
	})
	return kept, steps
}
