package model

import (
	"cmp"
	"slices"
)

// Number is the arithmetic of a form: scaled integers if exact, else floating point.
type Number interface{ int64 | float64 }

// A Form is the sum of its parts. In a compiled one, Linear ascends by position with no repeats,
// and Terms are distinct, of degree 2 or more, each with ascending variables.
type Form[T Number] struct {
	Values     []T // Domain.Values in this arithmetic; set by Compile
	Constant   T
	Linear     []Entry[T]
	Terms      []Term[T]
	Squares    []Square[T]
	Assignment []T // empty, or Σ Assignment[i·k + rank(i)]
	Quadratic  []Quadratic[T]
	Rounded    bool // some number only approximates what the user meant, so the form cannot be exact
}

// An Entry is Coef·x[Pos].
type Entry[T Number] struct {
	Pos  int
	Coef T
}

// A Term is Coef times the product of x over Vars.
type Term[T Number] struct {
	Coef T
	Vars []int
}

// A Square is Weight·(Constant + Linear·x)².
type Square[T Number] struct {
	Weight, Constant T
	Linear           []Entry[T]
}

// A Quadratic is Σᵢⱼ Flow[i·n + j]·Distance[rank(i)·k + rank(j)].
type Quadratic[T Number] struct {
	Flow, Distance []T
}

// Sparse returns the entries of a row that are not zero.
func Sparse[T Number](row []T) []Entry[T] {
	count := 0
	for _, coef := range row {
		if coef != 0 {
			count++
		}
	}
	entries := make([]Entry[T], 0, count)
	for i, coef := range row {
		if coef != 0 {
			entries = append(entries, Entry[T]{i, coef})
		}
	}
	return entries
}

// Dense returns entries as a row of n coefficients.
func Dense[T Number](entries []Entry[T], n int) []T {
	row := make([]T, n)
	for _, e := range entries {
		row[e.Pos] += e.Coef
	}
	return row
}

// Dot returns the sum of the entries at a point.
func Dot[T Number](entries []Entry[T], values []T, p Point) T {
	var sum T
	for _, e := range entries {
		sum += e.Coef * values[p[e.Pos]]
	}
	return sum
}

// At returns the value of a compiled form at a point.
func (f *Form[T]) At(p Point) T {
	sum := f.Constant + Dot(f.Linear, f.Values, p)
	for _, t := range f.Terms {
		product := t.Coef
		for _, i := range t.Vars {
			product *= f.Values[p[i]]
		}
		sum += product
	}
	for _, s := range f.Squares {
		inner := s.Constant + Dot(s.Linear, f.Values, p)
		sum += s.Weight * inner * inner
	}
	n, k := len(p), len(f.Values)
	if len(f.Assignment) != 0 {
		for i, rank := range p {
			sum += f.Assignment[i*k+rank]
		}
	}
	for _, q := range f.Quadratic {
		for i, rank := range p {
			flow, distance := q.Flow[i*n:][:n], q.Distance[rank*k:][:k]
			for j, other := range p {
				sum += flow[j] * distance[other]
			}
		}
	}
	return sum
}

// Negated returns −f.
func (f Form[T]) Negated() Form[T] { return f.Map(func(x T) T { return -x }) }

// Map returns a copy with a change made to each coefficient that the value is linear in.
func (f Form[T]) Map(change func(T) T) Form[T] {
	return mapForm(f,
		func(x T, _ int) T { return change(x) },
		func(_ int, inner Square[T]) Square[T] { return inner },
		func(_ int, flow []T) []T { return flow })
}

// mapForm copies a form with its outer coefficients changed: those that the value is linear in.
// Outer is told what a coefficient multiplies: a part d ≥ 0 is a product of d values, and a part ^j
// is the j-th of the squares and then the flows. Those come from the other two functions.
func mapForm[T, U Number](f Form[T], outer func(x T, part int) U, square func(int, Square[T]) Square[U], flow func(int, []T) []U) Form[U] {
	table := func(numbers []T, part int) []U {
		mapped := make([]U, len(numbers))
		for i, x := range numbers {
			mapped[i] = outer(x, part)
		}
		return mapped
	}
	g := Form[U]{Constant: outer(f.Constant, 0), Assignment: table(f.Assignment, 0), Rounded: f.Rounded}
	g.Linear = make([]Entry[U], len(f.Linear))
	for i, e := range f.Linear {
		g.Linear[i] = Entry[U]{e.Pos, outer(e.Coef, 1)}
	}
	g.Terms = make([]Term[U], len(f.Terms))
	for i, t := range f.Terms {
		g.Terms[i] = Term[U]{outer(t.Coef, len(t.Vars)), t.Vars}
	}
	for i, s := range f.Squares {
		mapped := square(i, s)
		mapped.Weight = outer(s.Weight, ^i)
		g.Squares = append(g.Squares, mapped)
	}
	for i, q := range f.Quadratic {
		g.Quadratic = append(g.Quadratic, Quadratic[U]{flow(i, q.Flow), table(q.Distance, ^(len(f.Squares) + i))})
	}
	return g
}

// merged returns the form with like terms added up. A sum that cancels keeps its place, so that
// the integer and floating-point forms of an expression have the same shape.
func (f Form[T]) merged() Form[T] {
	var terms []Term[T]
	f.Linear = slices.Clip(f.Linear)
	for _, t := range f.Terms {
		switch {
		case t.Coef == 0:
		case len(t.Vars) == 0:
			f.Constant += t.Coef
		case len(t.Vars) == 1:
			f.Linear = append(f.Linear, Entry[T]{t.Vars[0], t.Coef})
		case slices.IsSorted(t.Vars):
			terms = append(terms, t)
		default:
			terms = append(terms, Term[T]{t.Coef, slices.Sorted(slices.Values(t.Vars))})
		}
	}
	f.Linear = mergeBy(f.Linear,
		func(a, b Entry[T]) int { return cmp.Compare(a.Pos, b.Pos) },
		func(sum *Entry[T], e Entry[T]) { sum.Coef += e.Coef })
	f.Terms = mergeBy(terms,
		func(a, b Term[T]) int { return slices.Compare(a.Vars, b.Vars) },
		func(sum *Term[T], t Term[T]) { sum.Coef += t.Coef })
	return f
}

// mergeBy returns the items in order, with equal ones added up. It leaves its argument as it is.
func mergeBy[E any](items []E, compare func(a, b E) int, add func(sum *E, item E)) []E {
	if slices.IsSortedFunc(items, func(a, b E) int { return cmp.Or(compare(a, b), -1) }) {
		return items
	}
	sorted := slices.Clone(items)
	slices.SortFunc(sorted, compare)
	sums := sorted[:1]
	for _, item := range sorted[1:] {
		if last := &sums[len(sums)-1]; compare(*last, item) == 0 {
			add(last, item)
		} else {
			sums = append(sums, item)
		}
	}
	return sums
}
