package join

import (
	"math"
	"math/bits"
	"slices"
)

// A table holds the row sums of some suffixes, cheapest first, to find one that fits under given
// limits. It cuts the range of each sum into bins, and has for each bin the set of entries that lie
// in it or below, as bits. A look-up intersects one set for each limit, 64 entries at a time.
// That is a range-encoded bitmap index (Chan and Ioannidis, "Bitmap index design and evaluation").
type table struct {
	values []float64 // for each entry, one for each side
	axes   []axis
	sets   []uint64 // by side, bin and word
	bins   int
	words  int
	ends   [buckets]int32 // how many entries cost no more than each bucket
}

// An axis maps the sums of one side to bins.
type axis struct{ least, perBin float64 }

// A side is one limit of a row, turned so that it limits from above.
type side struct {
	row   int
	sign  float64
	limit *float64
}

// tables is the memory of all tables of one walk.
type tables struct {
	mostNumbers int
	sides       []side
	values      arena[float64]
	axes        arena[axis]
	sets        arena[uint64]
	full        bool

	pending []float64 // the entries of the table being built
	bucket  []uint8   // of each
	room    []float64 // for each side, in a look-up
	offsets []int
}

const (
	// Larger tables fall out of the cache, and take too long to build between polls.
	mostNumbers = 1 << 23
	mostEntries = 1 << 16
	mostBins    = 80
)

func (t *tables) reset(l *layers) {
	t.sides, t.full = t.sides[:0], false
	t.values.reset()
	t.axes.reset()
	t.sets.reset()
	for r := range l.width {
		if !math.IsInf(l.high[r], 0) {
			t.sides = append(t.sides, side{r, 1, &l.high[r]})
		}
		if !math.IsInf(l.low[r], 0) {
			t.sides = append(t.sides, side{r, -1, &l.low[r]})
		}
	}
	t.room, t.offsets = resize(t.room, len(t.sides)), resize(t.offsets, len(t.sides))
}

func (t *tables) hasRoom(entries float32) bool {
	return !t.full && entries <= mostEntries && t.values.taken+t.sets.taken+4*int(entries)*len(t.sides) <= t.mostNumbers
}

// begin starts a table of about that many entries.
func (t *tables) begin(entries int) {
	entries += entries/4 + 16
	t.pending, t.bucket = slices.Grow(t.pending[:0], entries*len(t.sides)), slices.Grow(t.bucket[:0], entries)
}

// addEntry adds to the table being built. If the estimate was far too low, it gives up on tables.
func (t *tables) addEntry(sums []float64, bucket int) bool {
	if len(t.bucket) > 4*mostEntries || len(t.pending) > t.mostNumbers/2 {
		t.full = true
		return false
	}
	for _, s := range t.sides {
		t.pending = append(t.pending, s.sign*sums[s.row])
	}
	t.bucket = append(t.bucket, uint8(bucket))
	return true
}

// tabulate makes a table of the entries since begin, by a counting sort, and returns its steps.
func (t *tables) tabulate(into *table) (steps int) {
	count, width := len(t.bucket), len(t.sides)
	bins, words, values := min(16+count/4, mostBins), (count+63)/64, t.values.take(count*width)
	*into = table{values: values, axes: t.axes.take(width), sets: t.sets.take(width * bins * words), bins: bins, words: words}
	for _, b := range t.bucket {
		into.ends[b]++
	}
	var next [buckets]int32
	for b := 1; b < buckets; b++ {
		next[b] = into.ends[b-1]
		into.ends[b] += next[b]
	}
	for e, b := range t.bucket {
		copy(values[int(next[b])*width:], t.pending[e*width:][:width])
		next[b]++
	}
	for s := range width {
		into.axes[s] = fillSets(into.sets[s*bins*words:][:bins*words], words, values[s:], width)
	}
	return tableSteps + count*width/3
}

// fillSets sorts every stride-th value into bins, and makes each bin's set hold the lower ones too.
func fillSets(sets []uint64, words int, values []float64, stride int) axis {
	least, most := values[0], values[0]
	for at := 0; at < len(values); at += stride {
		if values[at] < least {
			least = values[at]
		} else if values[at] > most {
			most = values[at]
		}
	}
	a := axis{least, (float64(len(sets)/words) - 0.5) / (most - least + 1e-200)}
	clear(sets)
	for e, at := uint(0), 0; at < len(values); e, at = e+1, at+stride {
		sets[int((values[at]-a.least)*a.perBin)*words+int(e/64)] |= 1 << (e % 64)
	}
	for at, below := range sets[:len(sets)-words] {
		sets[at+words] |= below
	}
	return a
}

// lookUp reports whether an entry up to the bucket brings the sums within every limit, and the steps
// that it took.
func (t *tables) lookUp(in *table, sums []float64, bucket int) (hit bool, steps int) {
	sides := t.sides
	axes, room, offsets := in.axes[:len(sides)], t.room[:len(sides)], t.offsets[:len(sides)]
	top, size := float64(in.bins-1), in.bins*in.words
	for s, side := range sides {
		room[s] = side.sign * (*side.limit - sums[side.row])
		bin := (room[s] - axes[s].least) * axes[s].perBin
		if bin < 0 {
			return false, 0
		}
		offsets[s] = s*size + int(min(bin, top))*in.words
	}
	words, sets := (int(in.ends[bucket])+63)/64, in.sets
	for word := range words {
		candidates := ^uint64(0)
		for _, offset := range offsets {
			candidates &= sets[offset+word]
		}
		for ; candidates != 0; candidates &= candidates - 1 {
			e := 64*word + bits.TrailingZeros64(candidates)
			steps++
			if fits(in.values[e*len(room):], room) {
				return true, steps
			}
		}
	}
	return false, 1 + steps + words/4
}

func fits(values, room []float64) bool {
	for s, most := range room {
		if values[s] > most {
			return false
		}
	}
	return true
}
