package learn

// An order is a heap of variables, with the one on top that was most active in recent conflicts. That is
// VSIDS (Moskewicz, Madigan, Zhao, Zhang and Malik, "Chaff: engineering an efficient SAT solver").
type order struct {
	activity []float64
	bump     float64
	heap     []int32
	place    []int32 // of each variable in the heap, or absent
}

const (
	absent = -1
	// What is left of an activity after each conflict.
	retention = 0.95
	// All activities are scaled down before they can overflow.
	largestBump = 1e100
)

// grow adds the next variable.
func (o *order) grow() {
	o.activity, o.place = append(o.activity, 0), append(o.place, absent)
	o.push(len(o.place) - 1)
}

func (o *order) push(v int) {
	if o.place[v] == absent {
		o.heap = append(o.heap, int32(v))
		o.siftUp(int32(v), int32(len(o.heap)-1))
	}
}

func (o *order) raise(v int) {
	o.activity[v] += o.bump
	if o.place[v] != absent {
		o.siftUp(int32(v), o.place[v])
	}
}

func (o *order) decay() {
	o.bump /= retention
	if o.bump > largestBump {
		for v := range o.activity {
			o.activity[v] /= largestBump
		}
		o.bump /= largestBump
	}
}

func (o *order) put(v, at int32) { o.heap[at], o.place[v] = v, at }

func (o *order) siftUp(v, at int32) {
	for ; at > 0 && o.activity[o.heap[(at-1)/2]] < o.activity[v]; at = (at - 1) / 2 {
		o.put(o.heap[(at-1)/2], at)
	}
	o.put(v, at)
}

// pop removes the top of a heap that is not empty.
func (o *order) pop() int {
	top, last, size := o.heap[0], o.heap[len(o.heap)-1], int32(len(o.heap)-1)
	at := int32(0)
	for child := int32(1); child < size; child = 2*at + 1 {
		if child+1 < size && o.activity[o.heap[child+1]] > o.activity[o.heap[child]] {
			child++
		}
		if o.activity[o.heap[child]] <= o.activity[last] {
			break
		}
		o.put(o.heap[child], at)
		at = child
	}
	o.put(last, at)
	o.heap, o.place[top] = o.heap[:size], absent
	return int(top)
}
