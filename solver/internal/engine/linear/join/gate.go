package join

import "math"

// A gatekeeper decides which states get a table of their cheapest completions.
//
// A table is built once the walks that it would have saved have cost as much as it will. Most walks
// reach a gate with little left to spend, so tables stay small, and a walk with much left goes on to
// a later gate.
type gatekeeper struct {
	tables
	gates     []gate
	perBucket float64 // buckets in a unit of cost
	counts    []histogram
	counted   bool
}

const buckets = 32

// A histogram counts by cost, in buckets.
type histogram [buckets]float32

type gate struct {
	table  table
	covers int       // the table has every completion in this many buckets
	wasted histogram // steps of the walks from here, by what they had left to spend
	unseen int       // of those, since a table was last considered
}

func (k *gatekeeper) open(l *layers, budget float64) {
	k.gates, k.counted, k.perBucket = k.gates[:0], false, buckets/(max(budget, 1e-200)*(1+1e-6))
	k.reset(l)
}

// pass is cross for a state at a gate.
func (w *walker) pass(turns int, s int32, spent float64) {
	st := &w.stops[s]
	if st.gate == 0 {
		w.gates = append(w.gates, gate{})
		st.gate = int32(len(w.gates))
	}
	g, bucket := &w.gates[st.gate-1], int((w.budget-spent)*w.perBucket)
	if bucket < g.covers {
		hit, steps := w.lookUp(&g.table, w.sumsAt(turns), bucket)
		w.steps += steps
		if hit {
			w.cross(turns, s, spent)
		}
		return
	}
	before := w.steps
	w.cross(turns, s, spent)
	g = &w.gates[st.gate-1] // the slice may have moved
	g.wasted[bucket] += float32(w.steps - before)
	// A short walk is cheaper than counting.
	g.unseen += w.steps - before
	if g.unseen >= tableSteps && w.steps >= 2*len(w.edges) {
		g.unseen = 0
		w.consider(g, turns, s)
	}
}

// A table takes this many steps however small it is, and this many for each entry.
const tableSteps, entrySteps = 40, 4

// consider builds the table that would have saved most, if any would have paid.
func (w *walker) consider(g *gate, turns int, s int32) {
	if !w.counted {
		w.count()
	}
	var wasted, entries, most float32
	covers, expected := 0, 0
	for b, count := range w.counts[s] {
		entries += count
		if !w.hasRoom(entries) {
			break
		}
		if b >= g.covers {
			wasted += g.wasted[b]
		}
		if saved := wasted - entrySteps*entries - tableSteps; saved >= most {
			covers, expected, most = b+1, int(entries), saved
		}
	}
	if covers == 0 {
		return
	}
	w.begin(expected)
	clear(w.sumsAt(turns + 1))
	if w.collect(turns+1, s, 0, float64(covers)*(1+1e-9)/w.perBucket) {
		w.steps += w.tabulate(&g.table)
		g.covers = covers
	}
}

// count estimates how many completions each state has, by cost.
func (w *walker) count() {
	w.counts, w.counted = resize(w.counts, len(w.states)), true
	for s := int32(len(w.states)) - 2; s >= 0; s-- {
		counts, edges := &w.counts[s], w.edgesOf(s)
		if len(edges) == 0 {
			*counts = histogram{1}
			continue
		}
		*counts = w.counts[edges[0].head]
		for _, e := range edges[1:] {
			// A cost between two whole buckets is shared between them.
			whole, part := math.Modf(e.cost * w.perBucket)
			from, upper, carry := &w.counts[e.head], float32(part), float32(0)
			for b := int(whole); b < buckets; b++ {
				count := from[b-int(whole)]
				counts[b] += count - count*upper + carry
				carry = count * upper
			}
		}
	}
}

// collect adds the completions of state s up to a cost to the table, unless room or time runs out.
func (w *walker) collect(turns int, s int32, spent, most float64) bool {
	w.steps++
	if w.steps >= w.due {
		w.report()
	}
	sums := w.sumsAt(turns)
	for st := &w.stops[s]; spent+st.nearest <= most; st = &w.stops[st.next] {
		for _, t := range w.turns[st.first:st.end] {
			if spent+t.cost > most {
				break
			}
			add(w.sumsAt(turns+1), sums, w.shift(t.edge))
			if !w.collect(turns+1, t.head, spent+t.cost, most) {
				return false
			}
		}
	}
	// Rounding must not hide an entry from a walk that can just afford it.
	return w.addEntry(sums, min(int(spent*w.perBucket*(1-1e-9)), buckets-1)) && !w.halted
}
