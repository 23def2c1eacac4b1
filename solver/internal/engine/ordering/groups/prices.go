package groups

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/lp"
	"github.com/permopt/permopt/solver/internal/model"
)

// duals are prices for the kinds of item, with what they prove.
type duals struct {
	prices []float64
	least  []float64 // for each class, the least cost of a column less its prices
	// base is the constant, all items' prices, and each group's least. Any wanted grouping is worth that and
	// its maxima, less the margin for the rounding of prices.
	base, margin float64
}

// A master is the dual of the linear programme of set partitioning. Its variables are the prices, and then the
// classes' shares. Each column is a row: its prices and its class's share add up to no more than its cost.
type master struct {
	*partition
	lp     *lp.LP
	values []float64
	widest float64 // of any price
}

// The search for prices ends within this share of the costs' scale, or after so many rounds for each row.
const priceTolerance, roundsPerRow = 1e-5, 20

// findPrices is column generation, stabilised by a box around the best prices so far (Marsten, Hogan and
// Blankenship, "The boxstep method for large-scale optimization"). It reports whether the run goes on.
func (p *partition) findPrices() bool {
	m := p.newMaster()
	kinds, scale := len(p.supply), p.annealerOf(0).hottest
	p.base = math.Inf(-1)
	if !m.price() || p.peakCount > 0 && !p.hasCosts() {
		return !p.run.Stopped()
	}
	box := scale / 4
	for round := 0; round < roundsPerRow*len(m.values) && p.base+p.floors.sum()-p.margin <= p.cutoff(); round++ {
		for kind, price := range p.prices {
			m.lp.SetBounds(kind, max(price-box, -m.widest), min(price+box, m.widest))
		}
		status := m.lp.Solve(lp.Limits{Cutoff: math.Inf(1), Stopped: p.run.Stopped})
		p.run.Iterations.Add(m.lp.Iterations)
		p.worker(0).spend(int(m.lp.Iterations+1) * len(m.values) * len(m.lp.Rows()))
		m.lp.Iterations = 0
		before, hope := p.base, p.constant-m.lp.Objective()
		if status != lp.Optimal || hope-before <= priceTolerance*scale {
			break
		}
		m.lp.Point(m.values)
		if len(m.lp.Rows()) > 4*kinds {
			m.lp.DropRows(func(i int) bool { return !m.lp.Binding(i) && i < len(m.lp.Rows())-2*kinds })
		}
		if !m.price() {
			break
		}
		if p.base-before > (hope-before)/2 {
			box *= 2
		} else if p.base == before {
			box = max(0.9*box, scale/64)
		}
	}
	return !p.run.Stopped()
}

func (p *problem) hasCosts() bool {
	nonzero := func(x float64) bool { return x != 0 && !math.IsInf(x, 1) }
	return p.affinity != nil || slices.ContainsFunc(p.groups, func(g *group) bool {
		return g.cost != nil || g.bySeat != nil || slices.ContainsFunc(g.least, nonzero)
	})
}

func (p *partition) newMaster() *master {
	m := &master{partition: p, widest: float64(p.n) * (p.magnitude + 1)}
	var lower, upper, costs []float64
	for _, supply := range p.supply {
		lower, upper, costs = append(lower, -m.widest), append(upper, m.widest), append(costs, -float64(supply))
	}
	for _, c := range p.classes {
		far := float64(c.width+1) * m.widest
		lower, upper, costs = append(lower, -far), append(upper, far), append(costs, -float64(c.count))
	}
	m.lp, m.values = lp.New(lower, upper), upper
	m.lp.SetCosts(costs)
	for item, kind := range p.kind {
		m.values[kind] = p.leastFor(item)
	}
	return m
}

// price finds each class's least for the programme's prices, and keeps those if they prove more than any
// before. It adds the cheapest column with each kind, if that breaks its row by half as much as any.
func (m *master) price() bool {
	kinds := len(m.supply)
	next := duals{prices: slices.Clone(m.values[:kinds]), base: m.constant}
	size := 0.0
	for kind, price := range next.prices {
		next.base += float64(m.supply[kind]) * price
		size += float64(m.supply[kind]) * math.Abs(price)
	}
	for _, c := range m.classes {
		share := m.values[c.row]
		least, cheapest, found := share, make([]column, kinds), slices.Repeat([]float64{share}, kinds)
		listed := m.lister.list(c, next.prices, share, func(col *column, reduced float64) {
			least = min(least, reduced)
			m.lister.threshold = (least + share) / 2
			if math.IsInf(m.base, -1) { // the shares mean nothing yet
				m.lister.threshold = least
			}
			for _, kind := range col.kinds[:c.width] {
				if reduced < found[kind] {
					cheapest[kind], found[kind] = *col, reduced
				}
			}
		})
		if !listed {
			return false
		}
		for kind := range cheapest {
			if found[kind] < share && !slices.Contains(cheapest[:kind], cheapest[kind]) {
				m.addRow(c, &cheapest[kind])
			}
		}
		next.least, next.base = append(next.least, least), next.base+float64(c.count)*least
		size += float64(c.count) * math.Abs(least)
	}
	next.margin = float64(4*m.n+8) * model.Epsilon * size
	if next.base-next.margin > m.base-m.margin {
		m.duals = next
		m.raise(m.base + m.floors.sum() - m.margin - m.noise)
	}
	return true
}

func (m *master) addRow(c *class, col *column) {
	entries := []model.Entry[float64]{{Pos: c.row, Coef: 1}}
	for _, kind := range col.kinds[:c.width] {
		if last := &entries[len(entries)-1]; last.Pos == int(kind) {
			last.Coef++
		} else {
			entries = append(entries, model.Entry[float64]{Pos: int(kind), Coef: 1})
		}
	}
	m.lp.AddRow(lp.Row{Entries: entries, Lo: math.Inf(-1), Hi: col.cost})
}
