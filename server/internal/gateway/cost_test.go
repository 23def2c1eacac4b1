package gateway

import (
	"runtime"
	"strings"
	"testing"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

func liveBytes() int64 {
	runtime.GC()
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	return int64(memory.HeapAlloc)
}

func TestCostCoversWhatDecodingKeeps(t *testing.T) {
	list := func(entry string) string { return "[" + strings.Repeat(entry+",", 20_000) + entry + "]" }
	for _, c := range []struct{ mediaType, text string }{
		{jsonType, `{"constraints": ` + list("{}") + `}`},
		{jsonType, `{"constraints": ` + list(`"a"`) + `}`},
		{jsonType, `{"variables": ` + list(`"a"`) + `}`},
		{jsonType, `{"domain": {"permutations": {"values": ` + list("1") + `}}}`},
		{jsonType, `{"name": "\"", "data": {"a": 1, "b": ` + list("1") + `}}`},
		{jsonType, `{"D_ata" : {"a": ` + list("[1]") + `}}`},
		{jsonType, `{"\u0064ata": {"a": ` + list("1") + `}}`},
		{yamlType, `constraints: ` + list("{}")},
		{yamlType, `domain: {permutations: {values: ` + list("1") + `}}`},
		{yamlType, `data: {a: ` + list("1") + `}`},
	} {
		before := liveBytes()
		content := &body{text: []byte(c.text), mediaType: c.mediaType}
		estimate := decodingCost(content.text, c.mediaType)
		var problem *permoptv1.Problem
		if err := content.Decode(&problem); err != nil {
			t.Fatalf("%.40s: %v", c.text, err)
		}
		kept := liveBytes() - before
		runtime.KeepAlive(content)
		if estimate < kept || estimate > 20*kept {
			t.Errorf("%.40s: estimated %d bytes, and kept %d", c.text, estimate, kept)
		}
	}
}

func TestNumbersAfterTheDataAreCheapAgain(t *testing.T) {
	numbers := `"values": [` + strings.Repeat("1,", 10_000) + `1]`
	for _, text := range []string{`{"data": {"a": [1, 2]}, ` + numbers + `}`, `{"problem": {"data": {}}, "solve": {` + numbers + `}}`} {
		if cost := jsonCost([]byte(text)); cost > 10_000*2*numberCost {
			t.Errorf("%.40s costs %d", text, cost)
		}
	}
}
