package join

import (
	"math"
	"math/bits"
	"slices"
)

// A table holds the row sums of some suffixes, to find one that brings a prefix within the limits.
// Such a suffix lies in a narrow window of the first two lanes. So the entries are sorted into the cells
// of a grid over those, and a look-up tests the few in the cells that its window touches (Bentley and
// Friedman, "Data structures for range searching").
type table struct {
	least   lanes // in each lane, of all entries; it alone refuses many prefixes
	a, b    axis
	starts  []int32 // the first entry of each cell, by a and then by b, and the end
	entries []lanes // with the bias added
}

// An axis cuts the values of one lane into cells whose size is a power of two.
type axis struct {
	least, most int64
	shift       uint8
	cells       int32
}

// newAxis returns an axis of at most that many cells, and none smaller than size.
func newAxis(least, most int64, cells int, size int64) axis {
	shift := uint8(bits.Len64(uint64(max((most-least)/int64(cells), size))))
	return axis{least, most, shift, int32((most-least)>>shift) + 1}
}

func (x *axis) cell(value int64) int { return int((value - x.least) >> (x.shift & 63)) }

// tables is the memory of all tables of one walk.
type tables struct {
	mostEntries int // in all
	built       []table
	starts      arena[int32]
	entries     arena[lanes]
	full        bool
	pending     []lanes // the entries of the table being built
}

const (
	// A larger table takes too long to build between polls.
	largestTable = 1 << 19
	// Beyond this many entries in all, look-ups wait for the memory.
	mostEntries = 1 << 22
	// An entry takes this many bytes: its own, its cells', and a share of the arenas' slack.
	entryBytes = 56
	// Scanning this many entries takes a step.
	scansPerStep = 4
)

func (t *tables) reset() {
	t.built, t.full = t.built[:0], false
	t.starts.reset()
	t.entries.reset()
}

func (t *tables) hasRoom(entries float32) bool {
	return !t.full && entries <= largestTable && t.entries.taken+2*int(entries) <= t.mostEntries
}

// begin starts a table of about that many entries.
func (t *tables) begin(entries int) {
	t.pending = slices.Grow(t.pending[:0], entries+entries/4+16)
}

// overflows reports whether the estimate was far too low, and if so gives up on tables.
func (t *tables) overflows() bool {
	t.full = t.full || len(t.pending) > 2*largestTable || t.entries.taken+2*len(t.pending) > t.mostEntries
	return t.full
}

// tabulate makes a table of the entries since begin, by a counting sort. It is for prefixes that have
// up to left to spend.
func (t *tables) tabulate(p *packing, left float64) {
	count := len(t.pending)
	least := t.pending[0]
	var mostA, mostB uint64
	for _, e := range t.pending {
		least = least.least(e, p.guards, p.bits)
		mostA, mostB = max(mostA, e.a&p.mask), max(mostB, e.b&p.mask)
	}
	// The cells of one strip of a are side by side in memory, so strips are few and cells many.
	a := newAxis(int64(least.a&p.mask), int64(mostA), 1+int(math.Sqrt(float64(count))), p.window(0, left)/2)
	b := newAxis(int64(least.b&p.mask), int64(mostB), 1+2*count/int(a.cells), 0)
	cellOf := func(e lanes) int {
		return a.cell(int64(e.a&p.mask))*int(b.cells) + b.cell(int64(e.b&p.mask))
	}
	starts, entries := t.starts.take(int(a.cells*b.cells)+1), t.entries.take(count)
	clear(starts)
	for _, e := range t.pending {
		starts[cellOf(e)]++
	}
	end := int32(0)
	for cell, size := range starts {
		end += size
		starts[cell] = end
	}
	for _, e := range t.pending {
		start := &starts[cellOf(e)]
		*start--
		entries[*start] = e
	}
	t.built = append(t.built, table{least, a, b, starts, entries})
}

// lookUp reports whether an entry brings the sums within every limit, and how many it tested. The prefix
// has left to spend.
func (t *table) lookUp(p *packing, sums lanes, left float64) (hit bool, scans int) {
	sums = sums.minus(p.bias)
	room := p.ceiling.minus(sums)
	if !room.minus(t.least).has(p.guards) {
		return false, 0
	}
	topA, topB := int64(room.a&(p.mask>>1)), int64(room.b&(p.mask>>1))
	bottomA, bottomB := topA-p.window(0, left), topB-p.window(1, left)
	if bottomA > t.a.most || bottomB > t.b.most {
		return false, 0
	}
	first, last := t.b.cell(max(bottomB, t.b.least)), t.b.cell(min(topB, t.b.most))
	lastStrip := t.a.cell(min(topA, t.a.most))
	for strip := t.a.cell(max(bottomA, t.a.least)); strip <= lastStrip; strip++ {
		cells := t.starts[strip*int(t.b.cells):]
		entries := t.entries[cells[first]:cells[last+1]]
		scans += scansPerStep + len(entries)
		for _, e := range entries {
			if room.minus(e).has(p.guards) && p.floor.plus(sums).plus(e).has(p.guards) {
				return true, scans
			}
		}
	}
	return false, scans
}
