package horizontal

import (
	"math/bits"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/band"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

const (
	// A subtree of at most 2 to this power leaves is not worth sharing between threads.
	smallBits = 24
	// With more positions than this, splits would hold too many children, so one thread does it all.
	sharedPositions = 1000
	// Nodes with this many free positions or more use one level, and fill it again after each child.
	ownLevels = 24
)

// A searcher runs the method on one thread.
type searcher struct {
	*Method
	counter   band.Counter
	node      *branch.Node
	meter     search.Meter
	evaluated int

	grids    []grid
	extremes [][2]*extreme // for each table, the least sum and the greatest
	pool     []int
	free     []int       // as Method.order, without the positions that were filled at the start
	spans    []band.Span // for each number of free positions, the sums of each row in that node
	places   []int       // likewise, what grid.take returned, or inactive
	levels   [ownLevels + 1]level
}

// inactive marks a row that every point of the node meets.
const inactive = -1

// A level holds the children of a node, by their index in the pool.
type level struct {
	first, last int
	spans       [][]band.Span // for each row
}

func newSearcher(m *Method, counter band.Counter) *searcher {
	d, rows := m.domain, len(m.lines)
	s := &searcher{
		Method: m, counter: counter, pool: band.Pool(nil, d, d.Supply), free: make([]int, 0, d.N),
		spans: make([]band.Span, (d.N+1)*rows), places: make([]int, (d.N+1)*rows),
	}
	for _, l := range m.lines {
		s.grids = append(s.grids, grid{line: l, band: l.Band, weights: make([]int64, len(s.pool)+1)})
	}
	for _, t := range m.tables {
		s.extremes = append(s.extremes, [2]*extreme{newExtreme(d, t, 1), newExtreme(d, t, -1)})
	}
	for open := 1; open <= min(d.N, ownLevels); open++ {
		size := len(s.pool)
		if !d.Boolean && open < ownLevels {
			size -= (d.N - open) * len(s.pool) / d.Total
		}
		for range rows {
			s.levels[open].spans = append(s.levels[open].spans, make([]band.Span, size))
		}
	}
	return s
}

// Tighten implements branch.Relaxation.
func (s *searcher) Tighten(node *branch.Node) {
	s.node, s.meter, s.evaluated = node, node.Run.Meter(), 0
	meets, inside := s.restrict()
	switch {
	case !meets:
		node.Close()
	case inside && s.counter != nil:
		s.counter.AddCompletions(node.Partial)
		node.Close()
	case !s.small() && node.N <= sharedPositions:
		s.split()
	case s.descend():
		node.Close()
	}
	s.meter.Flush()
	if s.evaluated > 0 {
		node.Run.Evaluated.Add(int64(s.evaluated))
	}
}

// restrict sets up the search of the node, and reports how its sums lie to the bands.
func (s *searcher) restrict() (meets, inside bool) {
	node := s.node
	s.pool, s.free = band.Pool(s.pool[:0], node.Domain, node.Left), s.free[:0]
	for _, i := range s.order {
		if node.Point[i] == model.Free {
			s.free = append(s.free, i)
		}
	}
	s.followCutoff()
	spans, inside := s.spansAt(node.Open()), true
	for r := range s.grids {
		g := &s.grids[r]
		spans[r] = g.Extent(node.Domain, node.Point, s.pool)
		if len(node.Trail) == 0 {
			s.evaluated += 2
		}
		if !spans[r].Meets(g.band) {
			return false, false
		}
		inside = inside && spans[r].Within(g.Sure)
		g.restrict(node.Partial, len(s.pool))
	}
	if s.objective {
		node.Raise(s.lines[len(spans)-1].Floor(spans[len(spans)-1].Low))
	}
	meets, tablesInside, bound := s.boundTables()
	node.Raise(bound)
	return meets, inside && tablesInside
}

func (s *searcher) followCutoff() {
	if s.objective {
		g := &s.grids[len(s.grids)-1]
		g.band.High = g.Under(s.node.Cutoff())
	}
}

func (s *searcher) spansAt(open int) []band.Span { return s.spans[open*len(s.grids):][:len(s.grids)] }

func (s *searcher) small() bool {
	choices := min(len(s.pool), len(s.domain.Values))
	return s.node.Open()*bits.Len(uint(choices-1)) <= smallBits
}

// descend searches the node, and reports whether it got to the end.
func (s *searcher) descend() bool {
	open := s.node.Open()
	if open == 3 && s.solvable() {
		s.solveLast()
		return true
	}
	i, l := s.free[open-1], &s.levels[min(open, ownLevels)]
	s.take(open, i)
	s.expand(l, open, i)
	start := l.last
	if !s.small() {
		start = s.centre(l, open)
	}
	for j := start; j >= l.first; j-- {
		if j <= l.last && s.viable(l, open, i, j) && !s.visit(l, open, i, j) {
			return false
		}
	}
	for j := start + 1; j <= l.last; j++ {
		if j >= l.first && s.viable(l, open, i, j) && !s.visit(l, open, i, j) {
			return false
		}
	}
	for r, a := range s.places[open*len(s.grids):][:len(s.grids)] {
		g := &s.grids[r]
		if a != inactive {
			g.put(s.domain, g.coefs[i], a)
		}
	}
	return true
}

// take removes position i from the weights of the rows that still matter.
func (s *searcher) take(open, i int) {
	places := s.places[open*len(s.grids):]
	for r, span := range s.spansAt(open) {
		g := &s.grids[r]
		if span.Within(g.Sure) {
			places[r] = inactive
		} else {
			places[r] = g.take(s.domain, g.coefs[i])
		}
	}
}

// expand finds the range of children that reach every band.
func (s *searcher) expand(l *level, open, i int) {
	first, last, places := 0, len(s.pool)-1, s.places[open*len(s.grids):]
	for r, span := range s.spansAt(open) {
		g, sums := &s.grids[r], 0
		switch {
		case places[r] == inactive || first > last:
		case span.Low > g.band.High: // the cutoff has fallen
			last = -1
		default:
			first, last, sums = g.walk(l.spans[r], s.pool, g.coefs[i], places[r], span, first, last)
		}
		if len(s.pool) > 2 || open > 2 { // or else both points are the node's own extremes
			s.evaluated += sums
		}
	}
	l.first, l.last = first, last
}

// viable reports whether child j is worth a visit: it is the last of its equals, the subset allows
// it, and its sums do not step over a band.
func (s *searcher) viable(l *level, open, i, j int) bool {
	rank := s.pool[j]
	if j < l.last && s.pool[j+1] == rank || s.domain.Subset == model.Cyclic && !s.node.Allows(i, rank) {
		return false
	}
	twoPoints := open == 3 && len(s.pool) == 3
	for r, a := range s.places[open*len(s.grids):][:len(s.grids)] {
		if a == inactive {
			continue
		}
		g, span := &s.grids[r], l.spans[r][j]
		if span.Low >= g.band.Low || span.High <= g.band.High {
			continue
		}
		if twoPoints || g.steps != nil && span.ClipBy(g.band, g.steps[i]).Empty() {
			return false
		}
	}
	return true
}

// visit searches child j, and reports whether it got to the end.
func (s *searcher) visit(l *level, open, i, j int) bool {
	if !s.meter.Tick() {
		return false
	}
	node, rank := s.node, s.pool[j]
	parent, child, inside := s.spansAt(open), s.spansAt(open-1), s.counter != nil
	for r, a := range s.places[open*len(s.grids):][:len(s.grids)] {
		child[r] = parent[r]
		if a != inactive {
			child[r] = l.spans[r][j]
			inside = inside && child[r].Within(s.grids[r].Sure)
		}
	}
	finished, meets := true, true
	node.Place(i, rank)
	if len(s.tables) > 0 {
		var tablesInside bool
		meets, tablesInside, _ = s.boundTables()
		inside = inside && tablesInside
	}
	switch {
	case !meets:
	case inside:
		s.counter.AddCompletions(node.Partial)
	case open == 1:
		node.Reach(node.Point)
		s.followCutoff()
	case node.Boolean:
		finished = s.descend()
	case node.Signed:
		s.pool = removePair(s.pool, j)
		finished = s.descend()
		if finished {
			mirror := node.Opposite(rank)
			s.pool = insertPair(s.pool, min(j, len(s.pool)+1-j), min(rank, mirror), max(rank, mirror))
		}
	default:
		s.pool = remove(s.pool, j)
		finished = s.descend()
		if finished {
			s.pool = insert(s.pool, j, rank)
		}
	}
	node.Undo(len(node.Trail) - 1)
	if finished && open > ownLevels {
		evaluated := s.evaluated
		s.expand(l, open, i)
		s.evaluated = evaluated
	}
	return finished
}
