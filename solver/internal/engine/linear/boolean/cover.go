package boolean

import (
	"cmp"
	"slices"
)

// Lifting takes time in proportion to the sum of a cut's weights, so it ends at this one.
const heaviestCut = 2000

// coverCut returns a lifted cover inequality of the knapsack that x may violate (Gu, Nemhauser and
// Savelsbergh, "Lifted cover inequalities for 0-1 integer programs: computation").
//
// With the items that x takes fully held in the knapsack, a cover is a set of others that do not
// all fit, so at most all but one are taken. The remaining items then join one at a time, each with
// the largest weight that keeps the inequality true.
func (k *knapsack) coverCut(x []float64) (cut knapsack, ok bool) {
	if k.items[0].weight == k.items[len(k.items)-1].weight {
		return cut, false // the row is its own cover
	}
	var full, partial, absent []item
	room := k.capacity
	for _, it := range k.items {
		value := it.literal.at(x)
		switch {
		case value > 1-integral:
			full, room = append(full, it), room-it.weight
		case value > integral:
			partial = append(partial, it)
		default:
			absent = append(absent, it)
		}
	}
	slices.SortStableFunc(partial, func(a, b item) int { return cmp.Compare(b.literal.at(x), a.literal.at(x)) })
	cover, rest := minimalCover(partial, room)
	if room < 0 || cover == nil || len(full)+len(cover) > heaviestCut/2 {
		return cut, false
	}
	l := lifting{lightest: []int64{0}, room: room}
	for _, it := range cover {
		l.join(it, 1)
	}
	l.cut.capacity = int64(len(cover) - 1)
	for _, it := range rest {
		if it.weight > l.room {
			absent = append(absent, it)
		} else {
			l.admit(it)
		}
	}
	for _, it := range full {
		l.release(it)
		if len(l.lightest) > heaviestCut {
			return cut, false
		}
	}
	for _, it := range absent {
		l.admit(it)
	}
	l.cut.sort()
	return l.cut, true
}

// minimalCover takes items in order until they pass the room, then puts back, last first, those
// that are not needed for that. The cover is nil if all fit.
func minimalCover(items []item, room int64) (cover, rest []item) {
	taken := 0
	for ; taken < len(items) && room >= 0; taken++ {
		room -= items[taken].weight
	}
	if room >= 0 {
		return nil, items
	}
	for _, it := range slices.Backward(items[:taken]) {
		if room+it.weight < 0 {
			rest, room = append(rest, it), room+it.weight
		} else {
			cover = append(cover, it)
		}
	}
	slices.Reverse(rest)
	return cover, append(rest, items[taken:]...)
}

// A lifting is a cut that holds for the items seen so far, within the room that the others leave.
type lifting struct {
	cut      knapsack
	room     int64
	lightest []int64 // for each load of the cut, the least weight in the knapsack that reaches it
}

// most returns the greatest load of the cut within some room.
func (l *lifting) most(room int64) int64 {
	beyond, _ := slices.BinarySearch(l.lightest, room+1)
	return int64(beyond - 1)
}

// admit lifts an item that was held out.
func (l *lifting) admit(it item) {
	if it.weight <= l.room && len(l.lightest) <= heaviestCut {
		l.join(it, l.cut.capacity-l.most(l.room-it.weight))
	}
}

// release lifts an item that was held in.
func (l *lifting) release(it item) {
	l.room += it.weight
	weight := max(l.most(l.room)-l.cut.capacity, 0)
	l.cut.capacity += weight
	l.join(it, weight)
}

func (l *lifting) join(it item, weight int64) {
	if weight <= 0 {
		return
	}
	l.cut.items = append(l.cut.items, item{it.literal, weight})
	known := len(l.lightest)
	l.lightest = append(l.lightest, make([]int64, weight)...)
	for load := len(l.lightest) - 1; load > 0; load-- {
		if with := it.weight + l.lightest[max(load-int(weight), 0)]; load >= known || with < l.lightest[load] {
			l.lightest[load] = with
		}
	}
}
