package join

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/oracle"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// A whole joins the root of a linear model, with every move on offer and any multipliers.
type whole struct {
	t      *testing.T
	model  *model.Model
	rows   [][]float64 // the objective, then the constraints
	lambda []float64
	space  workspace
}

func newWhole(t *testing.T, d *model.Domain, rows [][]float64, limits [][2]float64, lambda []float64) *whole {
	compile := func(row []float64) *model.Expr {
		return model.Compile(d, model.Form[float64]{Linear: model.Sparse(row)}, nil)
	}
	m := (&model.Model{Domain: d}).With(compile(rows[0]))
	for r, limit := range limits {
		m.Constraints = append(m.Constraints, model.NewConstraint(compile(rows[r+1]), limit[0], limit[1]))
	}
	return &whole{t: t, model: m, rows: rows, lambda: lambda}
}

func (w *whole) Add(sums []float64, position, rank int) {
	for r, row := range w.rows {
		sums[r] += row[position] * w.model.Values[rank]
	}
}

func (w *whole) Tighten(node *branch.Node) {
	const noise = 1e-9
	var p Problem
	p.Reset(len(node.Supply), noise, true)
	clear(p.Prices)
	p.Rows = []Row{{Min: math.Inf(-1), Max: math.Inf(1), Multiplier: 1, Noise: noise}}
	for r, c := range w.model.Constraints {
		p.Rows = append(p.Rows, Row{Min: c.Min, Max: c.Max, Multiplier: w.lambda[r], Noise: noise})
	}
	for i := range node.N {
		position := Position{Index: i}
		for rank := range node.Values {
			position.Moves = append(position.Moves, oracle.Move{Rank: rank})
		}
		p.Positions = append(p.Positions, position)
	}
	if !New(node.Run, node.Domain, len(w.lambda)).search(&w.space, node, &p, w) {
		w.t.Error("the diagram did not fit")
	}
}

// list returns the points that the join reaches up to the objective's level, in lexicographic order.
func (w *whole) list(level model.Level) (points []model.Point) {
	run := brute.Run(w.t, 1, 0)
	strategy := branch.Strategy{New: func() branch.Relaxation { return w }}
	branch.Each(run, w.model, level, strategy, func(p model.Point) { points = append(points, slices.Clone(p)) })
	slices.SortFunc(points, slices.Compare)
	return points
}

func (w *whole) tables() (count int) {
	for _, memo := range w.space.walker.memos {
		count += min(memo.covers, 1)
	}
	return count
}

func example(t *testing.T) *whole {
	d := model.Permutations([]float64{1, 2, 3}, 3, false, model.All)
	return newWhole(t, d, [][]float64{{4, 2, 1}, {-2, 0, 2}}, [][2]float64{{math.Inf(-1), 1}}, []float64{0.75})
}

func TestTheExampleReachesOnePoint(t *testing.T) {
	w, want := example(t), model.Point{1, 2, 0}
	got := w.list(w.model.Objective().Eval(want))
	if len(got) != 1 || !slices.Equal(got[0], want) {
		t.Errorf("reached %v, want %v alone", got, want)
	}
	// One state for each set of up to two values, and the terminal.
	if got := w.space.builder.firsts; !slices.Equal(got, []int32{0, 1, 4, 7, 8}) {
		t.Errorf("the layers start at the states %v", got)
	}
}

func TestMinimizesTheExample(t *testing.T) {
	w := example(t)
	best := search.NewBest(w.model)
	branch.Minimize(brute.Run(t, 1, 0), best, branch.Strategy{New: func() branch.Relaxation { return w }})
	if !best.Settled() || !slices.Equal(best.Point(), model.Point{1, 2, 0}) {
		t.Errorf("ended at %v", best.Point())
	}
}

func TestReachesEveryWantedPointOnceForAnyMultipliers(t *testing.T) {
	for name, d := range map[string]*model.Domain{
		"distinct": model.Permutations([]float64{1, 2, 4, 5, 7, 11, 12, 15}, 8, false, model.All),
		"repeats":  model.Permutations([]float64{1, 1, 1, 4, 4, 4, 9, 9, 13}, 9, false, model.All),
		"partial":  model.Permutations([]float64{1, 2, 4, 4, 7, 11, 12, 15}, 6, false, model.All),
		"signed":   model.Permutations([]float64{0, 2, 3, 3, 8, 9}, 6, true, model.All),
		"boolean":  model.Booleans(14, false),
	} {
		points, tables := brute.Points(d), 0
		for seed := range uint64(30) {
			random := rand.New(rand.NewPCG(seed, 0))
			w, target := randomWhole(t, random, d, points)
			level := w.model.Objective().Eval(target)
			want := slices.DeleteFunc(slices.Clone(points), func(p model.Point) bool {
				return w.model.Objective().Eval(p) > level || !w.model.Feasible(p)
			})
			if got := w.list(level); !slices.EqualFunc(got, want, slices.Equal) {
				t.Errorf("%s, seed %d: reached %d points, want %d", name, seed, len(got), len(want))
			}
			tables += w.tables()
		}
		if tables == 0 {
			t.Errorf("%s: no suffixes were memoised", name)
		}
	}
}

// randomWhole returns a model whose limits are near one of the points: bands, equalities and single
// limits, as many as fill one to three lanes of a word. Large coefficients lose bits in their lanes.
func randomWhole(t *testing.T, random *rand.Rand, d *model.Domain, points []model.Point) (*whole, model.Point) {
	target := points[random.IntN(len(points))]
	most := 5
	if d.Boolean {
		most = mostRows - 1
	}
	constraints, size := 1+random.IntN(most), []int{20, 20, 100_000}[random.IntN(3)]
	rows, limits := make([][]float64, constraints+1), make([][2]float64, constraints+1)
	lambda := make([]float64, constraints+1)
	for r := range rows {
		sum := 0.0
		for _, rank := range target {
			coef := float64(random.IntN(2*size+1) - size)
			rows[r] = append(rows[r], coef)
			sum += coef * d.Values[rank]
		}
		slack := func() float64 { return float64(random.IntN(3) * random.IntN(size/2)) }
		limits[r] = [2]float64{sum - slack(), sum + slack()}
		lambda[r] = random.NormFloat64() * []float64{0, 1, 1, 30}[random.IntN(4)]
		if single := random.IntN(2) == 0; single && lambda[r] < 0 {
			limits[r][1] = math.Inf(1)
		} else if single {
			limits[r][0] = math.Inf(-1)
		}
	}
	return newWhole(t, d, rows, limits[1:], lambda[1:]), target
}

func TestLanesMatchPlainArithmetic(t *testing.T) {
	const bits, count = 21, 9
	random := rand.New(rand.NewPCG(1, 0))
	var guards lanes
	for k := range count {
		guards = guards.plus(inLane(k, bits, 1<<(bits-1)))
	}
	for range 1000 {
		var x, y, least lanes
		within := true
		for k := range count {
			a, b := random.Uint64N(1<<(bits-1))>>random.IntN(bits), random.Uint64N(1<<(bits-1))
			x, y = x.plus(inLane(k, bits, a)), y.plus(inLane(k, bits, b))
			least, within = least.plus(inLane(k, bits, min(a, b))), within && a <= b
			if x.lane(k, bits) != a {
				t.Fatalf("lane %d holds %d, want %d", k, x.lane(k, bits), a)
			}
		}
		if x.least(y, guards.a, bits) != least || y.plus(guards).minus(x).has(guards.a) != within {
			t.Fatalf("%x and %x compare wrongly", x, y)
		}
	}
}
