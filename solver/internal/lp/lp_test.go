package lp

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/permopt/permopt/solver/internal/model"
)

var unlimited = Limits{Cutoff: math.Inf(1)}

// A trial is a random programme of small integers, and so highly degenerate, with rows and costs
// of very different scales.
type trial struct {
	*LP
	*rand.Rand
	low, high []float64
}

func newTrial(seed uint64, n, m int) *trial {
	g := &trial{Rand: rand.New(rand.NewPCG(seed, 1))}
	for range n {
		low := float64(g.IntN(3) - 1)
		g.low, g.high = append(g.low, low), append(g.high, low+float64(g.IntN(8)+2)/2)
	}
	g.LP = New(g.low, g.high)
	g.SetCosts(g.numbers())
	for range m {
		g.AddRow(g.row())
	}
	return g
}

func (g *trial) numbers() []float64 {
	numbers, scale, size := make([]float64, g.n), math.Pow10(g.IntN(13)-6), 1+g.IntN(2)*g.IntN(20)
	for j := range numbers {
		numbers[j] = scale * float64(g.IntN(2)*(g.IntN(2*size+1)-size))
	}
	return numbers
}

// row passes through a point that all rows share, except now and then.
func (g *trial) row() Row {
	entries, value, shift := model.Sparse(g.numbers()), 0.0, 1.0
	if g.IntN(10) == 0 {
		shift = 0
	}
	for _, e := range entries {
		value += e.Coef * (g.low[e.Pos] + shift)
	}
	limits := [][2]float64{{value, value}, {value, math.Inf(1)}, {math.Inf(-1), value}, {value - math.Abs(value), value}}[g.IntN(4)]
	return Row{entries, limits[0], limits[1]}
}

func (g *trial) change() {
	switch j := g.IntN(g.n); g.IntN(7) {
	case 0:
		g.SetCosts(g.numbers())
	case 1:
		g.AddRow(g.row())
	case 2:
		g.DropRows(func(int) bool { return g.IntN(5) == 0 })
	case 3:
		for ; j < g.n; j += 1 + g.IntN(3) {
			g.SetBounds(j, g.low[j]+1, g.low[j]+1)
		}
		g.Freeze()
	case 4:
		g.SetBounds(j, g.low[j], g.low[j]+float64(g.IntN(2)))
	default:
		g.SetBounds(j, g.low[j], g.high[j])
	}
}

func dot(entries []model.Entry[float64], x []float64) (sum float64) {
	for _, e := range entries {
		sum += e.Coef * x[e.Pos]
	}
	return sum
}

// lagrangian is Prove without its care for rounding.
func lagrangian(p *LP, cost, y []float64) (sum float64) {
	d := make([]float64, p.n)
	copy(d, cost)
	for i, row := range p.Rows() {
		if y[i] != 0 {
			sum += min(y[i]*row.Lo, y[i]*row.Hi)
		}
		for _, e := range row.Entries {
			d[e.Pos] -= y[i] * e.Coef
		}
	}
	for j := range d {
		lower, upper := p.Bounds(j)
		sum += min(d[j]*lower, d[j]*upper)
	}
	return sum
}

// certify checks a Farkas ray, or a feasible point whose cost meets the bound.
func certify(t *testing.T, p *LP, status Status) {
	t.Helper()
	if status == Infeasible {
		if lagrangian(p, nil, p.Duals()) <= 0 || !math.IsInf(p.Bound(), 1) {
			t.Fatal("the ray does not prove infeasibility")
		}
		return
	}
	x := make([]float64, p.n)
	p.Point(x)
	for j, value := range x {
		if lower, upper := p.Bounds(j); value < lower-1e-7 || value > upper+1e-7 {
			t.Fatalf("status %d: x[%d] = %v is outside [%v, %v]", status, j, value, lower, upper)
		}
	}
	for i, row := range p.Rows() {
		if value, slack := dot(row.Entries, x), 1e-7*p.unit[p.n+i]; value < row.Lo-slack || value > row.Hi+slack {
			t.Fatalf("status %d: row %d = %v is outside [%v, %v]", status, i, value, row.Lo, row.Hi)
		}
	}
	if status != Optimal || p.Bound() > lagrangian(p, p.cost, p.Duals()) || math.Abs(p.Objective()-p.Bound()) > 1e-6*p.costUnit {
		t.Fatalf("status %d with cost %v and bound %v", status, p.Objective(), p.Bound())
	}
}

