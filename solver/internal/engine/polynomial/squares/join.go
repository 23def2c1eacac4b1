package squares

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// A joiner searches the last positions of a node by meeting in the middle. For each way to share
// the values between two halves, it files the vectors of the first half by one coordinate, and
// each vector of the second half looks up those that nearly cancel it. Twelve positions take
// 924·2·6! steps in place of 12!.
type joiner struct {
	*Shape
	effort  *search.Effort
	vectors []vector // of each position
	offset  vector
	slack   float64 // bounds the rounding of a vector's length

	node         *branch.Node
	point        model.Point
	halves       [2]half
	stocks       []int // those that are not empty
	limit, reach float64
	stopped      bool

	filed       []filed // the first half, as it comes
	ranks       []int   // of each of those in turn
	sorted      []filed
	starts      []int32 // of each bucket in sorted
	low, factor float64 // give the bucket of a first coordinate
}

type half struct {
	positions []int
	ranks     []int // that it may use
	left      []int // by stock
}

type filed struct {
	vector
	index int
}

const (
	// A join takes on a node if it needs at most about this many vectors.
	mostVectors = 3 << 20
	// It must be given a cutoff that lets through at most this share of the spread of the vectors.
	// Otherwise the tree does better, for it also prunes by constraints and by bounds.
	mostReach = 0.25
	// Below this many positions the tree is as quick.
	fewestPositions = 4
	mostFiled       = 1 << 15
)

func (s *Shape) newJoiner(effort *search.Effort) *joiner {
	focus, e := s.whole(), s.model.Objective()
	if focus == nil || e.Magnitude == 0 {
		return nil
	}
	j := &joiner{Shape: s, effort: effort, vectors: make([]vector, s.model.N), point: make(model.Point, s.model.N)}
	j.slack = 2 * e.Noise / math.Sqrt(e.Magnitude)
	for i := range j.vectors {
		j.vectors[i], _ = s.column(i, focus)
	}
	for d, q := range s.squares {
		j.offset = j.offset.plus(axis(d, s.roots[d]*q.Constant))
	}
	for h := range j.halves {
		j.halves[h].left = make([]int, len(s.model.Supply))
	}
	return j
}

// search reaches every wanted completion of a node and closes it, unless it reports that the node
// does not suit it. A stopped run leaves the node open.
func (j *joiner) search(node *branch.Node) bool {
	j.node, j.stopped = node, false
	if !j.affordable() {
		return false
	}
	base, spread := j.offset, 0.0
	first, second := &j.halves[0], &j.halves[1]
	first.positions, second.positions = first.positions[:0], second.positions[:0]
	for i, rank := range node.Point {
		j.point[i] = rank
		if rank != model.Free {
			base = base.plus(j.vectors[i].times(node.Values[rank]))
			continue
		}
		h := &j.halves[min(1, len(first.positions)/(node.Open()/2))]
		h.positions, spread = append(h.positions, i), spread+j.vectors[i].square()
	}
	j.stocks = j.stocks[:0]
	for stock, left := range node.Left {
		if left > 0 {
			j.stocks = append(j.stocks, stock)
		}
	}
	j.renewLimit()
	if j.reach > mostReach*math.Sqrt(spread)*j.radius() {
		return false
	}
	copy(second.left, node.Left)
	if node.Boolean {
		copy(first.left, node.Left)
		j.meet(base)
	} else {
		j.share(j.stocks, len(first.positions), base)
	}
	if !j.stopped {
		node.Close()
	}
	return !j.stopped
}

// affordable estimates the vectors of both halves, as if no values were equal.
func (j *joiner) affordable() bool {
	node, open := j.node, j.node.Open()
	if open < fewestPositions || open > 64 {
		return false
	}
	if node.Boolean {
		return 1<<(open/2) <= mostFiled
	}
	pool, signs := float64(node.Total-len(node.Trail)), 1.0
	if node.Signed {
		signs = 2
	}
	shares, first, second := 1.0, 1.0, 1.0
	for a := range open {
		if a < open/2 {
			shares *= (pool - float64(a)) / float64(a+1)
			first *= signs * float64(a+1)
		} else {
			second *= signs * (pool - float64(a))
		}
	}
	return first <= mostFiled && shares*(first+second) <= mostVectors
}

