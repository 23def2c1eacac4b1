// Package rotor models the balancing of a bladed rotor: which blade goes into which slot, so that
// the unbalance that remains is least. It only builds the problem, and reads its answer.
package rotor

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"google.golang.org/protobuf/proto"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/client/internal/decimal"
	"github.com/permopt/permopt/client/internal/pool"
)

// A Rotor has one slot for each blade, evenly spaced: slot i of n is at the angle 360°·i/n.
// Every size is in the unit of Blades.
type Rotor struct {
	Blades []float64   // masses or static moments
	Disc   Unbalance   // of the disc without blades
	Pins   map[int]int // from a slot to the index of the blade that must stay in it

	MinNeighbour *float64 // the least difference between blades in adjacent slots
	MaxNeighbour *float64 // the greatest
	MaxOpposite  *float64 // the greatest difference between blades half a turn apart
}

// An Unbalance is a vector in the rotor's plane.
type Unbalance struct {
	Size  float64
	Angle float64 // in degrees from slot 0, in the direction in which the slots are numbered
}

// Problem minimises the square of the residual, (dx + Σ xᵢ cos θᵢ)² + (dy + Σ xᵢ sin θᵢ)², where
// xᵢ is the blade in slot i and (dx, dy) is the disc's unbalance. Its names count slots from 1.
func (r Rotor) Problem() (*permoptv1.Problem, error) {
	if err := r.check(); err != nil {
		return nil, err
	}
	n := len(r.Blades)
	across, up := r.components()
	problem := &permoptv1.Problem{
		Name:   "rotor",
		Domain: &permoptv1.Domain{Kind: &permoptv1.Domain_Permutations{Permutations: &permoptv1.Permutations{Values: r.Blades}}},
		Objectives: []*permoptv1.Objective{{
			Name:  "residual squared",
			Sense: &permoptv1.Objective_Minimize{Minimize: &permoptv1.Expression{Squares: []*permoptv1.Square{across, up}}},
		}},
	}
	for slot := range n {
		problem.Variables = append(problem.Variables, "slot"+strconv.Itoa(slot+1))
	}
	problem.Constraints = slices.Concat(r.pins(), r.neighbours(), r.opposites())
	return problem, nil
}

// Residual is the unbalance with the given value in each slot.
func (r Rotor) Residual(point []float64) Unbalance {
	// The slots' directions sum to 0, so taking one value from all changes nothing, and keeps
	// the digits that the large masses would round away.
	x, y := direction(r.Disc.Angle)
	x, y = x*r.Disc.Size, y*r.Disc.Size
	for slot, value := range point {
		cos, sin := direction(SlotAngle(slot, len(point)))
		x, y = x+(value-point[0])*cos, y+(value-point[0])*sin
	}
	return Unbalance{Size: math.Hypot(x, y), Angle: math.Mod(math.Atan2(y, x)*180/math.Pi+360, 360)}
}

// Arrangement returns the index of the blade in each slot at a point of the problem.
func (r Rotor) Arrangement(point []float64) ([]int, error) {
	if err := r.check(); err != nil {
		return nil, err
	}
	if len(point) != len(r.Blades) {
		return nil, fmt.Errorf("%d values for %d slots", len(point), len(r.Blades))
	}
	return pool.Assign(r.Blades, point, r.Pins)
}

// SlotAngle is the angle of a slot of n, in degrees.
func SlotAngle(slot, n int) float64 { return 360 * float64(slot) / float64(n) }

func (r Rotor) check() error {
	n := len(r.Blades)
	if n < 2 {
		return errors.New("a rotor needs at least two blades")
	}
	for _, size := range []*float64{&r.Disc.Size, r.MinNeighbour, r.MaxNeighbour, r.MaxOpposite} {
		if size != nil && !(*size >= 0 && *size <= math.MaxFloat64) {
			return fmt.Errorf("an unbalance or a difference is a finite number, 0 or more, not %v", *size)
		}
	}
	if r.MinNeighbour != nil && r.MaxNeighbour != nil && *r.MinNeighbour > *r.MaxNeighbour {
		return fmt.Errorf("the least difference between neighbours, %v, is above the greatest, %v", *r.MinNeighbour, *r.MaxNeighbour)
	}
	if r.MaxOpposite != nil && n%2 == 1 {
		return fmt.Errorf("%d blades have no opposites: that takes an even number", n)
	}
	pinned := map[int]bool{}
	for slot, blade := range r.Pins {
		if slot < 0 || slot >= n || blade < 0 || blade >= n || pinned[blade] {
			return fmt.Errorf("pins need slots and different blades from 0 to %d", n-1)
		}
		pinned[blade] = true
	}
	return nil
}

