package count

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/band"
	"github.com/permopt/permopt/solver/internal/search"
)

// A graph merges the nodes of the search tree that have used the same values. Layer t holds the
// states after t positions, a link fills the next position, and a point is a path through all
// layers. States that no path within the band passes through are left out where that is plain.
type graph struct {
	*model.Domain
	row    *band.Row
	wanted band.Span
	order  []int
	gains  [][]int64 // by layer and rank
	fields []field   // by stock
	layers [][]state
	loads  [2][]load // by side, and by distance from that side's end
}

// The sides from which paths are followed.
const front, back = 0, 1

// A state's key says how much of each stock is used. Its lowest bit is the parity, if that matters.
type state struct {
	key     uint64
	sums    [2]band.Span // of the paths to either end, as far as they can be part of a wanted one
	entries [2]int64     // bounds the number of different such sums
}

const stateBytes = 56

// A field is the place of one stock in a key.
type field struct{ one, mask, full uint64 }

// A link leads to a neighbour: the index of its state, and the gain of the position between.
type link struct {
	state int
	gain  int64
}

// keyBits returns the bits that the stocks take in a key.
func keyBits(d *model.Domain) int {
	total := 1
	for _, supply := range d.Supply {
		total += bits.Len(uint(supply))
	}
	return total
}

// newGraph returns the graph of the paths whose sum may be wanted. It returns nil if the states
// would pass the given number, or the run stops.
func newGraph(run *search.Run, d *model.Domain, row *band.Row, wanted band.Span, maxStates int) *graph {
	g := &graph{Domain: d, row: row, wanted: wanted, fields: make([]field, len(d.Supply))}
	for stock, shift := 0, 1; stock < len(d.Supply) && !d.Boolean; stock++ {
		width := bits.Len(uint(d.Supply[stock]))
		g.fields[stock] = field{1 << shift, (1<<width - 1) << shift, uint64(d.Supply[stock]) << shift}
		shift += width
	}
	g.arrange()
	start := state{entries: [2]int64{front: 1}}
	odd := model.Domain{N: d.N, Subset: model.Odd}
	if d.Subset != model.All && odd.InSubset(g.order) {
		start.key = 1
	}
	g.layers, g.loads = [][]state{{start}}, [2][]load{{endLoad(1)}}
	for t := 1; t <= d.N; t++ {
		keys := g.successors(run, g.layers[t-1], maxStates)
		if len(keys) > maxStates || !g.addLayer(run, keys) {
			return nil
		}
		maxStates -= len(g.layers[t])
	}
	if !g.traceBack(run) {
		return nil
	}
	return g
}

// arrange orders the positions by coefficient, so that the sums of either half spread little.
func (g *graph) arrange() {
	coefs := model.Dense(g.row.Entries, g.N)
	size := func(i int) int64 {
		if g.Signed || g.Boolean {
			return max(coefs[i], -coefs[i])
		}
		return coefs[i]
	}
	for i := range g.N {
		g.order = append(g.order, i)
	}
	slices.SortStableFunc(g.order, func(i, j int) int { return cmp.Compare(size(i), size(j)) })
	for _, i := range g.order {
		gains := make([]int64, len(g.Values))
		for rank := range gains {
			gains[rank] = g.row.Term(coefs[i], i, rank)
		}
		g.gains = append(g.gains, gains)
	}
}

// successors returns the keys that can follow a layer, ascending. It gives up beyond the limit.
func (g *graph) successors(run *search.Run, layer []state, limit int) []uint64 {
	if g.Boolean {
		return []uint64{0}
	}
	var keys, merged []uint64
	for _, f := range g.fields {
		if len(keys) > limit || run.Stopped() {
			break
		}
		rest := keys
		merged = slices.Grow(merged[:0], len(keys)+len(layer))
		for j := range layer {
			key := layer[j].key &^ 1
			if key&f.mask == f.full || j > 0 && layer[j-1].key&^1 == key {
				continue
			}
			key += f.one
			for ; len(rest) > 0 && rest[0] <= key; rest = rest[1:] {
				if rest[0] < key {
					merged = append(merged, rest[0])
				}
			}
			merged = append(merged, key)
		}
		keys, merged = append(merged, rest...), keys
	}
	if g.Subset == model.All {
		return keys
	}
	merged = merged[:0]
	for _, key := range keys {
		merged = append(merged, key, key|1)
	}
	return merged
}

