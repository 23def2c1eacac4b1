// Package beam searches a dynamic programme layer by layer, and keeps only the most promising states of
// each layer. Repeated with a growing width until nothing is dropped, that is complete anytime beam
// search (Zhang, "Complete anytime beam search"; Kuroiwa and Beck, "Solving domain-independent dynamic
// programming problems with anytime heuristic search"). Threads share a layer by the hash of a state's set.
package beam

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/search"
)

// A Space is a dynamic programme whose solutions all take the same number of moves.
type Space interface {
	// Shape describes the states after so many moves.
	Shape(depth int) Shape
	Root() State
	// NewExpander returns the transitions for one thread.
	NewExpander() Expander
	// Point returns the point that some moves lead to.
	Point(moves []int) []int
}

// An Expander gives the children of a state to a sink, and returns the steps that it took.
type Expander interface {
	Expand(depth int, parent *State, children *Sink) (steps int)
}

// A Shape says how states compare. One dominates another if they have the same set and the same first
// Equal values, and it is no worse in its cost and in the next values. Those have Signs: 1 if less is
// better, and −1 if more is.
type Shape struct {
	Values, Equal int
	Signs         []float64
}

// A State is a partial solution.
type State struct {
	Head
	Set    []uint64
	Values []float64
}

// A Head is the part of a state that has a fixed size.
type Head struct {
	Cost  float64 // so far
	Bound float64 // on the cost of every solution that goes on from here; after the last move, Cost
	Guide float64 // the beam keeps the states where this is least
	Tag   int32   // for the space's own use
	Move  int32   // that led here

	parent int32
	next   int32 // in its layer's chain of states that can be compared
}

// A Search holds the memory that passes reuse.
type Search struct {
	// Steps counts the work of all passes.
	Steps int64

	run   *search.Run
	best  *search.Best
	space Space
	depth int
	noise float64

	workers           []*worker
	parents, children []*layer // in shards
	trail             [][]arc  // for each depth, how each state that was kept came about
}

// An arc is the last move to a state.
type arc struct{ parent, move int32 }

// New returns a search for solutions of so many moves, whose costs are right to within the noise.
func New(run *search.Run, best *search.Best, space Space, depth int, noise float64) *Search {
	return &Search{run: run, best: best, space: space, depth: depth, noise: noise, trail: make([][]arc, depth+1)}
}

// Widest returns the greatest width that fits into so many bytes.
func (s *Search) Widest(bytes int64) int {
	// Two layers each grow to twice the width, in slices that may have room to spare.
	const headBytes, tableBytes, arcBytes, copies = 40, 32, 8, 6
	values := 0
	for depth := range s.depth {
		values = max(values, s.space.Shape(depth).Values)
	}
	state := headBytes + 8*(len(s.space.Root().Set)+values)
	return int(max(1, min(bytes/int64(copies*state+2*tableBytes+arcBytes*s.depth), math.MaxInt32/4)))
}

// Pass searches with one width, offers what it finds, and raises the bound. It reports whether it was
// exhaustive, so that no wider pass can tell more.
func (s *Search) Pass(width int, source string) (exhaustive bool) {
	// A layer of this many states has taken long enough for its bound to be news.
	const newsworthy = 1 << 14
	root := s.space.Root()
	s.parents = resized(s.parents, 1, s.space.Shape(0), len(root.Set), width)
	s.parents[0].push(&root)
	dropped, open := math.Inf(1), root.Bound // the least bounds of the states left behind, and of the parents
	for depth := 0; depth < s.depth && !math.IsInf(open, 1); depth++ {
		if !s.advance(depth, width) {
			s.best.Raise(min(dropped, open)-s.noise, source)
			return false
		}
		s.parents, s.children = s.children, s.parents
		open, s.trail[depth+1] = math.Inf(1), s.trail[depth+1][:0]
		for _, shard := range s.parents {
			dropped = min(dropped, shard.dropped)
			for i := range shard.heads {
				head := &shard.heads[i]
				open = min(open, head.Bound)
				s.trail[depth+1] = append(s.trail[depth+1], arc{head.parent, head.Move})
			}
		}
		if len(s.trail[depth+1]) >= newsworthy {
			s.best.Raise(min(dropped, open)-s.noise, source)
		}
	}
	if !math.IsInf(open, 1) {
		s.offer()
	}
	s.best.Raise(min(dropped, open)-s.noise, source)
	// The model may have refused the best solution, by a rule that the space does not know.
	level := s.best.Model.Objective().Ceil
	return dropped > s.best.Cutoff()+s.noise || level(dropped-s.noise) >= level(open-s.noise)
}

// offer hands in the solutions of the last layer.
func (s *Search) offer() {
	for last := range s.trail[s.depth] {
		moves, at := make([]int, s.depth), int32(last)
		for depth := s.depth; depth > 0; depth-- {
			a := s.trail[depth][at]
			moves[depth-1], at = int(a.move), a.parent
		}
		s.best.Offer(s.space.Point(moves))
	}
}

// resized returns so many empty layers.
func resized(layers []*layer, count int, shape Shape, words, width int) []*layer {
	layers = slices.Grow(layers[:0], count)[:count]
	for i := range layers {
		if layers[i] == nil {
			layers[i] = &layer{}
		}
		layers[i].reset(shape, words, width)
	}
	return layers
}
