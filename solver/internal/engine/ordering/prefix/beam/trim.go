package beam

import "math"

// trim closes the gaps and drops the states beyond the width. It leaves the table out of date.
func (l *layer) trim() {
	limit, ties := math.Inf(1), 0
	if len(l.heads)-l.gaps > l.width {
		limit, ties = l.threshold()
		l.worst = limit
	} else if l.gaps == 0 {
		return
	}
	kept := 0
	for i := range l.heads {
		head := &l.heads[i]
		switch {
		case head.next == removed:
			continue
		case head.Guide == limit && ties > 0:
			ties--
		case head.Guide >= limit:
			l.dropped = min(l.dropped, head.Bound)
			continue
		}
		l.heads[kept] = *head
		copy(l.setOf(kept), l.setOf(i))
		copy(l.valuesOf(kept), l.valuesOf(i))
		kept++
	}
	l.truncate(kept)
	l.gaps = 0
}

// threshold returns the worst guide within the width, and how many states with just that guide fit.
func (l *layer) threshold() (limit float64, ties int) {
	l.guides = l.guides[:0]
	for i := range l.heads {
		if l.heads[i].next != removed {
			l.guides = append(l.guides, l.heads[i].Guide)
		}
	}
	limit = quickselect(l.guides, l.width-1)
	for _, guide := range l.guides[:l.width] {
		if guide == limit {
			ties++
		}
	}
	return limit, ties
}

// quickselect returns the number of a rank, and moves the smaller ones before it (Hoare).
func quickselect(numbers []float64, rank int) float64 {
	for low, high := 0, len(numbers)-1; low < high; {
		pivot, i, j := numbers[rank], low, high
		for i <= j {
			for numbers[i] < pivot {
				i++
			}
			for numbers[j] > pivot {
				j--
			}
			if i <= j {
				numbers[i], numbers[j] = numbers[j], numbers[i]
				i, j = i+1, j-1
			}
		}
		if j < rank {
			low = i
		}
		if rank < i {
			high = j
		}
	}
	return numbers[rank]
}
