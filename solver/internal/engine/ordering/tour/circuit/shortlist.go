package circuit

// Shortlists keep, for each city, the few others with the least keys, in ascending order.
type Shortlists struct {
	Cities [][]int
	keys   [][]float64
}

// NewShortlists returns empty lists that hold at most width cities each.
func NewShortlists(cities, width int) *Shortlists {
	s := &Shortlists{Cities: make([][]int, cities), keys: make([][]float64, cities)}
	members, keys := make([]int, cities*width), make([]float64, cities*width)
	for city := range cities {
		s.Cities[city] = members[city*width:][:0:width]
		s.keys[city] = keys[city*width:][:0:width]
	}
	return s
}

// Wants reports whether a key would enter the list of a city.
func (s *Shortlists) Wants(city int, key float64) bool {
	keys := s.keys[city]
	return len(keys) < cap(keys) || key < keys[len(keys)-1]
}

// Offer proposes another city for the list of a city. Among equal keys the first offered stays ahead.
func (s *Shortlists) Offer(city, other int, key float64) {
	if !s.Wants(city, key) {
		return
	}
	size := min(len(s.keys[city])+1, cap(s.keys[city]))
	members, keys := s.Cities[city][:size], s.keys[city][:size]
	at := size - 1
	for ; at > 0 && keys[at-1] > key; at-- {
		members[at], keys[at] = members[at-1], keys[at-1]
	}
	members[at], keys[at] = other, key
	s.Cities[city], s.keys[city] = members, keys
}

// Nearest returns for each city the ends of its cheapest arcs. A cost that every arc into a city
// shares is left out, since every tour pays it.
func (p *Problem) Nearest(width int) [][]int {
	n := p.Cities
	toll := make([]float64, n)
	if !p.Symmetric {
		copy(toll, p.Cost)
		for from := range n {
			for to, cost := range p.Cost[from*n:][:n] {
				toll[to] = min(toll[to], cost)
			}
		}
	}
	lists := NewShortlists(n, width)
	for from := range n {
		// Each city starts behind itself, so that ties do not send all of them to the same few.
		for ahead := 1; ahead < n; ahead++ {
			to := from + ahead
			if to >= n {
				to -= n
			}
			key := p.At(from, to) - toll[to]
			if lists.Wants(from, key) && p.Allows(from, to) {
				lists.Offer(from, to, key)
			}
		}
	}
	return lists.Cities
}
