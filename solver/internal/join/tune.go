package join

import (
	"os"
	"strconv"
	"strings"
)

var Tune = func() []float64 {
	t := []float64{26, 200000, 8, 10, 0.15, 2}
	for _, f := range strings.Fields(os.Getenv("Tjoin")) {
		k, v, _ := strings.Cut(f, "=")
		i, _ := strconv.Atoi(k)
		t[i], _ = strconv.ParseFloat(v, 64)
	}
	return t
}()
