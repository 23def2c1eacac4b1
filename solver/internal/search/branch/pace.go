package branch

import "math"

// A pace sets the cutoffs of successive rounds. Rounds repeat each other's work and the last one
// overshoots, so it aims to make each a few times as long as the one before.
type pace struct {
	base, reach float64 // the next round looks as far as their sum
	factor      float64 // by which reach last grew
	nodes       int64   // in the last round
}

const (
	workGrowth              = 4.0
	leastFactor, mostFactor = 1.08, 1.6
	// Rounds shorter than this many nodes say little about the growth, and cost little.
	measurable = 200
)

func (p *pace) target() float64 { return p.base + p.reach }

// worthARound reports whether the target is so far below the cutoff that aiming at it saves work.
func (p *pace) worthARound(cutoff float64) bool {
	return p.base+p.reach*math.Sqrt(max(p.factor, leastFactor)) < cutoff
}

func (p *pace) widen(nodes int64) {
	factor := mostFactor
	if p.nodes >= measurable && nodes > p.nodes {
		// Take the work to be a power of the reach.
		power := math.Log(float64(nodes)/float64(p.nodes)) / math.Log(p.factor)
		factor = min(max(math.Pow(workGrowth, 1/power), leastFactor), mostFactor)
	}
	p.reach, p.factor, p.nodes = p.reach*factor, factor, nodes
}
