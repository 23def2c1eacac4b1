package lp

import "math"

// A breakpoint is the dual step at which the reduced cost of a column changes sign.
type breakpoint struct {
	step, pivot float64 // both are sizes
	column      int
}

// A pivot this much smaller than one that a shorter step offers is passed over.
const relativePivot = 1e-4

// entering is the bound-flipping ratio test for line r, whose variable is beyond a bound by the
// excess (Koberstein, "The dual simplex method: techniques for a fast and stable implementation").
// Along the dual step the objective is concave, and each breakpoint lowers its slope by what
// flipping that variable repairs. It returns the column at which the slope runs out, with the gain
// in the scaled objective, or −1 if the slope never does.
func (p *LP) entering(r int, excess float64) (k int, gain float64) {
	points, sign := p.breakpoints[:0], -math.Copysign(1, excess)
	for j, a := range p.line(r) {
		if math.Abs(a) < leastPivot {
			continue
		}
		if way := p.direction(p.nonbasic[j]); a*sign*way > 0 {
			a = math.Abs(a)
			points = append(points, breakpoint{max(p.d[j]*way, 0) / a, a, j})
		}
	}
	for i := len(points)/2 - 1; i >= 0; i-- {
		siftDown(points, i)
	}
	var chosen breakpoint
	slope, step, largest := math.Abs(excess), 0.0, 0.0
	for slope > primalTolerance {
		if len(points) == 0 {
			return -1, 0
		}
		next := points[0]
		points = pop(points)
		largest = max(largest, next.pivot)
		tied := (next.step-chosen.step)*chosen.pivot <= dualTolerance
		if next.pivot >= relativePivot*largest && (!tied || next.pivot > chosen.pivot) {
			chosen = next
		}
		v := p.nonbasic[next.column]
		gain += slope * (next.step - step)
		slope, step = slope-next.pivot*(p.upper[v]-p.lower[v]), next.step
	}
	// Harris's rule: among steps that differ by less than the tolerance, take the largest pivot.
	for reach := chosen.step + dualTolerance/max(largest, 1); len(points) > 0 && points[0].step <= reach; points = pop(points) {
		if points[0].pivot > chosen.pivot {
			chosen = points[0]
		}
	}
	return chosen.column, gain
}

// pop removes the shortest step from a heap. The standard heap would allocate.
func pop(heap []breakpoint) []breakpoint {
	last := len(heap) - 1
	heap[0] = heap[last]
	siftDown(heap[:last], 0)
	return heap[:last]
}

func siftDown(heap []breakpoint, i int) {
	for child := 2*i + 1; child < len(heap); i, child = child, 2*child+1 {
		if child+1 < len(heap) && heap[child+1].step < heap[child].step {
			child++
		}
		if heap[i].step <= heap[child].step {
			return
		}
		heap[i], heap[child] = heap[child], heap[i]
	}
}
