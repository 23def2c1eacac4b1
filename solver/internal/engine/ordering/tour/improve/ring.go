package improve

// A ring is a tour in an array, with a log of its changes.
type ring struct {
	order, index []int
	// way is 1 if the tour runs up the array and −1 if down. A path can then be reversed by reversing
	// the rest, where that is shorter.
	way   int
	log   []reversal
	swaps int // a measure of the work
}

// A reversal is the ends of a path as it ran after it was reversed.
type reversal struct{ first, last int }

func (r *ring) load(tour []int) {
	r.order, r.way, r.log = append(r.order[:0], tour...), 1, r.log[:0]
	for i, city := range tour {
		r.index[city] = i
	}
}

// tour returns a copy of the cities in order.
func (r *ring) tour() []int {
	tour, city := make([]int, len(r.order)), 0
	for i := range tour {
		tour[i], city = city, r.next(city)
	}
	return tour
}

func (r *ring) next(city int) int     { return r.at(r.index[city] + r.way) }
func (r *ring) previous(city int) int { return r.at(r.index[city] - r.way) }

func (r *ring) at(i int) int {
	switch i {
	case -1:
		i = len(r.order) - 1
	case len(r.order):
		i = 0
	}
	return r.order[i]
}

// distance counts the arcs from one city on to another.
func (r *ring) distance(from, to int) int {
	arcs := (r.index[to] - r.index[from]) * r.way
	if arcs < 0 {
		return arcs + len(r.order)
	}
	return arcs
}

// reverse turns round the path from one city on to another.
func (r *ring) reverse(first, last int) {
	r.log = append(r.log, reversal{last, first})
	r.flip(first, last)
}

// exchange lets two paths trade places, of which the second follows the first.
func (r *ring) exchange(first, firstEnd, second, secondEnd int) {
	r.reverse(first, firstEnd)
	r.reverse(second, secondEnd)
	r.reverse(firstEnd, second)
}

// turn reverses the whole tour.
func (r *ring) turn() { r.reverse(r.next(0), 0) }

// undo takes back all but the first reversals of the log.
func (r *ring) undo(kept int) {
	for i := len(r.log) - 1; i >= kept; i-- {
		r.flip(r.log[i].first, r.log[i].last)
	}
	r.log = r.log[:kept]
}

func (r *ring) flip(first, last int) {
	n, size := len(r.order), r.distance(first, last)+1
	if 2*size > n {
		first, last, size = r.previous(first), r.next(last), n-size
		r.way = -r.way
	}
	i, j := r.index[first], r.index[last]
	if r.way < 0 {
		i, j = j, i
	}
	order, index := r.order, r.index
	for range size / 2 {
		a, b := order[j], order[i]
		order[i], order[j], index[a], index[b] = a, b, i, j
		i++
		if i == n {
			i = 0
		}
		if j == 0 {
			j = n
		}
		j--
	}
	r.swaps += size / 2
}
