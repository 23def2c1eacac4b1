package simplify

import (
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/band"
)

// A fate says what a position holds: a fixed rank, or else what its leader holds or the opposite.
// A position that stays is its own leader.
type fate struct {
	rank     int // or model.Free
	leader   int
	opposite bool
}

// removePositions removes those that are fixed, and the Booleans that follow another. It reports whether
// there were any.
func (p *program) removePositions() bool {
	var rows []*band.Row
	step := p.valueStep()
	for i := range p.rows {
		if isLinear(&p.rows[i].form) {
			rows = append(rows, p.asBand(&p.rows[i], step))
		}
	}
	candidates := band.Sift(p.domain, rows, p.Stopped)
	p.infeasible = candidates.Empty
	hasQuadratic := slices.ContainsFunc(p.forms(), func(f *form) bool { return len(f.Quadratic) != 0 })
	if !p.goesOn() || p.domain.Subset != model.All || len(p.values) == 1 || hasQuadratic {
		return false
	}
	fates := make([]fate, p.domain.N)
	for i := range fates {
		fates[i] = fate{rank: candidates.Only(i), leader: i}
	}
	if p.domain.Boolean {
		p.fixDominated(fates)
		p.link(fates)
	}
	if !slices.ContainsFunc(fates, func(f fate) bool { return f.rank == model.Free }) {
		fates[0].rank = model.Free // a domain needs a position
	}
	var stay []int
	for i, f := range fates {
		if f.rank == model.Free && f.leader == i {
			stay = append(stay, i)
		}
	}
	if len(stay) == len(fates) {
		return false
	}
	p.keepOnly(stay, fates)
	return true
}

// fixDominated fixes each Boolean that has a value which no expression minds. That is dual fixing.
func (p *program) fixDominated(fates []fate) {
	if !p.One {
		return
	}
	minded := make([][2]bool, len(fates)) // by rank
	note := func(f *form, mindsFall, mindsRise bool) {
		if !isAffine(f) {
			for _, i := range f.Support(len(fates)) {
				minded[i] = [2]bool{true, true}
			}
		}
		for _, e := range f.Linear {
			minded[e.Pos][0] = minded[e.Pos][0] || e.Coef > 0 && mindsFall || e.Coef < 0 && mindsRise
			minded[e.Pos][1] = minded[e.Pos][1] || e.Coef > 0 && mindsRise || e.Coef < 0 && mindsFall
		}
	}
	for i := range p.objectives {
		note(&p.objectives[i], false, true)
	}
	for i := range p.rows {
		note(&p.rows[i].form, p.rows[i].Low > -unlimited, p.rows[i].High < unlimited)
	}
	for i := range fates {
		if harmless := slices.Index(minded[i][:], false); fates[i].rank == model.Free && harmless >= 0 {
			fates[i].rank = harmless
		}
	}
}

// link lets one Boolean follow another, where a row of the two allows only equal or only opposite values.
func (p *program) link(fates []fate) {
	inProduct := make([]bool, len(fates)) // 1 − x in a product would double its terms
	for _, f := range p.forms() {
		for _, t := range f.Terms {
			for _, i := range t.Vars {
				inProduct[i] = p.values[0] == 0
			}
		}
	}
	for _, r := range p.rows {
		if !isAffine(&r.form) || len(r.Linear) != 2 {
			continue
		}
		a, b := r.Linear[0], r.Linear[1]
		allows := func(first, second int) bool {
			sum := a.Coef*p.values[first] + b.Coef*p.values[second]
			return r.Low <= sum && sum <= r.High
		}
		equal, opposite := !allows(0, 1) && !allows(1, 0), !allows(0, 0) && !allows(1, 1)
		if !equal && !opposite || fates[a.Pos].rank != model.Free || fates[b.Pos].rank != model.Free {
			continue
		}
		first, second := follow(fates, a.Pos), follow(fates, b.Pos)
		opposite = opposite != (first.opposite != second.opposite)
		if first.leader != second.leader && (!opposite || !inProduct[second.leader]) {
			fates[second.leader].leader, fates[second.leader].opposite = first.leader, opposite
			inProduct[first.leader] = inProduct[first.leader] || inProduct[second.leader]
		}
	}
	for i := range fates {
		follow(fates, i)
	}
}

// follow makes a position's leader one that stays, as the find of union–find does, and returns its fate.
func follow(fates []fate, i int) fate {
	if f := &fates[i]; f.leader != i {
		above := follow(fates, f.leader)
		f.leader, f.opposite = above.leader, f.opposite != above.opposite
	}
	return fates[i]
}

// keepOnly moves to the domain of the positions that stay.
func (p *program) keepOnly(stay []int, fates []fate) {
	d := p.domain
	s := &substitution{fates: fates, stay: stay, slot: make([]int, d.N), values: p.values}
	for j, i := range stay {
		s.slot[i] = j
	}
	left := slices.Clone(d.Supply)
	for _, f := range fates {
		if f.rank != model.Free && !d.Boolean {
			left[d.Stock[f.rank]]--
		}
	}
	if slices.Min(left) < 0 {
		p.infeasible = true
		return
	}
	for rank, stock := range d.Stock {
		if left[stock] > 0 {
			s.ranks = append(s.ranks, rank)
		}
	}
	for _, f := range p.forms() {
		*f = s.apply(f)
	}
	if d.Boolean {
		p.enter(model.Booleans(len(stay), p.values[0] < 0), move{s.forward, s.back})
	} else {
		p.moveTo(len(stay), p.stockValues(), left, move{s.forward, s.back})
	}
}
