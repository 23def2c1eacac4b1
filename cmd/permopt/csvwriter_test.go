package main

import (
	"strings"
	"testing"
)

func TestCSVWriterKeepsTextInert(t *testing.T) {
	var text strings.Builder
	w := newCSVWriter(&text)
	w.row("=1+1", "@a", "\t-b", "a;=b", "a-b", "-1.5", "a,b")
	w.numbers([]float64{-2, 0.1}, nil, []float64{1e21, 1e-7, 1 << 60})
	w.row("end")
	const want = "'=1+1,'@a,\"\t'-b\",a;'=b,a-b,-1.5,\"a,b\"\n-2,0.1,1e+21,1e-07,1152921504606847000\nend\n"
	if err := w.flush(); err != nil || text.String() != want {
		t.Errorf("got %q, %v", &text, err)
	}
}
