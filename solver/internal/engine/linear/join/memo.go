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

	// While a table is collected: the best that any prefix can do, as in [walker.leeway], and what such a
	// prefix may spend beyond the table's dearest suffix.
	lowest, highest lanes
	beyond          float64
}

// Costs from 0 to the budget are told apart in this many steps.
const buckets = 32

// A histogram counts by cost, in buckets.
type histogram [buckets]float32

// A memo is what is remembered of one state's suffixes.
type memo struct {
	covers int            // its tables have every suffix in this many buckets
	tables [buckets]int32 // for each of those, the smallest that does
	wasted histogram      // steps of the walks from here, by what they had left to spend
	walked int            // those steps in all
	due    int            // how many there must be before a table is considered again
}

func (m *memoiser) open(budget float64) {
	m.memos, m.counted = m.memos[:0], false
	m.perBucket = buckets / (max(budget, 1e-200) * (1 + 1e-6))
	m.reset()
}

// walkMemoised walks on from a state in a memoised layer, unless its table shows that no affordable
// suffix brings the rows within their limits. Without such a table it notes what the walk cost.
func (w *walker) walkMemoised(depth int, s int32, spent float64, sums lanes) {
	seg := &w.segments[s]
	if seg.memo == 0 {
		w.memos = append(w.memos, memo{})
		seg.memo = int32(len(w.memos))
	}
	m := &w.memos[seg.memo-1]
	left := w.budget - spent
	bucket := int(left * w.perBucket)
	if bucket < m.covers {
		hit, scans := w.built[m.tables[bucket]].lookUp(&w.packing, sums, left)
		w.steps += 1 + scans/scansPerStep
		if hit {
			w.walkSegment(depth, seg, spent, sums)
		}
		return
	}
	before := w.steps
	w.walkSegment(depth, seg, spent, sums)
	m = &w.memos[seg.memo-1] // the slice may have moved
	m.wasted[bucket] += float32(w.steps - before)
	m.walked += w.steps - before
	// A short walk is cheaper than counting.
	if m.walked >= m.due+tableSteps && w.steps >= 2*len(w.arcs) {
		m.due = m.walked + m.walked/4
		w.consider(m, s)
	}
}

// A table takes this many steps however small it is, and this many for each entry.
const tableSteps, entrySteps = 80, 3

// consider builds the table that would have saved most, if any would have paid.
func (w *walker) consider(m *memo, s int32) {
	if !w.counted {
		w.count()
		w.surveyPrefixes()
	}
	var wasted, entries, best float32
	covers, expected := 0, 0
	for b, count := range w.counts[s] {
		entries += count
		if !w.hasRoom(entries) {
			break
		}
		if b >= m.covers {
			wasted += m.wasted[b]
		}
		if saved := wasted - entrySteps*entries - tableSteps; saved >= best {
			covers, expected, best = b+1, int(entries), saved
		}
	}
	if covers > 0 {
		w.memoise(m, s, covers, expected)
	}
}

// memoise builds the table of the suffixes in so many buckets, of which there are about expected.
func (w *walker) memoise(m *memo, s int32, covers, expected int) {
	most := float64(covers) * (1 + 1e-9) / w.perBucket
	w.begin(expected)
	onward, before := w.onward[s].minus(w.bias), w.prefixes[s] // entries carry the bias
	w.lowest = onward.plus(before.up)
	w.highest = onward.plus(w.emptyPath().down).minus(before.down)
	w.beyond = w.spare - most
	if !w.collect(s, most, w.bias) {
		return
	}
	w.tabulate(&w.packing, most)
	w.steps += tableSteps + (entrySteps-1)*len(w.pending)
	for ; m.covers < covers; m.covers++ {
		m.tables[m.covers] = int32(len(w.built) - 1)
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

// collect adds the suffixes of state s that cost up to left to the table, but for those that no prefix can
// use. It fails if room or time runs out.
func (w *walker) collect(s int32, left float64, sums lanes) bool {
	w.steps++
	if w.steps >= w.due {
		w.report()
		if w.halted || w.overflows() {
			return false
		}
	}
	w.pending = append(w.pending, sums)
	seg := &w.segments[s]
	if seg.nearest > left {
		return true
	}
	up, down := w.leeway(w.beyond+left, w.lowest.plus(sums), w.highest.plus(sums))
	for ; seg.nearest <= left; seg = &w.segments[seg.next] {
		for _, t := range w.sidetracks[seg.first:seg.end] {
			if t.cost > left {
				break
			}
			if w.byArc[t.arc].within(up, down, w.guards) && !w.collect(t.head, left-t.cost, sums.plus(w.shifts[t.arc])) {
				return false
			}
		}
	}
	return true
}
