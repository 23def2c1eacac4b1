package meet

import (
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/band"
)

// A key is one sum, modulo 2⁶⁴, that lies from low to low + width at every feasible point.
//
// It adds up multiples of the narrow rows. An equality can take any multiplier, and a random one
// makes it as good as independent of the others. A multiplier widens a band, so only the thin bands
// of rounded equalities take one, and a small one; of the other bands only one can take part.
type key struct {
	terms      []keyTerm
	low, width uint64
	share      float64 // estimates the part of the domain whose key fits
	density    float64 // of the sums at the bands, as in band.Row.Density
}

type keyTerm struct {
	*band.Row
	coefs      []int64 // by position
	multiplier uint64
}

const (
	// More rows would add nothing to 64 bits.
	maxKeyRows = 32
	// Where no row is narrow, a band of up to this width will do.
	widestBand = 0.05
	// A rounded band is thin below this width, and then takes a multiplier below thinMultiplier.
	thinWidth, thinMultiplier = 1e-6, 1 << 6
)

func newKey(s *band.System) *key {
	k, banded := &key{share: 1, density: 1}, false
	random := rand.New(rand.NewPCG(1, 1))
	narrow := slices.ContainsFunc(s.Rows, (*band.Row).Narrow)
	for _, r := range s.Rows {
		reachable, multiplier := r.Reachable(), uint64(1)
		switch {
		case narrow && !r.Narrow() || !r.Narrower(widestBand) || len(k.terms) == maxKeyRows:
			continue
		case reachable.Low == reachable.High:
			multiplier = random.Uint64() | 1
		case !r.Exact() && r.Width() < thinWidth:
			multiplier = random.Uint64N(thinMultiplier) | 1
		case banded:
			continue
		default:
			banded = true
		}
		k.terms = append(k.terms, keyTerm{r, model.Dense(r.Entries, s.N), multiplier})
		k.low += multiplier * uint64(reachable.Low)
		k.width += multiplier * uint64(reachable.High-reachable.Low)
		k.share, k.density = k.share*r.Share, k.density*r.Density()
	}
	return k
}

// gain returns what a position adds to the key with a rank.
func (k *key) gain(position, rank int) uint64 {
	var sum uint64
	for _, t := range k.terms {
		sum += t.multiplier * uint64(t.Term(t.coefs[position], position, rank))
	}
	return sum
}

// shift returns the low bits to ignore so that the keys that fit fall in two buckets at most.
func (k *key) shift() uint { return uint(bits.Len64(k.width)) }
