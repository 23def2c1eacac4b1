package join

import "math"

// A table holds the cost and the row sums of some completions in a k-d tree, in single precision.
// It only filters: it may see a match where there is none, but never misses one.
type table struct {
	root int32
}

// tables is the memory of all tables of one walk, and the state of a look-up.
type tables struct {
	mostNumbers int
	rows        *layers
	span        int       // numbers in an entry: the row sums, then the cost
	entries     []float32 // each row in units of its scale, which keeps it in range
	nodes       []kdNode
	scale       []float64
	start       int // of the table being built
	full        bool
	trail       []float64

	weight  []float32 // what a unit of slack costs, in units of the cost's scale
	floor   []float32 // the limits of a look-up
	ceiling []float32
	waste   []float32 // for each dimension, the least that the slack costs in the current cell
	window  []float32 // how wide a typical look-up is
	extent  []float32 // how far the entries of the current cell may spread
	looks   int
}

// A kdNode is a leaf of the entries from low to high if dimension is negative. Otherwise entries up
// to split are in the next node, and the rest in node high.
type kdNode struct {
	split     float32
	dimension int32
	low, high int32
}

const (
	// Larger tables fall out of the cache, and take too long to build between polls.
	mostNumbers = 1 << 24
	mostEntries = 1 << 17
	leafEntries = 8
	// Far more than the relative error of a few operations in single precision.
	singleError = 1e-6
)

func (t *tables) reset(l *layers) {
	t.rows, t.span, t.entries, t.nodes, t.full = l, l.width+1, t.entries[:0], t.nodes[:0], false
	t.scale = t.scale[:0]
}

// prepare scales each row by the most that its steps can add up to, so that entries lie in [−1, 1].
func (t *tables) prepare() {
	l := t.rows
	t.scale = resize(t.scale, t.span)
	for r := range l.width {
		sum := 1e-200
		for layer := range l.positions {
			largest := 0.0
			for o := l.starts[layer]; o < l.starts[layer+1]; o++ {
				largest = max(largest, math.Abs(l.steps[o*l.width+r]))
			}
			sum += largest
		}
		t.scale[r] = 1 / sum
	}
	total := 1e-200
	for r, weight := range l.weights {
		total += 2 * weight / t.scale[r]
	}
	t.scale[l.width] = 1 / total
	for _, numbers := range []*[]float32{&t.weight, &t.floor, &t.ceiling, &t.waste, &t.window, &t.extent} {
		*numbers = resize(*numbers, t.span)
	}
	for r, weight := range l.weights {
		t.weight[r] = float32(weight / t.scale[r] / total)
	}
}

func (t *tables) hasRoom(entries float64) bool {
	return !t.full && entries <= mostEntries && len(t.entries)+int(entries)*t.span <= t.mostNumbers
}

func (t *tables) begin() {
	if len(t.scale) == 0 {
		t.prepare()
	}
	t.start = len(t.entries)
}

// add appends an entry to the table being built. Without room it gives up on further tables.
func (t *tables) add(cost float64, sums []float64) bool {
	if len(t.entries) >= t.mostNumbers || len(t.entries)-t.start > 4*mostEntries*t.span {
		t.entries, t.full = t.entries[:t.start], true
		return false
	}
	for r, sum := range sums {
		t.entries = append(t.entries, float32(sum*t.scale[r]))
	}
	t.entries = append(t.entries, float32(cost*t.scale[len(sums)]))
	return true
}

// finish builds the tree of the entries since begin, which cost up to most, and returns its work.
func (t *tables) finish(most float64) (built table, steps int) {
	l, cost := t.rows, t.span-1
	typical := float32(most * t.scale[cost] * Tune[4])
	for r := range l.width {
		t.window[r] = float32(min((l.high[r]-l.low[r])*t.scale[r], 2))
		if t.weight[r]*t.window[r] > typical {
			t.window[r] = typical / t.weight[r]
		}
	}
	t.window[cost] = typical * float32(Tune[5])
	for d := range t.span {
		low, high, _ := t.survey(t.start, len(t.entries), d)
		t.extent[d] = high - low
		t.window[d] = min(t.window[d], 2*t.extent[d]) + singleError
	}
	built.root, t.looks = int32(len(t.nodes)), 0
	t.divide(t.start, len(t.entries))
	return built, t.looks / 2
}

