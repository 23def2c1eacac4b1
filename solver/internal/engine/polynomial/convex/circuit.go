package convex

import (
	"fmt"
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/oracle"
)

// A circuit is one of the paper's extensions, for full permutations of the positive values
// g = x + shift. Its gates each extend a monomial, or sum the images of one. They come in the order
// in which they can be computed, and the gradient flows back through them (reverse-mode
// automatic differentiation).
type circuit struct {
	construction
	n           int
	shift, high float64
	logProduct  float64 // log Π g
	size        float64 // of the polynomial's parts
	degree      int

	gates    []gate
	index    map[string]int
	constant float64
	outputs  []model.Entry[float64] // gates and their weights
	y, slope []float64
}

type gate struct {
	operation
	inputs []int   // positions for a variable or a power, and else gates
	number float64 // μ for a power; for a sum, its value on the permutations
	// Size bounds the value's summands, as if nothing cancelled.
	value, size, adjoint float64
}

type operation int

const (
	variable     operation = iota
	power                  // Theorem 4
	product                // max(0, a·b + ½(c + d)), where c and d are sums of squares
	square                 // a·b with nothing added: convex if a = b, or beside a sum of squares
	sum                    // Σ inputs − number, which is 0 on the permutations
	sumOfSquares           // Σ inputs² − number, likewise
)

// The relative error that a circuit is allowed: far above that of its few thousand roundings.
const circuitError = 1e-9

// newCircuit returns the extension of sign·e, or nil if the domain does not suit it or it is too large.
func newCircuit(d *model.Domain, e *model.Expr, sign float64, how construction) *circuit {
	if !d.Full() || d.Signed || d.N > mostPositions || e.Float.Size() > mostGates {
		return nil
	}
	c := &circuit{construction: how, n: d.N, degree: e.Float.Degree(), index: map[string]int{}, y: make([]float64, d.N), slope: make([]float64, d.N)}
	low, high := d.Values[0], d.Values[len(d.Values)-1]
	if low <= 0 {
		c.shift = max(high-low, 1) - low
	}
	c.high = d.Values[len(d.Values)-1] + c.shift
	terms, size, ok := positive(&e.Float, sign, c.shift, c.high)
	for a := 0; a < len(terms) && ok; a++ {
		c.addTerm(terms[a])
		ok = !c.full()
	}
	c.size, c.index = size, nil
	if !ok {
		return nil
	}
	for i, rank := range oracle.NewSorter(d).Pool {
		c.y[i] = d.Values[rank] + c.shift
		c.logProduct += math.Log(c.y[i])
	}
	c.forward(true)
	return c
}

func (c *circuit) full() bool { return len(c.index) > mostGates }

func (c *circuit) addTerm(t model.Term[float64]) {
	output := func(gate int, weight float64) {
		c.outputs = append(c.outputs, model.Entry[float64]{Pos: gate, Coef: weight})
	}
	switch {
	case len(t.Vars) == 0 || t.Coef == 0:
		c.constant += t.Coef
	case len(t.Vars) == 2 && c.construction == recursive:
		i, j := t.Vars[0], t.Vars[1]
		output(c.push(gate{operation: square, inputs: []int{c.monomial([]int{i}), c.monomial([]int{j})}}), t.Coef)
		squares := c.images(sumOfSquares, []int{i})
		if i != j {
			output(squares, math.Abs(t.Coef)/2)
		} else {
			output(squares, max(0, -t.Coef))
		}
	default:
		// With its images added, a negative monomial leaves only positive ones.
		output(c.monomial(t.Vars), t.Coef)
		if t.Coef < 0 && len(t.Vars) > 1 {
			output(c.images(sum, t.Vars), -t.Coef)
		}
	}
}

func (c *circuit) push(g gate) int {
	c.gates = append(c.gates, g)
	return len(c.gates) - 1
}

// once returns the gate of a name, which it builds the first time.
func (c *circuit) once(name string, build func() gate) int {
	if _, known := c.index[name]; !known && !c.full() {
		c.index[name] = c.push(build())
	}
	return c.index[name]
}

