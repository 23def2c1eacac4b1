package jobs

import (
	"context"
	"flag"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	natsserver "github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"google.golang.org/protobuf/proto"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/server/internal/sample"
)

var stored = flag.Int("stored", 0, "the number of jobs with which TestScale compares a thousand")

// fill stores finished jobs through a NATS that does not sync, opens the store again, and returns their ids.
func (h *harness) fill(name string, count int, finished time.Time) (ids []string) {
	const batch = 1000
	request := sample.Must(proto.Marshal(sample.Sorting(3)))
	result := sample.Must(proto.Marshal(&permoptv1.Event{Sequence: 1, Kind: &permoptv1.Event_Result{Result: &permoptv1.Result{}}}))
	revision := sample.Must(h.jobs.Info(h.ctx)).State.LastSeq
	h.broker.Close()
	hasty := sample.Must(natsserver.NewServer(&natsserver.Options{DontListen: true, NoSigs: true, JetStream: true, StoreDir: h.dir}))
	hasty.Start()
	conn := sample.Must(nats.Connect("", nats.InProcessServer(hasty), nats.Timeout(sample.Timeout)))
	js := sample.Must(jetstream.New(conn))
	for i := range count {
		k := key{digest(name), randomName()}
		first := sample.Must(h.pack(h.ctx, k, request, chunkBytes))
		first.Spec = &spec{Created: finished, Task: "solve", Caller: name}
		last := sample.Must(h.pack(h.ctx, k, result, chunkBytes))
		last.State = state{Phase: done, Origin: revision + 1, Finished: finished, Sequence: 1, Bytes: int64(len(result))}
		sample.Must(js.PublishAsync(k.subject("spec"), sample.Must(first.encode())))
		sample.Must(js.PublishAsync(k.subject("log"), sample.Must(last.encode())))
		if i%batch == 0 || i == count-1 {
			<-js.PublishAsyncComplete()
		}
		ids, revision = append(ids, k.id), revision+2
	}
	conn.Close()
	hasty.Shutdown()
	hasty.WaitForShutdown()
	h.broker = nil
	h.must(h.restart(h.Config))
	return ids
}

func TestListLeapsOverTheJobsOfOthers(t *testing.T) {
	h := newHarness(t)
	want := h.fill(caller, 2, time.Now())
	h.fill("research", longGap/2, time.Now())
	for round := range 4 {
		var got []string
		for _, job := range sample.Must(h.List(h.ctx, caller, nil)).GetJobs() {
			got = append(got, job.GetId())
		}
		if !slices.Equal(got, want) || len(h.gaps.ends) != 2 {
			t.Fatalf("round %d: got %q, want %q, with the gaps %v", round, got, want, h.gaps.ends)
		}
		want = append(want, h.submit(sample.Sorting(3)))
		if round == 1 {
			h.must(h.Delete(h.ctx, caller, want[0]))
			want = want[1:]
		}
	}
}

// TestScale is a measurement, which prints a table. The time of a call is the median of many.
func TestScale(t *testing.T) {
	if *stored == 0 {
		t.Skip("give -stored")
	}
	small, large := newHarness(t), openHarness(t)
	small.ctx, large.ctx = context.Background(), context.Background()
	ids := map[*harness][]string{}
	for h, count := range map[*harness]int{small: 1000, large: *stored} {
		h.fill("rare", 10, time.Now())
		ids[h] = h.fill(caller, count, time.Now())
	}
	calls := []struct {
		name string
		call func(*harness)
	}{
		{"create", func(h *harness) { sample.Must(h.create(sample.Sorting(3), randomName())) }},
		{"get, one of the newest 1,000", func(h *harness) { h.get(ids[h][len(ids[h])-1-rand.N(1000)]) }},
		{"get, any", func(h *harness) { h.get(ids[h][rand.N(len(ids[h]))]) }},
		{"list, their owner", func(h *harness) { sample.Must(h.List(h.ctx, caller, nil)) }},
		{"list, an owner of 10", func(h *harness) { sample.Must(h.List(h.ctx, "rare", nil)) }},
	}
	t.Logf("| call | 1,000 jobs | %d jobs | ratio | slowest |", *stored)
	for _, c := range calls {
		times := map[*harness][]time.Duration{}
		for range 201 {
			for _, h := range []*harness{small, large} {
				start := time.Now()
				c.call(h)
				times[h] = append(times[h], time.Since(start))
			}
		}
		few, many := slices.Sorted(slices.Values(times[small])), slices.Sorted(slices.Values(times[large]))
		t.Logf("| %s | %v | %v | %.2f | %v |", c.name, few[100], many[100], float64(many[100])/float64(few[100]), many[200])
	}

	large.adopt(Settings{StoreBytes: large.StoreBytes, Retention: time.Nanosecond, Lease: large.Lease})
	ctx, cancel := context.WithTimeout(large.ctx, 10*time.Second)
	defer cancel()
	messages := func() uint64 { return sample.Must(large.jobs.Info(large.ctx)).State.Msgs }
	before, start := messages(), time.Now()
	_ = (&sweeper{Store: large.Store}).sweep(ctx) // it may run out of time
	expired := float64(before-messages()) / 2
	t.Logf("%.0f jobs expire in a second", expired/time.Since(start).Seconds())
	if expired == 0 {
		t.Error("nothing expires")
	}
}
