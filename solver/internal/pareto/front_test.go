package pareto

import (
	"slices"
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

// truth holds every feasible outcome of a model, and judges by the definitions.
type truth struct {
	*space
	outcomes []*outcome
}

func newTruth(m *model.Model) truth {
	t := truth{space: newSpace(m)}
	for _, p := range brute.Feasible(m) {
		t.outcomes = append(t.outcomes, t.outcome(p))
	}
	return t
}

func (t truth) efficient(o *outcome, kind Kind) bool {
	below := t.below(o.levels)
	return !slices.ContainsFunc(t.outcomes, func(rival *outcome) bool {
		if kind == Slater {
			return rival.levels.within(below)
		}
		return t.covers(rival.levels, o.levels) && (!t.covers(o.levels, rival.levels) || kind == Smale && !slices.Equal(rival.point, o.point))
	})
}

func (t truth) tie(a, b *outcome) bool {
	return t.covers(a.levels, b.levels) && t.covers(b.levels, a.levels)
}

// streamed returns the final and the other points that a search streams.
func (t truth) streamed(run *search.Run, work func()) (final, held []*outcome) {
	for done, over := run.Go(work), false; !over; {
		select {
		case <-run.Ready():
		case <-done:
			over = true
		}
		for _, news := range run.TakeNews() {
			for p := range slices.Chunk(news.Points, t.N) {
				if news.Final {
					final = append(final, t.outcome(p))
				} else {
					held = append(held, t.outcome(p))
				}
			}
		}
	}
	return final, held
}

// check holds one search against the definitions, and reports whether it was complete.
func (t truth) check(test *testing.T, run *search.Run, kind Kind, all bool) (complete bool) {
	test.Helper()
	final, held := t.streamed(run, func() { complete, _ = Front(run, t.Model, kind, all) })
	same := func(a *outcome) func(*outcome) bool {
		return func(b *outcome) bool { return slices.Equal(a.point, b.point) || !all && t.tie(a, b) }
	}
	for i, o := range final {
		if !t.Feasible(o.point) || !t.efficient(o, kind) || slices.ContainsFunc(final[:i], same(o)) {
			test.Fatalf("kind %d, all %v: final point %v is not efficient or not new", kind, all, o.point)
		}
	}
	for _, o := range held {
		if complete || !t.Feasible(o.point) {
			test.Fatalf("kind %d, complete %v: streamed %v as unproven", kind, complete, o.point)
		}
	}
	for _, o := range t.outcomes {
		if complete && t.efficient(o, kind) && !slices.ContainsFunc(final, same(o)) {
			test.Fatalf("kind %d, all %v: missed %v at %v", kind, all, o.point, o.levels)
		}
	}
	return complete
}

func seeds(full int) int {
	if testing.Short() {
		return full / 4
	}
	return full
}

func draw(g *brute.Gen, objectives int) *model.Model {
	form := g.Linear
	if g.IntN(4) == 0 {
		form = g.Polynomial
	}
	m := g.Model(objectives, form)
	if len(m.Constraints) > 1 && g.IntN(2) == 0 {
		m.Constraints = m.Constraints[:1]
	}
	return m
}

func TestFrontsAgreeWithBruteForce(t *testing.T) {
	brute.Each(t, brute.Kinds, seeds(24), func(t *testing.T, g *brute.Gen) {
		truth := newTruth(draw(g, []int{1, 2, 2, 2, 3, 3, 4}[g.IntN(7)]))
		for _, kind := range []Kind{Pareto, Slater, Smale} {
			if !truth.check(t, brute.Run(t, 1+g.IntN(3), 0), kind, g.IntN(2) == 0) {
				t.Fatalf("kind %d is not complete", kind)
			}
		}
	})
}

func TestStoppedFrontsAreSound(t *testing.T) {
	brute.Each(t, brute.Kinds, seeds(6), func(t *testing.T, g *brute.Gen) {
		truth, kind, all := newTruth(draw(g, 2+g.IntN(2))), Kind(g.IntN(3)), g.IntN(2) == 0
		for nodes := int64(1); !truth.check(t, brute.Run(t, 1+g.IntN(2), nodes), kind, all); {
			nodes += 1 + nodes/2
		}
	})
}
