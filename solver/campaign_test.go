package solver_test

import (
	"errors"
	"flag"
	"fmt"
	"math/big"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/permopt/permopt/solver"
)

var (
	campaignSize = flag.Uint64("campaign", 800, "how many random problems to hold against brute force")
	campaignFrom = flag.Uint64("campaign.from", 0, "the first seed")
)

// TestCampaign holds every task, method and thread count against exact brute force.
func TestCampaign(t *testing.T) {
	size := *campaignSize
	if testing.Short() {
		size /= 5
	}
	refused := 0
	for seed := *campaignFrom; seed < *campaignFrom+size; seed++ {
		c := newTrial(seed)
		var refusal *solver.FieldError
		if err := c.run(t); errors.As(err, &refusal) && slices.Contains([]string{"solve.method", "enumerate.method", "count.method", "bound.relaxation"}, refusal.Field) {
			refused++
		} else if err != nil {
			t.Errorf("seed %d, %T%+v, %+v: %v", seed, c.Task, c.Task, c.Options, err)
		}
	}
	t.Logf("%d problems, of which %d did not fit their method", size, refused)
	if refused > 10+int(size)/5 {
		t.Error("too many were refused")
	}
}

// These seeds lie beyond the default campaign, and each has shown a fault.
func TestSeedsThatOnceFailed(t *testing.T) {
	for seed, fault := range map[uint64]string{
		14724:  "groups over a single place",
		122692: "a list of tours whose programme rounding defeats",
		196817: "groups under a rule whose constant is beyond a double's integers",
	} {
		if err := newTrial(seed).run(t); err != nil {
			t.Errorf("%s: %v", fault, err)
		}
	}
}

// A trial is a request, the truth about its problem, and what the solver said.
type trial struct {
	solver.Request
	feasible [][]float64
	worth    [][]*big.Rat // for each feasible point, its objectives, all to be minimised

	result solver.Result
	finals [][]float64
	bounds []float64
}

func pick[T any](d *drawer, choices ...T) T { return choices[d.IntN(len(choices))] }

func newTrial(seed uint64) *trial {
	d, c, objectives := newDrawer(seed), &trial{}, 1
	c.Options = solver.Options{Threads: 1 + d.IntN(3), Seed: seed, TimeLimit: time.Minute}
	lister := pick(d, solver.MethodAuto, solver.MethodAuto, solver.MethodBranch, solver.MethodHorizontal)
	switch d.IntN(10) {
	case 0:
		c.Task = solver.Enumerate{Method: lister}
	case 1:
		c.Task = solver.Count{Method: lister}
	case 2:
		c.Task = solver.Relax{Relaxation: pick(d, solver.RelaxationPolyhedral, solver.RelaxationSeparation, solver.RelaxationSemidefinite, solver.RelaxationConvex)}
		c.Options.TimeLimit = 20 * time.Millisecond // every bound on the way must hold too
	case 3, 4:
		objectives = 2 + d.IntN(2)
		c.Task = solver.Pareto{Efficiency: pick(d, solver.EfficiencyPareto, solver.EfficiencySlater, solver.EfficiencySmale), All: true}
	case 5:
		objectives = 1 + d.IntN(3)
		c.Task = solver.Check{Point: pick(d, append(d.points, make([]float64, d.n))...)}
	case 6, 7:
		c.Task = solver.Optimize{Method: pick(d, solver.MethodCCM, solver.MethodMCCM, solver.MethodCPCM, solver.MethodSCM, solver.MethodPSCM,
			solver.MethodConvex, solver.MethodPenalty, solver.MethodHorizontal)}
	default:
		objectives = min(1, d.IntN(10))
		c.Task = solver.Optimize{Method: pick(d, solver.MethodAuto, solver.MethodBranch), All: d.IntN(3) == 0, Hint: pick(d, nil, nil, pick(d, append(d.points, nil)...))}
		if d.IntN(5) == 0 {
			c.Task = solver.Optimize{Best: 1 + d.IntN(12)}
		}
	}
	if task, ok := c.Task.(solver.Optimize); d.IntN(6) == 0 {
		c.Options.NodeLimit = 1 + d.Int64N(30)
	} else if ok && task.Method == solver.MethodPenalty {
		c.Options.NodeLimit = 2000
	}
	c.Problem = d.problem(objectives)
	task, optimizes := c.Task.(solver.Optimize)
	_, relaxes := c.Task.(solver.Relax)
	if seed%3 == 0 && len(d.points) <= 400 && (!relaxes && (!optimizes || task.Method == "" || task.Method == solver.MethodAuto || task.Method == solver.MethodBranch) || seed%12 == 0) {
		c.Problem = newWriter(d).problem(objectives)
	}
	if seed%3 == 1 && seed%12 != 1 {
		c.Problem = d.degenerate(objectives)
	}
	for _, x := range d.points {
		if meets(c.Problem, x) {
			c.feasible, c.worth = append(c.feasible, x), append(c.worth, c.worthOf(x))
		}
	}
	return c
}

