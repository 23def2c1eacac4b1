package plan

import (
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/permopt/permopt/solver/internal/engine"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

// All of these count nodes, so that a run on one thread repeats.
const (
	// The leader is looked at after this many, which is also the length of a rival's turn.
	turnNodes = 1 << 11
	// Helpers report their nodes in bulk, and should not wait long for the turns that those earn.
	longestWait = 8 * turnNodes
	// The leader has stalled once it has gone this long without a better point or bound.
	patience = 1 << 13
	// From then on the rivals get one more node for each of the leader's with every so many of them, up to
	// a limit. They get more if no point is known, since the leader then has nothing to show.
	rampNodes                    = 1 << 15
	pointlessShare, provingShare = 3.0, 1.0
	// A long proof stalls too. So once a point is known, the limit halves when the rivals have spent this
	// many in vain, and goes on falling to the least share.
	vainNodes, leastShare = 1 << 16, 1.0 / 32
	// A rival may take this part of the memory.
	rivalMemory = 8
	// With more placements than this, just to set a rival up would hold the leader back.
	mostPlacements = 1 << 18
)

// A contest gives the rivals of table.go turns while the leading engine stalls. They run as coroutines,
// on whichever thread of the leader finds a turn due, so that no engine ever starts again.
type contest struct {
	run    *search.Run
	best   *search.Best
	leader atomic.Pointer[engine.Engine]
	due    atomic.Int64 // the leader's nodes at the next look

	turn     sync.Mutex // held for the fields below
	features *features
	entrants map[*engine.Engine]*entrant
	standing standing
	looked   int64   // the leader's nodes at the last look
	advanced int64   // and at its last progress
	credit   float64 // the nodes that the rivals are owed
	vain     float64 // what they have spent since their last progress
}

type entrant struct {
	engine *engine.Engine
	search *search.Coroutine // nil before its first turn
	out    bool              // it does not fit, or has ended
	spent  int64             // since its last progress
}

// A standing is what is known. Any change in it is progress.
type standing struct {
	level model.Level
	bound float64
}

func newContest(run *search.Run, best *search.Best) *contest {
	c := &contest{run: run, best: best}
	c.due.Store(turnNodes)
	return c
}

// progressed reports whether the standing has changed since the last call.
func (c *contest) progressed() bool {
	before := c.standing
	c.standing = standing{c.best.Level(), c.best.Bound()}
	return c.standing != before
}

// watch is told of the leader's nodes.
func (c *contest) watch(nodes int64) {
	if nodes < c.due.Load() || !c.turn.TryLock() {
		return
	}
	defer c.turn.Unlock()
	if nodes <= c.looked { // another thread was quicker
		return
	}
	c.due.Store(nodes + turnNodes)
	if c.progressed() {
		c.advanced = nodes
	}
	c.credit += float64(min(nodes-c.looked, longestWait)) * c.share(nodes-c.advanced)
	c.looked = nodes
	for c.credit > 0 && !c.run.Stopped() {
		next := c.furthestBehind()
		if next == nil {
			c.credit = 0
			return
		}
		c.play(next)
	}
}

// share returns the rivals' nodes for each of a leader that has made no progress for so many.
func (c *contest) share(stalled int64) float64 {
	limit := pointlessShare
	if c.best.HasPoint() {
		limit = max(leastShare, provingShare*vainNodes/(vainNodes+c.vain))
	}
	return min(limit, float64(max(stalled-patience, 0))/rampNodes)
}

// furthestBehind returns the rival that suits the search as it stands and has spent the least in vain, or
// nil. Each gets half as much as the one above it in the table.
func (c *contest) furthestBehind() (next *entrant) {
	if c.entrants == nil {
		c.features, c.entrants = featuresOf(newCase(c.run, c.best.Model)), map[*engine.Engine]*entrant{}
	}
	c.features.pointless = !c.best.HasPoint()
	var ranked []*entrant
	least := int64(math.MaxInt64)
	for _, r := range rivals {
		if c.entrants[r.engine] == nil {
			c.entrants[r.engine] = &entrant{engine: r.engine, out: !c.hasRoom() || r.engine.Fits(c.best.Model) != nil}
		}
		e := c.entrants[r.engine]
		if e.out || slices.Contains(ranked, e) || r.engine.Name == c.leader.Load().Name || !r.suits(c.features) {
			continue
		}
		if weighed := e.spent << len(ranked); weighed < least {
			next, least = e, weighed
		}
		ranked = append(ranked, e)
	}
	return next
}

// hasRoom reports whether the model is small enough for rivals. A tree that outgrew its memory would stop
// the whole run.
func (c *contest) hasRoom() bool {
	const placementBytes = 64 // above what a tree keeps for a child
	placements := int64(c.best.Model.N * len(c.best.Model.Values))
	return placements <= min(mostPlacements, c.run.Memory/rivalMemory/placementBytes)
}

func (c *contest) play(e *entrant) {
	rival := e.engine
	if e.search == nil {
		if !rival.Recognises {
			c.run.Credit(rival.Name)
		}
		e.search = c.run.Coroutine(func(run *search.Run) { rival.Minimize(newCase(run, c.best.Model), c.best) })
		e.search.Run.Memory /= rivalMemory
	}
	before := e.search.Run.Nodes()
	e.out = !e.search.Turn(turnNodes)
	spent := e.search.Run.Nodes() - before
	e.spent, c.vain, c.credit = e.spent+spent, c.vain+float64(spent), c.credit-float64(spent)
	if c.progressed() {
		e.spent, c.vain = e.spent/2, c.vain/2
	}
}

// close ends the rivals. The leader must have returned.
func (c *contest) close() {
	c.turn.Lock() // for good, so that no turn follows
	for _, e := range c.entrants {
		if e.search != nil {
			e.search.Close()
		}
	}
}
