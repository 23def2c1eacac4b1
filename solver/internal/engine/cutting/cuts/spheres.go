package cuts

import (
	"container/heap"
	"encoding/binary"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/oracle"
)

// The walk of one fallback lists vertices of at most this many coordinates in all.
const walkBudget = 1 << 16

// twoSpheres is the fallback: the plane in which the domain's sphere meets a sphere about the apex
// with no feasible point inside. With the first centred at 0, that plane is apex·x = constant.
//
// The paper takes the radius from the adjacent vertices, which proves nothing of points that are not
// adjacent. Here the sphere grows through the domain's vertices, nearest first, until one is feasible.
func (l *loop) twoSpheres() cut {
	w := l.cone.apex
	level := l.walk(w)
	// The order of the walk is only as good as its sums.
	margin := 4 * float64(len(w)+1) * model.Epsilon * floats.Norm(w, 1)
	return l.cone.normalized(slices.Clone(w), level+margin)
}

// walk returns a level that w·x does not exceed at any feasible point. Each vertex has a path to the
// best along which w·x never falls, so a search of neighbours, best first, meets them in order.
func (l *loop) walk(w []float64) float64 {
	m, seen, x := l.best.Model, map[string]bool{}, make([]float64, len(w))
	var queue vertices
	var key []byte
	push := func(p model.Point) {
		key = key[:0]
		for _, rank := range p {
			key = binary.AppendUvarint(key, uint64(rank))
		}
		if !seen[string(key)] {
			seen[string(key)] = true
			l.Domain.Coordinates(p, x)
			heap.Push(&queue, vertex{slices.Clone(p), floats.Dot(w, x)})
		}
	}
	push(l.farthest(w))
	for len(queue) > 0 {
		v := heap.Pop(&queue).(vertex)
		if p := v.point[:m.N]; m.Feasible(p) && m.InSubset(p) {
			l.best.Offer(p)
			return v.level
		}
		for neighbour := range oracle.Neighbours(l.Domain, v.point) {
			if len(seen)*len(w) > walkBudget || l.run.Stopped() {
				return v.level
			}
			push(neighbour)
		}
	}
	return -2 * floats.Norm(w, 1) // below every point: none is feasible
}

type vertex struct {
	point model.Point
	level float64
}

// vertices is a heap with the highest level on top.
type vertices []vertex

func (v vertices) Len() int           { return len(v) }
func (v vertices) Less(i, j int) bool { return v[i].level > v[j].level }
func (v vertices) Swap(i, j int)      { v[i], v[j] = v[j], v[i] }
func (v *vertices) Push(item any)     { *v = append(*v, item.(vertex)) }

func (v *vertices) Pop() any {
	last := (*v)[len(*v)-1]
	*v = (*v)[:len(*v)-1]
	return last
}
