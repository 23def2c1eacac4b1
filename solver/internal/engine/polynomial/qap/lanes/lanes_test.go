package lanes

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func draw(random *rand.Rand, count int) []float32 {
	numbers := make([]float32, count)
	for at := range numbers {
		numbers[at] = float32(4 * random.NormFloat64())
	}
	return numbers
}

// inBothVersions runs a test on the plain functions, and on the fast ones if the processor has them.
func inBothVersions(t *testing.T, test func(t *testing.T, random *rand.Rand, rows, width int)) {
	has := Fast
	defer func() { Fast = has }()
	for name, fast := range map[string]bool{"plain": false, "best": has} {
		Fast = fast
		t.Run(name, func(t *testing.T) {
			random := rand.New(rand.NewPCG(1, 2))
			for range 100 {
				test(t, random, 1+random.IntN(9), Pad(1+random.IntN(36)))
			}
		})
	}
}

// check compares what a function does to the first numbers of a list, and that it keeps off the others.
func check(t *testing.T, name string, start []float32, tolerance float64, do func(out []float32), want func(at int) float32) {
	t.Helper()
	out := append(slices.Clone(start), make([]float32, 8*Width)...)
	do(out[:len(start)])
	for at, got := range out {
		if at >= len(start) && got != 0 || at < len(start) && !(math.Abs(float64(got-want(at))) <= tolerance) {
			t.Fatalf("%s: number %d of %d is %v", name, at, len(start), got)
		}
	}
}

func TestArithmeticFollowsItsFormulas(t *testing.T) {
	inBothVersions(t, func(t *testing.T, random *rand.Rand, rows, width int) {
		x, y, row, shifts := draw(random, rows*width), draw(random, rows*width), draw(random, width), draw(random, rows)
		fold := func(j int, with func(a, b float32) float32) float32 {
			result := row[j]
			for r := range rows {
				result = with(result, x[r*width+j])
			}
			return result
		}
		check(t, "Combine", x, 1e-4, func(out []float32) { Combine(out, x, y, shifts, 3) },
			func(at int) float32 { return 3*x[at] - y[at] - shifts[at/width] })
		check(t, "AddScaled", x, 1e-4, func(out []float32) { AddScaled(out, y, -2) },
			func(at int) float32 { return x[at] - 2*y[at] })
		check(t, "Approach", x, 1e-4, func(out []float32) { Approach(out, y, row, 0.25) },
			func(at int) float32 { return 0.75*x[at] + 0.25*(y[at]-row[at%width]) })
		check(t, "AddRows", row, 1e-4, func(out []float32) { AddRows(out, x) },
			func(j int) float32 { return fold(j, func(a, b float32) float32 { return a + b }) })
		check(t, "Largest", row, 0, func(out []float32) { Largest(out, x) },
			func(j int) float32 { return fold(j, func(a, b float32) float32 { return max(a, b, -b) }) })
	})
}

func TestSoftMinIsExactWhenColdAndCloseWhenWarm(t *testing.T) {
	inBothVersions(t, func(t *testing.T, random *rand.Rand, outs, width int) {
		terms := 1 + random.IntN(9)
		view := View{draw(random, outs*terms*width), width, terms * width, width}
		if random.IntN(2) == 0 {
			view.Outer, view.Inner = width, outs*width
		}
		less := draw(random, terms*width)
		list := func(at int) (x []float32) {
			for b := range terms {
				x = append(x, view.Table[at/width*view.Outer+b*view.Inner+at%width]-less[b*width+at%width])
			}
			return x
		}
		for _, temperature := range []float32{0, 0.01, 1, 30} {
			want := func(at int) float32 {
				least, sum := slices.Min(list(at)), 0.0
				if temperature == 0 {
					return least
				}
				for _, x := range list(at) {
					sum += math.Exp2(float64((least - x) / temperature))
				}
				return least - temperature*float32(math.Log2(sum))
			}
			tolerance := 0.09 * float64(temperature) // the most that a chord of log₂ is off
			check(t, "SoftMin", make([]float32, outs*width), tolerance, func(out []float32) { SoftMin(out, view, less, temperature) }, want)
			if temperature > 0 {
				check(t, "SoftMinOf", []float32{0}, tolerance, func(out []float32) { out[0] = SoftMinOf(list(0), temperature) }, want)
			}
		}
	})
}
