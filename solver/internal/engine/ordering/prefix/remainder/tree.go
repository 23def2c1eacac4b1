package remainder

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/engine/ordering/prefix/stages"
)

// The tree is set up once the search has earned this many steps for each pair of items.
const treeStepsPerCell = 60

// A tree bounds the links between neighbours: a path through the items left is a spanning tree of them.
// A penalty on each item's degree strengthens that (Held and Karp, "The traveling-salesman problem and
// minimum spanning trees").
type tree struct {
	n     int
	edges []float64 // the least link between two items, either way round; nil if there is no tree
	// What each item costs at least besides, and how much more in the first position and in the last.
	others, starts, ends []float64
	ascent
	penalized []float64 // edges with the best penalties
	margin    float64
	version   int
}

func treeOf(p *stages.Program) *tree {
	n := p.N
	t := &tree{n: n, ascent: newAscent(make([]float64, n))}
	isNeighbour := func(l stages.Link) bool { return l.Distance == 1 }
	edges := slices.Repeat([]float64{math.Inf(1)}, n*n)
	var seen *float64
	for _, stage := range p.Stages[1:] {
		at := slices.IndexFunc(stage.Links, isNeighbour)
		if at < 0 {
			return t
		}
		if costs := stage.Links[at].Costs; &costs[0] != seen {
			seen = &costs[0]
			for cell, cost := range costs {
				a, b := cell/n, cell%n
				edges[cell], edges[b*n+a] = min(edges[cell], cost), min(edges[b*n+a], cost)
			}
		}
	}
	t.edges, t.others = edges, leastCosts(p, func(l stages.Link) bool { return !isNeighbour(l) })
	t.starts, t.ends = make([]float64, n), make([]float64, n)
	last := p.Stages[n-1]
	for item, other := range t.others {
		t.starts[item] = p.Stages[0].Place[item] - other
		// With further links in the last position, its placement alone tells only what is forbidden.
		if len(last.Links) == 1 || math.IsInf(last.Place[item], 1) {
			t.ends[item] = last.Place[item] - other
		}
	}
	t.penalized = make([]float64, n*n)
	return t
}

func (t *tree) penalize(penalties []float64) {
	for a, own := range penalties {
		row := t.penalized[a*t.n:][:t.n]
		for b, edge := range t.edges[a*t.n:][:t.n] {
			row[b] = edge + own + penalties[b]
		}
	}
}

// tune improves the penalties until the bounds have had so many steps.
func (t *tree) tune(b *Bounds, steps int64) {
	if t.edges == nil || t.converged() {
		return
	}
	all, room, gradient := stages.NewSet(t.n).Missing(t.n, nil), newScratch(t.n), make([]float64, t.n)
	for working := true; working && !t.converged(); {
		t.penalize(t.trial)
		value := t.span(all, &room, fill(gradient, -2)) - 2*sum(t.trial) + sum(t.others) + b.floors[0]
		for _, extras := range [][]float64{t.starts, t.ends} {
			item, cost := cheapest(all, extras, t.trial)
			value += cost
			gradient[item]++
		}
		if math.IsInf(value, 1) {
			t.edges = nil
			b.raise(value, "spanning tree")
			return
		}
		t.step(value, gradient, b.target(max(value, t.value)))
		working = b.effort.Spend(3*t.n*t.n) && b.effort.Steps < steps
	}
	t.penalize(t.best)
	t.margin = 4 * b.marginFor(t.best)
	t.version++
	b.raise(t.value-t.margin, "spanning tree")
}

func cheapest(items []int, costs, penalties []float64) (best int, least float64) {
	best, least = items[0], math.Inf(1)
	for _, item := range items {
		if cost := costs[item] + penalties[item]; cost < least {
			best, least = item, cost
		}
	}
	return best, least
}

// isWorthIt compares the gaps at the root. Since the tree knows the set, it gains on a diagram further on,
// and may start with a wider gap: twice as wide for a short order, but less where its n² steps hurt.
func (t *tree) isWorthIt(b *Bounds) bool {
	const shortOrder, slackOnLeastCosts = 24, 0.75
	if t.edges == nil {
		return false
	}
	other, slack := sum(b.least)+b.floors[0], slackOnLeastCosts
	if b.diagram != nil {
		other, slack = b.diagram.value, 1+min(1, shortOrder/float64(t.n))
	}
	target := b.target(other)
	return target-t.value < slack*(target-other)
}

// span returns the length of a least spanning tree (Prim), and adds to the degrees unless they are nil.
func (t *tree) span(items []int, room *scratch, degrees []float64) (length float64) {
	outside := room.items[:copy(room.items, items[1:])]
	distances := fill(room.numbers[:len(outside)], math.Inf(1))
	var inside []int
	for added := items[0]; len(outside) > 0; {
		row, nearest, least := t.penalized[added*t.n:][:t.n], 0, math.Inf(1)
		for i, item := range outside {
			distance := min(distances[i], row[item])
			distances[i] = distance
			if distance < least {
				nearest, least = i, distance
			}
		}
		if degrees != nil {
			inside = append(inside, added)
			t.countEdge(outside[nearest], inside, least, degrees)
		}
		last := len(outside) - 1
		added, length = outside[nearest], length+least
		outside[nearest], distances[nearest] = outside[last], distances[last]
		outside = outside[:last]
	}
	return length
}

func (t *tree) countEdge(item int, inside []int, length float64, degrees []float64) {
	degrees[item]++
	degrees[inside[slices.IndexFunc(inside, func(other int) bool { return t.penalized[other*t.n+item] == length })]]++
}

// spanRest raises the rests by the tree of all that is left, of which the next item is one end.
func (e *Estimator) spanRest(position int, placed stages.Set) {
	t := e.tree
	if position == 0 {
		return
	}
	if e.version != t.version {
		e.version, e.trees = t.version, memo{}
	}
	shared, known := e.trees.at(placed)
	if !known {
		_, end := cheapest(e.Left, t.ends, t.best)
		*shared = t.span(e.Left, &e.scratch, nil) + end - 2*sumOver(t.best, e.Left) + sumOver(t.others, e.Left)
		e.Steps += len(e.Left) * len(e.Left)
	}
	rest := *shared + e.floors[position+1] - t.margin
	for _, item := range e.Items {
		e.rests[item] = max(e.rests[item], rest+t.best[item]-t.others[item])
	}
}
