package search

import (
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/permopt/permopt/solver/internal/model"
)

// Best owns the best point and the bound of one minimisation. Any thread may call it.
type Best struct {
	Model *model.Model
	Hint  model.Point // a point of the domain to start from, feasible or not; may be nil
	// AnyWillDo ends the phase that it drives at the first point. The objective then only guides the search.
	AnyWillDo bool

	objective *model.Expr
	found     atomic.Bool
	cutoff    atomic.Uint64 // the bits of objective.Ceiling(wanted)

	mu     sync.Mutex
	point  model.Point
	level  model.Level // of point, or Top
	wanted model.Level // the highest level still worth finding
	bound  model.Level // no feasible point lies below
	source string
	driven *Run // the phase to end once settled

	audience  *Run // where news goes, if anywhere
	goal      Goal
	announced float64
}

// A Goal is good enough to stop a run before its proof.
type Goal struct {
	Gap, RelativeGap float64
	Target           *float64
}

// NewBest returns a keeper that has no point yet, and tells nobody of its progress.
func NewBest(m *model.Model) *Best {
	e := m.Objective()
	b := &Best{Model: m, objective: e, level: model.Top, bound: e.Ceil(e.Low), source: "range", announced: math.Inf(-1)}
	b.want(min(model.NewConstraint(e, math.Inf(-1), e.High).Hi, model.Top-1)) // a bound of Top must settle it
	for _, c := range m.Constraints {
		if c.Lo > c.Hi {
			b.bound = model.Top
		}
		if c.Expr == e && e.Exact() && c.Hi < b.wanted {
			b.want(c.Hi)
		}
	}
	return b
}

// Publish streams the keeper's progress to the run, and stops the run at the goal.
func (b *Best) Publish(run *Run, goal Goal) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.audience, b.goal = run, goal
	b.review()
}

// Drive calls the engine with a phase of the run that ends as soon as the keeper is settled.
func (b *Best) Drive(run *Run, engine func(*Run)) {
	phase := run.Phase(0)
	b.mu.Lock()
	outer := b.driven
	if outer == nil {
		b.driven = phase
	} else {
		phase = run // already within such a phase
	}
	b.review()
	b.mu.Unlock()
	engine(phase)
	b.mu.Lock()
	b.driven = outer
	b.mu.Unlock()
}

func (b *Best) want(level model.Level) {
	b.wanted = level
	b.cutoff.Store(math.Float64bits(b.objective.Ceiling(level)))
}

// Cutoff is finite, and a proven bound above it shows that a subtree holds no better point.
func (b *Best) Cutoff() float64 { return math.Float64frombits(b.cutoff.Load()) }

// Offer keeps a copy of the point if it is feasible and the best so far, and reports that.
// The point must respect the stocks; the subset and the constraints are checked here.
func (b *Best) Offer(p model.Point) bool {
	level := b.objective.Eval(p)
	if level >= b.Level() || !b.Model.Feasible(p) {
		return false
	}
	p = slices.Clone(p)
	if !b.Model.InSubset(p) {
		return false
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	if level >= b.level {
		return false
	}
	b.point, b.level = p, level
	b.found.Store(true)
	b.want(b.objective.Below(level))
	if b.audience != nil {
		b.audience.announce(News{Points: p})
	}
	b.review()
	return true
}

// Raise records a proof that every feasible point better than the best is worth at least bound.
// So +Inf ends the search.
func (b *Best) Raise(bound float64, source string) {
	if bound > min(b.Cutoff(), b.objective.High) { // beside a huge constant, Ceil would round that away
		bound = math.Inf(1)
	}
	b.RaiseTo(b.objective.Ceil(bound), source)
}

// RaiseTo is Raise for a level.
func (b *Best) RaiseTo(bound model.Level, source string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if bound > b.bound {
		b.bound, b.source = bound, source
		b.review()
	}
}

// review announces the bound and stops whatever has reached its goal.
func (b *Best) review() {
	settled := b.bound > b.wanted
	if (settled || b.AnyWillDo && b.point != nil) && b.driven != nil {
		b.driven.End()
	}
	if b.audience == nil || settled && b.point == nil {
		return
	}
	if bound := b.provenBound(); bound > b.announced {
		b.announced = bound
		b.audience.AnnounceBound(bound, b.source)
	}
	if settled || b.point == nil {
		return
	}
	value := b.objective.Value(b.level)
	if b.goal.Target != nil && value <= *b.goal.Target {
		b.audience.Stop(Target)
	} else if allowed := max(b.goal.Gap, b.goal.RelativeGap*math.Abs(value)); allowed > 0 && b.gap() <= allowed {
		b.audience.Stop(Gap)
	}
}

// provenBound caps the bound, which speaks only of points better than the best.
func (b *Best) provenBound() float64 {
	return max(b.announced, b.objective.Value(min(b.bound, b.objective.Next(b.wanted))))
}

func (b *Best) gap() float64 {
	switch {
	case b.bound > b.wanted:
		return 0
	case b.objective.Exact() && b.bound > model.Bottom/2:
		return b.objective.Value(b.level - b.bound)
	}
	return b.objective.Value(b.level) - b.provenBound()
}

func locked[T any](b *Best, read func() T) T {
	b.mu.Lock()
	defer b.mu.Unlock()
	return read()
}

// Settled reports whether the point is proven optimal or, if there is none, the model infeasible.
func (b *Best) Settled() bool { return locked(b, func() bool { return b.bound > b.wanted }) }

// HasPoint reports whether a point has been found. It takes no lock.
func (b *Best) HasPoint() bool { return b.found.Load() }

// Point returns the best point, which must not be changed, or nil.
func (b *Best) Point() model.Point { return locked(b, func() model.Point { return b.point }) }

// Level returns the objective's level at the best point, or Top.
func (b *Best) Level() model.Level { return locked(b, func() model.Level { return b.level }) }

// Wanted returns the highest level that is still worth finding.
func (b *Best) Wanted() model.Level { return locked(b, func() model.Level { return b.wanted }) }

// Bound returns a value that no feasible point is below.
func (b *Best) Bound() float64 { return locked(b, b.provenBound) }

// Gap returns the distance from the bound to the best point, which must exist.
func (b *Best) Gap() float64 { return locked(b, b.gap) }
