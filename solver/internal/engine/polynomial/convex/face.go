// Package convex follows Yakovlev and Pichugina, "On Constrained Optimization of Polynomials on
// Permutation Set". Every point of a domain is a vertex of its polytope, so a polynomial can be
// replaced by a convex function with the same values there. The least value of such an extension
// over the polytope is a bound, and the tangent plane at any iterate proves one by a sort.
package convex

import (
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/oracle"
)

// An extension is convex on a face, and at most its polynomial at the face's points. It equals the
// polynomial there unless values are left out, or it is a [minorant].
type extension interface {
	// restrict prepares for a face, which add then refers to.
	restrict(f *face)
	// add returns the value at x, and adds scale times a subgradient to gradient. The noise bounds
	// the rounding error of that tangent plane anywhere on the face.
	add(x []float64, scale float64, gradient []float64) (value, noise float64)
	// steps estimates the work of add.
	steps() int
}

// A face is the polytope of the completions of a partial point, with the sphere through them.
type face struct {
	*model.Partial
	*oracle.Projector
	free      []int   // ascending
	low, high float64 // of the values that are left
	centre    float64 // every free coordinate of the sphere's centre
	radius    float64 // squared; the greatest over the completions
	spherical bool    // whether every completion has that radius
	flat      bool    // whether they all have the same sum
	squares   []float64
	prepared  int // the steps that extensions took to restrict themselves to it
}

func newFace(d *model.Domain) *face {
	f := &face{Projector: oracle.NewProjector(oracle.NewSorter(d))}
	f.spherical, f.flat = d.Full() || d.Boolean, d.Full() && !d.Signed
	f.moveTo(model.NewPartial(d))
	return f
}

// moveTo makes this the face of p, which must have a free position.
func (f *face) moveTo(p *model.Partial) {
	f.Partial, f.free, f.prepared = p, f.free[:0], 0
	f.Restrict(p)
	for i, rank := range p.Point {
		if rank == model.Free {
			f.free = append(f.free, i)
		}
	}
	if p.Boolean {
		f.low, f.high = p.Values[0], p.Values[1]
		f.centre = (f.low + f.high) / 2
		f.radius = float64(len(f.free)) * (f.high - f.centre) * (f.high - f.centre)
		return
	}
	f.low, f.high, f.centre = p.Values[f.Pool[0]], p.Values[f.Pool[len(f.Pool)-1]], 0
	if p.Signed {
		f.low = -f.high
	} else {
		for _, rank := range f.Pool {
			f.centre += p.Values[rank] / float64(len(f.Pool))
		}
	}
	f.squares, f.radius = f.squares[:0], 0
	for _, rank := range f.Pool {
		f.squares = append(f.squares, (p.Values[rank]-f.centre)*(p.Values[rank]-f.centre))
	}
	if !f.spherical {
		slices.Sort(f.squares)
	}
	for _, square := range f.squares[len(f.Pool)-len(f.free):] {
		f.radius += square
	}
}

// enter moves x to the nearest point of the face.
func (f *face) enter(x []float64) {
	for _, i := range f.Trail {
		x[i] = f.Values[f.Point[i]]
	}
	// Far from the face a projection cancels digits, so it is done twice.
	f.Project(x)
	f.Project(x)
	for _, i := range f.free {
		x[i] = min(max(x[i], f.low), f.high)
	}
}

// excess returns Σ (xᵢ − centre)² − radius, which is at most 0 on the face.
func (f *face) excess(x []float64) float64 {
	sum := -f.radius
	for _, i := range f.free {
		sum += (x[i] - f.centre) * (x[i] - f.centre)
	}
	return sum
}

// addExcess adds scale times the gradient of excess.
func (f *face) addExcess(x []float64, scale float64, gradient []float64) {
	for _, i := range f.free {
		gradient[i] += 2 * scale * (x[i] - f.centre)
	}
}