func TestDualityHoldsThroughChanges(t *testing.T) {
	seen := map[Status]int{}
	for seed := range 600 {
		g := newTrial(uint64(seed), 1+seed%37, seed%29)
		for range 25 {
			status := g.Solve(unlimited)
			certify(t, g.LP, status)
			seen[status]++
			g.change()
			g.change()
		}
	}
	if seen[Optimal] < 1000 || seen[Infeasible] < 1000 {
		t.Errorf("the trials are one-sided: %v", seen)
	}
}

func TestDegenerateAssignment(t *testing.T) {
	const n = 25
	g := rand.New(rand.NewPCG(1, 1))
	upper, cost := make([]float64, n*n), make([]float64, n*n)
	for j := range upper {
		upper[j] = 1
	}
	p := New(make([]float64, n*n), upper)
	for i := range n {
		var across, down []model.Entry[float64]
		for j := range n {
			across = append(across, model.Entry[float64]{Pos: i*n + j, Coef: 1})
			down = append(down, model.Entry[float64]{Pos: j*n + i, Coef: 1})
		}
		p.AddRow(Row{across, 1, 1})
		p.AddRow(Row{down, 1, 1})
	}
	for spread := range 30 {
		for j := range cost {
			cost[j] = float64(g.IntN(1 + spread))
		}
		p.SetCosts(cost)
		certify(t, p, p.Solve(unlimited))
	}
}

func TestEarlyEndsKeepAProvenBound(t *testing.T) {
	for seed := range uint64(200) {
		full := newTrial(seed, 20, 12)
		if full.Solve(unlimited) != Optimal {
			continue
		}
		optimum, unit := full.Objective(), full.costUnit
		for want, limits := range map[Status]Limits{
			CutOff:     {Cutoff: optimum - unit/10},
			Unfinished: {Cutoff: math.Inf(1), Stopped: func() bool { return true }},
			Optimal:    {Cutoff: optimum + unit/10},
		} {
			p := newTrial(seed, 20, 12)
			status := p.Solve(limits)
			if status != want && full.Iterations > 0 || p.Bound() > optimum+1e-7*unit || (status == CutOff) != (p.Bound() > limits.Cutoff) {
				t.Fatalf("seed %d: status %d, want %d; bound %v, optimum %v", seed, status, want, p.Bound(), optimum)
			}
		}
	}
}

func TestRaysSpanTheFeasiblePoints(t *testing.T) {
	const n = 12
	for seed := range uint64(200) {
		g, other := newTrial(seed, n, 8), newTrial(seed, n, 8)
		other.SetCosts(other.numbers())
		if g.Solve(unlimited) != Optimal || other.Solve(unlimited) != Optimal {
			continue
		}
		x, direction := make([]float64, n), make([]float64, n)
		g.Point(x)
		for k := range n {
			slack, ok := g.Ray(k, direction)
			if !ok {
				continue
			}
			value := other.Value(slack.Index)
			if slack.OfRow {
				value = other.Activity(slack.Index)
			}
			for j := range x {
				x[j] += slack.Sign * (value - slack.Limit) * direction[j]
			}
		}
		for j := range x {
			if math.Abs(x[j]-other.Value(j)) > 1e-6 {
				t.Fatalf("seed %d: the rays lead to x[%d] = %v, want %v", seed, j, x[j], other.Value(j))
			}
		}
	}
}

func TestBranchingAllocatesNothing(t *testing.T) {
	for seed := range uint64(40) {
		g := newTrial(seed, 30, 10)
		if g.Solve(unlimited) != Optimal {
			continue
		}
		var root Snapshot
		g.Save(&root)
		optimum, j := g.Objective(), 0
		allocations := testing.AllocsPerRun(g.n-1, func() {
			g.Restore(&root)
			g.SetBounds(j, g.low[j], g.low[j])
			g.Freeze()
			g.Solve(unlimited)
			if g.Bound() < optimum-1e-6*g.costUnit {
				t.Fatalf("seed %d: bound %v is below %v", seed, g.Bound(), optimum)
			}
			j++
		})
		if allocations != 0 {
			t.Fatalf("%v allocations in a solve", allocations)
		}
	}
}
