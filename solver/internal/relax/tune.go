package relax

import (
	"os"
	"strconv"
	"strings"
)

var Tune = func() []float64 {
	t := []float64{1}
	for _, f := range strings.Fields(os.Getenv("Trelax")) {
		k, v, _ := strings.Cut(f, "=")
		i, _ := strconv.Atoi(k)
		t[i], _ = strconv.ParseFloat(v, 64)
	}
	return t
}()