func (t *tables) survey(low, high, d int) (least, most, mean float32) {
	least, most = 2, -2
	for at := low + d; at < high; at += t.span {
		x := t.entries[at]
		if mean += x; x < least {
			least = x
		}
		if x > most {
			most = x
		}
	}
	return least, most, mean * float32(t.span) / float32(high-low)
}

// divide adds the tree of some entries. It splits at the mean of the dimension that is widest in
// units of a look-up.
func (t *tables) divide(low, high int) {
	at := len(t.nodes)
	t.nodes = append(t.nodes, kdNode{dimension: -1, low: int32(low), high: int32(high)})
	if high-low <= leafEntries*t.span {
		return
	}
	d := 0
	for other, extent := range t.extent {
		if extent*t.window[d] > t.extent[d]*t.window[other] {
			d = other
		}
	}
	before := t.extent[d]
	if before == 0 { // all alike
		t.nodes[at].high = int32(low + t.span)
		return
	}
	least, most, split := t.survey(low, high, d)
	t.looks += (high - low) / t.span
	if least == most {
		t.nodes, t.extent[d] = t.nodes[:at], 0
		t.divide(low, high)
	} else {
		if split < least || split >= most {
			split = least
		}
		middle := t.partition(low, high, d, split)
		t.extent[d] = max(split-least, math.SmallestNonzeroFloat32)
		t.divide(low, middle)
		t.nodes[at], t.extent[d] = kdNode{split: split, dimension: int32(d), high: int32(len(t.nodes))}, most-split
		t.divide(middle, high)
	}
	t.extent[d] = before
}

func (t *tables) partition(low, high, d int, split float32) int {
	for {
		for low < high && t.entries[low+d] <= split {
			low += t.span
		}
		for low < high && t.entries[high-t.span+d] > split {
			high -= t.span
		}
		if low == high {
			return low
		}
		a, b := t.entries[low:][:t.span], t.entries[high-t.span:high]
		for i := range a {
			a[i], b[i] = b[i], a[i]
		}
	}
}

// lookUp reports whether some entry may bring the sums within the limits, and the work that took.
// The entry's cost and the cost of its slack together are at most left.
func (t *tables) lookUp(table *table, sums []float64, cutoff, left float64) (hit bool, steps int) {
	l := t.rows
	for r, sum := range sums {
		high := l.high[r] - sum
		if r == 0 {
			high += cutoff
		}
		t.floor[r], t.ceiling[r] = clip((l.low[r]-sum)*t.scale[r])-singleError, clip(high*t.scale[r])+singleError
	}
	clear(t.waste)
	t.looks = 0
	hit = t.descend(table.root, clip(left*t.scale[len(sums)])+4*singleError)
	return hit, 1 + t.looks/3
}

// clip keeps a limit in the range of single precision. No entry, cost or slack reaches 4.
func clip(x float64) float32 {
	if x > 4 {
		return 4
	} else if x < -4 {
		return -4
	}
	return float32(x)
}

// descend searches a cell, in which slack and cost may take left more than the cell already implies.
func (t *tables) descend(at int32, left float32) bool {
	for {
		t.looks++
		node := t.nodes[at]
		d := int(node.dimension)
		if d < 0 {
			return t.scan(t.entries[node.low:node.high])
		}
		// One side of a split is dearer: the lower for a row, the upper for the cost.
		cheap, dear, waste := at+1, node.high, node.split
		reachesCheap, reachesDear := true, true
		if d < t.span-1 {
			cheap, dear, waste = dear, cheap, t.weight[d]*(t.ceiling[d]-node.split)
			reachesCheap, reachesDear = node.split < t.ceiling[d], node.split >= t.floor[d]
		}
		before := t.waste[d]
		if waste < before {
			waste = before
		}
		if reachesDear && waste-before <= left {
			if !reachesCheap && waste == before {
				at = dear
				continue
			}
			t.waste[d] = waste
			if t.descend(dear, left-(waste-before)) {
				return true
			}
			t.waste[d] = before
		}
		if !reachesCheap {
			return false
		}
		at = cheap
	}
}

func (t *tables) scan(entries []float32) bool {
	most := t.ceiling[:t.span-1]
	least := t.floor[:len(most)]
next:
	for ; len(entries) > 0; entries = entries[t.span:] {
		t.looks++
		for r, x := range entries[:len(most)] {
			if x > most[r] || x < least[r] {
				continue next
			}
		}
		return true
	}
	return false
}
