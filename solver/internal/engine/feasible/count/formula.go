package count

import (
	"math/big"

	"github.com/permopt/permopt/solver/internal/model"
)

// A shape is all that the number of a subtree's points depends on.
type shape struct {
	open   int
	stocks []int // what is left in each stock that has something, but for a signed zero
	zeros  int   // what is left of a signed zero, which takes no sign
}

func shapeOf(d *model.Domain, open int, left []int) shape {
	s := shape{open: open}
	if hasZero(d) {
		s.zeros, left = left[0], left[1:]
	}
	for _, copies := range left {
		if copies > 0 {
			s.stocks = append(s.stocks, copies)
		}
	}
	return s
}

func hasZero(d *model.Domain) bool { return d.Signed && len(d.Values)%2 == 1 }

// Size returns the number of points of a domain, or nil if stopped says so on the way.
func Size(d *model.Domain, stopped func() bool) *big.Int {
	if d.N == 1 && d.Subset == model.Odd {
		return new(big.Int)
	}
	return shapeOf(d, d.N, d.Supply).points(d, stopped)
}

// points returns the number of ways to fill the open positions, or nil if stopped. With one position
// open or none, it takes the parity to be right.
func (s shape) points(d *model.Domain, stopped func() bool) *big.Int {
	switch {
	case d.Boolean:
		return new(big.Int).Lsh(big.NewInt(1), uint(s.open))
	case d.Subset == model.Cyclic: // the open paths, joined into one cycle
		return product(1, s.open-1, stopped)
	case d.Subset != model.All: // half of open!
		return product(3, s.open, stopped)
	case d.Full():
		return s.multinomial(d.Signed, stopped)
	}
	return s.selections(d.Signed, stopped)
}

// multinomial is open! ÷ Π copies!, times the choices of signs.
func (s shape) multinomial(signed bool, stopped func() bool) *big.Int {
	ways := multinomial(append([]int{s.zeros}, s.stocks...), stopped)
	if ways != nil && signed {
		ways.Lsh(ways, uint(s.open-s.zeros))
	}
	return ways
}

// selections counts partial permutations. If ways[j] fills j positions from the stocks so far, one
// more stock gives Σ C(j, t)·ways[j − t] over the t copies that it can supply.
func (s shape) selections(signed bool, stopped func() bool) *big.Int {
	var sign uint
	if signed {
		sign = 1
	}
	ways, singles := []*big.Int{big.NewInt(1)}, 0
	add := func(copies int, sign uint) {
		next := make([]*big.Int, min(len(ways)-1+copies, s.open)+1)
		for j := 0; j < len(next) && !stopped(); j++ {
			next[j] = convolve(ways, j, copies, func(t int) *big.Int { return new(big.Int).Lsh(big.NewInt(1), uint(t)*sign) }, stopped)
		}
		ways = next
	}
	add(s.zeros, 0)
	for _, copies := range s.stocks {
		if copies == 1 {
			singles++
		} else if !stopped() {
			add(copies, sign)
		}
	}
	return convolve(ways, s.open, singles, func(t int) *big.Int {
		ordered := product(singles-t+1, singles, stopped)
		if ordered != nil {
			ordered.Lsh(ordered, uint(t)*sign)
		}
		return ordered
	}, stopped)
}

// convolve returns Σ C(j, t)·ways[j − t]·fill(t) over t ≤ most, or nil if stopped.
func convolve(ways []*big.Int, j, most int, fill func(t int) *big.Int, stopped func() bool) *big.Int {
	first, sum := max(0, j-len(ways)+1), new(big.Int)
	choose := multinomial([]int{first, j - first}, stopped)
	for t := first; t <= min(j, most) && !stopped(); t++ {
		term := fill(t)
		if term != nil {
			sum.Add(sum, term.Mul(term, ways[j-t]).Mul(term, choose))
		}
		choose.Mul(choose, big.NewInt(int64(j-t))).Quo(choose, big.NewInt(int64(t+1)))
	}
	if stopped() {
		return nil
	}
	return sum
}

// multinomial returns (Σ parts)! ÷ Π part!, or nil if stopped. It goes by the power of each prime
// (Legendre's formula), since a long division could not be interrupted.
func multinomial(parts []int, stopped func() bool) *big.Int {
	total := 0
	for _, part := range parts {
		total += part
	}
	powers := make([]int, total+1) // of each number, until it is split into its factors
	for _, part := range parts {
		for x := 2; x <= part; x++ {
			powers[x]--
		}
	}
	var factors []int
	for x := total; x >= 2; x-- {
		powers[x]++
		divisor := 2
		for divisor*divisor <= x && x%divisor != 0 {
			divisor++
		}
		if divisor*divisor <= x {
			powers[divisor] += powers[x]
			powers[x/divisor] += powers[x]
			continue
		}
		for range powers[x] {
			factors = append(factors, x)
		}
	}
	return multiply(0, len(factors)-1, func(j int) int { return factors[j] }, stopped)
}

// product returns first·(first+1)·…·last, or nil if stopped.
func product(first, last int, stopped func() bool) *big.Int {
	return multiply(first, last, func(j int) int { return j }, stopped)
}

// multiply returns factor(first)·…·factor(last), by halves, or nil if stopped.
func multiply(first, last int, factor func(int) int, stopped func() bool) *big.Int {
	switch {
	case first > last:
		return big.NewInt(1)
	case first == last:
		return big.NewInt(int64(factor(first)))
	}
	middle := (first + last) / 2
	a, b := multiply(first, middle, factor, stopped), multiply(middle+1, last, factor, stopped)
	if a == nil || b == nil || last-first > pollFactors && stopped() {
		return nil
	}
	return a.Mul(a, b)
}

// A product of no more factors than this takes microseconds, and is finished even after a stop.
const pollFactors = 1000
