package beam

import (
	"math"
	"math/bits"
	"slices"
)

const (
	// A state is compared with at most this many others. With many values few states dominate, and
	// long chains would take all the time.
	longestChain = 48
	// The ends of a chain: of a state that is its last, and of one that has been taken out.
	last, removed = -1, -2
)

// A layer holds states of one depth, none of which is known to dominate another.
type layer struct {
	Shape
	words, width int

	heads  []Head
	sets   []uint64
	values []float64
	// table is open addressing. An entry has a part of the hash above, and 1 + a chain's first state below.
	table []uint64
	shift int

	worst   float64 // states whose guide is as high as this are dropped
	dropped float64 // the least bound of those
	gaps    int     // the states that are removed
	guides  []float64
}

func (l *layer) reset(shape Shape, words, width int) {
	expected := len(l.heads)
	l.Shape, l.words, l.width = shape, words, width
	l.truncate(0)
	l.worst, l.dropped, l.gaps = math.Inf(1), math.Inf(1), 0
	l.clearTable(min(expected, 2*width))
}

func (l *layer) truncate(count int) {
	l.heads, l.sets, l.values = l.heads[:count], l.sets[:count*l.words], l.values[:count*l.Values]
}

func (l *layer) clearTable(states int) {
	log := bits.Len(uint(2*states + 16))
	l.table, l.shift = slices.Grow(l.table[:0], 1<<log)[:1<<log], 64-log
	clear(l.table)
}

func (l *layer) setOf(i int) []uint64     { return l.sets[i*l.words:][:l.words] }
func (l *layer) valuesOf(i int) []float64 { return l.values[i*l.Values:][:l.Values] }

// view makes a state share the memory of one in the layer.
func (l *layer) view(i int, s *State) {
	s.Head, s.Set, s.Values = l.heads[i], l.setOf(i), l.valuesOf(i)
}

// push appends a state without comparing it.
func (l *layer) push(s *State) {
	l.heads = append(l.heads, s.Head)
	l.sets = append(l.sets, s.Set...)
	l.values = append(l.values, s.Values...)
}

// takeAll inserts the states of an outbox, and empties it.
func (l *layer) takeAll(outbox *layer) {
	s := &State{}
	for i := range outbox.heads {
		outbox.view(i, s)
		if s.Guide < l.worst {
			l.insert(s)
		} else {
			l.dropped = min(l.dropped, s.Bound)
		}
	}
	outbox.truncate(0)
}

func hashOf(set []uint64, values []float64) (hash uint64) {
	const multiplier = 0x9e3779b97f4a7c15
	for _, word := range set {
		hash = (hash ^ word) * multiplier
		hash ^= hash >> 32
	}
	for _, x := range values {
		hash = (hash ^ bits.RotateLeft64(math.Float64bits(x), 24)) * multiplier
		hash ^= hash >> 32
	}
	return hash * multiplier
}

// find returns the entry for the chain of a set and its equal values, and the first state there, or last.
// The entry's low half is then the caller's to set.
func (l *layer) find(set []uint64, values []float64) (entry *uint64, first int32) {
	values = values[:l.Equal]
	hash := hashOf(set, values)
	mark := hash >> 16 << 32
	for slot := int(hash >> l.shift); ; slot = (slot + 1) & (len(l.table) - 1) {
		entry = &l.table[slot]
		first = int32(*entry) - 1
		if first == last {
			*entry = mark
			return entry, last
		}
		if *entry>>32 == mark>>32 && slices.Equal(l.setOf(int(first)), set) && slices.Equal(l.valuesOf(int(first))[:l.Equal], values) {
			return entry, first
		}
	}
}

func startChain(entry *uint64, first int) { *entry = *entry>>32<<32 | uint64(first+1) }

// compare reports whether a state in the layer is no worse than another, and whether it is no better.
func (l *layer) compare(i int, s *State) (noWorse, noBetter bool) {
	noWorse, noBetter = l.heads[i].Cost <= s.Cost, l.heads[i].Cost >= s.Cost
	own, other := l.valuesOf(i)[l.Equal:], s.Values[l.Equal:]
	for k, sign := range l.Signs {
		excess := sign * (own[k] - other[k])
		noWorse, noBetter = noWorse && excess <= 0, noBetter && excess >= 0
		if !noWorse && !noBetter {
			break
		}
	}
	return noWorse, noBetter
}

// insert adds a state unless it is dominated, in the place of those that it dominates.
func (l *layer) insert(s *State) {
	entry, first := l.find(s.Set, s.Values)
	replaced, previous := false, int32(last)
	for at, seen := first, 0; at != last && seen < longestChain; seen++ {
		head := &l.heads[at]
		next := head.next
		switch noWorse, noBetter := l.compare(int(at), s); {
		case noWorse && !replaced:
			return
		case noBetter && replaced:
			l.heads[previous].next, head.next = next, removed
			l.gaps++
			at = previous
		case noBetter:
			*head, replaced = s.Head, true
			head.next = next
			copy(l.valuesOf(int(at)), s.Values)
		}
		previous, at = at, next
	}
	if replaced {
		return
	}
	s.next = first
	startChain(entry, len(l.heads))
	l.push(s)
	switch {
	case len(l.heads) > 2*l.width+4:
		l.trim()
		l.index(2 * l.width)
	case 2*len(l.heads) > len(l.table):
		l.index(len(l.heads))
	}
}

// index builds the table anew, with room for so many states.
func (l *layer) index(room int) {
	l.clearTable(room)
	for i := range l.heads {
		if l.heads[i].next != removed {
			entry, first := l.find(l.setOf(i), l.valuesOf(i))
			l.heads[i].next = first
			startChain(entry, i)
		}
	}
}
