package pareto

import (
	"math"
	"slices"
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/plan"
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
	final, held := t.streamed(run, func() { complete, _ = Front(run, t.Model, plan.Auto, kind, all) })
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
	// Products of huge numbers lie a few rounding errors apart, where ties form chains and the
	// definitions allow more than one answer.
	if slices.ContainsFunc(m.Objectives, func(e *model.Expr) bool { return !e.Exact() && !e.IsLinear() && e.Magnitude > 1e12 }) {
		m = g.Model(objectives, g.Linear)
	}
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

// pad returns a Boolean model with further positions that nothing depends on.
func pad(m *model.Model, more int) *model.Model {
	padded := &model.Model{Domain: model.Booleans(m.N+more, m.Values[0] < 0)}
	for _, e := range m.Objectives {
		padded.Objectives = append(padded.Objectives, model.Compile(padded.Domain, e.Float, nil))
	}
	for _, c := range m.Constraints {
		padded.Constraints = append(padded.Constraints, model.NewConstraint(model.Compile(padded.Domain, c.Float, nil), c.Min, c.Max))
	}
	return padded
}

func TestMassesOfTiesAreNotListed(t *testing.T) {
	for seed := range seeds(8) {
		g := brute.New("boolean", uint64(6*seed+seed%2)) // small integers
		small := newTruth(g.Model(2+seed%3/2, g.Linear))
		wide := truth{space: newSpace(pad(small.Model, 40))}
		for _, kind := range []Kind{Pareto, Slater, Smale} {
			run, complete := brute.Run(t, 1+seed%2, 0), false
			final, _ := wide.streamed(run, func() { complete, _ = Front(run, wide.Model, plan.Auto, kind, false) })
			var got, want []vector
			for _, o := range final {
				got = append(got, o.levels)
			}
			for _, o := range small.outcomes {
				if kind != Smale && small.efficient(o, kind) {
					want = append(want, o.levels)
				}
			}
			slices.SortFunc(got, slices.Compare)
			slices.SortFunc(want, slices.Compare)
			want = slices.CompactFunc(want, slices.Equal)
			if !complete || !slices.EqualFunc(got, want, slices.Equal) {
				t.Fatalf("seed %d, kind %d: complete %v with %v, want %v", seed, kind, complete, got, want)
			}
		}
	}
}

// Domains of this size are searched by zones, where the smaller ones above are swept whole.
func TestZonesAgreeWithOneSweep(t *testing.T) {
	for seed := range seeds(12) {
		g := brute.New("distinct", uint64(seed))
		g.Domain = model.Permutations([]float64{1, 2, 3, 5, 8, 9, 12, 15}, 8, false, model.All)
		if seed%3 == 0 {
			g.Domain = model.Booleans(15, false)
		}
		m := g.Model(3, g.Linear)
		whole := newSpace(m).newArchive()
		for _, p := range brute.Feasible(m) {
			whole.add(p)
		}
		f := newFront(brute.Run(t, 1+seed%2, 0), m, Pareto, false)
		if ends := f.findEnds(); ends != nil {
			f.searchZones(ends, math.Inf(1))
		}
		if f.broken.Load() || len(f.efficient) != whole.size || slices.ContainsFunc(whole.members(), f.admit) {
			t.Fatalf("seed %d: %d vectors, want %d and the same", seed, len(f.efficient), whole.size)
		}
	}
}

func TestAHardFrontIsSketchedFirst(t *testing.T) {
	g := brute.New("distinct", 1)
	g.Domain = model.Permutations([]float64{1, 2, 3, 5, 8, 9, 12, 15}, 8, false, model.All)
	m := &model.Model{Domain: g.Domain}
	for range 2 {
		m.Objectives = append(m.Objectives, model.Compile(g.Domain, model.Form[float64]{Linear: model.Sparse(g.Numbers(8))}, nil))
	}
	f := newFront(brute.Run(t, 1, 0), m, Pareto, false)
	final, held := truth{space: f.space}.streamed(f.run, func() { f.sketch(f.outcome(model.Point{0, 1, 2, 3, 4, 5, 6, 7})) })
	if len(final) != 0 || len(held) < 5 {
		t.Errorf("%d final and %d other points, want none and at least 5", len(final), len(held))
	}
}

func TestAFrontKeepsToItsMemory(t *testing.T) {
	g := brute.New("distinct", 1)
	g.Domain = model.Booleans(400, false)
	m := &model.Model{Domain: g.Domain}
	for range 2 {
		m.Objectives = append(m.Objectives, model.Compile(g.Domain, model.Form[float64]{Linear: model.Sparse(g.Numbers(400))}, nil))
	}
	run := brute.Run(t, 1, 0)
	run.Memory = 400_000
	if complete, feasible := Front(run, m, plan.Auto, Pareto, false); complete || !feasible || run.Limit() != search.Memory || run.Count().Int64()*8*400 > run.Memory {
		t.Errorf("complete %v with %v points, stopped by %q", complete, run.Count(), run.Limit())
	}
}
