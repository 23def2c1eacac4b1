package main

import (
	"slices"
	"time"
)

// The simulation follows the service's rules for sharing, on the recorded times of subtrees. It takes
// each subtree to cost what it did for one worker, though several find good points in another order. It
// cannot split a sample, and gives the leader and NATS all the capacity that they need.
const (
	tick = 250 * time.Microsecond
	// The leader calls for helpers this long after its set-up, and then they do their own.
	callDelay = 100 * time.Millisecond
	// A helper stands still for this long with each report. It is assumed, not measured.
	roundTrip = 2 * time.Millisecond
	// The times between a helper's reports, as in the solver.
	firstReport, rarestReport = 10 * time.Millisecond, 250 * time.Millisecond
	// A worker gives up at most so many subtrees at once. The solver's rule, half of those that are
	// open, needs those that take no time too, and the recording lacks them.
	spareSubtrees = 8
)

// A subtree is a run of samples.
type subtree []sample

// split cuts off the last child of the branching nearest the root.
func (s subtree) split() (kept, given subtree) {
	at := len(s) - 1
	for i := at - 1; i > 0; i-- {
		if s[i].depth < s[at].depth {
			at = i
		}
	}
	return s[:at], s[at:]
}

type worker struct {
	leads  bool
	work   subtree
	done   time.Duration // of its first sample
	free   time.Duration // until when it stands still
	report time.Duration // when it next does
	pause  time.Duration
}

type simulation struct {
	now     time.Duration
	joined  time.Duration // when the helpers are ready
	workers []worker
	queue   []subtree
}

// simulate returns the time that so many workers would take.
func simulate(r *recording, workers int) time.Duration {
	s := &simulation{now: r.setup, joined: 2*r.setup + callDelay, workers: make([]worker, workers)}
	s.workers[0].leads = true
	for _, round := range r.rounds {
		s.workers[0].work = round
		for len(s.queue) > 0 || slices.ContainsFunc(s.workers, func(w worker) bool { return len(w.work) > 0 }) {
			for i := range s.workers {
				s.step(&s.workers[i])
			}
			s.now += tick
		}
	}
	return s.now
}

func (s *simulation) step(w *worker) {
	if s.now < w.free || !w.leads && s.now < s.joined {
		return
	}
	if len(w.work) == 0 {
		if len(s.queue) == 0 {
			return
		}
		w.work, w.done, s.queue = s.queue[0], 0, s.queue[1:]
		s.exchanged(w, firstReport)
		return
	}
	if w.leads || s.now >= w.report {
		pause := min(2*w.pause, rarestReport)
		// The queue is to hold a subtree for each helper.
		for spare := spareSubtrees; spare > 0 && len(s.queue) < len(s.workers)-1 && len(w.work) > 1 && s.now >= s.joined; spare-- {
			var given subtree
			w.work, given = w.work.split()
			s.queue, pause = append(s.queue, given), firstReport
		}
		s.exchanged(w, pause)
	}
	for w.done += tick; len(w.work) > 0 && w.done >= w.work[0].time; w.work = w.work[1:] {
		w.done -= w.work[0].time
	}
}

func (s *simulation) exchanged(w *worker, pause time.Duration) {
	if !w.leads {
		w.free, w.report, w.pause = s.now+roundTrip, s.now+roundTrip+pause, pause
	}
}