func (c *trial) worthOf(x []float64) (worth []*big.Rat) {
	for _, o := range c.Problem.Objectives {
		value := valueAt(c.Problem.Domain, o.Expression, x)
		worth = append(worth, value)
		if o.Maximize {
			value.Neg(value)
		}
	}
	return worth
}

func (c *trial) minimised(objective int, value float64) float64 {
	if c.Problem.Objectives[objective].Maximize {
		return -value
	}
	return value
}

func (c *trial) find(x []float64) int {
	return slices.IndexFunc(c.feasible, func(y []float64) bool { return slices.Equal(x, y) })
}

func (c *trial) run(t *testing.T) (err error) {
	c.result, err = solver.Solve(t.Context(), c.Request, func(e solver.Event) error {
		if e.Bound != nil {
			c.bounds = append(c.bounds, c.minimised(0, e.Bound.Value))
		}
		for i := 0; e.Solutions != nil && i < len(e.Solutions.Items); i++ {
			if e.Solutions.Final {
				c.finals = append(c.finals, e.Solutions.Items[i].Point)
			}
			if err := c.judgePoint(&e.Solutions.Items[i]); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	inexact := slices.ContainsFunc(c.Problem.Constraints, func(c solver.Constraint) bool { return strings.Contains(c.Require, "cos") })
	if !c.result.Exact && !inexact && c.result.Limit != solver.LimitTime {
		return errors.New("not exact")
	}
	return errors.Join(c.judgePoint(c.result.Best), c.judgeBounds(), c.judgeStatus(), c.judgeAnswer())
}

func (c *trial) judgePoint(s *solver.Solution) error {
	if s == nil {
		return nil
	}
	at := c.find(s.Point)
	if at < 0 {
		return fmt.Errorf("%v is not feasible", s.Point)
	}
	for o, worth := range c.worth[at] {
		if c.minimised(o, s.Objectives[o]) != nearest(worth) {
			return fmt.Errorf("%v is not worth %v", s.Point, s.Objectives)
		}
	}
	return nil
}

func (c *trial) judgeBounds() error {
	if c.result.Bound != nil {
		c.bounds = append(c.bounds, c.minimised(0, *c.result.Bound))
	}
	if !slices.IsSorted(c.bounds) {
		return fmt.Errorf("bounds %v get weaker", c.bounds)
	}
	for _, worth := range c.worth {
		if len(c.bounds) > 0 && !(c.bounds[len(c.bounds)-1] <= nearest(worth[0])) {
			return fmt.Errorf("bound %v cuts off %v", c.bounds[len(c.bounds)-1], nearest(worth[0]))
		}
	}
	return nil
}

func (c *trial) finished() bool {
	return c.result.Status != solver.StatusFeasible && c.result.Status != solver.StatusUnknown
}

func (c *trial) judgeStatus() error {
	_, relaxing := c.Task.(solver.Relax)
	switch status := c.result.Status; {
	case status == solver.StatusInfeasible && len(c.feasible) > 0, status == solver.StatusFeasible && len(c.feasible) == 0:
		return fmt.Errorf("%s, with %d feasible points", status, len(c.feasible))
	case status == solver.StatusOptimal && !c.efficient(c.find(c.result.Best.Point), solver.EfficiencyPareto):
		return fmt.Errorf("%v is not optimal", c.result.Best)
	case !c.finished() && c.Options.NodeLimit == 0 && !relaxing:
		return fmt.Errorf("%s, stopped by %q", status, c.result.Limit)
	}
	return nil
}

func (c *trial) efficient(at int, efficiency solver.Efficiency) bool {
	for other := 0; at >= 0 && other < len(c.worth); other++ {
		var signs [3]int // of the objectives in which the other is better, equal and worse
		for o, worth := range c.worth[other] {
			signs[1+worth.Cmp(c.worth[at][o])]++
		}
		if other != at && signs[2] == 0 && (efficiency == solver.EfficiencySmale || signs[0] > 0 && (efficiency == solver.EfficiencyPareto || signs[1] == 0)) {
			return false
		}
	}
	return at >= 0
}

func (c *trial) judgeAnswer() error {
	wanted, listed := func(int) bool { return true }, true
	switch task := c.Task.(type) {
	case solver.Relax:
		return nil
	case solver.Check:
		return c.judgeVerdict(c.find(task.Point))
	case solver.Count:
		listed = false
	case solver.Pareto:
		wanted = func(at int) bool { return c.efficient(at, task.Efficiency) }
	case solver.Optimize:
		if task.Best > 0 {
			return c.judgeRanking(task.Best)
		}
		wanted = func(at int) bool { return c.efficient(at, solver.EfficiencyPareto) }
		if !task.All {
			return nil
		}
	}
	var total, count int64
	for at := range c.feasible {
		if wanted(at) {
			total++
		}
	}
	if c.result.Count != nil {
		count = c.result.Count.Int64()
	}
	if count > total || c.finished() && count < total || listed && count != int64(len(c.finals)) {
		return fmt.Errorf("%s with a count of %d and %d listed, of %d", c.result.Status, count, len(c.finals), total)
	}
	slices.SortFunc(c.finals, slices.Compare)
	for i, x := range c.finals {
		if !wanted(c.find(x)) || i > 0 && slices.Equal(x, c.finals[i-1]) {
			return fmt.Errorf("%v is listed wrongly or twice", x)
		}
	}
	return nil
}

// judgeRanking holds the final points against the best ones, in their order.
func (c *trial) judgeRanking(k int) error {
	ranked := slices.SortedFunc(slices.Values(c.worth), func(a, b []*big.Rat) int { return slices.CompareFunc(a, b, (*big.Rat).Cmp) })
	if wanted := min(k, len(ranked)); len(c.finals) > wanted || c.finished() && len(c.finals) < wanted {
		return fmt.Errorf("%s with %d points, of %d", c.result.Status, len(c.finals), wanted)
	}
	for i, x := range c.finals {
		repeated := slices.ContainsFunc(c.finals[:i], func(y []float64) bool { return slices.Equal(x, y) })
		if repeated || slices.CompareFunc(c.worth[c.find(x)], ranked[i], (*big.Rat).Cmp) != 0 {
			return fmt.Errorf("%v is not number %d", x, i+1)
		}
	}
	return nil
}

func (c *trial) judgeVerdict(at int) error {
	v := c.result.Verdict
	for efficiency, said := range map[solver.Efficiency]*bool{solver.EfficiencyPareto: v.Pareto, solver.EfficiencySlater: v.Slater, solver.EfficiencySmale: v.Smale} {
		if v.Feasible != (at >= 0) || said == nil && c.finished() || said != nil && *said != c.efficient(at, efficiency) {
			return fmt.Errorf("the verdict %+v is wrong on %s", v, efficiency)
		}
	}
	return c.judgePoint(v.Better)
}
