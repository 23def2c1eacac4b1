package solver_test

import (
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/permopt/permopt/solver"
)

// This file draws formulas. Each comes with its meaning as a function on rationals, which shares no
// code with the solver, and no parser either.

type drawn struct {
	text string
	at   func(*scene) *big.Rat
}

// A scene is a point, and the values of the names that loops and series bind.
type scene struct {
	x     []float64
	bound map[string]*big.Rat
}

func (s *scene) whole(f drawn) int { return int(f.at(s).Num().Int64()) }

func (s *scene) with(name string, value *big.Rat, f drawn) *big.Rat {
	outer := s.bound[name]
	defer func() { s.bound[name] = outer }()
	s.bound[name] = value
	return f.at(s)
}

func integer(x int) *big.Rat { return big.NewRat(int64(x), 1) }

func truth(holds bool) *big.Rat {
	if holds {
		return integer(1)
	}
	return integer(0)
}

func floor(x *big.Rat) *big.Rat { return new(big.Rat).SetInt(new(big.Int).Div(x.Num(), x.Denom())) }

// A writer draws formulas over the domain of a drawer.
type writer struct {
	*drawer
	values   []float64 // distinct
	hasPos   bool
	size     int // of every list in the data
	lists    map[string][]float64
	matrix   [][]float64
	ragged   [][]float64
	colours  []string
	series   []drawn  // the formula of each
	counters []string // the names that are bound to a position
	inexact  bool     // whether to use the cosines
}

func newWriter(d *drawer) *writer {
	p, isPermutation := d.domain.(solver.Permutations)
	w := &writer{drawer: d, values: distinctValues(d.domain), size: max(d.n, len(p.Values), 2) + 1, lists: map[string][]float64{}}
	w.hasPos = isPermutation && len(w.values) == len(p.Values)
	for i := range w.size {
		w.lists["w"] = append(w.lists["w"], float64(d.IntN(9)-2))
		w.lists["price"] = append(w.lists["price"], float64(d.IntN(60))/10)
		w.lists["cos"] = append(w.lists["cos"], math.Cos(float64(d.IntN(4)))/3)
		w.colours = append(w.colours, []string{"red", "blue", "green"}[min(i, d.IntN(3))])
		w.matrix, w.ragged = append(w.matrix, nil), append(w.ragged, []float64{})
		for j := range w.size {
			w.matrix[i] = append(w.matrix[i], float64(d.IntN(12)))
			if j < 2 && d.IntN(3) > 0 {
				w.ragged[i] = append(w.ragged[i], float64(d.IntN(5)))
			}
		}
	}
	return w
}

func (w *writer) constant(x int) drawn {
	return drawn{fmt.Sprintf("(%d)", x), func(*scene) *big.Rat { return integer(x) }}
}

// position draws the index of a position that does not depend on the point.
func (w *writer) position() drawn {
	if len(w.counters) == 0 || w.IntN(4) == 0 {
		return w.constant(w.IntN(2*w.n) - w.n)
	}
	name, back := pick(w.drawer, w.counters...), w.IntN(3)/2
	return drawn{fmt.Sprintf("%s - %d", name, back), func(s *scene) *big.Rat { return new(big.Rat).Sub(s.bound[name], integer(back)) }}
}

func (w *writer) valueAt(p drawn) drawn {
	return drawn{"x[" + p.text + "]", func(s *scene) *big.Rat { return rational(s.x[(s.whole(p)+w.n)%w.n]) }}
}

func (w *writer) placeOf(v drawn) drawn {
	return drawn{"pos(" + v.text + ")", func(s *scene) *big.Rat {
		return integer(slices.Index(append(slices.Clone(s.x), nearest(v.at(s))), nearest(v.at(s))))
	}}
}

func (w *writer) atom() drawn {
	if !w.hasPos || w.IntN(3) > 0 {
		return w.valueAt(w.position())
	}
	v := pick(w.drawer, w.values...)
	return w.placeOf(drawn{fmt.Sprint(v), func(*scene) *big.Rat { return rational(v) }})
}