func (r Rotor) components() (across, up *permoptv1.Square) {
	cos, sin := direction(r.Disc.Angle)
	across, up = &permoptv1.Square{}, &permoptv1.Square{}
	if r.Disc.Size > 0 {
		across.Constant, up.Constant = r.Disc.Size*cos, r.Disc.Size*sin
	}
	for slot := range r.Blades {
		cos, sin := direction(SlotAngle(slot, len(r.Blades)))
		across.Linear, up.Linear = append(across.Linear, cos), append(up.Linear, sin)
	}
	return across, up
}

// direction returns the cosine and sine of an angle in degrees. It works within one quadrant, so
// that they are exact at right angles.
func direction(degrees float64) (cos, sin float64) {
	degrees = math.Mod(math.Mod(degrees, 360)+360, 360)
	sin, cos = math.Sincos(math.Mod(degrees, 90) * math.Pi / 180)
	for ; degrees >= 90; degrees -= 90 {
		cos, sin = 0-sin, cos
	}
	return cos, sin
}

func (r Rotor) pins() (constraints []*permoptv1.Constraint) {
	for _, slot := range slices.Sorted(maps.Keys(r.Pins)) {
		value := r.Blades[r.Pins[slot]]
		constraints = append(constraints, &permoptv1.Constraint{
			Name:       fmt.Sprintf("pin in slot %d", slot+1),
			Expression: &permoptv1.Expression{Terms: []*permoptv1.Term{term(1, slot)}},
			Min:        proto.Float64(value),
			Max:        proto.Float64(value),
		})
	}
	return constraints
}

func (r Rotor) neighbours() (constraints []*permoptv1.Constraint) {
	n := len(r.Blades)
	for i := range n {
		if c := difference("neighbours", i, (i+1)%n, r.MinNeighbour, r.MaxNeighbour); c != nil && (n > 2 || i == 0) {
			constraints = append(constraints, c)
		}
	}
	return constraints
}

func (r Rotor) opposites() (constraints []*permoptv1.Constraint) {
	half := len(r.Blades) / 2
	for i := range half {
		if c := difference("opposites", i, i+half, nil, r.MaxOpposite); c != nil {
			constraints = append(constraints, c)
		}
	}
	return constraints
}

// difference holds |xᵢ − xⱼ| from least to most, or returns nil if that says nothing. Only a least
// difference needs the square; a greatest one alone is linear.
func difference(name string, i, j int, least, most *float64) *permoptv1.Constraint {
	c := &permoptv1.Constraint{Name: fmt.Sprintf("%s %d and %d", name, i+1, j+1)}
	switch {
	case least != nil && *least > 0:
		c.Expression = &permoptv1.Expression{Terms: []*permoptv1.Term{term(1, i, i), term(-2, i, j), term(1, j, j)}}
		c.Min = squared(*least)
		if most != nil {
			c.Max = squared(*most)
		}
	case most != nil:
		c.Expression = &permoptv1.Expression{Terms: []*permoptv1.Term{term(1, i), term(-1, j)}}
		c.Min, c.Max = proto.Float64(0-*most), proto.Float64(*most)
	default:
		return nil
	}
	return c
}

func term(coefficient float64, slots ...int) *permoptv1.Term {
	t := &permoptv1.Term{Coefficient: coefficient}
	for _, slot := range slots {
		t.Variables = append(t.Variables, int32(slot))
	}
	return t
}

// squared squares the decimal spelling of x. In doubles 0.2² is above 0.04, which would forbid a
// difference of exactly 0.2.
func squared(x float64) *float64 {
	exact := decimal.Of(x)
	return proto.Float64(decimal.Nearest(exact.Mul(exact, exact)))
}
