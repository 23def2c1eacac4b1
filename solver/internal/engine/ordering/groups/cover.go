package groups

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/permopt/permopt/solver/internal/model"
)

// A mask has a bit for each item and then for each class. Of a kind with copies, a column has the first
// few bits, and so has what is left: the column fits if it has no other bit.
type mask [maskWords]uint64

func (m *mask) set(bit int)  { m[bit>>6] |= 1 << (bit & 63) }
func (m *mask) flip(bit int) { m[bit>>6] ^= 1 << (bit & 63) }

func (m *mask) has(bit int) bool { return m[bit>>6]>>(bit&63)&1 != 0 }

func (m *mask) meets(other *mask) bool { return m[0]&other[0]|m[1]&other[1]|m[2]&other[2] != 0 }

// A candidate is a column in the search for a cover.
type candidate struct {
	mask         mask
	excess       float64
	peaks        peaks
	kinds        [mostWidth]uint8
	class, width uint8
}

const candidateBytes = 72

// A coverer is Knuth's Algorithm X ("Dancing links") with counts and costs, for one thread. It branches on the
// kind or class that has the fewest columns left.
type coverer struct {
	*partition
	*worker
	scorer     *scorer
	candidates []candidate
	aspiration float64

	left     []int // for each row, the copies or groups that are still to be covered
	firstBit []int // for each row
	gone     mask
	chosen   []*candidate
	lists    [][]int32 // by depth
	counts   []int32   // for each row, its columns
	shares   []float64 // for each row, the least excess per member of those
	// evenTotals are the sums of all groups' peaks, where those are constant; else −Inf.
	evenTotals peaks

	// All threads walk the top of the tree alike, and take the subtrees below it by ticket.
	tickets      *atomic.Int64
	ticket, seen int64
	stopped      bool
}

// The depth at which threads part, and the number of candidates from which they are worth starting.
const sharedDepth, manyCandidates = 3, 400

// cover offers every grouping of candidates that is wanted and within the aspiration. It reports whether it
// got through them all.
func (p *partition) cover(candidates []candidate, aspiration float64) bool {
	all, threads := model.CountUp[int32](len(candidates)), p.run.Threads
	if len(candidates) < manyCandidates {
		threads = 1
	}
	var tickets atomic.Int64
	p.run.Parallel(threads, func(thread int) {
		c := p.newCoverer(thread)
		c.candidates, c.aspiration, c.tickets, c.ticket = candidates, aspiration, &tickets, tickets.Add(1)
		c.search(all, p.base, p.floors, c.evenTotals)
	})
	return !p.run.Stopped()
}

func (p *partition) newCoverer(thread int) *coverer {
	c := &coverer{partition: p, worker: p.worker(thread), scorer: p.annealerOf(thread).scorer, left: slices.Clone(p.supply)}
	bit := 0
	for _, supply := range p.supply {
		c.firstBit, bit = append(c.firstBit, bit), bit+supply
	}
	for at, class := range p.classes {
		c.firstBit, c.left = append(c.firstBit, p.n+at), append(c.left, class.count)
	}
	c.lists, c.counts, c.shares = make([][]int32, p.n+1), make([]int32, len(c.left)), make([]float64, len(c.left))
	for k := range c.evenTotals {
		c.evenTotals[k] = math.Inf(-1)
		if n := p.commonPeak(k); n != nil {
			if at, slope, offset := p.asLine(n); at != none && p.measures[at].tallying == bySum {
				c.evenTotals[k] = slope*p.measures[at].total + offset*float64(len(p.groups))
			}
		}
	}
	return c
}

// most returns the highest value that the search wants. Where threads walk alike it must not change.
func (c *coverer) most() float64 {
	if len(c.chosen) <= sharedDepth {
		return c.aspiration + c.margin
	}
	return min(c.aspiration, c.cutoff()) + c.margin
}

// search takes the candidates that fit what is left. The chosen ones bring the base up to a sum, and the
// maxima to highest, and leave the rest of the even totals.
func (c *coverer) search(list []int32, sum float64, highest, rest peaks) {
	depth := len(c.chosen)
	if depth == sharedDepth && !c.claim() {
		return
	}
	c.stopped = !c.spend(64+len(c.left)+12*len(list)) || c.stopped
	row, excess := c.chooseRow(list)
	if row == none {
		c.reach(sum + highest.sum())
		return
	}
	if sum+excess+highest.sum() > c.most() {
		return
	}
	bit := c.firstBit[row]
	for at, index := range list {
		next := &c.candidates[index]
		if !next.mask.has(bit) {
			continue
		}
		higher, fewer := c.after(next, highest, rest)
		if sum+next.excess+higher.sum() > c.most() {
			continue
		}
		c.take(next)
		c.search(c.filter(list, at, bit, sum+next.excess, higher), sum+next.excess, higher, fewer)
		c.putBack(next)
		if c.stopped {
			return
		}
	}
}

