package pareto

import (
	"os"
	"strconv"
	"strings"
)

var Tune = func() []float64 {
	t := []float64{0, 0, 0, 0.05, 1.6, 2000, 0, 0, 500, 0}
	for _, f := range strings.Fields(os.Getenv("TP")) {
		k, v, _ := strings.Cut(f, "=")
		i, _ := strconv.Atoi(k)
		t[i], _ = strconv.ParseFloat(v, 64)
	}
	return t
}()
