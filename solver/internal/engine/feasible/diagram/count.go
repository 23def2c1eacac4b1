package diagram

import (
	"math"
	"math/big"
	"math/bits"

	"github.com/permopt/permopt/solver/internal/search"
)

// Count returns the number of feasible points, which is that of the paths through the diagram. It returns
// nil if the run stops, or if a layer does not fit the memory.
func (p *Plan) Count(run *search.Run) *big.Int {
	total := new(big.Int)
	if p.empty {
		return total
	}
	limbs := int(p.domain.Bits()+1)/bits.UintSize + 1
	c := p.newCursor(run)
	var current, next layer
	c.root(&current)
	paths, nextPaths := make([]big.Word, limbs), []big.Word(nil) // into each state
	paths[0] = 1
	for t := range p.steps {
		s, parent := &p.steps[t], 0
		room := (&step{words: s.words + limbs}).room(run.Memory)
		next.reset(s.words, current.size)
		reach := func(number, _ int, _ int64) {
			if number*limbs == len(nextPaths) {
				nextPaths = append(nextPaths, make([]big.Word, limbs)...)
			}
			addTo(nextPaths[number*limbs:][:limbs], paths[parent*limbs:])
		}
		for o := c.lookAhead(max(t, 1)); parent < current.size; parent++ {
			c.load(t, current.state(parent), 0)
			if t > 0 && o.hopeless() {
				continue
			}
			if !c.expand(s, &next, reach) || next.size > room {
				return nil
			}
		}
		current, next, paths, nextPaths = next, current, nextPaths, paths[:0]
	}
	for number := range current.size {
		total.Add(total, new(big.Int).SetBits(paths[number*limbs:][:limbs]))
	}
	return total
}

func (o *outlook) hopeless() bool {
	_, doubt := o.judge()
	o.effort.Spend(o.steps)
	return math.IsInf(doubt, 1)
}

func addTo(sum, summand []big.Word) {
	var carry uint
	for j := range sum {
		var limb uint
		limb, carry = bits.Add(uint(sum[j]), uint(summand[j]), carry)
		sum[j] = big.Word(limb)
	}
}
