package layout

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"
)

func TestAppendNumberIsTheShortestSpelling(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for range 50_000 {
		digits := 1 + random.Int64N(1<<(1+random.IntN(56)))
		x := float64(digits*int64(1-2*random.IntN(2))) / math.Pow10(random.IntN(7))
		if got, want := string(AppendNumber(nil, x)), strconv.FormatFloat(x, 'f', -1, 64); got != want {
			t.Fatalf("got %s, want %s", got, want)
		}
	}
}
