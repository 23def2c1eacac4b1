package model

import (
	"math"
	"math/big"
	"math/rand/v2"
	"strconv"
	"testing"
)

func scaled(count int64, u unit) *big.Rat {
	r, _ := new(big.Rat).SetString(strconv.FormatInt(count, 10) + "e" + strconv.Itoa(int(u)))
	return r
}

func TestDecimalsAreTheShortestSpelling(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 20000 {
		x := float64(random.Int64N(1<<random.IntN(62)+1)+1) * math.Pow10(random.IntN(40)-25) * float64(1-2*random.IntN(2))
		digits, u := decimal(x)
		if scaled(digits, u).Cmp(spelled(x)) != 0 || digits%10 == 0 || u.value(digits) != x {
			t.Fatalf("%v became %de%d", x, digits, u)
		}
		coarse := u + unit(random.IntN(25)-5)
		if count := coarse.ceil(x); count != Top && count != Bottom {
			if scaled(int64(count), coarse).Cmp(spelled(x)) < 0 || scaled(int64(count)-1, coarse).Cmp(spelled(x)) >= 0 {
				t.Fatalf("%v rounds up to %de%d", x, count, coarse)
			}
		}
	}
}
