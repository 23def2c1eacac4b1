package oracle_test

import (
	"math"
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/oracle"
)

func TestSphereHoldsEveryPointTightly(t *testing.T) {
	brute.Each(t, brute.Kinds, 12, func(t *testing.T, g *brute.Gen) {
		d, sphere := g.Domain, oracle.Circumscribe(g.Domain)
		least, most := math.Inf(1), math.Inf(-1)
		for _, p := range brute.Points(d) {
			sum := 0.0
			for _, rank := range p {
				offset := d.Values[rank] - sphere.Center
				sum += offset * offset
			}
			least, most = min(least, sum), max(most, sum)
		}
		if least > most {
			return // one value has no odd permutation
		}
		if least < sphere.Inner || least > sphere.Inner+1e-9 || most > sphere.Outer || most < sphere.Outer-1e-9 {
			t.Errorf("squared distances span [%v, %v], but the sphere is %+v", least, most, sphere)
		}
		if (d.Full() || d.Boolean) && sphere.Outer-sphere.Inner > 1e-9 {
			t.Errorf("%+v is a shell", sphere)
		}
	})
}
