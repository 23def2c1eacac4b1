package solver

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
)

func compileDomain(domain Domain) (*model.Domain, error) {
	switch d := domain.(type) {
	case Permutations:
		return d.compile()
	case Booleans:
		if d.Size < 1 || d.Size > maxValues {
			return nil, refuse("domain.booleans.size", "%d is outside the limits of 1 to %d", d.Size, maxValues)
		}
		return model.Booleans(d.Size, d.Spins), nil
	}
	return nil, refuse("domain", "missing: give permutations or booleans")
}

func (p Permutations) compile() (*model.Domain, error) {
	const field = "domain.permutations."
	if len(p.Items) > 0 {
		if err := p.checkItems(); err != nil {
			return nil, err
		}
		p.Values = make([]float64, len(p.Items))
		for i := range p.Values {
			p.Values[i] = float64(i)
		}
	}
	switch {
	case len(p.Values) == 0:
		return nil, refuse(field+"values", "empty: give the values or the items to place")
	case len(p.Values) > maxValues:
		return nil, refuse(field+"values", "%d values pass the limit of %d", len(p.Values), maxValues)
	case p.Length < 0 || p.Length > len(p.Values):
		return nil, refuse(field+"length", "%d positions cannot be filled from %d values", p.Length, len(p.Values))
	case p.Subset < SubsetAll || p.Subset > SubsetCyclic:
		return nil, refuse(field+"subset", "unknown subset %d", p.Subset)
	}
	if err := checkNumbers(field+"values", p.Values); err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(p.Values, func(v float64) bool { return v < 0 }); p.Signed && i >= 0 {
		return nil, refuse(fmt.Sprintf("%svalues[%d]", field, i), "%v is negative: signed values are given as 0 or more", p.Values[i])
	}
	d := model.Permutations(p.Values, cmp.Or(p.Length, len(p.Values)), p.Signed, model.Subset(p.Subset))
	if p.Subset != SubsetAll && (p.Signed || !d.Full() || len(d.Values) != d.N) {
		return nil, refuse(field+"subset", "needs distinct, unsigned values and full length")
	}
	return d, nil
}

func (p Permutations) checkItems() error {
	const field = "domain.permutations."
	switch {
	case len(p.Values) > 0:
		return refuse(field+"items", "give items or values, not both: put the items' numbers in data")
	case len(p.Items) > maxValues:
		return refuse(field+"items", "%d items pass the limit of %d", len(p.Items), maxValues)
	case p.Signed:
		return refuse(field+"signed", "items have no sign: give values")
	}
	return checkNames(field+"items", p.Items)
}
