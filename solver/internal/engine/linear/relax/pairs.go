package relax

import (
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/oracle"
)

// survivors are the moves that the nodes on the current path left open. A descendant needs no other
// pair of position and value, so its assignment has a few for each row in place of all.
type survivors struct {
	records []record
	spare   []record
}

type record struct {
	filled int     // the length of the node's trail
	cutoff float64 // under which the other moves were ruled out
	spans  []span  // by position
	moves  []oracle.Move
}

const mostRecords = 64

// forget drops the records that do not hold for a node that shares so much of the last one's trail.
func (s *survivors) forget(shared int, cutoff float64) {
	for last, r := range slices.Backward(s.records) {
		if r.filled <= shared && r.cutoff >= cutoff {
			return
		}
		s.records, s.spare = s.records[:last], append(s.spare, r)
	}
}

func (s *survivors) remember(p *model.Partial, cutoff float64, spans []span, moves []oracle.Move) {
	// One record for a trail is enough, and large ones would fill the memory on a deep path.
	s.forget(len(p.Trail)-1, cutoff)
	if len(moves)+p.N > mostMoves || len(s.records) >= mostRecords {
		return
	}
	var r record
	if last := len(s.spare) - 1; last >= 0 {
		r, s.spare = s.spare[last], s.spare[:last]
	}
	r = record{len(p.Trail), cutoff, slices.Grow(r.spans[:0], p.N)[:p.N], append(r.moves[:0], moves...)}
	for _, span := range spans {
		r.spans[span.position] = span
	}
	s.records = append(s.records, r)
}

// candidates appends the ranks that free position i may take.
func (p *pricer) candidates(i int, pairs []oracle.Move) []oracle.Move {
	if last := len(p.survivors.records) - 1; last >= 0 {
		r := &p.survivors.records[last]
		for _, move := range r.moves[r.spans[i].start:r.spans[i].end] {
			if p.partial.Allows(i, move.Rank) {
				pairs = append(pairs, move)
			}
		}
		return pairs
	}
	w := window{0, len(p.system.domain.Values)}
	if p.system.windows != nil {
		w = p.system.windows[i]
	}
	if len(pairs) == 0 {
		pairs = slices.Grow(pairs, p.partial.Open()*len(p.system.domain.Values))
	}
	for rank := w.low; rank < w.high; rank++ {
		// A relaxation's own value is that over all permutations, with no regard to cycles.
		if !p.system.search || p.partial.Allows(i, rank) {
			pairs = append(pairs, oracle.Move{Rank: rank})
		}
	}
	return pairs
}

// fillCosts gives each pair its cost in the Lagrangian, unless the run stops.
func (p *pricer) fillCosts(lambda []float64) bool {
	values := p.system.domain.Values
	for row, i := range p.assigner.Rows {
		if p.stopped() {
			return false
		}
		pairs := p.assigner.Pairs(row)
		for at := range pairs {
			pairs[at].Cost = p.weights[i] * values[pairs[at].Rank]
		}
		for r, multiplier := range lambda {
			if table := p.system.rows[r].table; len(table) != 0 && multiplier != 0 {
				table = table[i*len(values):][:len(values)]
				for at := range pairs {
					pairs[at].Cost += multiplier * table[pairs[at].Rank]
				}
			}
		}
	}
	return true
}