// addLayer adds the states among the keys that a wanted path may pass through.
func (g *graph) addLayer(run *search.Run, keys []uint64) bool {
	t, meter := len(g.layers), run.Meter()
	defer meter.Flush()
	// The extent of the rest is that of a partial point, less what its filled positions give.
	point, filled := slices.Repeat(model.Point{model.Free}, g.N), int64(0)
	for j, i := range g.order[:t] {
		point[i], filled = 0, filled+g.gains[j][0]
	}
	layer, total := make([]state, 0, len(keys)), load{}
	finder, left, pool := g.newFinder(front, t), slices.Clone(g.Supply), []int(nil)
	for _, key := range keys {
		if !meter.Tick() {
			return false
		}
		if t == g.N && g.Subset != model.All && (key&1 == 1) != (g.Subset == model.Odd) {
			continue
		}
		for stock, f := range g.fields {
			left[stock] = g.Supply[stock] - int(key&f.mask>>(bits.TrailingZeros64(f.one)&63))
		}
		pool = band.Pool(pool[:0], g.Domain, left)
		rest, s := g.row.Extent(g.Domain, point, pool).Shift(-filled), state{key: key}
		if g.measure(&s, front, finder, g.wanted.Minus(rest), &total) {
			layer = append(layer, s)
		}
	}
	g.layers, g.loads[front] = append(g.layers, layer), append(g.loads[front], total)
	return true
}

// traceBack measures the paths from every state to the last layer.
func (g *graph) traceBack(run *search.Run) bool {
	for j := range g.layers[g.N] {
		g.layers[g.N][j].entries[back] = 1
	}
	g.loads[back] = []load{endLoad(len(g.layers[g.N]))}
	for t := g.N - 1; t >= 0; t-- {
		finder, total := g.newFinder(back, t), load{}
		for j := range g.layers[t] {
			if run.Stopped() {
				return false
			}
			s := &g.layers[t][j]
			g.measure(s, back, finder, g.wanted.Minus(s.sums[front]), &total)
		}
		g.loads[back] = append(g.loads[back], total)
	}
	return true
}

// measure works out a state's sums on one side from those of its neighbours, keeps those within the
// room, and adds to the layer's load. It reports whether any sum is left.
func (g *graph) measure(s *state, side int, f *finder, room band.Span, total *load) bool {
	sums, cells, entries := band.Span{Low: math.MaxInt64, High: math.MinInt64}, 0.0, 0.0
	links := f.links(s.key)
	for _, l := range links {
		neighbour := &f.layer[l.state]
		span := neighbour.sums[side].Shift(l.gain)
		sums.Low, sums.High = min(sums.Low, span.Low), max(sums.High, span.High)
		cells, entries = cells+float64(span.High-span.Low), entries+float64(neighbour.entries[side])
	}
	s.sums[side] = sums.ClipBy(room, g.row.Step)
	if s.sums[side].Empty() {
		return false
	}
	own := g.cells(s.sums[side])
	s.entries[side] = int64(min(entries, float64(own)))
	total.add(len(links), min(cells/float64(g.row.Step)+float64(len(links)), float64(len(links))*float64(own)), entries, float64(own))
	return true
}

// cells returns the number of sums that a span can hold.
func (g *graph) cells(s band.Span) int64 {
	if g.row.Step == 1 {
		return s.High - s.Low + 1
	}
	return (s.High-s.Low)/g.row.Step + 1
}

// A finder finds the neighbours of the states of one layer, on one side. It is quickest for keys
// that ascend, since those of the neighbours then do too.
type finder struct {
	*graph
	side    int
	layer   []state // of the neighbours
	gains   []int64
	cursors []int // by rank
	found   []link
}

func (g *graph) newFinder(side, t int) *finder {
	return &finder{
		graph: g, side: side, layer: g.layers[t-1+2*side], gains: g.gains[t-1+side],
		cursors: make([]int, len(g.Values)),
	}
}

// links returns the neighbours of a state that have some sum. The slice lasts until the next call.
func (f *finder) links(key uint64) []link {
	f.found = f.found[:0]
	for rank, stock := range f.Stock {
		other, field := key, f.fields[stock]
		switch {
		case f.Boolean:
		case f.side == front && key&field.mask != 0:
			other -= field.one
		case f.side == back && key&field.mask != field.full:
			other += field.one
		default:
			continue
		}
		if f.Subset != model.All { // each greater value that came before is an inversion
			other ^= uint64(bits.OnesCount64(key&^(field.one<<1-1))) & 1
		}
		j := f.seek(rank, other)
		if j < len(f.layer) && f.layer[j].key == other && f.layer[j].entries[f.side] > 0 {
			f.found = append(f.found, link{j, f.gains[rank]})
		}
	}
	return f.found
}

// seek returns the index of the first state whose key is not below the given one.
func (f *finder) seek(rank int, key uint64) int {
	layer, low, high := f.layer, 0, f.cursors[rank]
	if high < len(layer) && layer[high].key < key {
		for stride := 1; high < len(layer) && layer[high].key < key; stride *= 2 {
			low, high = high+1, min(high+stride, len(layer))
		}
	} else if high == 0 || layer[high-1].key < key {
		return high
	}
	for low < high {
		if middle := (low + high) / 2; layer[middle].key < key {
			low = middle + 1
		} else {
			high = middle
		}
	}
	f.cursors[rank] = low
	return low
}
