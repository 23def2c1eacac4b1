package join

import (
	"cmp"
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// layers is a problem in the form of the search: one layer for each position that has a choice, and
// rows that count from each position's first move and are turned so that multipliers price their tops.
type layers struct {
	positions []int // of each layer
	starts    []int // of each layer's options, and their end
	options   []option
	steps     []float64 // for each option, what it adds to each row

	width     int       // the number of rows
	weights   []float64 // the sizes of the multipliers
	low, high []float64 // the limits on the sums of steps, with noise allowed for
	offset    float64   // from the cutoff to high[0]
	margin    float64

	point  model.Point // complete but for the layers
	left   []int       // in each stock, for the layers
	prices []float64
	full   bool // whether every stock must be used up

	scratch []float64
	wanted  []int // for ordering: by how many unplaced positions each stock is
}

type option struct {
	rank, stock int
	cost        float64 // the weights times its steps
}

// Sums of shifts are differences of differences, which multiplies the error of a plain sum.
const roundings = 16

func (l *layers) step(option int32) []float64 { return l.steps[int(option)*l.width:][:l.width] }

// extremes returns the least and the greatest step of a layer in a row. Its first option's is 0.
func (l *layers) extremes(layer, row int) (least, most float64) {
	for o := l.starts[layer] + 1; o < l.starts[layer+1]; o++ {
		step := l.steps[o*l.width+row]
		least, most = min(least, step), max(most, step)
	}
	return least, most
}

func (l *layers) load(node *branch.Node, p *Problem, sums Sums) {
	l.width, l.margin, l.prices, l.full = len(p.Rows), roundings*p.margin, p.Prices, node.Full()
	l.point, l.left = append(l.point[:0], node.Point...), append(l.left[:0], node.Left...)
	l.positions, l.starts, l.options, l.steps = l.positions[:0], l.starts[:0], l.options[:0], l.steps[:0]
	l.weights, l.low, l.high = resize(l.weights, l.width), resize(l.low, l.width), resize(l.high, l.width)
	l.scratch = resize(l.scratch, 2*l.width)
	total, first := l.scratch[:l.width], l.scratch[l.width:]
	for r, row := range p.Rows {
		total[r], l.weights[r] = row.Fixed, math.Abs(row.Multiplier)
	}
	l.order(node.Domain, p)
	for _, position := range p.Positions {
		i := position.Index
		if len(position.Moves) > 0 {
			l.point[i] = position.Moves[0].Rank
			clear(first)
			sums.Add(first, i, l.point[i])
			sums.Add(total, i, l.point[i])
		}
		if len(position.Moves) == 1 {
			l.left[node.Stock[l.point[i]]]--
			continue
		}
		l.positions, l.starts = append(l.positions, i), append(l.starts, len(l.options))
		for _, move := range position.Moves {
			l.steps = append(l.steps, make([]float64, l.width)...)
			step, cost := l.step(int32(len(l.options))), 0.0
			sums.Add(step, i, move.Rank)
			for r, row := range p.Rows {
				step[r] -= first[r]
				if row.Multiplier < 0 {
					step[r] = -step[r]
				}
				cost += l.weights[r] * step[r]
			}
			l.options = append(l.options, option{move.Rank, node.Stock[move.Rank], cost})
		}
	}
	l.starts = append(l.starts, len(l.options))
	for r, row := range p.Rows {
		if r == 0 {
			row.Max = 0
		}
		l.low[r], l.high[r] = row.Min-total[r]-roundings*row.Noise, row.Max-total[r]+roundings*row.Noise
		if row.Multiplier < 0 {
			l.low[r], l.high[r] = -l.high[r], -l.low[r]
		}
	}
	l.offset = l.high[0]
}

// allow limits the objective to the cutoff, and returns the most that the options of a wanted point
// can then cost.
func (l *layers) allow(cutoff float64) float64 {
	l.high[0] = l.offset + cutoff
	sum := l.margin
	for r, weight := range l.weights {
		if weight != 0 {
			sum += weight * l.high[r]
		}
	}
	return sum
}

// order arranges the positions. Booleans go from dear to cheap, so that the tables hold the moves
// that combine most freely. Others are to keep few stocks in play at a time.
func (l *layers) order(d *model.Domain, p *Problem) {
	switch {
	case d.Boolean:
		slices.SortFunc(p.Positions, func(a, b Position) int {
			return cmp.Compare(b.Moves[len(b.Moves)-1].Cost, a.Moves[len(a.Moves)-1].Cost)
		})
	case p.unordered && len(p.Positions) <= mostOrdered:
		l.orderGreedily(d, p.Positions)
	}
}

// The greedy order takes quadratic time.
const mostOrdered = 400

// orderGreedily takes next the position that brings fewest new stocks into play and retires most.
func (l *layers) orderGreedily(d *model.Domain, positions []Position) {
	l.wanted = resize(l.wanted, 2*len(d.Supply))
	clear(l.wanted)
	wanted, seen := l.wanted[:len(d.Supply)], l.wanted[len(d.Supply):]
	for _, position := range positions {
		for _, move := range position.Moves {
			wanted[d.Stock[move.Rank]]++
		}
	}
	for ; len(positions) > 0; positions = positions[1:] {
		next, least := 0, math.Inf(1)
		for at, position := range positions {
			score := 0.0
			for _, move := range position.Moves {
				stock := d.Stock[move.Rank]
				score += float64(1-seen[stock]) - 1/float64(wanted[stock])
			}
			if score < least {
				next, least = at, score
			}
		}
		positions[0], positions[next] = positions[next], positions[0]
		for _, move := range positions[0].Moves {
			wanted[d.Stock[move.Rank]]--
			seen[d.Stock[move.Rank]] = 1
		}
	}
}