// index draws a whole number from 0 up to a size.
func (w *writer) index(depth, size int) drawn {
	switch w.IntN(5) {
	case 0:
		return w.constant(w.IntN(size))
	case 1:
		return remainder(w.number(depth-1), size)
	}
	_, isBoolean := w.domain.(solver.Booleans)
	if a := w.atom(); !isBoolean && size == w.size && !slices.ContainsFunc(w.points, func(x []float64) bool {
		return slices.ContainsFunc(x, func(v float64) bool { return v < 0 || v >= float64(size) || v != math.Floor(v) })
	}) && !slices.ContainsFunc(w.values, func(v float64) bool { return v < 0 || v >= float64(size) || v != math.Floor(v) }) {
		return a
	}
	return remainder(w.atom(), size)
}

func remainder(a drawn, size int) drawn {
	return drawn{fmt.Sprintf("(%s) // 1 %% %d", a.text, size), func(s *scene) *big.Rat {
		return new(big.Rat).SetInt(new(big.Int).Mod(floor(a.at(s)).Num(), big.NewInt(int64(size))))
	}}
}

func (w *writer) lookUp(depth int) drawn {
	i, j := w.index(depth, w.size), w.index(depth, w.size)
	switch w.IntN(7) {
	case 0, 1:
		text := fmt.Sprintf(pick(w.drawer, "d[%s, %s]", "d[%s][%s]"), i.text, j.text)
		return drawn{text, func(s *scene) *big.Rat { return rational(w.matrix[s.whole(i)][s.whole(j)]) }}
	case 2:
		return drawn{fmt.Sprintf("sum(r + 1 for r in ragged[%s])", i.text), func(s *scene) *big.Rat {
			sum := 0.0
			for _, r := range w.ragged[s.whole(i)] {
				sum += r + 1
			}
			return rational(sum)
		}}
	}
	name := pick(w.drawer, "w", "price")
	if w.inexact && w.IntN(2) == 0 {
		name = "cos"
	}
	return drawn{name + "[" + i.text + "]", func(s *scene) *big.Rat { return rational(w.lists[name][s.whole(i)]) }}
}

func (w *writer) entryOfSeries(depth int) drawn {
	which, p := w.IntN(len(w.series)), w.position()
	if w.IntN(3) == 0 {
		p = w.index(depth, w.n)
	}
	formula := w.series[which]
	return drawn{fmt.Sprintf("s%d[%s]", which, p.text), func(s *scene) *big.Rat {
		entry := integer(1)
		for q := range (s.whole(p)+w.n)%w.n + 1 {
			entry = formula.at(&scene{s.x, map[string]*big.Rat{"p": integer(q), "before": entry}})
		}
		return entry
	}}
}

func combined(format string, a, b drawn, apply func(z, x, y *big.Rat) *big.Rat) drawn {
	return drawn{fmt.Sprintf(format, a.text, b.text), func(s *scene) *big.Rat { return apply(new(big.Rat), a.at(s), b.at(s)) }}
}

func least(_, x, y *big.Rat) *big.Rat    { return slices.MinFunc([]*big.Rat{x, y}, (*big.Rat).Cmp) }
func greatest(_, x, y *big.Rat) *big.Rat { return slices.MaxFunc([]*big.Rat{x, y}, (*big.Rat).Cmp) }

