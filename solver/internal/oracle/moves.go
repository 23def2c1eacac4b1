package oracle

import (
	"math"
	"slices"
)

// A Move gives a position a rank. Cost is the least that this adds to the minimum.
type Move struct {
	Rank int
	Cost float64
}

// A run is a stretch of equal values in the sorted pairing of weights with values.
type run struct {
	rank        int
	value       float64 // the size of the value, if signed
	first, last float64 // the keys in its outer slots
}

// Sensitize prepares Moves and Prices for the weights of the last Minimize.
//
// It lays the pairing out in slots, each with a key (the weight, or minus its size if signed) and a
// value. Values that stay unused take slots with key 0.
func (s *Sorter) Sensitize(w []float64) {
	d := s.domain
	s.weights, s.runs = w, s.runs[:0]
	if d.Boolean {
		return
	}
	if s.home == nil {
		s.home = make([]int, d.N)
	}
	next, spare := 0, len(s.Pool)-len(s.Order)
	for slot, rank := range s.Pool {
		if d.Signed {
			rank = s.Pool[len(s.Pool)-1-slot]
		}
		if len(s.runs) == 0 || s.runs[len(s.runs)-1].rank != rank {
			s.runs = append(s.runs, run{rank: rank, value: d.Values[rank], first: math.NaN()})
		}
		r, key := &s.runs[len(s.runs)-1], 0.0
		if next == len(s.Order) || spare > 0 && !d.Signed && w[s.Order[next]] < 0 {
			spare--
		} else {
			i := s.Order[next]
			key, s.home[i] = s.key(i), len(s.runs)-1
			next++
		}
		r.last = key
		if math.IsNaN(r.first) {
			r.first = key
		}
	}
}

func (s *Sorter) key(i int) float64 {
	if s.domain.Signed {
		return -math.Abs(s.weights[i])
	}
	return s.weights[i]
}

// Moves appends the ranks that free position i can take at a cost of at most gap, its own first.
// If there are more than limit it may stop early, with at least that many and the nearest on each side.
//
// Moving a position to a later run shifts one position back across each border on the way, which
// costs the difference of their keys times the difference of the values there.
func (s *Sorter) Moves(i int, gap float64, limit int, moves []Move) []Move {
	d, w := s.domain, s.weights[i]
	if d.Boolean {
		own := 0
		if w < 0 {
			own = 1
		}
		moves = append(moves, Move{own, 0})
		if cost := math.Abs(w) * (d.Values[1] - d.Values[0]); cost <= gap {
			moves = append(moves, Move{1 - own, cost})
		}
		return moves
	}
	key, home := s.key(i), s.home[i]
	moves = s.appendRun(moves, &s.runs[home], w, 0, gap)
	for r, cost := home+1, 0.0; r < len(s.runs) && r-home <= limit; r++ {
		cost += (key - s.runs[r].first) * (s.runs[r].value - s.runs[r-1].value)
		if cost > gap {
			break
		}
		moves = s.appendRun(moves, &s.runs[r], w, cost, gap)
	}
	for r, cost := home-1, 0.0; r >= 0 && home-r <= limit; r-- {
		cost += (key - s.runs[r].last) * (s.runs[r].value - s.runs[r+1].value)
		if cost > gap {
			break
		}
		moves = s.appendRun(moves, &s.runs[r], w, cost, gap)
	}
	return moves
}

func (s *Sorter) appendRun(moves []Move, r *run, w, cost, gap float64) []Move {
	if !s.domain.Signed || r.value == 0 {
		return append(moves, Move{r.rank, cost})
	}
	right, wrong := r.rank, s.domain.Opposite(r.rank)
	if w > 0 {
		right, wrong = wrong, right
	}
	moves = append(moves, Move{right, cost})
	cost += 2 * math.Abs(w) * r.value
	if cost <= gap {
		moves = append(moves, Move{wrong, cost})
	}
	return moves
}

// Trade returns what it adds to the minimum if the pool gives up a value of one rank for one of
// another. Each run between the two passes a slot on to its neighbour.
func (s *Sorter) Trade(given, taken int) float64 {
	from, to := s.domain.Values[taken], s.domain.Values[given]
	if s.domain.Signed {
		from, to = math.Abs(from), math.Abs(to)
	}
	low, high, value, change := min(from, to), max(from, to), from, 0.0
	if later := (to > from) != s.domain.Signed; later {
		for _, r := range s.runs {
			if low <= r.value && r.value <= high {
				change, value = change+r.first*(value-r.value), r.value
			}
		}
		return change
	}
	for _, r := range slices.Backward(s.runs) {
		if low <= r.value && r.value <= high {
			change, value = change+r.last*(value-r.value), r.value
		}
	}
	return change
}

// Prices writes a dual value for each stock that is not empty: with these taken off the costs,
// every position's own rank is its cheapest.
func (s *Sorter) Prices(prices []float64) {
	clear(prices)
	price := 0.0
	for r := 1; r < len(s.runs); r++ {
		before, after := &s.runs[r-1], &s.runs[r]
		price += (before.last + after.first) / 2 * (after.value - before.value)
		prices[s.domain.Stock[after.rank]] = price
	}
}
