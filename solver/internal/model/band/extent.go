package band

import "github.com/permopt/permopt/solver/internal/model"

// Pool appends the ranks that free positions can take, ascending, each as often as its stock lasts.
// So a signed pool holds every value with both signs. Each Boolean value appears once.
func Pool(pool []int, d *model.Domain, left []int) []int {
	if d.Boolean {
		return append(pool, 0, 1)
	}
	for rank, stock := range d.Stock {
		copies := left[stock]
		if d.Signed && d.Opposite(rank) == rank {
			copies *= 2
		}
		for range copies {
			pool = append(pool, rank)
		}
	}
	return pool
}

// Extent bounds the sums of the completions of a partial point, given its pool.
//
// By the rearrangement inequality the greatest sum pairs the greatest coefficients with the
// greatest values, and the least pairs them the other way round. Both are attained, but for a
// subset of the permutations or a table, whose positions each take their own extreme.
func (r *Row) Extent(d *model.Domain, p model.Point, pool []int) Span {
	var s Span
	var taken [2]int // from either end of the pool, by positive and by negative coefficients
	for _, e := range r.Entries {
		if rank := p[e.Pos]; rank != model.Free {
			s = s.Shift(e.Coef * r.Values[rank])
			continue
		}
		side := 0
		if e.Coef < 0 && !d.Signed {
			side = 1
		}
		a, b := e.Coef*r.Values[pool[taken[side]]], e.Coef*r.Values[pool[len(pool)-1-taken[side]]]
		if e.Coef < 0 {
			a, b = b, a
		}
		s.Low, s.High = s.Low+a, s.High+b
		if !d.Boolean {
			taken[side]++
		}
	}
	if len(r.Table) == 0 {
		return s
	}
	for i, rank := range p {
		line := r.Table[i*len(r.Values):]
		if rank != model.Free {
			s = s.Shift(line[rank])
			continue
		}
		low, high := line[pool[0]], line[pool[0]]
		for _, rank := range pool[1:] {
			low, high = min(low, line[rank]), max(high, line[rank])
		}
		s.Low, s.High = s.Low+low, s.High+high
	}
	return s
}

// wholeRange is Extent with every position free. It looks only at the ends of the pool, so that a
// short row costs little however large the domain.
func (r *Row) wholeRange(d *model.Domain) Span {
	if len(r.Table) != 0 {
		free := model.NewPartial(d)
		return r.Extent(d, free.Point, Pool(nil, d, free.Left))
	}
	packed := Row{Values: r.Values, Entries: make([]model.Entry[int64], len(r.Entries))}
	point, pool := make(model.Point, len(r.Entries)), make([]int, 2*len(r.Entries))
	for j, e := range r.Entries {
		packed.Entries[j], point[j] = model.Entry[int64]{Pos: j, Coef: e.Coef}, model.Free
	}
	for j, rank, used := 0, 0, 0; j < len(point); j++ {
		pool[j] = rank
		used++
		if used == d.Supply[d.Stock[rank]] {
			rank, used = rank+1, 0
		}
	}
	for j, rank, used := 0, len(d.Values)-1, 0; j < len(point); j++ {
		pool[len(pool)-1-j] = rank
		used++
		if used == d.Supply[d.Stock[rank]] {
			rank, used = rank-1, 0
		}
	}
	return packed.Extent(d, point, pool)
}

// Reachable returns the part of the band that sums can lie in, as far as Range and Step tell.
func (r *Row) Reachable() Span {
	if len(r.Table) != 0 {
		return r.Range.Clip(r.Band) // the ends of the range need not be sums
	}
	return r.Range.ClipBy(r.Band, r.Step)
}
