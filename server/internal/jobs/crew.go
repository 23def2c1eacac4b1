package jobs

import (
	"context"
	"encoding/json"
	"strconv"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/permopt/permopt/solver"
)

// The holder of a spread job calls for helpers, and lends them subtrees for as long as it hears from
// them. Only the holder writes to the store, and its checkpoints hold what is lent. So a helper's work
// counts once its report is in a checkpoint or the result, and whoever is lost, none counts twice.
const wantedSubject = "permopt.wanted"

// A call for helpers is repeated this often while places are free.
const callInterval = 250 * time.Millisecond

// A call asks for helpers.
type call struct {
	Owner, ID, Holder string
	Threads           int // that each will take
}

func crewSubject(holder string) string { return "permopt.crew." + holder }

// The headers of a helper's messages, and what it can say.
const (
	helperHeader, wordHeader, turnHeader = "Helper", "Word", "Turn"
	goneHeader                           = "Gone" // in a reply: the helper is not, or no longer, of the crew

	wordJoin   = "join"
	wordPiece  = "piece" // of a report that takes several messages
	wordReport = "report"
	wordLeave  = "leave"
)

// A crew is the helpers of one attempt.
type crew struct {
	*Store
	call
	frontier *solver.Frontier
	places   int
	stop     func()
	running  sync.WaitGroup

	mu        sync.Mutex
	members   map[string]*member
	most      int // that have reported, at once
	disbanded bool
}

type member struct {
	heard    time.Time // these two belong to the crew's lock
	reported bool

	mu     sync.Mutex
	turn   int // of its last piece or report
	pieces []byte
	reply  []byte // to that turn, in case it is asked again
	gone   bool
}

// spread calls for helpers if the job wants any and has none yet. The search must have a tree to share.
func (a *attempt) spread(ctx context.Context, request solver.Request) error {
	if a.crew != nil || a.job.first.Spec.Spread <= 1 {
		return a.noteWorkers(ctx)
	}
	c := &crew{
		Store: a.Store, frontier: request.Frontier, places: int(a.job.first.Spec.Spread) - 1, members: map[string]*member{},
		call: call{Owner: a.job.owner, ID: a.job.id, Holder: a.holder, Threads: request.Options.Threads},
	}
	listener, err := a.conn.Subscribe(crewSubject(a.holder), c.receive)
	if err != nil {
		return err
	}
	calling, cancel := context.WithCancel(ctx)
	c.stop = func() {
		cancel()
		_ = listener.Unsubscribe() // fails only if the subscription is gone
	}
	c.running.Go(func() { c.muster(calling) })
	a.crew = c
	return a.noteWorkers(ctx)
}

// noteWorkers stores the size of the crew if that has grown.
func (a *attempt) noteWorkers(ctx context.Context) error {
	if a.crew == nil {
		return nil
	}
	a.crew.mu.Lock()
	workers := int32(1 + a.crew.most)
	a.crew.mu.Unlock()
	next := a.job.head.State
	if workers <= next.Workers {
		return nil
	}
	next.Workers = workers
	return ignoreFull(a.append(ctx, a.job, next, nil))
}

// muster calls for helpers, and dismisses those that have been silent for a lease.
func (c *crew) muster(ctx context.Context) {
	wanted, _ := json.Marshal(c.call) // texts and a number
	for more := true; more; more = sleep(ctx, callInterval) {
		var silent []string
		c.mu.Lock()
		for name, m := range c.members {
			if time.Since(m.heard) > c.agreed().Lease {
				silent = append(silent, name)
			}
		}
		vacant := len(c.members) < c.places
		c.mu.Unlock()
		for _, name := range silent {
			c.Noticed(HelperLost)
			c.Log.WarnContext(ctx, "job lost a helper", "job", c.ID)
			c.dismiss(name)
		}
		if vacant {
			_ = c.conn.Publish(wantedSubject, wanted) // there will be another
		}
	}
}

func (c *crew) receive(message *nats.Msg) {
	name, word := message.Header.Get(helperHeader), message.Header.Get(wordHeader)
	c.mu.Lock()
	defer c.mu.Unlock()
	if word == wordJoin && c.members[name] == nil && len(c.members) < c.places {
		c.members[name] = &member{}
	}
	m := c.members[name]
	if m == nil || c.disbanded {
		turnAway(message)
		return
	}
	m.heard = time.Now()
	switch word {
	case wordPiece, wordReport:
		c.countIn(m)
		c.running.Go(func() { c.hear(name, m, message) })
	case wordLeave:
		c.running.Go(func() { c.dismiss(name) })
	default:
		_ = message.Respond(nil) // it will ask again
	}
}

func turnAway(message *nats.Msg) {
	_ = message.RespondMsg(&nats.Msg{Header: nats.Header{goneHeader: {"true"}}}) // silence says the same
}

// countIn needs the crew's lock.
func (c *crew) countIn(m *member) {
	if m.reported {
		return
	}
	m.reported = true
	working := 0
	for _, other := range c.members {
		if other.reported {
			working++
		}
	}
	c.most = max(c.most, working)
}

// hear passes a report on to the solver once, however often it is sent.
func (c *crew) hear(name string, m *member, message *nats.Msg) {
	turn, _ := strconv.Atoi(message.Header.Get(turnHeader))
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.gone {
		turnAway(message)
		return
	}
	if turn == m.turn+1 {
		m.turn, m.pieces, m.reply = turn, append(m.pieces, message.Data...), nil
		if message.Header.Get(wordHeader) == wordReport {
			m.reply, m.pieces = c.frontier.Answer(name, m.pieces), nil
		}
	}
	if turn == m.turn {
		_ = message.Respond(m.reply) // it will ask again
	}
}

func (c *crew) dismiss(name string) {
	c.mu.Lock()
	m := c.members[name]
	delete(c.members, name)
	c.mu.Unlock()
	if m == nil {
		return
	}
	m.mu.Lock() // a report that is being answered would borrow again
	defer m.mu.Unlock()
	m.gone = true
	c.frontier.Dismiss(name)
}

// disband ends the crew, if there is one. Helpers find out with their next message.
func (c *crew) disband() {
	if c == nil {
		return
	}
	c.mu.Lock()
	c.disbanded = true
	c.mu.Unlock()
	c.stop()
	c.running.Wait()
}
