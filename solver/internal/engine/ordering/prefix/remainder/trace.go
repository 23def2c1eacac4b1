package remainder

import (
	"slices"

	"github.com/permopt/permopt/solver/internal/engine/ordering/prefix/stages"
)

// A trace runs a stage's code for all items without knowing the registers, but for the last item.
type trace struct {
	n, register int
	slots       []traced
	room        []float64
}

// A traced value is known for each item, or is at least the register plus a lag, or neither.
type traced struct{ known, lag []float64 }

func (t *trace) run(stage *stages.Stage, lastRegister, last int) {
	n := t.n
	t.slots, t.room = t.slots[:0], slices.Grow(t.room[:0], n*len(stage.Code))[:n*len(stage.Code)]
	for slot, in := range stage.Code {
		var result traced
		out := t.room[slot*n:][:n]
		switch {
		case in.Op == stages.Constant:
			result.known = fill(out, in.Number)
		case in.Op == stages.OfItem:
			result.known = in.Table
		case in.Op == stages.OfPair && in.A == lastRegister:
			result.known = in.Table[last*n:][:n]
		case in.Op == stages.OfPair:
		case in.Op == stages.Load && in.A == t.register:
			result.lag = fill(out, 0)
		case in.Op == stages.Add:
			result = tracedSum(out, t.slots[in.A], in.Number, t.slots[in.B])
		case in.Op == stages.Greatest:
			result = tracedMaximum(out, t.slots[in.A], t.slots[in.B])
		}
		t.slots = append(t.slots, result)
	}
}

func tracedSum(out []float64, a traced, weight float64, b traced) traced {
	sum := func(first, second []float64) []float64 {
		for item := range out {
			out[item] = first[item] + weight*second[item]
		}
		return out
	}
	switch {
	case a.known != nil && b.known != nil:
		return traced{known: sum(a.known, b.known)}
	case a.lag != nil && b.known != nil:
		return traced{lag: sum(a.lag, b.known)}
	case a.known != nil && b.lag != nil && weight == 1:
		return traced{lag: sum(a.known, b.lag)}
	}
	return traced{}
}

func tracedMaximum(out []float64, a, b traced) traced {
	greater := func(first, second []float64) []float64 {
		for item := range out {
			out[item] = max(first[item], second[item])
		}
		return out
	}
	switch {
	case a.known != nil && b.known != nil:
		return traced{known: greater(a.known, b.known)}
	case a.lag != nil && b.lag != nil:
		return traced{lag: greater(a.lag, b.lag)}
	case a.lag != nil:
		return traced{lag: a.lag}
	}
	return traced{lag: b.lag}
}

func fill(numbers []float64, x float64) []float64 {
	for i := range numbers {
		numbers[i] = x
	}
	return numbers
}
