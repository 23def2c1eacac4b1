package local

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/permopt/permopt/solver/internal/heuristic"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/oracle"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// A neighbourhood frees those positions of a point that the relaxation can move cheaply.
type neighbourhood struct {
	whole      *search.Run
	best       *search.Best
	relaxation branch.Relaxation
	random     *rand.Rand
	moves      [][]oracle.Move // for each position, its cheapest first
	loose      []int           // positions, by the cost of their second move

	partial   *model.Partial
	freed     []bool
	holder    []int // for each stock, a position that draws on it
	displaced []int // positions that do not have their cheapest move
}

// Each search of a neighbourhood may take this many nodes, and a share of those that came before.
const leastDive, diveShare = 400, 200

// NewNeighbourhoods returns a search that uses the relaxation, which it must have to itself. Moves
// lists the cheap moves of each position.
func NewNeighbourhoods(run *search.Run, random *rand.Rand, best *search.Best, relaxation branch.Relaxation, moves [][]oracle.Move) *heuristic.Neighbourhoods {
	const firstSize, leastSize = 100, 4
	d := best.Model.Domain
	h := &neighbourhood{
		whole: run, best: best, relaxation: relaxation, random: random, moves: moves,
		partial: model.NewPartial(d), freed: make([]bool, d.N), holder: make([]int, len(d.Supply)),
	}
	for i := range moves {
		if len(moves[i]) > 1 {
			h.loose = append(h.loose, i)
		}
	}
	slices.SortFunc(h.loose, func(i, j int) int { return cmp.Compare(moves[i][1].Cost, moves[j][1].Cost) })
	return &heuristic.Neighbourhoods{Best: best, Search: h.search, Size: float64(min(d.N, firstSize)), LeastSize: leastSize}
}

func (h *neighbourhood) search(run *search.Run, point model.Point, size int) (exhausted bool) {
	if len(h.loose) == 0 {
		run.End()
		return true
	}
	h.choose(point, size)
	run.Spend(int64(1 + len(point)/100))
	nodes := leastDive + h.whole.Nodes()/diveShare + int64(len(point)/20)
	return branch.Dive(run.Phase(nodes), h.best, h.relaxation, h.partial)
}

// choose leaves in partial the point without some chains of positions, each of which would like the
// value of the next.
func (h *neighbourhood) choose(point model.Point, size int) {
	d := h.partial.Domain
	clear(h.freed)
	h.displaced = h.displaced[:0]
	for i, rank := range point {
		if len(h.moves[i]) > 0 && rank != h.moves[i][0].Rank {
			h.displaced = append(h.displaced, i)
		}
		h.holder[d.Stock[rank]] = i
	}
	for count, tries := 0, 0; count < size && tries < 8*size; tries++ {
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
