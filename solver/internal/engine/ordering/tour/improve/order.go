package improve

import "slices"

// This file keeps a tour within its precedences. The only move is then to exchange two adjacent paths with
// no precedence between them (Gambardella and Dorigo, "An ant colony system hybridized with a new local
// search for the sequential ordering problem").

// inOrder returns a tour in which each city waits until its predecessors have been visited.
func (w *Weights) inOrder(tour []int) []int {
	depot := slices.Index(tour, w.cities-1)
	ordered, waitsFor, isDue := make([]int, 0, len(tour)), make([]int, w.cities), make([]bool, w.cities)
	for _, next := range w.order.Next {
		for _, city := range next {
			waitsFor[city]++
		}
	}
	var visit func(city int)
	visit = func(city int) {
		ordered = append(ordered, city)
		for _, next := range w.order.Next[city] {
			waitsFor[next]--
			if waitsFor[next] == 0 && isDue[next] {
				visit(next)
			}
		}
	}
	for _, city := range slices.Concat(tour[depot:], tour[:depot]) {
		isDue[city] = true
		if waitsFor[city] == 0 {
			visit(city)
		}
	}
	return ordered
}

// mayExchange reports whether the three paths that start at some cities, in the order of the tour, may be
// joined in the other order. The two that do not hold the depot trade places by that.
func (s *Searcher) mayExchange(first, middle, end int) bool {
	r, depot := &s.ring, s.weights.cities-1
	if s.weights.order == nil {
		return true
	}
	for r.distance(first, depot) < r.distance(first, end) {
		first, middle, end = middle, end, first
	}
	size := r.distance(middle, end)
	for city := middle; city != first; {
		city = r.previous(city)
		next := s.weights.order.Next[city]
		s.steps += 8 * (1 + len(next))
		if slices.ContainsFunc(next, func(later int) bool { return r.distance(middle, later) < size }) {
			return false
		}
	}
	return true
}

// shuffle is the kick for a tour with precedences, which seldom allow a double bridge: a few exchanges of
// random paths near each other.
func (s *Searcher) shuffle() {
	const exchanges, tries, longest = 3, 30, 25
	r, w := &s.ring, s.weights
	reach := min(longest, (w.cities-1)/2)
	ahead := func(city, least int) int {
		for range least + s.random.IntN(1+s.random.IntN(reach)) {
			city = r.next(city)
		}
		return city
	}
	origin, left := s.random.IntN(w.cities), exchanges
	for try := 0; try < tries && left > 0; try++ {
		first := ahead(origin, 0)
		middle := ahead(first, 1)
		end := ahead(middle, 1)
		s.steps += 8 * reach
		if !s.mayExchange(first, middle, end) {
			continue
		}
		a, b, c := r.previous(first), r.previous(middle), r.previous(end)
		s.length += w.at(a, middle) + w.at(c, first) + w.at(b, end) - w.at(a, first) - w.at(b, middle) - w.at(c, end)
		r.exchange(first, b, middle, c)
		s.wake(a, b, c, first, middle, end)
		left--
	}
}
