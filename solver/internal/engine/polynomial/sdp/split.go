package sdp

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// A splitting minimises ⟨C, Y⟩ over the intersection of the face and the box by Douglas and Rachford's
// method, which is that of alternating directions in Oliveira, Wolkowicz and Xu, "ADMM for the SDP
// relaxation of the QAP". With a penalty ρ, one step is
//
//	X = the point of the face nearest to W
//	Y = the point of the box nearest to 2X − W − C/ρ
//	W ← W + γ·(Y − X).
//
// At the end X = Y is optimal, and Z = ρ·(W − X) is the multiplier of that equation.
//
// The box holds Y ≥ 0, the products that are 0, and the sum of each block of two groups. The face
// implies most of those sums, but without them the scale of X settles very slowly.
type splitting struct {
	*lifting
	stopped func() bool
	eigen   *eigensolver

	w, x, move, z matrix // move is Y − X; only their lower triangles count
	penalty       float64
	steps         int

	scratch, block []float64
	places         []int // of the entries of block in Y
}

const (
	// γ may be anything below 2, and long steps do best.
	stepLength = 1.75
	// Every so many steps the penalty is reviewed. It changes only by a factor between the two,
	// since each change upsets the iteration.
	balanceInterval         = 50
	leastChange, mostChange = 2, 10
	// With no objective, or no feasible point, the penalty would run off to 0 or to infinity.
	leastPenalty, mostPenalty = 1e-8, 1e8
)

func newSplitting(l *lifting, stopped func() bool) *splitting {
	size := l.face.factors
	return &splitting{
		lifting: l, stopped: stopped, eigen: newEigensolver(len(l.face.columns)),
		w: newMatrix(size), x: newMatrix(size), move: newMatrix(size), z: newMatrix(size),
		scratch: make([]float64, size), penalty: 1 / float64(l.N),
	}
}

// step advances W by the last move and computes the next. It reports whether it got that far.
func (s *splitting) step() bool {
	s.steps++
	if s.steps%balanceInterval != 0 || !s.balance() {
		floats.AddScaled(s.w.data, stepLength, s.move.data)
	}
	return s.projectOnFace() && s.projectOnBox()
}

func (s *splitting) projectOnFace() bool {
	if !s.decompose(s.w) {
		return false
	}
	clear(s.x.data)
	for value, vector := range s.eigen.positive {
		if s.stopped() {
			return false
		}
		s.face.addOuter(s.x, value, vector, s.scratch)
	}
	return true
}

// decompose finds the eigenvalues of Vᵀ·m·V from the lower triangle of m, and fills the upper.
func (s *splitting) decompose(m matrix) bool {
	m.mirror()
	s.face.compress(s.eigen.a, m, s.scratch, s.stopped)
	return s.eigen.decompose(s.stopped)
}

func (s *splitting) projectOnBox() bool {
	for i, g := range s.groups {
		if s.stopped() {
			return false
		}
		for _, h := range s.groups[:i+1] {
			s.projectBlock(g, h)
		}
	}
	return true
}

func (s *splitting) projectBlock(g, h group) {
	w, x, cost, move, inverse := s.w.data, s.x.data, s.cost.data, s.move.data, 1/s.penalty
	block, places := s.block[:0], s.places[:0]
	for a := g.from; a < g.to; a++ {
		for at := a*s.w.order + h.from; at < a*s.w.order+h.to; at++ {
			move[at] = -x[at]
			if s.free[at] {
				block, places = append(block, 2*x[at]-w[at]-inverse*cost[at]), append(places, at)
			}
		}
	}
	t := threshold(block, g.least*h.least, g.most*h.most)
	for j, y := range block {
		if y > t {
			move[places[j]] += y - t
		}
	}
	s.block, s.places = block, places
}

// threshold returns the t for which max(0, y − t) is the nearest vector to y that is not negative
// and sums to between least and most. This is Michelot's projection on a simplex.
func threshold(y []float64, least, most float64) float64 {
	total := most
	if least < most {
		sum, _ := sumAbove(y, 0)
		total = min(max(sum, least), most)
		if total == sum {
			return 0
		}
	}
	t, kept := math.Inf(-1), len(y)+1
	for {
		sum, count := sumAbove(y, t)
		if count == 0 || count >= kept {
			return t
		}
		t, kept = (sum-total)/float64(count), count
	}
}

func sumAbove(y []float64, t float64) (sum float64, count int) {
	for _, v := range y {
		if v > t {
			sum, count = sum+v, count+1
		}
	}
	return sum, count
}

// multiplier returns Z.
func (s *splitting) multiplier() matrix {
	floats.SubTo(s.z.data, s.w.data, s.x.data)
	floats.Scale(s.penalty, s.z.data)
	return s.z
}

// balance moves the penalty towards |Z|/|X|, which gives the two equal weight in W. It keeps X and Z,
// and reports whether it changed anything.
func (s *splitting) balance() bool {
	z := s.multiplier()
	wanted := min(max(z.norm()/s.x.norm(), s.penalty/mostChange, leastPenalty), s.penalty*mostChange, mostPenalty)
	if !(wanted > leastChange*s.penalty || wanted < s.penalty/leastChange) {
		return false
	}
	s.penalty = wanted
	floats.AddScaledTo(s.w.data, s.x.data, 1/wanted, z.data)
	return true
}

// estimate returns about the most that the relaxation's value can be: the cost of X plus the price
// of its distance from the box, which it returns too. It proves nothing.
func (s *splitting) estimate() (value, distance float64) {
	distance = s.move.norm()
	return s.constant + s.unit*(inner(s.cost, s.x)+s.multiplier().norm()*distance), distance
}
