package solver

import (
	"math"
	"sort"

	"github.com/permopt/permopt/solver/internal/presolve/simplify"
)

// simplify gives the task a simpler model, as far as its answer stays the same. A bound and a method of
// the papers are asked for by name, so they get the problem as it was stated.
func (m *compiled) simplify(request Request, stopped func() bool) {
	options, method := simplify.Options{Stopped: stopped}, MethodAuto
	switch t := request.Task.(type) {
	case Relax:
		return
	case Optimize:
		// With no objective a seed draws a point, and every one should have its chance.
		draws := len(m.Objectives) == 0 && request.Options.Seed != 0
		options.One = !t.All && t.Best == 0 && !draws
		options.Order = t.Gap == 0 && t.RelativeGap == 0 && t.Target == nil
		method = t.Method
	case Enumerate:
		method = t.Method
	case Count:
		method = t.Method
	case Pareto:
		method = t.Method
	}
	if method == "" || method == MethodAuto || method == MethodBranch {
		m.Reduction = m.Simplified(options)
	}
}

// whole returns the model that still has every point and every constraint of the problem.
func (m *compiled) whole() *compiled {
	whole := *m
	whole.Reduction = m.Whole
	return &whole
}

// modelBound turns a lower bound on the problem's minimised objective into one on the model's.
func (m *compiled) modelBound(bound float64) float64 {
	if m.Worth == nil {
		return bound
	}
	e := m.Objective()
	unit := m.Whole.Objective().Value(1)
	least, levels := math.Floor(e.Low/unit), int((e.High-e.Low)/unit)+2
	reaching := sort.Search(levels, func(j int) bool { return m.Worth((least+float64(j))*unit) >= bound })
	return (least + float64(reaching) - 0.5) * unit
}
