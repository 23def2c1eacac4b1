package rotor

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

func value(e *permoptv1.Expression, x []float64) (sum float64) {
	for _, term := range e.GetTerms() {
		product := term.GetCoefficient()
		for _, i := range term.GetVariables() {
			product *= x[i]
		}
		sum += product
	}
	for _, square := range e.GetSquares() {
		inner := square.GetConstant()
		for i, c := range square.GetLinear() {
			inner += c * x[i]
		}
		sum += inner * inner
	}
	return sum
}

func meets(p *permoptv1.Problem, x []float64) bool {
	return !slices.ContainsFunc(p.GetConstraints(), func(c *permoptv1.Constraint) bool {
		v := value(c.GetExpression(), x)
		return c.Min != nil && v < c.GetMin() || c.Max != nil && v > c.GetMax()
	})
}

// allowed is the plain meaning of a rotor's rules.
func allowed(r Rotor, x []float64) bool {
	for i, n := 0, len(x); i < n; i++ {
		next, across := math.Abs(x[i]-x[(i+1)%n]), math.Abs(x[i]-x[(i+n/2)%n])
		blade, pinned := r.Pins[i]
		if r.MinNeighbour != nil && next < *r.MinNeighbour || r.MaxNeighbour != nil && next > *r.MaxNeighbour ||
			r.MaxOpposite != nil && across > *r.MaxOpposite || pinned && x[i] != r.Blades[blade] {
			return false
		}
	}
	return true
}

func TestProblemMeansTheRotor(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	perhaps := func(low, high int) *float64 {
		if random.IntN(2) == 0 {
			return nil
		}
		return new(float64(low + random.IntN(high-low+1)))
	}
	verdicts := map[bool]int{}
	for range 2000 {
		n := 2 + random.IntN(7)
		r := Rotor{Disc: Unbalance{3 * random.Float64(), 1000*random.Float64() - 500}, MinNeighbour: perhaps(0, 2), MaxNeighbour: perhaps(4, 8)}
		for range n {
			r.Blades = append(r.Blades, float64(100+random.IntN(9)))
		}
		if n%2 == 0 {
			r.MaxOpposite = perhaps(3, 8)
		}
		if random.IntN(3) == 0 {
			r.Pins = map[int]int{random.IntN(n): random.IntN(n)}
		}
		problem, err := r.Problem()
		if err != nil {
			t.Fatal(err)
		}
		x := slices.Clone(r.Blades)
		random.Shuffle(n, func(i, j int) { x[i], x[j] = x[j], x[i] })
		verdicts[allowed(r, x)]++
		if meets(problem, x) != allowed(r, x) {
			t.Fatalf("%v at %v: the constraints say %v", problem, x, meets(problem, x))
		}
		want := cmplx.Rect(r.Disc.Size, r.Disc.Angle*math.Pi/180)
		for i, mass := range x {
			want += cmplx.Rect(mass, 2*math.Pi*float64(i)/float64(n))
		}
		got, objective := r.Residual(x), value(problem.GetObjectives()[0].GetMinimize(), x)
		if cmplx.Abs(cmplx.Rect(got.Size, got.Angle*math.Pi/180)-want) > 1e-9 || math.Abs(math.Sqrt(objective)-cmplx.Abs(want)) > 1e-9 {
			t.Fatalf("%+v at %v: residual %v, objective %v, want %v", r, x, got, objective, want)
		}
	}
	if min(verdicts[true], verdicts[false]) < 200 {
		t.Errorf("the cases are one-sided: %v", verdicts)
	}
}

func TestLimitsAreSquaredAsDecimals(t *testing.T) {
	problem, err := Rotor{Blades: []float64{1, 1.2}, MinNeighbour: new(0.2), MaxNeighbour: new(0.7)}.Problem()
	if c := problem.GetConstraints(); err != nil || len(c) != 1 || c[0].GetMin() != 0.04 || c[0].GetMax() != 0.49 {
		t.Errorf("got %v, %v", c, err)
	}
}

func TestArrangementKeepsAPinAmongEqualBlades(t *testing.T) {
	r := Rotor{Blades: []float64{5, 5, 7, 5}, Pins: map[int]int{3: 0}}
	if got, err := r.Arrangement([]float64{5, 7, 5, 5}); !slices.Equal(got, []int{1, 2, 3, 0}) {
		t.Errorf("got %v, %v", got, err)
	}
	for _, point := range [][]float64{{5, 5, 5, 7}, {7, 7, 5, 5}, {5}} {
		if got, err := r.Arrangement(point); err == nil {
			t.Errorf("%v is no point of the rotor, but gave %v", point, got)
		}
	}
}

func TestRefusals(t *testing.T) {
	three := []float64{1, 2, 3}
	for want, r := range map[string]Rotor{
		"two blades":   {Blades: three[:1]},
		"no opposites": {Blades: three, MaxOpposite: new(1.0)},
		"is above":     {Blades: three, MinNeighbour: new(2.0), MaxNeighbour: new(1.0)},
		"0 or more":    {Blades: three, Disc: Unbalance{Size: -1}},
		"finite":       {Blades: three, MinNeighbour: new(math.NaN())},
		"pins":         {Blades: three, Pins: map[int]int{0: 1, 2: 1}},
	} {
		if _, err := r.Problem(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
