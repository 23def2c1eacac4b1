package layout

import (
	"strings"
	"testing"
)

func TestCSVWriterKeepsTextInert(t *testing.T) {
	var text strings.Builder
	w := NewCSVWriter(&text)
	w.Row("=1+1", "@a", "\t-b", "a;=b", "a-b", "-1.5", "a,b")
	w.Numbers([]float64{-2, 0.1}, nil, []float64{1e21, 1e-7, 1 << 60})
	w.Row("end")
	const want = "'=1+1,'@a,\"\t'-b\",a;'=b,a-b,-1.5,\"a,b\"\n-2,0.1,1e+21,1e-07,1152921504606847000\nend\n"
	if err := w.Flush(); err != nil || text.String() != want {
		t.Errorf("got %q, %v", &text, err)
	}
}
