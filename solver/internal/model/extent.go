package model

import (
	"maps"
	"math"
	"slices"
)

// Epsilon is the greatest relative error of one rounding.
const Epsilon = 0x1p-53

// A rowSize bounds Σ|coef·x| over the domain.
type rowSize func(d *Domain, row []Entry[float64]) float64

// looseSize gives every coefficient the largest value.
func looseSize(d *Domain, row []Entry[float64]) float64 {
	sum := 0.0
	for _, e := range row {
		sum += math.Abs(e.Coef)
	}
	return sum * d.Largest()
}

// tightSize pairs the largest coefficients with the largest values, at the price of a sort.
func tightSize(d *Domain, row []Entry[float64]) float64 {
	byPosition := make(map[int]float64, len(row))
	for _, e := range row {
		byPosition[e.Pos] += math.Abs(e.Coef)
	}
	coefs, sizes := slices.Sorted(maps.Values(byPosition)), d.sizes()
	sum := 0.0
	for i, coef := range coefs {
		sum += coef * sizes[len(sizes)-len(coefs)+i]
	}
	return sum
}

// magnitude bounds the sum of the sizes of a form's summands at any point.
func magnitude(d *Domain, f *Form[float64], size rowSize) float64 {
	sum, linear := math.Abs(f.Constant), slices.Clip(f.Linear)
	for _, t := range f.Terms {
		if len(t.Vars) == 1 {
			linear = append(linear, Entry[float64]{t.Vars[0], t.Coef})
		} else if t.Coef != 0 {
			sum += math.Abs(t.Coef) * math.Pow(d.Largest(), float64(len(t.Vars)))
		}
	}
	sum += size(d, linear)
	for _, s := range f.Squares {
		inner := math.Abs(s.Constant) + size(d, s.Linear)
		sum += math.Abs(s.Weight) * inner * inner
	}
	for row := range slices.Chunk(f.Assignment, len(d.Values)) {
		low, high := span(row)
		sum += max(-low, high)
	}
	for _, q := range f.Quadratic {
		low, high := span(q.Distance)
		for _, flow := range q.Flow {
			sum += math.Abs(flow) * max(-low, high)
		}
	}
	return sum
}

// extent bounds the values of a compiled form, part by part, before rounding is allowed for.
func extent(d *Domain, f *Form[float64]) (low, high float64) {
	add := func(coef, a, b float64) {
		low, high = low+min(coef*a, coef*b), high+max(coef*a, coef*b)
	}
	least, most := d.Values[0], d.Values[len(d.Values)-1]
	add(f.Constant, 1, 1)
	for _, e := range f.Linear {
		add(e.Coef, least, most)
	}
	for _, t := range f.Terms {
		degree := float64(len(t.Vars))
		if size := math.Pow(d.Largest(), degree); least >= 0 {
			add(t.Coef, math.Pow(least, degree), size)
		} else {
			add(t.Coef, -size, size)
		}
	}
	for _, s := range f.Squares {
		inner := math.Abs(s.Constant) + looseSize(d, s.Linear)
		add(s.Weight, 0, inner*inner)
	}
	for row := range slices.Chunk(f.Assignment, len(d.Values)) {
		a, b := span(row)
		add(1, a, b)
	}
	for _, q := range f.Quadratic {
		a, b := span(q.Distance)
		for _, flow := range q.Flow {
			add(flow, a, b)
		}
	}
	return low, high
}

func span(numbers []float64) (low, high float64) {
	low, high = numbers[0], numbers[0]
	for _, x := range numbers {
		if x < low {
			low = x
		} else if x > high {
			high = x
		}
	}
	return low, high
}

// roundings bounds how many roundings lie between the decimals of a form and its computed value.
func roundings(d *Domain, f *Form[float64]) float64 {
	count, longest := 8+len(f.Linear)+len(f.Terms)+len(f.Squares)+len(f.Quadratic)*d.N*d.N, 0
	if len(f.Assignment) != 0 {
		count += d.N
	}
	for _, t := range f.Terms {
		longest = max(longest, 2*len(t.Vars))
	}
	for _, s := range f.Squares {
		longest = max(longest, 2*len(s.Linear)+8)
	}
	return float64(count + longest)
}
