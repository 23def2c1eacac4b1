package groups

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/permopt/permopt/solver/internal/model/graph"
)

// A lister goes through the columns of a class depth first, by ascending items.
type lister struct {
	*scorer
	*class
	spend   func(steps int) bool
	company [][]float64     // bestCompany of each item
	ranges  [][]graph.Range // for each sum and item, the values from there on

	members []int
	current column
	tallies [][]float64 // by depth
	gains   [][]float64 // by depth, what each item would add to the cost less its price
	prices  []float64
	// visit is called for the columns whose cost less their prices is at most the threshold. It may lower that.
	visit     func(c *column, reduced float64)
	threshold float64
	going     bool
}

func newLister(p *problem, spend func(steps int) bool) *lister {
	l := &lister{scorer: p.newScorer(), spend: spend}
	for range mostWidth + 1 {
		l.tallies, l.gains = append(l.tallies, make([]float64, len(p.measures))), append(l.gains, make([]float64, p.n))
	}
	for item := range p.n {
		l.company = append(l.company, p.bestCompany(item))
	}
	for _, m := range p.measures {
		ranges := slices.Repeat([]graph.Range{graph.Nothing}, p.n+1)
		for item, x := range slices.Backward(m.values[:p.n]) {
			ranges[item] = ranges[item+1].Hull(graph.Range{Low: x, High: x})
		}
		l.ranges = append(l.ranges, ranges)
	}
	return l
}

// list visits the feasible columns of a class up to a threshold, and reports whether it got through them.
func (l *lister) list(c *class, prices []float64, threshold float64, visit func(*column, float64)) bool {
	l.class, l.prices, l.threshold, l.visit, l.going = c, prices, min(threshold, math.MaxFloat64), visit, true
	if c.pool != nil {
		return l.scan()
	}
	for item, kind := range l.kind {
		l.gains[0][item] = c.least[item] - prices[kind]
	}
	for at, m := range l.measures {
		l.tallies[0][at] = m.empty()
	}
	l.members = l.members[:0]
	l.extend(0, 0)
	return l.going
}

func (l *lister) scan() bool {
	const batch = 1024
	var prices [256]float64
	copy(prices[:], l.prices)
	for columns := range slices.Chunk(l.pool, batch) {
		for at := range columns {
			c := &columns[at]
			reduced := c.cost
			for _, kind := range c.kinds[:l.width] {
				reduced -= prices[kind]
			}
			if reduced <= l.threshold {
				l.visit(c, reduced)
			}
		}
		if !l.spend(len(columns)*(2+l.width)) || !l.going {
			return false
		}
	}
	return true
}

// extend tries each item from the first on as the next member. The members so far add up to a sum of gains.
func (l *lister) extend(first int, sum float64) {
	depth := len(l.members)
	gains, open := l.gains[depth], l.width-depth
	l.going = l.spend((4+open)*(l.n-first)+16) && l.going
	if !l.canMeetLimits(first, open) || open > 1 && sum+l.lowest+l.leastGain(first, open) > l.threshold {
		return
	}
	for item, last := first, min(l.n-open, l.firstMissingMate()); item <= last && l.going; item++ {
		isCopy := item > first && l.kind[item] == l.kind[item-1]
		if isCopy || math.IsInf(gains[item], 1) || open == 1 && sum+l.lowest+gains[item] > l.threshold {
			continue
		}
		for at, m := range l.measures {
			l.tallies[depth+1][at] = m.with(l.tallies[depth][at], item, l.members)
		}
		l.members = append(l.members, item)
		if open == 1 {
			l.complete(sum + gains[item])
		} else {
			l.passGains(item)
			l.extend(item+1, sum+gains[item])
		}
		l.members = l.members[:depth]
	}
}

// passGains works out the gains after a new member.
func (l *lister) passGains(member int) {
	depth, from := len(l.members), member+1
	gains := l.gains[depth][from:]
	copy(gains, l.gains[depth-1][from:])
	if l.affinity != nil {
		floats.Add(gains, l.affinity[member*l.n+from:(member+1)*l.n])
	}
	for i := 0; i < len(gains) && l.bonds != nil; i++ {
		if l.bonds[member*l.n+from+i] == apart {
			gains[i] = math.Inf(1)
		}
	}
}

// leastGain bounds what so many more members from the first item on can add.
func (l *lister) leastGain(first, open int) (sum float64) {
	var room [mostWidth]float64
	least := room[:open] // ascending
	for i := range least {
		least[i] = math.Inf(1)
	}
	for item := first; item < l.n; item++ {
		gain := l.gains[len(l.members)][item]
		if l.affinity != nil {
			gain += l.company[item][open-1]
		}
		if at := open - 1; gain < least[at] {
			for ; at > 0 && gain < least[at-1]; at-- {
				least[at] = least[at-1]
			}
			least[at] = gain
		}
	}
	return floats.Sum(least)
}

// firstMissingMate returns the least item that some member must be with and is not, or n.
func (l *lister) firstMissingMate() int {
	first := l.n
	for i := 0; i < len(l.members) && l.mates != nil; i++ {
		for _, mate := range l.mates[l.members[i]] {
			if mate < first && !slices.Contains(l.members, mate) {
				first = mate
			}
		}
	}
	return first
}

func (l *lister) canMeetLimits(first, open int) bool {
	for _, limit := range l.limits {
		tally, rest := l.tallies[len(l.members)][limit.measure], l.ranges[limit.measure][first]
		if l.measures[limit.measure].tallying != bySum {
			continue
		}
		if tally+float64(open)*rest.Low > limit.High || tally+float64(open)*rest.High < limit.Low {
			return false
		}
	}
	return true
}

// complete visits the members as a column, if they meet the rules and are cheap enough.
func (l *lister) complete(sum float64) {
	tallies := l.tallies[l.width]
	for _, limit := range l.limits {
		if distance(tallies[limit.measure], limit.Range) > 0 {
			return
		}
	}
	if l.firstMissingMate() < l.n {
		return
	}
	l.going = l.spend(16+6*len(l.tape)) && l.going
	s := l.score(l.group, l.members, tallies)
	if s.breach > 0 || sum+s.cost > l.threshold {
		return
	}
	c := &l.current
	c.cost, c.peaks = sum+s.cost, s.peaks
	for i, item := range l.members {
		c.kinds[i] = uint8(l.kind[item])
		c.cost += l.prices[l.kind[item]]
	}
	l.visit(c, sum+s.cost)
}
