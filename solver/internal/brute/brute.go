// Package brute is what tests hold engines against: small random models, and their answers by
// trying every point.
package brute

import (
	"math"
	"slices"
	"testing"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

// Points returns every point of a domain.
func Points(d *model.Domain) []model.Point {
	var points []model.Point
	p, left := make(model.Point, d.N), slices.Clone(d.Supply)
	var fill func(i int)
	fill = func(i int) {
		if i == d.N {
			if d.InSubset(p) {
				points = append(points, slices.Clone(p))
			}
			return
		}
		for rank, stock := range d.Stock {
			if left[stock] > 0 {
				left[stock]--
				p[i] = rank
				fill(i + 1)
				left[stock]++
			}
		}
	}
	fill(0)
	return points
}

// Feasible returns every feasible point, in lexicographic order.
func Feasible(m *model.Model) []model.Point {
	return slices.DeleteFunc(Points(m.Domain), func(p model.Point) bool { return !m.Feasible(p) })
}

// Optimum returns the least level of the objective at a feasible point, or Top.
func Optimum(m *model.Model) model.Level {
	optimum := model.Top
	for _, p := range Feasible(m) {
		optimum = min(optimum, m.Objective().Eval(p))
	}
	return optimum
}

// Run starts a run for one test, with a node limit unless that is 0. A failure of it fails the test.
func Run(t testing.TB, threads int, nodes int64) *search.Run {
	run, release := search.Start(t.Context(), search.Settings{Threads: threads, Nodes: nodes, Memory: 1 << 30})
	t.Cleanup(func() {
		release()
		if err := run.Err(); err != nil {
			t.Error(err)
		}
	})
	return run
}

// CheckSound fails the test unless bound ≤ optimum ≤ best, and what is settled is right.
func CheckSound(t testing.TB, best *search.Best, optimum model.Level) {
	t.Helper()
	e := best.Model.Objective()
	switch {
	case best.Level() < optimum:
		t.Fatalf("best %v is below the optimum %v", e.Value(best.Level()), e.Value(optimum))
	case optimum == model.Top:
	case best.Settled() && best.Level() > e.Tied(e.Tied(optimum)):
		t.Fatalf("settled at %v, but the optimum is %v", e.Value(best.Level()), e.Value(optimum))
	case math.IsNaN(best.Bound()) || best.Bound() > e.Value(e.Tied(optimum)):
		t.Fatalf("bound %v is above the optimum %v", best.Bound(), e.Value(optimum))
	}
}

// CheckEngine holds an engine against brute force on one model: it must settle with one thread and
// with three, and be sound when stopped after a few nodes.
func CheckEngine(t testing.TB, m *model.Model, engine func(*search.Run, *search.Best)) {
	t.Helper()
	optimum := Optimum(m)
	for _, limits := range []struct{ threads, nodes int }{{1, 0}, {3, 0}, {1, 1}, {1, 4}, {2, 15}} {
		best := search.NewBest(m)
		engine(Run(t, limits.threads, int64(limits.nodes)), best)
		CheckSound(t, best, optimum)
		if limits.nodes == 0 && !best.Settled() {
			t.Fatalf("not settled with %d threads", limits.threads)
		}
	}
}
