package model

import "slices"

// Free is the rank of a position that has no value yet.
const Free = -1

// A Partial is a point under construction. Its steps can be undone, and none allocates.
type Partial struct {
	*Domain
	Point Point // Free where nothing is placed
	Left  []int // what remains in each stock
	Trail []int // the filled positions, oldest first

	// In a cyclic domain the arrows i → Point[i] form paths. Entry 2i is the first node of the path
	// that ends at i, and entry 2i+1 the last node of the path that starts there.
	otherEnd []int
}

// NewPartial returns a point with every position free.
func NewPartial(d *Domain) *Partial {
	p := &Partial{Domain: d, Point: slices.Repeat(Point{Free}, d.N), Left: slices.Clone(d.Supply), Trail: make([]int, 0, d.N)}
	if d.Subset == Cyclic {
		p.otherEnd = make([]int, 2*d.N)
		for i := range d.N {
			p.otherEnd[2*i], p.otherEnd[2*i+1] = i, i
		}
	}
	return p
}

// Open returns the number of free positions.
func (p *Partial) Open() int { return p.N - len(p.Trail) }

// Allows reports whether free position i can take the rank: its stock is not empty, and it closes
// no cycle too early. Parity is left to InSubset on the complete point.
func (p *Partial) Allows(i, rank int) bool {
	return p.Left[p.Stock[rank]] > 0 && (p.otherEnd == nil || p.otherEnd[2*i] != rank || p.Open() == 1)
}

// Place fills free position i with a rank that Allows it.
func (p *Partial) Place(i, rank int) {
	p.Point[i] = rank
	p.Left[p.Stock[rank]]--
	p.Trail = append(p.Trail, i)
	if p.otherEnd != nil {
		first, last := p.otherEnd[2*i], p.otherEnd[2*rank+1]
		p.otherEnd[2*last], p.otherEnd[2*first+1] = first, last
	}
}

// Undo frees the newest positions until only filled remain.
func (p *Partial) Undo(filled int) {
	for len(p.Trail) > filled {
		i := p.Trail[len(p.Trail)-1]
		rank := p.Point[i]
		if p.otherEnd != nil {
			first, last := p.otherEnd[2*i], p.otherEnd[2*rank+1]
			p.otherEnd[2*last], p.otherEnd[2*first+1] = rank, i
		}
		p.Trail = p.Trail[:len(p.Trail)-1]
		p.Left[p.Stock[rank]]++
		p.Point[i] = Free
	}
}
