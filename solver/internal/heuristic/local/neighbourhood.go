package local

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/oracle"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// A Neighbourhood search frees some positions of the best point and searches them by the tree.
// It frees those that the relaxation can move cheaply, and as many as the tree can get through.
type Neighbourhood struct {
	best       *search.Best
	relaxation branch.Relaxation
	random     *rand.Rand
	moves      [][]oracle.Move // for each position, its cheapest first
	loose      []int           // positions, by the cost of their second move
	size       float64

	partial   *model.Partial
	freed     []bool
	holder    []int // for each stock, a position that draws on it
	displaced []int // positions that do not have their cheapest move
}

// Each search of a neighbourhood may take this many nodes, and a share of those that came before.
const leastDive, diveShare = 400, 200

// NewNeighbourhood returns a search that uses the relaxation, which it must have to itself.
func NewNeighbourhood(run *search.Run, best *search.Best, relaxation branch.Relaxation, moves [][]oracle.Move) *Neighbourhood {
	d := best.Model.Domain
	h := &Neighbourhood{
		best: best, relaxation: relaxation, random: run.Rand(2), moves: moves, size: float64(min(d.N, 100)),
		partial: model.NewPartial(d), freed: make([]bool, d.N), holder: make([]int, len(d.Supply)),
	}
	for i := range moves {
		if len(moves[i]) > 1 {
			h.loose = append(h.loose, i)
		}
	}
	slices.SortFunc(h.loose, func(i, j int) int { return cmp.Compare(moves[i][1].Cost, moves[j][1].Cost) })
	return h
}

// Continue searches until the run stops. Spent is the work of the whole search so far.
func (h *Neighbourhood) Continue(run *search.Run, spent int64) {
	for point := h.best.Point(); point != nil && len(h.loose) > 0 && !run.Stopped(); point = h.best.Point() {
		h.choose(point)
		run.Spend(int64(1 + len(point)/100))
		if branch.Dive(run.Phase(leastDive+spent/diveShare+int64(len(point)/20)), h.best, h.relaxation, h.partial) {
			h.size = min(h.size*1.2, float64(len(point)))
		} else if !run.Stopped() {
			h.size = max(h.size*0.85, 4)
		}
	}
}

// choose leaves in partial the point without some chains of positions, each of which would like the
// value of the next.
func (h *Neighbourhood) choose(point model.Point) {
	d := h.partial.Domain
	clear(h.freed)
	h.displaced = h.displaced[:0]
	for i, rank := range point {
		if len(h.moves[i]) > 0 && rank != h.moves[i][0].Rank {
			h.displaced = append(h.displaced, i)
		}
		h.holder[d.Stock[rank]] = i
	}
	for count, tries := 0, 0; count < int(h.size) && tries < 8*int(h.size); tries++ {
		// The logarithm of the index is spread evenly, which favours the cheap ones.
		i := h.loose[int(math.Pow(float64(len(h.loose)+8)/8, h.random.Float64())*8-8)%len(h.loose)]
		if len(h.displaced) > 0 && h.random.IntN(3) == 0 {
			i = h.displaced[h.random.IntN(len(h.displaced))]
		}
		for range 3 {
			if !h.freed[i] {
				h.freed[i], count = true, count+1
			}
			if len(h.moves[i]) == 0 {
				break
			}
			wish := h.moves[i][0].Rank
			if wish == point[i] {
				wish = h.moves[i][min(1+h.random.IntN(2), len(h.moves[i])-1)].Rank
			}
			if d.Supply[d.Stock[wish]] > 2 { // one holder of many is no better than any position
				break
			}
			i = h.holder[d.Stock[wish]]
		}
	}
	h.partial.Undo(0)
	for i, rank := range point {
		if !h.freed[i] {
			h.partial.Place(i, rank)
		}
	}
}
