package ratio

import (
	"math/big"
	"math/rand/v2"
	"testing"
)

func TestArithmeticAgreesWithBigRationals(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	draw := func() Ratio {
		size := func() int64 { return random.Int64() >> (random.IntN(4) * 20) }
		gain, loss := size(), size()
		return New(gain-loss, 1+size()/2)
	}
	for range 20_000 {
		a, b := draw().Mul(draw()), draw()
		check := func(name string, got Ratio, want *big.Rat) {
			if !got.Equal(OfBig(want)) {
				t.Fatalf("%v %s %v = %v, want %v", a, name, b, got, want)
			}
		}
		check("+", a.Add(b), new(big.Rat).Add(a.Big(), b.Big()))
		check("-", a.Sub(b), new(big.Rat).Sub(a.Big(), b.Big()))
		check("*", a.Mul(b), new(big.Rat).Mul(a.Big(), b.Big()))
		check("floor", b.Floor(), new(big.Rat).SetInt(new(big.Int).Div(b.Big().Num(), b.Big().Denom())))
		if b.Sign() != 0 {
			check("/", a.Quo(b), new(big.Rat).Quo(a.Big(), b.Big()))
		}
	}
}

func TestADoubleMeansItsShortestSpelling(t *testing.T) {
	if sum := Spelled(0.1).Add(Spelled(0.2)); !sum.Equal(New(3, 10)) {
		t.Errorf("0.1 + 0.2 = %v", sum)
	}
	if _, same := New(1, 3).Spell(); same {
		t.Error("a double spells a third")
	}
}
