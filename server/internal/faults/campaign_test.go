//go:build linux

package faults

import (
	"math/rand/v2"
	"slices"
	"syscall"
	"testing"
	"time"

	"github.com/permopt/permopt/server/internal/sample"
)

// A fault harms the service, and returns once the harm is over.
type fault struct {
	name  string
	cause func()
}

// campaign causes the first few faults, or as many as the flag asks for in a random order, and sees
// jobs finish after each.
func campaign(t *testing.T, l *load, few int, kinds []fault) {
	drawn := kinds[:few]
	if *faults > 0 {
		drawn = slices.Repeat(kinds, *faults/len(kinds)+1)[:*faults]
		rand.Shuffle(len(drawn), func(i, j int) { drawn[i], drawn[j] = drawn[j], drawn[i] })
	}
	for i := 0; i < len(drawn) && !t.Failed(); i++ {
		time.Sleep(rand.N(time.Second))
		start := time.Now()
		t.Logf("%s fault %d: %s", start.UTC().Format(time.TimeOnly), i+1, drawn[i].name)
		drawn[i].cause()
		l.awaitProgress()
	}
	l.finish()
}

// aWhile is from half a lease to three.
func aWhile() { time.Sleep(500*time.Millisecond + rand.N(2500*time.Millisecond)) }

func (p *process) freeze(meanwhile func()) {
	p.signal(syscall.SIGSTOP)
	meanwhile()
	p.signal(syscall.SIGCONT)
}

func (p *process) restart(meanwhile func()) {
	p.kill()
	meanwhile()
	p.start()
}

func TestCampaignOnOneServer(t *testing.T) {
	t.Parallel()
	server := serve(t, "--data", t.TempDir(), "--workers", "6")
	server.awaitJobs(true)
	campaign(t, startLoad(t, dial(t, server)), 2, []fault{
		{"a full disk", func() {
			free := server.fillDisk()
			server.awaitJobs(false)
			aWhile()
			free()
			server.awaitJobs(true)
		}},
		{"a kill, and another during the recovery", func() {
			server.restart(func() {})
			time.Sleep(rand.N(150 * time.Millisecond))
			server.restart(func() {})
		}},
		{"a kill", func() { server.restart(func() {}) }},
		{"a freeze", func() { server.freeze(aWhile) }},
	})
}

// The topology is that of deploy: three NATS nodes, two API nodes and two workers. One thing fails at a
// time, and unless that is an API node that keeps its callers, jobs must finish without it.
func TestCampaignOnACluster(t *testing.T) {
	t.Parallel()
	c := startCluster(t)
	apis := []*process{c.serve("--role", "api"), c.serve("--role", "api")}
	workers := []*process{c.serve("--role", "worker"), c.serve("--role", "worker")}
	servers := slices.Concat(apis, workers)
	for _, p := range servers {
		p.awaitJobs(true)
	}
	l := startLoad(t, dial(t, apis...))
	one := func(group []*process) *process { return group[rand.N(len(group))] }
	without := func() {
		aWhile()
		l.awaitProgress()
	}
	onNATS := func(harm func(node *process)) func() {
		return func() {
			node := c.serverOf(one(servers))
			harm(node)
			c.supervise(node, sample.Timeout/2)
		}
	}
	campaign(t, l, 4, []fault{
		{"a NATS node is cut off", onNATS(func(node *process) {
			defer c.isolate(node)()
			without()
			for _, p := range servers { // those that used it have moved
				p.awaitJobs(true)
			}
		})},
		{"a worker is killed", func() { one(workers).restart(without) }},
		{"a NATS node has a full disk", onNATS(func(node *process) {
			free := node.fillDisk()
			without()
			free()
			c.supervise(node, time.Second)
		})},
		{"a worker is cut off", func() {
			defer c.isolate(one(workers))()
			without()
		}},
		{"a NATS node is killed", onNATS(func(node *process) { node.restart(without) })},
		{"a NATS node is retired", onNATS(func(node *process) {
			c.retire(node)
			without()
			node.start()
		})},
		{"a NATS node freezes", onNATS(func(node *process) { node.freeze(without) })},
		{"a worker freezes", func() { one(workers).freeze(without) }},
		{"an API node is killed", func() { one(apis).restart(without) }},
		{"an API node freezes", func() { one(apis).freeze(aWhile) }},
		{"an API node is cut off", func() {
			defer c.isolate(one(apis))()
			aWhile()
		}},
	})
}
