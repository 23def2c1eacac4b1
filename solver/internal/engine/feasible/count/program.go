// Package count counts points without listing them.
//
// A [Tally] counts whole subtrees of a search by formula. A [Program] is a dynamic programme over
// the values used and the sum so far, which runs from both ends and meets in the middle. Its states
// are subsets, as in Held and Karp, "A dynamic programming approach to sequencing problems".
package count

import (
	"math/big"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/band"
	"github.com/permopt/permopt/solver/internal/search"
)

const (
	// Every state looks at every position, which beyond this many is too slow to try.
	maxPositions = 5000
	// The graphs may take this part of the memory, and the histograms take the rest.
	graphShare = 0.25
)

// A Program counts the points of a system by dynamic programming.
type Program struct {
	// Cost estimates the work of Count, in additions.
	Cost float64

	question
	outside bool // the passes count the points that miss the band
	passes  []pass
}

// A pass counts the paths of one graph.
type pass struct {
	*graph
	schedule
	targets []band.Span
	doubts  []band.Span // sums for which only the model can decide
}

// Plan returns the programme for a system, or nil if it has none within the run's memory.
func Plan(run *search.Run, s *band.System) *Program {
	if !s.Whole || s.Empty || len(s.Rows) == 0 || s.Subset == model.Cyclic || s.N > maxPositions {
		return nil
	}
	q, ok := pack(s)
	if !ok {
		return nil
	}
	q = q.transposedIfSmaller()
	if keyBits(q.domain) > 64 {
		return nil
	}
	p := &Program{question: q}
	p.passes, p.outside = q.passes()
	memory, maxStates := float64(run.Memory), int(graphShare*float64(run.Memory))/stateBytes
	for j := range p.passes {
		pass := &p.passes[j]
		pass.graph = newGraph(run, q.domain, q.row, hull(pass.targets, pass.doubts), maxStates)
		if pass.graph == nil {
			return nil
		}
		for _, layer := range pass.layers {
			maxStates, memory = maxStates-len(layer), memory-float64(cap(layer)*stateBytes)
		}
	}
	for j := range p.passes {
		pass := &p.passes[j]
		// The collector may not have freed one pass's tables when the next makes its own.
		pass.schedule = pass.graph.schedule(memory/float64(len(p.passes)), run.Threads, len(pass.targets)+len(pass.doubts))
		p.Cost += pass.cost
	}
	if p.Cost > maxCost {
		return nil
	}
	return p
}

// A programme shows nothing until it ends, so one that takes days is worth less than a search.
const maxCost = 1e14

// passes returns what to count: the band, or the tails outside it if they prune more.
func (q question) passes() (passes []pass, outside bool) {
	if len(q.targets) > 1 {
		return []pass{{targets: q.targets}}, false
	}
	all, in, sure := q.row.Range, q.targets[0], q.targets[0].Clip(q.row.Sure)
	below, above := band.Span{Low: in.Low, High: sure.Low - 1}, band.Span{Low: sure.High + 1, High: in.High}
	if sure.Empty() {
		return []pass{{doubts: []band.Span{in}}}, false
	}
	if (in.Low-all.Low)+(all.High-in.High) >= min(in.High-all.Low, all.High-in.Low) {
		return []pass{{targets: []band.Span{sure}, doubts: nonEmpty(below, above)}}, false
	}
	for _, tail := range []pass{
		{targets: nonEmpty(band.Span{Low: all.Low, High: in.Low - 1}), doubts: nonEmpty(below)},
		{targets: nonEmpty(band.Span{Low: in.High + 1, High: all.High}), doubts: nonEmpty(above)},
	} {
		if len(tail.targets)+len(tail.doubts) > 0 {
			passes = append(passes, tail)
		}
	}
	return passes, true
}

// Count returns the number of feasible points. It returns nil if the run stops, or if some point
// lies so near the edge of a rounded band that only the model can decide.
func (p *Program) Count(run *search.Run) *big.Int {
	total := new(big.Int)
	for _, pass := range p.passes {
		counts := pass.count(run)
		if counts == nil || counts[1].Sign() > 0 {
			return nil
		}
		total.Add(total, counts[0])
	}
	if p.outside {
		size := Size(p.domain, run.Stopped)
		if size == nil {
			return nil
		}
		total.Sub(size, total)
	}
	return total.Mul(total, p.ratio.Num()).Quo(total, p.ratio.Denom())
}

func (p pass) count(run *search.Run) []*big.Int {
	if p.limbs == 0 {
		e := evaluation[entry]{graph: p.graph, schedule: p.schedule, run: run}
		e.arithmetic = func() arithmetic[entry] { return &sparse{run: run} }
		return e.count(p.targets, p.doubts)
	}
	e := evaluation[uint32]{graph: p.graph, schedule: p.schedule, run: run}
	e.arithmetic = func() arithmetic[uint32] { return dense{p.graph, run, p.limbs} }
	return e.count(p.targets, p.doubts)
}

func nonEmpty(spans ...band.Span) (kept []band.Span) {
	for _, s := range spans {
		if !s.Empty() {
			kept = append(kept, s)
		}
	}
	return kept
}

// hull returns the least span that holds some spans, of which there must be one.
func hull(a, b []band.Span) band.Span {
	all := append(a[:len(a):len(a)], b...)
	h := all[0]
	for _, s := range all {
		h.Low, h.High = min(h.Low, s.Low), max(h.High, s.High)
	}
	return h
}
