package solver

import (
	"math/big"
	"time"
)

// An Event is one step of a run. Exactly one of its pointers is set.
type Event struct {
	Elapsed    time.Duration
	Bound      *Bound
	Solutions  *Solutions
	Progress   *Progress
	Checkpoint *Checkpoint // only for a request whose frontier is from [Lead]
}

// A Checkpoint is the open part of a search, from which [Lead] can go on.
type Checkpoint struct {
	Data []byte
}

// A Bound is a proven limit on the objective, never weaker than the one before.
type Bound struct {
	Value  float64
	Source string // what proved it, as a word for people
}

// Solutions are feasible points, at most about 1 MB of numbers in all.
type Solutions struct {
	Items []Solution
	Final bool // they belong to the answer and appear once; otherwise they are the best so far
}

// A Solution is a feasible point and the value of each objective there.
type Solution struct {
	Point      []float64
	Objectives []float64
	Series     []SeriesValues // only in Result.Best and Verdict.Better
}

// SeriesValues are the entries of one series at a point.
type SeriesValues struct {
	Name   string
	Values []float64
}

// Progress comes about once a second.
type Progress struct {
	Nodes int64
	Rate  float64  // nodes a second since the last Progress
	Count *big.Int // points listed or counted so far; nil if none
}

// A Result says what is known at the end of a run, and why it ended.
type Result struct {
	Status   Status
	Limit    Limit
	Best     *Solution
	Bound    *float64 // no feasible point is better
	Gap      *float64 // |best − bound|; 0 when optimal
	Exact    bool     // every expression was exact, and so was their weighted sum if the task had weights
	Count    *big.Int // points listed or counted; a lower bound if a limit stopped the run
	Verdict  *Verdict
	Conflict *Conflict

	// Multipliers prove the polyhedral bound: it is the best value over the domain of
	// objective − Σ y·(expression − limit), with one y for each constraint. When minimising,
	// limit is Min where y > 0 and Max where y < 0; when maximising, the reverse.
	// A problem that has required formulas gets none.
	Multipliers []float64
	Statistics  Statistics
	// Engines names what did the work, for people. The names may differ between releases.
	Engines []string
	Elapsed time.Duration
}

// Status says what a run proved.
type Status string

// The statuses.
const (
	StatusOptimal    Status = "optimal"    // the gap is closed, not merely small
	StatusComplete   Status = "complete"   // a task other than Optimize ran to its end
	StatusFeasible   Status = "feasible"   // a feasible point exists; the rest is not proven
	StatusInfeasible Status = "infeasible" // no feasible point exists
	StatusUnknown    Status = "unknown"
)

// A Limit is what stopped a run early. It is empty for a run that ended by itself.
type Limit string

// The limits.
const (
	LimitTime      Limit = "time"
	LimitNodes     Limit = "nodes"
	LimitSolutions Limit = "solutions"
	LimitGap       Limit = "gap"
	LimitTarget    Limit = "target"
	LimitMemory    Limit = "memory"
	LimitCancelled Limit = "cancelled"
)

// A Verdict judges one point.
type Verdict struct {
	Feasible              bool
	Pareto, Slater, Smale *bool // nil if a limit came before the proof
	InDomain              bool
	DomainError           string // why the point is not in the domain
	Violations            []Violation
	Objectives            []float64
	Series                []SeriesValues
	Better                *Solution // a feasible point that dominates it
}

// A Violation is a broken constraint. A required formula has the value 0, and misses by 1.
type Violation struct {
	Constraint int
	Value      float64 // of its expression
	Amount     float64 // how far that is beyond the limit
}

// A Conflict is a set of constraints that no point of the domain meets together.
type Conflict struct {
	Constraints []int
	Irreducible bool // proven: without any one of them the rest can be met
}

// Statistics count the work of a run. They may differ between releases.
type Statistics struct {
	Nodes           int64
	Iterations      int64 // pricings, pivots or gradient steps
	Evaluated       int64 // complete points that the horizontal method valued
	Cuts            int64
	GapClosedByCuts *float64 // share of the gap between the polyhedral bound and the best point
	Threads         int
}
