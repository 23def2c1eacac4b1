package main

import (
	"math/bits"
	"slices"
	"testing"
	"time"
)

func TestSimulationOfABalancedTree(t *testing.T) {
	const levels = 12
	leaves := make([]sample, 1<<levels)
	for i := range leaves {
		leaves[i] = sample{time: 5 * time.Millisecond, depth: levels - 1 - bits.TrailingZeros(uint(i|1<<levels))}
	}
	r := &recording{rounds: [][]sample{leaves}}
	for workers, least := range map[int]float64{1: 0.99, 2: 1.9, 16: 12} {
		if gain := r.length().Seconds() / simulate(r, workers).Seconds(); gain < least || gain > float64(workers) {
			t.Errorf("%d workers gain %.2f", workers, gain)
		}
	}
	r.setup = r.length()
	if gain := r.length().Seconds() / simulate(r, 256).Seconds(); gain > 1.01 {
		t.Errorf("helpers that are never ready gain %.2f", gain)
	}
}

func TestRecordingReadsTheSolversCheckpoints(t *testing.T) {
	r, err := record(t.Context(), quadratic(13, 0).request())
	if err != nil || len(r.rounds) != 1 || !slices.ContainsFunc(r.rounds[0], func(s sample) bool { return s.depth > 0 }) {
		t.Errorf("got %v and %v", r, err)
	}
}
