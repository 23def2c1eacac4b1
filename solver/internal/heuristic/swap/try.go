package swap

// Try returns the effect of a move, and leaves the state as it is. It counts its steps, and the
// caller polls the effort.
func (s *State) Try(move []Change) (effect Effect) {
	s.forget()
	steps := moveSteps
	for _, c := range move {
		s.undo = append(s.undo, Change{c.Slot, s.Ranks[c.Slot]})
		if c.Slot < s.N {
			s.change(c.Slot, c.Rank)
			steps += s.links[c.Slot].steps
		}
	}
	for a := len(s.undo) - 1; a >= 0; a-- {
		s.Ranks[s.undo[a].Slot] = s.undo[a].Rank
	}
	s.effort.Steps += int64(steps)
	for _, j := range s.touchedSquares {
		q := &s.squares[j]
		s.add(q.row, q.weight*q.delta*(2*q.inner+q.delta))
	}
	for _, r := range s.touchedRows {
		row := &s.rows[r]
		before, after := row.miss(row.value), row.miss(row.value+row.delta)
		effect.Penalty += after - before
		if before > 0 {
			effect.Broken--
		}
		if after > 0 {
			effect.Broken++
		}
	}
	effect.Objective = s.rows[0].delta
	return effect
}

// Commit makes the move that was last tried.
func (s *State) Commit(move []Change) {
	for _, c := range move {
		s.Ranks[c.Slot] = c.Rank
	}
	for _, j := range s.touchedSquares {
		s.squares[j].inner += s.squares[j].delta
	}
	for _, r := range s.touchedRows {
		s.rows[r].value += s.rows[r].delta
		s.review(r)
	}
	s.commits++
	if s.commits > commitsPerRenewal+s.N {
		s.renew()
	}
}

func (s *State) forget() {
	for _, r := range s.touchedRows {
		s.rows[r].delta, s.rows[r].touched = 0, false
	}
	for _, j := range s.touchedSquares {
		s.squares[j].delta, s.squares[j].touched = 0, false
	}
	s.touchedRows, s.touchedSquares, s.undo = s.touchedRows[:0], s.touchedSquares[:0], s.undo[:0]
}

func (s *State) add(r int, delta float64) {
	row := &s.rows[r]
	if !row.touched {
		row.touched, s.touchedRows = true, append(s.touchedRows, r)
	}
	row.delta += delta
}

// change gives position i a rank, and notes what that adds to the rows and the squares.
func (s *State) change(i, rank int) {
	l, ranks, values := &s.links[i], s.Ranks, s.Values
	before, after := values[ranks[i]], values[rank]
	for _, link := range l.linear {
		s.add(link.to, link.coef*(after-before))
	}
	for _, link := range l.squares {
		q := &s.squares[link.to]
		if !q.touched {
			q.touched, s.touchedSquares = true, append(s.touchedSquares, link.to)
		}
		q.delta += link.coef * (after - before)
	}
	for _, link := range l.terms {
		rest, old, fresh := link.term.Coef, 1.0, 1.0
		for _, j := range link.term.Vars {
			if j == i {
				old, fresh = old*before, fresh*after
			} else {
				rest *= values[ranks[j]]
			}
		}
		s.add(link.row, rest*(fresh-old))
	}
	for _, r := range s.tabled {
		s.add(r, s.tableChange(r, i, rank))
	}
	ranks[i] = rank
}

func (s *State) tableChange(r, i, rank int) (delta float64) {
	f, n, k, old := s.rows[r].form, s.N, len(s.Values), s.Ranks[i]
	if len(f.Assignment) != 0 {
		delta = f.Assignment[i*k+rank] - f.Assignment[i*k+old]
	}
	for _, q := range f.Quadratic {
		d := q.Distance
		delta += q.Flow[i*n+i] * (d[rank*k+rank] - d[old*k+old])
		for j, other := range s.Point() {
			if j != i {
				delta += q.Flow[i*n+j]*(d[rank*k+other]-d[old*k+other]) + q.Flow[j*n+i]*(d[other*k+rank]-d[other*k+old])
			}
		}
	}
	return delta
}
