package meet

import (
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/band"
	"github.com/permopt/permopt/solver/internal/search"
)

// An Exhaustive plan goes through a whole domain. Its work is about the square root of the domain's
// size for Booleans, and that times 2^(n/2) for permutations.
type Exhaustive struct {
	Steps   float64 // estimates the arrangements to go through
	Matches float64 // estimates the points that the model must check
	Near    float64 // estimates the points whose sums are near the bands: what a tree search faces

	model  *model.Model
	key    *key
	stored int // the number of positions in the stored block
	items  int // bounds its arrangements
}

// A table larger than this misses the caches so often that each step counts this many times.
const cachedItems, missCost = 1 << 18, 3

// Plan returns the cheapest plan within the run's memory, or nil if the system has no narrow row or
// its domain is far too large.
func Plan(run *search.Run, m *model.Model, s *band.System) *Exhaustive {
	perBlock := wordBits / digitBits(len(m.Values))
	if len(m.Values) > wordBits || m.N > 2*perBlock {
		return nil
	}
	k := newKey(s)
	deals, ways := blockSizes(m.Domain)
	size, orders := ways[m.N], 1.0
	plan := &Exhaustive{Steps: math.Inf(1), Matches: size * k.share, Near: size * k.density, model: m, key: k}
	for a := 1; a < m.N && a <= perBlock; a++ {
		orders *= float64(a)
		if m.Signed {
			orders *= 2
		}
		items, steps := ways[a], ways[a]+deals[a]*size/ways[a]
		if !m.Boolean {
			items = min(items, orders)
		}
		if items > cachedItems {
			steps *= missCost
		}
		fits := items*itemBytes*min(float64(run.Threads), deals[a]) <= float64(run.Memory) && items < math.MaxInt32/4
		if fits && m.N-a <= perBlock && steps < plan.Steps {
			plan.Steps, plan.stored, plan.items = steps, a, int(math.Round(items))
		}
	}
	if len(k.terms) == 0 || plan.stored == 0 {
		return nil
	}
	return plan
}

// blockSizes returns, for each size of block, the ways to deal it values and the ways to fill it.
func blockSizes(d *model.Domain) (deals, ways []float64) {
	deals, ways = make([]float64, d.N+1), make([]float64, d.N+1)
	deals[0], ways[0] = 1, 1
	for stock, supply := range d.Supply {
		signs := 1.0
		if d.Signed && d.Values[len(d.Values)-len(d.Supply)+stock] != 0 {
			signs = 2
		}
		for a := d.N; a > 0; a-- {
			for t, places := 1, 1.0; t <= min(a, supply); t++ {
				places *= signs * float64(a-t+1) / float64(t)
				deals[a], ways[a] = deals[a]+deals[a-t], ways[a]+places*ways[a-t]
			}
		}
	}
	if d.Boolean {
		deals = slices.Repeat([]float64{1}, d.N+1)
	}
	return deals, ways
}

// Each calls visit once for every feasible point, from several threads at once; the point is the
// thread's own. It reports whether it got through them all.
func (e *Exhaustive) Each(run *search.Run, visit func(model.Point)) bool {
	d, dealer := e.model.Domain, newDealer(e.model.Domain, e.stored)
	positions := model.CountUp[int](d.N)
	var unfinished atomic.Bool
	run.Parallel(run.Threads, func(int) {
		j := newJoiner(run, e.model, e.key, visit)
		defer j.meter.Flush()
		var stocks [2][]int
		for !unfinished.Load() && dealer.next(&stocks) {
			j.stored.items = slices.Grow(j.stored.items[:0], e.items)
			j.stored.fill(d, e.key, positions[:e.stored], stocks[0])
			j.probing.fill(d, e.key, positions[e.stored:], stocks[1])
			if !j.join(0) {
				unfinished.Store(true)
			}
		}
	})
	return !unfinished.Load() && run.Err() == nil
}

// A dealer gives out every way to take some values from the stocks, each to one thread.
type dealer struct {
	domain *model.Domain
	mu     sync.Mutex
	taken  []int // from each stock, in the next deal; nil after the last
}

func newDealer(d *model.Domain, values int) *dealer {
	dealer := &dealer{domain: d, taken: make([]int, len(d.Supply))}
	dealer.takeFirst(values)
	return dealer
}

func (d *dealer) takeFirst(values int) {
	for stock := 0; values > 0; stock++ {
		d.taken[stock] = min(values, d.domain.Supply[stock])
		values -= d.taken[stock]
	}
}

// next sets the stocks of both blocks, with repeats, and reports whether there was a deal left.
func (d *dealer) next(stocks *[2][]int) bool {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.taken == nil {
		return false
	}
	if d.domain.Boolean {
		stocks[0], d.taken = endless(d.domain.N), nil
		stocks[1] = stocks[0]
		return true
	}
	stocks[0], stocks[1] = stocks[0][:0], stocks[1][:0]
	for stock, taken := range d.taken {
		for copies := range min(d.domain.Supply[stock], d.domain.N) {
			if copies < taken {
				stocks[0] = append(stocks[0], stock)
			} else {
				stocks[1] = append(stocks[1], stock)
			}
		}
	}
	// Like an odometer: move one value up to the first stock with room, and the ones below back down.
	below := 0
	for stock, taken := range d.taken {
		if below > 0 && taken < d.domain.Supply[stock] {
			d.taken[stock]++
			d.takeFirst(below - 1)
			return true
		}
		below, d.taken[stock] = below+taken, 0
	}
	d.taken = nil
	return true
}

// endless returns the stocks of a Boolean block of up to so many positions.
func endless(positions int) []int {
	return append(make([]int, positions), slices.Repeat([]int{1}, positions)...)
}
