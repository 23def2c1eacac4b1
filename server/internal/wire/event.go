package wire

import (
	"math/big"

	"google.golang.org/protobuf/types/known/durationpb"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/solver"
)

var (
	statuses = map[solver.Status]permoptv1.Status{
		solver.StatusOptimal:    permoptv1.Status_STATUS_OPTIMAL,
		solver.StatusComplete:   permoptv1.Status_STATUS_COMPLETE,
		solver.StatusFeasible:   permoptv1.Status_STATUS_FEASIBLE,
		solver.StatusInfeasible: permoptv1.Status_STATUS_INFEASIBLE,
		solver.StatusUnknown:    permoptv1.Status_STATUS_UNKNOWN,
	}
	limits = map[solver.Limit]permoptv1.Limit{
		solver.LimitTime:      permoptv1.Limit_LIMIT_TIME,
		solver.LimitNodes:     permoptv1.Limit_LIMIT_NODES,
		solver.LimitSolutions: permoptv1.Limit_LIMIT_SOLUTIONS,
		solver.LimitGap:       permoptv1.Limit_LIMIT_GAP,
		solver.LimitTarget:    permoptv1.Limit_LIMIT_TARGET,
		solver.LimitMemory:    permoptv1.Limit_LIMIT_MEMORY,
		solver.LimitCancelled: permoptv1.Limit_LIMIT_CANCELLED,
	}
)

// Event translates a step of a run, sharing its numbers. The caller gives it its sequence number.
func Event(e solver.Event) *permoptv1.Event {
	out := &permoptv1.Event{Elapsed: durationpb.New(e.Elapsed)}
	switch {
	case e.Bound != nil:
		out.Kind = &permoptv1.Event_Bound{Bound: &permoptv1.Bound{Value: e.Bound.Value, Source: e.Bound.Source}}
	case e.Solutions != nil:
		out.Kind = &permoptv1.Event_Solutions{Solutions: solutions(e.Solutions)}
	case e.Progress != nil:
		out.Kind = &permoptv1.Event_Progress{Progress: &permoptv1.Progress{
			Nodes: e.Progress.Nodes, Rate: e.Progress.Rate, Count: decimal(e.Progress.Count),
		}}
	}
	return out
}

// Result translates the end of a run into its last event.
func Result(r solver.Result) *permoptv1.Event {
	out := &permoptv1.Result{
		Status:      statuses[r.Status],
		Limit:       limits[r.Limit],
		Best:        solution(r.Best),
		Bound:       r.Bound,
		Gap:         r.Gap,
		Exact:       r.Exact,
		Count:       decimal(r.Count),
		Verdict:     verdict(r.Verdict),
		Multipliers: r.Multipliers,
		Statistics: &permoptv1.Statistics{
			Nodes:           r.Statistics.Nodes,
			Iterations:      r.Statistics.Iterations,
			Evaluated:       r.Statistics.Evaluated,
			Cuts:            r.Statistics.Cuts,
			GapClosedByCuts: r.Statistics.GapClosedByCuts,
			Threads:         int32(r.Statistics.Threads),
			Engines:         r.Engines,
		},
	}
	if c := r.Conflict; c != nil {
		out.Conflict = &permoptv1.Conflict{
			Constraints: convertAll(c.Constraints, func(i int) int32 { return int32(i) }),
			Irreducible: c.Irreducible,
		}
	}
	return &permoptv1.Event{Elapsed: durationpb.New(r.Elapsed), Kind: &permoptv1.Event_Result{Result: out}}
}

// solutions makes two allocations for a batch: an enumeration sends millions of points a second.
func solutions(s *solver.Solutions) *permoptv1.Solutions {
	items := make([]permoptv1.Solution, len(s.Items))
	out := &permoptv1.Solutions{Items: make([]*permoptv1.Solution, len(items)), Final: s.Final}
	for i, item := range s.Items {
		items[i].Point, items[i].Objectives = item.Point, item.Objectives
		out.Items[i] = &items[i]
	}
	return out
}

func solution(s *solver.Solution) *permoptv1.Solution {
	if s == nil {
		return nil
	}
	return &permoptv1.Solution{Point: s.Point, Objectives: s.Objectives, Series: convertAll(s.Series, seriesValues)}
}

func seriesValues(s solver.SeriesValues) *permoptv1.SeriesValues {
	return &permoptv1.SeriesValues{Name: s.Name, Values: s.Values}
}

func verdict(v *solver.Verdict) *permoptv1.Verdict {
	if v == nil {
		return nil
	}
	return &permoptv1.Verdict{
		Feasible:    v.Feasible,
		Series:      convertAll(v.Series, seriesValues),
		Pareto:      v.Pareto,
		Slater:      v.Slater,
		Smale:       v.Smale,
		InDomain:    v.InDomain,
		DomainError: v.DomainError,
		Violations:  convertAll(v.Violations, violation),
		Objectives:  v.Objectives,
		Better:      solution(v.Better),
	}
}

func violation(v solver.Violation) *permoptv1.Violation {
	return &permoptv1.Violation{Constraint: int32(v.Constraint), Value: v.Value, Amount: v.Amount}
}

func decimal(count *big.Int) string {
	if count == nil {
		return ""
	}
	return count.String()
}