// claim reports whether the subtree at hand is this thread's.
func (c *coverer) claim() bool {
	if c.seen == c.ticket {
		c.ticket = c.tickets.Add(1)
	}
	c.seen++
	return c.seen == c.ticket
}

// after returns the maxima and the rest of the even totals with one more column. Some group that is still
// to come has at least the mean of the rest.
func (c *coverer) after(next *candidate, highest, rest peaks) (higher, fewer peaks) {
	higher, fewer = highest.raised(next.peaks), peaks{rest[0] - next.peaks[0], rest[1] - next.peaks[1]}
	if groups := float64(len(c.groups) - len(c.chosen) - 1); groups > 0 {
		higher = higher.raised(peaks{fewer[0] / groups, fewer[1] / groups})
	}
	return higher, fewer
}

// chooseRow returns the row to branch on, or none if all are covered, and a bound on the excess still to come.
func (c *coverer) chooseRow(list []int32) (row int, excess float64) {
	clear(c.counts)
	kinds := len(c.supply)
	for _, index := range list {
		candidate := &c.candidates[index]
		share := candidate.excess / float64(candidate.width)
		c.counts[kinds+int(candidate.class)]++
		for _, kind := range candidate.kinds[:candidate.width] {
			if c.counts[kind] == 0 || share < c.shares[kind] {
				c.shares[kind] = share
			}
			c.counts[kind]++
		}
	}
	row = none
	for r, left := range c.left {
		switch {
		case left == 0:
			continue
		case c.counts[r] == 0:
			return r, math.Inf(1)
		case row == none || c.counts[r] < c.counts[row]:
			row = r
		}
		excess += float64(left) * c.shares[r]
	}
	return row, excess
}

// filter returns the candidates that go with the one at an index. Earlier ones for the same row have had their turn.
func (c *coverer) filter(list []int32, at, bit int, sum float64, highest peaks) []int32 {
	depth := len(c.chosen)
	kept, room := c.lists[depth][:0], c.most()-sum
	for i, index := range list {
		other := &c.candidates[index]
		if other.mask.meets(&c.gone) || i < at && other.mask.has(bit) {
			continue
		}
		if other.excess+highest.raised(other.peaks).sum() <= room {
			kept = append(kept, index)
		}
	}
	c.lists[depth] = kept
	c.effort.Spend(3 * len(list))
	return kept
}

func (c *coverer) take(next *candidate) {
	c.chosen = append(c.chosen, next)
	for _, kind := range next.kinds[:next.width] {
		c.left[kind]--
		c.gone.flip(c.firstBit[kind] + c.left[kind])
	}
	row := len(c.supply) + int(next.class)
	c.left[row]--
	if c.left[row] == 0 {
		c.gone.flip(c.firstBit[row])
	}
}

func (c *coverer) putBack(last *candidate) {
	c.chosen = c.chosen[:len(c.chosen)-1]
	for _, kind := range last.kinds[:last.width] {
		c.gone.flip(c.firstBit[kind] + c.left[kind])
		c.left[kind]++
	}
	row := len(c.supply) + int(last.class)
	if c.left[row] == 0 {
		c.gone.flip(c.firstBit[row])
	}
	c.left[row]++
}

// reach offers the chosen columns as a grouping.
func (c *coverer) reach(value float64) {
	if value > c.cutoff()+c.margin {
		return
	}
	grouping, next := make([][]int, len(c.groups)), slices.Clone(c.firstBit)
	for _, chosen := range c.chosen {
		class := c.classes[chosen.class]
		open := slices.IndexFunc(class.groups, func(g int) bool { return len(grouping[g]) < len(class.seats) })
		g := class.groups[open]
		for _, kind := range chosen.kinds[:chosen.width] {
			grouping[g] = append(grouping[g], next[kind])
			next[kind]++
		}
	}
	c.offer(c.scorer, grouping, value-c.margin)
}
