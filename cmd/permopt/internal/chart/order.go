package chart

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Place is a position and what stands in it.
type Place struct{ Position, Item string }

// A Series is a named list of numbers.
type Series struct {
	Name   string
	Values []float64
}

// What still fits a page.
const (
	maxBoxes     = 300
	maxSeries    = 6
	maxNamedBars = 50
)

// Order draws the items as boxes that read like text, and below them a bar for each entry of a series.
func Order(title string, places []Place, series []Series) Chart {
	parts := []Chart{boxes(title, places)}
	for _, s := range series[:min(len(series), maxSeries)] {
		parts = append(parts, bars(s, places))
	}
	return Stack(parts...)
}

// Stack puts charts of one width under each other.
func Stack(parts ...Chart) Chart {
	whole := Chart{width: parts[0].width, height: 2 * margin}
	for _, part := range parts {
		whole.height += part.height
	}
	whole.draw = func(c draw.Canvas) {
		for _, part := range parts {
			c.Min.Y = c.Max.Y - part.height
			part.draw(draw.Crop(c, 0, 0, margin, 0))
			c.Max.Y = c.Min.Y
		}
	}
	return whole
}

func boxes(title string, places []Place) Chart {
	const titleHeight, boxHeight, gap, longestName = 26, 30, 4, 24
	if len(places) > maxBoxes {
		places = append(places[:maxBoxes-1:maxBoxes-1], Place{Item: "…"})
	}
	item, position := style(10), style(7)
	position.Color = grey
	var widest vg.Length
	for _, place := range places {
		widest = max(widest, item.Width(caption(place.Item, longestName)), position.Width(caption(place.Position, longestName)))
	}
	across := max(min(int((pageWidth-2*margin)/(widest+4*gap)), len(places)), 1)
	down := (len(places) + across - 1) / across
	return Chart{width: pageWidth, height: titleHeight + vg.Length(down)*(boxHeight+gap) + margin, draw: func(c draw.Canvas) {
		c.FillText(style(13), vg.Point{X: c.Center().X, Y: c.Max.Y - 8}, caption(title, 80))
		tiles := draw.Tiles{Rows: down, Cols: across, PadTop: titleHeight, PadX: gap, PadY: gap}
		for i, place := range places {
			box := tiles.At(c, i%across, i/across)
			box.SetColor(color.RGBA{0xdd, 0xea, 0xf6, 0xff})
			box.Fill(box.Path())
			box.FillText(position, vg.Point{X: box.Center().X, Y: box.Max.Y - 7}, caption(place.Position, longestName))
			box.FillText(item, vg.Point{X: box.Center().X, Y: box.Min.Y + 11}, caption(place.Item, longestName))
		}
	}}
}

// bars draws a series, over the items' names if it has an entry for each and they fit.
func bars(series Series, places []Place) Chart {
	const halfWidth = 0.4
	p := newPlot("", "", series.Name)
	for i, value := range series.Values {
		left, right := float64(i+1)-halfWidth, float64(i+1)+halfWidth
		corners := plotter.XYs{{X: left}, {X: left, Y: value}, {X: right, Y: value}, {X: right}}
		p.Add(&plotter.Polygon{XYs: []plotter.XYs{corners}, Color: blue})
	}
	p.X.Min, p.X.Max = 0.4, float64(len(series.Values))+0.6
	pad(&p.Y)
	if !slices.ContainsFunc(series.Values, func(x float64) bool { return x < 0 }) {
		p.Y.Min = 0
	}
	p.X.Tick.Marker = plot.TickerFunc(countingTicks)
	if len(series.Values) == len(places) && len(places) <= maxNamedBars {
		names := make(plot.ConstantTicks, len(places))
		for i, place := range places {
			names[i] = plot.Tick{Value: float64(i + 1), Label: caption(place.Item, 14)}
		}
		p.X.Tick.Marker = names
		p.X.Tick.Label.Rotation, p.X.Tick.Label.XAlign, p.X.Tick.Label.YAlign = math.Pi/3, text.XRight, text.YCenter
	}
	return Chart{width: pageWidth, height: 190, draw: p.Draw}
}
