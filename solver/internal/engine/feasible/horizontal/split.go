package horizontal

import "math"

// split proposes the children of the node, from the most promising outwards.
func (s *searcher) split() {
	open := s.node.Open()
	i, l := s.free[open-1], &s.levels[min(open, ownLevels)]
	s.take(open, i)
	s.expand(l, open, i)
	s.node.Split(i)
	propose := func(j int) {
		if j < l.first || j > l.last || !s.viable(l, open, i, j) {
			return
		}
		bound := math.Inf(-1)
		last := len(s.lines) - 1
		if s.objective {
			bound = s.lines[last].Floor(l.spans[last][j].Low)
		}
		s.node.Child(s.pool[j], bound)
	}
	centre := s.centre(l, open)
	for away := range l.last - l.first + 1 {
		propose(centre - away)
		propose(centre + away + 1)
	}
}

// centre returns the child whose sums lie best around the bands. Points are densest in the middle
// of a subtree's sums, so that is where a first one is found soonest.
func (s *searcher) centre(l *level, open int) int {
	best, least := l.last, math.Inf(1)
	for j := l.last; j >= l.first && !math.IsInf(least, -1); j-- {
		worst := math.Inf(-1)
		for r, a := range s.places[open*len(s.grids):][:len(s.grids)] {
			if a != inactive {
				g, span := &s.grids[r], l.spans[r][j]
				middle, target := span.Low+(span.High-span.Low)/2, g.band
				worst = max(worst, float64(max(target.Low-middle, middle-target.High))/float64(span.High-span.Low+1))
			}
		}
		if worst < least {
			best, least = j, worst
		}
	}
	return best
}