// monomial returns a gate that is convex, never negative, and equal to the monomial on the permutations.
func (c *circuit) monomial(vars []int) int {
	return c.once(fmt.Sprint(vars), func() gate {
		switch {
		case len(vars) == 1:
			return gate{operation: variable, inputs: vars}
		case c.construction == smooth:
			return gate{operation: power, inputs: vars, number: float64(exponents(vars)[0])}
		}
		a, b := vars[:(len(vars)+1)/2], vars[(len(vars)+1)/2:]
		if slices.Equal(a, b) {
			return gate{operation: square, inputs: []int{c.monomial(a), c.monomial(a)}}
		}
		return gate{operation: product, inputs: []int{c.monomial(a), c.monomial(b), c.images(sumOfSquares, a), c.images(sumOfSquares, b)}}
	})
}

func (c *circuit) images(op operation, vars []int) int {
	powers := exponents(vars)
	return c.once(fmt.Sprint(op, powers), func() gate {
		g := gate{operation: op}
		eachImage(powers, c.n, func(image []int) bool {
			g.inputs = append(g.inputs, c.monomial(image))
			return !c.full()
		})
		return g
	})
}

// forward computes the gates at y. If y is a vertex, it can learn the constants of the sums there.
func (c *circuit) forward(learn bool) {
	logRatio := c.logProduct
	for i := 0; i < c.n && c.construction == smooth; i++ {
		logRatio -= math.Log(c.y[i])
	}
	for at := range c.gates {
		g := &c.gates[at]
		switch g.operation {
		case variable:
			g.value, g.size = c.y[g.inputs[0]], c.high
		case power:
			g.value = math.Exp(g.number * logRatio)
			for _, i := range g.inputs {
				g.value *= c.y[i]
			}
			g.size = g.value
		case product, square:
			a, b := &c.gates[g.inputs[0]], &c.gates[g.inputs[1]]
			g.value, g.size = a.value*b.value, a.size*b.size
			for _, in := range g.inputs[2:] {
				g.value, g.size = g.value+c.gates[in].value/2, g.size+c.gates[in].size/2
			}
			g.value = max(g.value, 0)
		default:
			g.value, g.size = 0, 0
			for _, in := range g.inputs {
				input := &c.gates[in]
				if g.operation == sum {
					g.value, g.size = g.value+input.value, g.size+input.size
				} else {
					g.value, g.size = g.value+input.value*input.value, g.size+input.size*input.size
				}
			}
			if learn {
				g.number = g.value
			}
			g.value, g.size = g.value-g.number, g.size+g.number
		}
	}
}

// backward passes the adjoints down to the slopes of the positions.
func (c *circuit) backward() {
	clear(c.slope)
	shared := 0.0 // the weight of −Σ log y
	for at := len(c.gates) - 1; at >= 0; at-- {
		g := &c.gates[at]
		for a, in := range g.inputs {
			switch {
			case g.operation == variable:
				c.slope[in] += g.adjoint
			case g.operation == power:
				c.slope[in] += g.adjoint * g.value / c.y[in]
			case g.operation == sum:
				c.gates[in].adjoint += g.adjoint
			case g.operation == sumOfSquares:
				c.gates[in].adjoint += 2 * g.adjoint * c.gates[in].value
			case g.value == 0: // a product that is cut off
			case a < 2:
				c.gates[in].adjoint += g.adjoint * c.gates[g.inputs[1-a]].value
			default:
				c.gates[in].adjoint += g.adjoint / 2
			}
		}
		if g.operation == power {
			shared += g.adjoint * g.value * g.number
		}
		g.adjoint = 0
	}
	for i, y := range c.y {
		c.slope[i] -= shared / y
	}
}

func (c *circuit) restrict(*face) {}

func (c *circuit) steps() int { return 30*len(c.gates) + 4*len(c.outputs) + 20*c.n }

func (c *circuit) add(x []float64, scale float64, gradient []float64) (value, noise float64) {
	for i := range x {
		c.y[i] = x[i] + c.shift
	}
	c.forward(false)
	value, size := c.constant, c.size
	for _, out := range c.outputs {
		g := &c.gates[out.Pos]
		value, size = value+out.Coef*g.value, size+math.Abs(out.Coef)*g.size
		g.adjoint += out.Coef
	}
	c.backward()
	for i, slope := range c.slope {
		gradient[i] += scale * slope
	}
	if c.construction == smooth { // its slopes are values over y
		size *= c.high / slices.Min(c.y)
	}
	return value, circuitError * float64(c.n*c.degree) * size
}