func (w *writer) number(depth int) drawn {
	if depth <= 0 {
		return pick(w.drawer, w.atom(), w.atom(), w.constant(w.IntN(7)-2))
	}
	switch kind := w.IntN(16); {
	case kind < 4:
		return w.lookUp(depth)
	case kind == 4 && len(w.series) > 0:
		return w.entryOfSeries(depth)
	case kind < 7:
		return w.loop(depth)
	case kind == 7:
		return w.condition(depth - 1)
	}
	a, b, divisor := w.number(depth-1), w.number(w.IntN(depth)), w.constant(2+w.IntN(3))
	switch w.IntN(11) {
	case 0:
		return combined("(%s - %s)", a, b, (*big.Rat).Sub)
	case 1:
		return combined("(%s * %s)", a, w.atom(), (*big.Rat).Mul)
	case 2:
		return combined("(%s / %s)", a, divisor, (*big.Rat).Quo)
	case 3:
		return combined("(%s // %s)", a, divisor, func(z, x, y *big.Rat) *big.Rat { return floor(z.Quo(x, y)) })
	case 4:
		return combined("(%s %% %s)", a, divisor, func(z, x, y *big.Rat) *big.Rat { return z.Sub(x, z.Mul(floor(z.Quo(x, y)), y)) })
	case 5:
		return combined("abs(%s - %s)", a, b, func(z, x, y *big.Rat) *big.Rat { return z.Abs(z.Sub(x, y)) })
	case 6:
		return combined("min(%s, %s)", a, b, least)
	case 7:
		return combined("max([%s, %s])", a, b, greatest)
	case 8:
		return combined("(%s - %s)^2", w.number(0), w.lookUp(0), func(z, x, y *big.Rat) *big.Rat { return z.Mul(z.Sub(x, y), z) })
	case 9:
		c := w.condition(depth - 1)
		return drawn{fmt.Sprintf("(%s if %s else %s)", a.text, c.text, b.text), func(s *scene) *big.Rat {
			return []drawn{b, a}[c.at(s).Sign()].at(s)
		}}
	}
	return combined("(%s + %s)", a, b, (*big.Rat).Add)
}

// over draws a function of a comprehension over the positions, as a fold of its entries.
func (w *writer) over(function string, body, guard func() drawn, fold func(z, x, y *big.Rat) *big.Rat, start *big.Rat) drawn {
	name := fmt.Sprintf("q%d", len(w.counters))
	w.counters = append(w.counters, name)
	entry, condition := body(), guard()
	w.counters = w.counters[:len(w.counters)-1]
	return drawn{fmt.Sprintf("%s(%s for %s in range(n) if %s)", function, entry.text, name, condition.text), func(s *scene) *big.Rat {
		total := start
		for q := range w.n {
			switch {
			case s.with(name, integer(q), condition).Sign() == 0:
			case total == nil:
				total = s.with(name, integer(q), entry)
			default:
				total = fold(new(big.Rat), total, s.with(name, integer(q), entry))
			}
		}
		return total
	}}
}

func (w *writer) always() drawn { return w.constant(1) }

func (w *writer) guard() drawn {
	if w.IntN(4) == 0 {
		return w.condition(0)
	}
	return w.always()
}

func (w *writer) loop(depth int) drawn {
	body := func() drawn { return w.number(depth - 1) }
	switch w.IntN(6) {
	case 0:
		return w.over("max", body, w.always, greatest, nil)
	case 1:
		return w.over("min", body, w.always, least, nil)
	}
	return w.over("sum", body, w.guard, (*big.Rat).Add, integer(0))
}

var comparisons = map[string][]int{"<": {-1}, "<=": {-1, 0}, "==": {0}, "!=": {-1, 1}, ">=": {0, 1}, ">": {1}}

func (w *writer) condition(depth int) drawn {
	body := func() drawn { return w.condition(depth - 1) }
	switch kind := w.IntN(12); {
	case kind == 0:
		i := w.index(0, w.size)
		return drawn{"(colour[" + i.text + "] != 'red')", func(s *scene) *big.Rat { return truth(w.colours[s.whole(i)] != "red") }}
	case depth <= 0:
	case kind == 1:
		return combined("(%s and not %s)", body(), body(), func(_, x, y *big.Rat) *big.Rat { return truth(x.Sign() > y.Sign()) })
	case kind == 2:
		return combined("(%s or %s)", body(), body(), greatest)
	case kind == 3:
		return w.over("any", body, w.guard, greatest, integer(0))
	case kind == 4:
		return w.over("all", body, w.guard, least, integer(1))
	case kind == 5 && w.hasPos && len(w.values) > 1:
		value := combined("%s + %s", w.valueAt(w.position()), w.constant(w.IntN(2)), (*big.Rat).Add)
		return combined("(%s < %s)", w.placeOf(value), w.atom(), func(_, x, y *big.Rat) *big.Rat { return truth(x.Cmp(y) < 0) })
	}
	operator := pick(w.drawer, "<", "<=", "<=", "==", "!=", "!=", ">=", ">")
	return combined("(%s "+operator+" %s)", w.number(depth), w.number(w.IntN(depth+1)), func(_, x, y *big.Rat) *big.Rat {
		return truth(slices.Contains(comparisons[operator], x.Cmp(y)))
	})
}

