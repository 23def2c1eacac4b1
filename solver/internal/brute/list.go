package brute

import (
	"math/big"
	"slices"
	"sync"
	"testing"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

var listLimits = []struct {
	threads int
	nodes   int64
}{{1, 0}, {3, 0}, {1, 1}, {1, 7}, {2, 40}}

// CheckList holds an engine against the wanted points, which are in lexicographic order. It must
// visit each once, with one thread and with three. When stopped it may miss some, if it says so.
func CheckList(t testing.TB, want []model.Point, each func(*search.Run, func(model.Point)) bool) {
	t.Helper()
	for _, limits := range listLimits {
		var mu sync.Mutex
		seen, visits := make([]bool, len(want)), 0
		complete := each(Run(t, limits.threads, limits.nodes), func(p model.Point) {
			mu.Lock()
			defer mu.Unlock()
			if j, found := slices.BinarySearchFunc(want, p, slices.Compare); !found || seen[j] {
				t.Errorf("%+v: visited %v, which is not wanted or not new", limits, p)
			} else {
				seen[j] = true
				visits++
			}
		})
		if complete && visits < len(want) || !complete && limits.nodes == 0 {
			t.Fatalf("%+v: complete is %v after %d of %d points", limits, complete, visits, len(want))
		}
	}
}

// CheckCount is CheckList for an engine that only counts.
func CheckCount(t testing.TB, want int, count func(*search.Run) (*big.Int, bool)) {
	t.Helper()
	for _, limits := range listLimits {
		got, complete := count(Run(t, limits.threads, limits.nodes))
		if order := got.Cmp(big.NewInt(int64(want))); order > 0 || complete && order < 0 || !complete && limits.nodes == 0 {
			t.Fatalf("%+v: counted %v of %d points, and complete is %v", limits, got, want, complete)
		}
	}
}
