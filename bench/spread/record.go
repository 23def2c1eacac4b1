package main

import (
	"bytes"
	"context"
	"encoding/gob"
	"errors"
	"slices"
	"time"

	"github.com/permopt/permopt/solver"
)

// A recording is where one thread was in its tree, every millisecond or so. The search is depth first,
// so a subtree is a run of samples whose paths begin alike, and its time is the sum of theirs.
type recording struct {
	setup  time.Duration // before the tree
	rounds [][]sample    // the whole tree, once for each cutoff
}

type sample struct {
	time  time.Duration // until the next
	depth int           // down to which its path is that of the sample before
}

const sampleInterval = time.Millisecond

// position is what is needed here of a checkpoint, as solver/internal/search/branch/note.go writes it.
// The last open subtree is the node that the thread is at.
type position struct {
	Level int64
	Open  []struct {
		Keep  int
		Steps []int
	}
}

func (p position) path() (steps []int) {
	for _, subtree := range p.Open {
		steps = append(steps[:2*subtree.Keep], subtree.Steps...)
	}
	return steps
}

// record runs a request on one thread.
func record(ctx context.Context, request solver.Request) (*recording, error) {
	request.Options, request.Frontier = solver.Options{Threads: 1}, solver.Lead(nil, sampleInterval)
	r := &recording{}
	var before position
	var last time.Duration
	spend := func(now time.Duration) {
		if len(r.rounds) == 0 {
			r.setup = now
		} else {
			round := r.rounds[len(r.rounds)-1]
			round[len(round)-1].time = now - last
		}
		last = now
	}
	result, err := solver.Solve(ctx, request, func(event solver.Event) error {
		if event.Checkpoint == nil {
			return nil
		}
		var now position
		if err := gob.NewDecoder(bytes.NewReader(event.Checkpoint.Data)).Decode(&now); err != nil {
			return errors.Join(errors.New("the format of checkpoints has changed"), err)
		}
		spend(event.Elapsed)
		if len(r.rounds) == 0 || now.Level != before.Level {
			r.rounds = append(r.rounds, nil)
		}
		round := &r.rounds[len(r.rounds)-1]
		*round, before = append(*round, sample{depth: commonDepth(before.path(), now.path())}), now
		return nil
	})
	if err != nil {
		return nil, err
	}
	spend(result.Elapsed)
	return r, nil
}

func commonDepth(a, b []int) (depth int) {
	for len(a) > 0 && len(b) > 0 && slices.Equal(a[:2], b[:2]) {
		a, b, depth = a[2:], b[2:], depth+1
	}
	return depth
}

func (r *recording) length() time.Duration {
	total := r.setup
	for _, s := range slices.Concat(r.rounds...) {
		total += s.time
	}
	return total
}

func (r *recording) scaleTo(length time.Duration) {
	factor := float64(length) / float64(r.length())
	r.setup = time.Duration(factor * float64(r.setup))
	for _, round := range r.rounds {
		for i := range round {
			round[i].time = time.Duration(factor * float64(round[i].time))
		}
	}
}
