// Package chart draws the results of runs, as SVG or PNG.
package chart

import (
	"fmt"
	"image/color"
	"io"
	"math"
	"strconv"
	"strings"
	"unicode"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

const (
	pageWidth = 540 // of most charts
	margin    = 12
)

// A Chart is a picture, ready to be written.
type Chart struct {
	width, height vg.Length
	draw          func(draw.Canvas)
}

// WriteSVG writes the chart as SVG.
func (c Chart) WriteSVG(w io.Writer) error {
	canvas := vgsvg.New(c.width, c.height)
	c.paint(canvas)
	_, err := canvas.WriteTo(w)
	return err
}

// WritePNG writes the chart as PNG.
func (c Chart) WritePNG(w io.Writer) error {
	canvas := vgimg.NewWith(vgimg.UseWH(c.width, c.height), vgimg.UseDPI(144))
	c.paint(canvas)
	_, err := vgimg.PngCanvas{Canvas: canvas}.WriteTo(w)
	return err
}

func (c Chart) paint(canvas vg.CanvasSizer) {
	whole := draw.New(canvas)
	whole.SetColor(color.White)
	whole.Fill(whole.Path())
	c.draw(draw.Crop(whole, margin, -margin, margin, -margin))
}

// Blue and orange stay apart in the common kinds of colour blindness.
var (
	blue   = color.RGBA{0x1f, 0x6f, 0xb4, 0xff}
	orange = color.RGBA{0xe0, 0x6c, 0x00, 0xff}
	ink    = color.Gray{0x22}
	grey   = color.Gray{0x88}
	faint  = color.Gray{0xe4}
)

func style(size vg.Length) text.Style {
	return text.Style{
		Color:   ink,
		Font:    font.Font{Typeface: "Liberation", Variant: "Sans", Size: size},
		Handler: plot.DefaultTextHandler,
		XAlign:  text.XCenter,
		YAlign:  text.YCenter,
	}
}

// caption makes a user's text one short line that SVG can hold.
func caption(label string, longest int) string {
	letters := []rune(strings.Map(func(c rune) rune {
		if !unicode.IsPrint(c) {
			return ' '
		}
		return c
	}, label))
	if len(letters) > longest {
		letters = append(letters[:longest-1], '…')
	}
	return string(letters)
}

// newPlot returns axes with a grid.
func newPlot(title, x, y string) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.Title.TextStyle.Font, p.Title.Padding = caption(title, 80), style(13).Font, 8
	p.X.Label.Text, p.Y.Label.Text = caption(x, 50), caption(y, 50)
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Label.Padding, axis.Tick.Label.Font = style(11).Font, 5, style(9).Font
		axis.Color, axis.Tick.Color, axis.Tick.Marker = grey, grey, plot.TickerFunc(roundTicks)
	}
	p.Legend.TextStyle.Font = style(10).Font
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = faint, faint
	p.Add(grid)
	return p
}

// pad leaves room around the data, and gives an axis with one value or none a range.
func pad(axis *plot.Axis) {
	if axis.Min > axis.Max {
		axis.Min, axis.Max = 0, 1
	}
	room := max(axis.Max-axis.Min, 1e-9*math.Abs(axis.Max)) / 20
	if axis.Min == axis.Max {
		room = max(math.Abs(axis.Max)/100, 1)
	}
	axis.Min, axis.Max = axis.Min-room, axis.Max+room
}

// roundTicks marks about six multiples of 1, 2 or 5 times a power of ten, with the digits that tell
// them apart.
func roundTicks(low, high float64) (ticks []plot.Tick) {
	power := math.Floor(math.Log10((high - low) / 8))
	step := math.Pow(10, power)
	for _, factor := range []float64{2, 2.5, 2} {
		if (high-low)/step > 8 {
			step *= factor
		}
	}
	for i := range 10 {
		value := (math.Ceil(low/step)+float64(i))*step + 0 // + 0 turns −0 into 0
		label := strconv.FormatFloat(value, 'f', max(-int(math.Floor(math.Log10(step*1.01))), 0), 64)
		if len(label) > 13 {
			label = fmt.Sprintf("%.12g", value)
		}
		if value <= high {
			ticks = append(ticks, plot.Tick{Value: value, Label: label})
		}
	}
	return ticks
}

func dots(points plotter.XYs, c color.Color, radius vg.Length) *plotter.Scatter {
	return &plotter.Scatter{XYs: points, GlyphStyle: draw.GlyphStyle{Color: c, Radius: radius, Shape: draw.CircleGlyph{}}}
}

func single(p *plot.Plot) Chart { return Chart{width: pageWidth, height: 360, draw: p.Draw} }

func withUnit(text, unit string) string {
	if unit == "" {
		return text
	}
	return text + " " + caption(unit, 12)
}
