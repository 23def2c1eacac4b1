package join

import "math"

// A memoiser decides which states get a table of their cheapest suffixes.
//
// It follows the ski-rental rule: a table is built once the walks that it would have saved have cost
// as much as it will. Most prefixes reach a memoised layer with little left to spend, so tables stay
// small, and one with much left is walked on to a later such layer.
type memoiser struct {
	tables
	memos     []memo
	perBucket float64     // buckets in a unit of cost
	counts    []histogram // for each state, an estimate of its suffixes
	counted   bool        // whether that is made yet
}

// Costs from 0 to the budget are told apart in this many steps.
const buckets = 32

// A histogram counts by cost, in buckets.
type histogram [buckets]float32

// A memo is what is remembered of one state's suffixes.
type memo struct {
	table  table
	covers int       // the table has every suffix in this many buckets
	wasted histogram // steps of the walks from here, by what they had left to spend
	unseen int       // of those, since a table was last considered
}

func (m *memoiser) open(l *layers, budget float64) {
	m.memos, m.counted = m.memos[:0], false
	m.perBucket = buckets / (max(budget, 1e-200) * (1 + 1e-6))
	m.reset(l)
}

// walkMemoised walks on from a state in a memoised layer, unless its table shows that no affordable
// suffix brings the rows within their limits. Without such a table it notes what the walk cost.
func (w *walker) walkMemoised(depth int, s int32, spent float64) {
	seg := &w.segments[s]
	if seg.memo == 0 {
		w.memos = append(w.memos, memo{})
		seg.memo = int32(len(w.memos))
	}
	m := &w.memos[seg.memo-1]
	bucket := int((w.budget - spent) * w.perBucket)
	if bucket < m.covers {
		hit, steps := w.lookUp(&m.table, w.sumsAt(depth), bucket)
		w.steps += steps
		if hit {
			w.walkSegment(depth, s, spent)
		}
		return
	}
	before := w.steps
	w.walkSegment(depth, s, spent)
	m = &w.memos[seg.memo-1] // the slice may have moved
	m.wasted[bucket] += float32(w.steps - before)
	// A short walk is cheaper than counting.
	m.unseen += w.steps - before
	if m.unseen >= tableSteps && w.steps >= 2*len(w.arcs) {
		m.unseen = 0
		w.consider(m, depth, s)
	}
}

// A table takes this many steps however small it is, and this many for each entry.
const tableSteps, entrySteps = 40, 4

// consider builds the table that would have saved most, if any would have paid.
func (w *walker) consider(m *memo, depth int, s int32) {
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
		if b >= m.covers {
			wasted += m.wasted[b]
		}
		if saved := wasted - entrySteps*entries - tableSteps; saved >= most {
			covers, expected, most = b+1, int(entries), saved
		}
	}
	if covers == 0 {
		return
	}
	w.begin(expected)
	clear(w.sumsAt(depth + 1))
	if w.collect(depth+1, s, 0, float64(covers)*(1+1e-9)/w.perBucket) {
		w.steps += w.tabulate(&m.table)
		m.covers = covers
	}
}

// count estimates how many suffixes each state has, by cost.
func (w *walker) count() {
	w.counts, w.counted = resize(w.counts, len(w.states)), true
	for s := int32(len(w.states)) - 2; s >= 0; s-- {
		counts, arcs := &w.counts[s], w.arcsOf(s)
		if len(arcs) == 0 {
			*counts = histogram{1}
			continue
		}
		*counts = w.counts[arcs[0].head]
		for _, e := range arcs[1:] {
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

// collect adds the suffixes of state s up to a cost to the table, unless room or time runs out.
func (w *walker) collect(depth int, s int32, spent, most float64) bool {
	w.steps++
	if w.steps >= w.due {
		w.report()
	}
	sums := w.sumsAt(depth)
	for seg := &w.segments[s]; spent+seg.nearest <= most; seg = &w.segments[seg.next] {
		for _, t := range w.sidetracks[seg.first:seg.end] {
			if spent+t.cost > most {
				break
			}
			add(w.sumsAt(depth+1), sums, w.shift(t.arc))
			if !w.collect(depth+1, t.head, spent+t.cost, most) {
				return false
			}
		}
	}
	// Rounding must not hide an entry from a walk that can just afford it.
	return w.addEntry(sums, min(int(spent*w.perBucket*(1-1e-9)), buckets-1)) && !w.halted
}