// disguised draws a weighted sum that is linear, an assignment or quadratic in some view of the domain.
func (w *writer) disguised() drawn {
	sum, kind := w.constant(0), w.IntN(4)
	term := func(i int) drawn {
		atom := w.valueAt(w.constant(i % w.n))
		if v := w.values; kind%2 == 1 && w.hasPos {
			atom = w.placeOf(drawn{fmt.Sprint(v[i%len(v)]), func(*scene) *big.Rat { return rational(v[i%len(v)]) }})
		}
		if index := remainder(atom, w.size); kind >= 2 {
			return drawn{"price[" + index.text + "]", func(s *scene) *big.Rat { return rational(w.lists["price"][s.whole(index)]) }}
		}
		return atom
	}
	pairs := w.IntN(3) == 0
	for i := range 2 * w.n {
		summand := term(i)
		if pairs {
			summand = combined("abs(%s - %s)", summand, term(w.IntN(w.n)), func(z, x, y *big.Rat) *big.Rat { return z.Abs(z.Sub(x, y)) })
		}
		sum = combined("%s + %s / 3", sum, combined("%s * %s", w.constant(w.IntN(9)-3), summand, (*big.Rat).Mul), func(z, x, y *big.Rat) *big.Rat {
			return z.Add(x, z.Quo(y, integer(3)))
		})
	}
	return sum
}

// register makes a formula's meaning known to valueAt, and returns its text.
func register(f drawn) string {
	meanings[f.text] = func(x []float64) *big.Rat { return f.at(&scene{x, map[string]*big.Rat{}}) }
	return f.text
}

// problem draws a problem in the language. Only what it requires may be inexact.
func (w *writer) problem(objectives int) solver.Problem {
	p := solver.Problem{Domain: w.domain, Data: map[string]any{"d": w.matrix, "ragged": w.ragged, "colour": w.colours}}
	for name, list := range w.lists {
		p.Data[name] = list
	}
	w.counters = []string{"p"}
	for i := range w.IntN(3) {
		before := drawn{"before", func(s *scene) *big.Rat { return s.bound["before"] }}
		step := pick(w.drawer, before, combined("max(%s, %s)", before, w.number(1), greatest))
		formula := combined("%s + %s", step, w.lookUp(0), (*big.Rat).Add)
		w.series, p.Series = append(w.series, formula), append(p.Series, solver.Series{Name: fmt.Sprint("s", i), Formula: formula.text, Start: 1})
	}
	w.counters = nil
	number := func() drawn { return w.number(2 + w.IntN(2)) }
	if w.IntN(3) == 0 {
		number = w.disguised
	}
	for range objectives {
		p.Objectives = append(p.Objectives, solver.Objective{Maximize: w.IntN(2) == 0, Expression: solver.Expression{Formula: register(number())}})
	}
	for range min(w.IntN(4), len(w.points)) {
		w.inexact = false
		e := solver.Expression{Formula: register(number())}
		c := solver.Constraint{Expression: e, Max: new(math.Round(nearest(valueAt(w.domain, e, pick(w.drawer, w.points...)))))}
		if w.IntN(2) == 0 {
			w.inexact = w.IntN(4) == 0
			c = solver.Constraint{Require: register(w.condition(w.IntN(3)))}
		}
		p.Constraints = append(p.Constraints, c)
	}
	return p
}
