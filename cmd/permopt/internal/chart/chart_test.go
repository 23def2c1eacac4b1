package chart

import (
	"bytes"
	"encoding/xml"
	"errors"
	"image/png"
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/permopt/permopt/client/rotor"
)

// texts returns the texts of a chart, whose SVG must be well formed and free of scripts.
func texts(t *testing.T, c Chart) (found []string) {
	t.Helper()
	var svg bytes.Buffer
	if err := c.WriteSVG(&svg); err != nil {
		t.Fatal(err)
	}
	if strings.Contains(svg.String(), "NaN") || strings.Contains(svg.String(), "Inf") {
		t.Error("a coordinate is not finite")
	}
	for decoder := xml.NewDecoder(&svg); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return found
		} else if err != nil {
			t.Fatal(err)
		}
		if start, ok := token.(xml.StartElement); ok && start.Name.Local == "script" {
			t.Error("a label became a script")
		}
		if text, ok := token.(xml.CharData); ok {
			found = append(found, string(text))
		}
	}
}

func TestChartsShowTheirWords(t *testing.T) {
	const odd = "<script>&\x1b$\\x"
	const shown = "<script>& $\\x"
	samples := []Sample{{0, 9}, {time.Millisecond, 7}, {time.Second, 6}}
	wheel := Wheel{Title: odd, Labels: []string{"a<b", "c"}, Values: []float64{1, 2}, Residual: rotor.Unbalance{Size: 1, Angle: 180}}
	for name, c := range map[string]struct {
		chart Chart
		want  []string
	}{
		"progress":       {Progress(odd, "cost", samples, samples[2:], 2*time.Second), []string{shown, "cost", "best point", "proven bound", "1ms"}},
		"no progress":    {Progress("", "cost", nil, nil, 0), []string{"cost"}},
		"huge values":    {Progress("", "cost", []Sample{{1, 1e100}}, []Sample{{1, -1e100}}, time.Hour), []string{"0"}},
		"front":          {Front("", []string{odd, "b"}, [][]float64{{1, 0.2}, {2, 0.1}}), []string{shown, "b", "0.14"}},
		"three":          {Front("title", []string{"a", "b", "c"}, [][]float64{{1, 2, 3}}), []string{"title", "a", "b", "c"}},
		"empty front":    {Front("", []string{"a", "b"}, nil), []string{"a"}},
		"one objective":  {Front("", []string{"a"}, [][]float64{{5}}), []string{"a"}},
		"totals":         {Totals("", "mAh", []float64{5, 5}, 5), []string{"total (mAh)", "mean"}},
		"no totals":      {Totals("", "", nil, 0), []string{"total"}},
		"rotor":          {Rotor("g", wheel), []string{shown, "a<b", "residual 1 g at 180°"}},
		"balanced rotor": {Rotor("", Wheel{Values: []float64{3, 3}}), []string{"residual 0"}},
	} {
		found := texts(t, c.chart)
		for _, want := range c.want {
			if !slices.Contains(found, want) {
				t.Errorf("%s: %q is not among %q", name, want, found)
			}
		}
	}
}

func TestPNG(t *testing.T) {
	var file bytes.Buffer
	if err := Totals("", "", []float64{1, 2}, 1.5).WritePNG(&file); err != nil {
		t.Fatal(err)
	}
	if config, err := png.DecodeConfig(&file); err != nil || config.Width != 1080 {
		t.Errorf("got %+v, %v", config, err)
	}
}

func TestFirstGuessesDoNotSetTheScale(t *testing.T) {
	samples := []Sample{{Value: 275}, {Value: 861.4}, {Value: 861.5}, {Value: 861.6}}
	if got := withoutFirstGuesses(samples); !slices.Equal(got, samples[1:]) {
		t.Errorf("got %v", got)
	}
	if got := withoutFirstGuesses(samples[1:]); len(got) != 3 {
		t.Errorf("got %v", got)
	}
}