// radius returns half the range of the values that are left.
func (j *joiner) radius() float64 {
	node := j.node
	values := node.Values[len(node.Values)-len(node.Left):]
	if node.Signed {
		return values[j.stocks[len(j.stocks)-1]]
	}
	return (values[j.stocks[len(j.stocks)-1]] - values[j.stocks[0]]) / 2
}

func (j *joiner) renewLimit() {
	e, cutoff := j.model.Objective(), j.node.Cutoff()
	j.reach = math.Sqrt(max(0, cutoff-e.Float.Constant+2*e.NoiseAt(cutoff))) + j.slack
	j.limit = j.reach * j.reach
}

// share gives the first half so many more values from the stocks, in every way.
func (j *joiner) share(stocks []int, wanted int, base vector) {
	if wanted == 0 {
		j.meet(base)
		return
	}
	first, second := j.halves[0].left, j.halves[1].left
	for a, stock := range stocks {
		if second[stock] > 0 && !j.stopped {
			first[stock]++
			second[stock]--
			j.share(stocks[a:], wanted-1, base)
			first[stock]--
			second[stock]++
		}
	}
}

func (j *joiner) meet(base vector) {
	node := j.node
	for h := range j.halves {
		half := &j.halves[h]
		half.ranks = half.ranks[:0]
		for _, stock := range j.stocks {
			rank := len(node.Values) - len(node.Left) + stock
			if half.left[stock] > 0 {
				half.ranks = append(half.ranks, rank)
				if node.Signed && node.Opposite(rank) != rank {
					half.ranks = append(half.ranks, node.Opposite(rank))
				}
			}
		}
	}
	j.filed, j.ranks = j.filed[:0], j.ranks[:0]
	j.arrange(0, j.halves[0].positions, vector{})
	j.sort()
	j.arrange(1, j.halves[1].positions, base)
}

// arrange fills positions of a half in every way, and files or looks up each sum.
func (j *joiner) arrange(h int, positions []int, sum vector) {
	half, i, node := &j.halves[h], positions[0], j.node
	for _, rank := range half.ranks {
		left := &half.left[node.Stock[rank]]
		if *left == 0 || j.stopped {
			continue
		}
		j.point[i] = rank
		next := sum.plus(j.vectors[i].times(node.Values[rank]))
		switch {
		case len(positions) > 1:
			*left--
			j.arrange(h, positions[1:], next)
			*left++
		case h == 0:
			j.filed = append(j.filed, filed{next, len(j.ranks)})
			for _, i := range half.positions {
				j.ranks = append(j.ranks, j.point[i])
			}
		default:
			j.lookUp(next)
		}
	}
}

// sort deals the first half into as many buckets as it has vectors.
func (j *joiner) sort() {
	count, low, high := len(j.filed), math.Inf(1), math.Inf(-1)
	for _, f := range j.filed {
		low, high = min(low, f.x), max(high, f.x)
	}
	j.low, j.factor = low, float64(count-1)/(high-low+j.slack)
	j.starts, j.sorted = slices.Grow(j.starts[:0], count+2)[:count+2], slices.Grow(j.sorted[:0], count)[:count]
	clear(j.starts)
	for _, f := range j.filed {
		j.starts[j.bucket(f.x)+2]++
	}
	for b := range count + 1 {
		j.starts[b+1] += j.starts[b]
	}
	for _, f := range j.filed {
		at := &j.starts[j.bucket(f.x)+1]
		j.sorted[*at] = f
		*at++
	}
	j.effort.Steps += int64(60 * count)
}

func (j *joiner) bucket(x float64) int {
	b := (x - j.low) * j.factor
	switch {
	case !(b > 0):
		return 0
	case b < float64(len(j.filed)):
		return int(b)
	}
	return len(j.filed) - 1
}

func (j *joiner) lookUp(sum vector) {
	near := j.sorted[j.starts[j.bucket(-sum.x-j.reach)]:j.starts[j.bucket(-sum.x+j.reach)+1]]
	for a := range near {
		if sum.plus(near[a].vector).square() <= j.limit && !j.stopped {
			for b, i := range j.halves[0].positions {
				j.point[i] = j.ranks[near[a].index+b]
			}
			j.node.Reach(j.point)
			j.renewLimit()
			j.stopped = !j.effort.Spend(8 * len(j.point))
		}
	}
	j.stopped = j.stopped || !j.effort.Spend(50+4*len(near))
}
