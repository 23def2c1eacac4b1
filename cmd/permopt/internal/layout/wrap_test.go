package layout

import (
	"slices"
	"strings"
	"testing"
)

func TestWrapKeepsWordsWhole(t *testing.T) {
	for line, indent := range map[string]string{
		"  1  9.5  " + strings.Repeat("cell 12,345, ", 20) + "end": Spaces(10),
		strings.Repeat("a sentence ", 30) + "ends":                 "",
		strings.Repeat("日本語 ", 30) + "ends":                        "",
	} {
		lines := Wrap(line)
		if !slices.Equal(strings.Fields(strings.Join(lines, " ")), strings.Fields(line)) {
			t.Errorf("the words changed: %q", lines)
		}
		for i, got := range lines {
			if TextWidth(got) > PageWidth || i > 0 && got != indent+strings.TrimSpace(got) {
				t.Errorf("line %d is %q", i, got)
			}
		}
	}
	point := "x = " + strings.Repeat("123.5,", 40) + "7"
	if lines := Wrap(point); len(lines) != 4 || strings.Join(lines, "") != point || !strings.HasSuffix(lines[1], "123.5,") {
		t.Errorf("got %q", lines)
	}
}
