package chart

import (
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// maxPanelled is the most objectives whose pairs still fit a page.
const maxPanelled = 5

// Front draws vectors with one value for each named objective: a panel for each pair of the first
// five objectives. A single objective is drawn against the points' numbers.
func Front(title string, objectives []string, vectors [][]float64) Chart {
	if len(objectives) < 2 {
		var points plotter.XYs
		for i, vector := range vectors {
			for _, value := range vector {
				points = append(points, plotter.XY{X: float64(i + 1), Y: value})
			}
		}
		return single(scatter(title, "point", append(objectives[:len(objectives):len(objectives)], "")[0], points))
	}
	pair := func(title string, x, y int) *plot.Plot {
		var points plotter.XYs
		for _, vector := range vectors {
			if y < len(vector) {
				points = append(points, plotter.XY{X: vector[x], Y: vector[y]})
			}
		}
		return scatter(title, objectives[x], objectives[y], points)
	}
	side := min(len(objectives), maxPanelled) - 1
	if side == 1 {
		return single(pair(title, 0, 1))
	}
	return Chart{width: 320 * vg.Length(side), height: 250 * vg.Length(side), draw: func(c draw.Canvas) {
		c.FillText(style(13), vg.Point{X: c.Center().X, Y: c.Max.Y - 6}, caption(title, 80))
		tiles := draw.Tiles{Rows: side, Cols: side, PadTop: 24, PadX: 12, PadY: 12}
		for row := range side {
			for column := range row + 1 {
				pair("", column, row+1).Draw(tiles.At(c, column, row))
			}
		}
	}}
}

func scatter(title, x, y string, points plotter.XYs) *plot.Plot {
	p := newPlot(title, x, y)
	radius := vg.Length(3)
	if len(points) > 150 {
		radius = 1.5
	}
	p.Add(dots(points, blue, radius))
	pad(&p.X)
	pad(&p.Y)
	return p
}

// Totals draws the total of each group, and their mean.
func Totals(title, unit string, totals []float64, mean float64) Chart {
	points := make(plotter.XYs, len(totals))
	for g, total := range totals {
		points[g] = plotter.XY{X: float64(g + 1), Y: total}
	}
	if unit != "" {
		unit = "(" + unit + ")"
	}
	p := scatter(title, "group", withUnit("total", unit), points)
	line := &plotter.Line{XYs: plotter.XYs{{X: p.X.Min, Y: mean}, {X: p.X.Max, Y: mean}}, LineStyle: draw.LineStyle{Color: orange, Width: 1}}
	p.Add(line)
	p.Legend.Add("mean", line)
	p.Y.Min -= (p.Y.Max - p.Y.Min) / 12 // room for the legend
	p.X.Tick.Marker = plot.TickerFunc(countingTicks)
	return single(p)
}

// countingTicks marks an axis of things that are numbered from 1.
func countingTicks(low, high float64) (whole []plot.Tick) {
	for _, tick := range roundTicks(low, max(high, low+5)) {
		if 1 <= tick.Value && tick.Value <= high {
			whole = append(whole, tick)
		}
	}
	return whole
}
