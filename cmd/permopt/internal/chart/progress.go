package chart

import (
	"cmp"
	"image/color"
	"math"
	"slices"
	"time"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"
)

// A Sample is a value that holds from some time in a run.
type Sample struct {
	Elapsed time.Duration
	Value   float64
}

// Progress draws the best objective value and the bound over a run that lasted until end.
// Time is on a logarithmic scale, since most happens early.
func Progress(title, objective string, best, bound []Sample, end time.Duration) Chart {
	p := newPlot(title, "time", objective)
	addSteps(p, "best point", best, end, blue)
	addSteps(p, "proven bound", bound, end, orange)
	if shown := slices.Concat(withoutFirstGuesses(best), withoutFirstGuesses(bound)); len(shown) > 0 {
		byValue := func(a, b Sample) int { return cmp.Compare(a.Value, b.Value) }
		p.Y.Min, p.Y.Max = slices.MinFunc(shown, byValue).Value, slices.MaxFunc(shown, byValue).Value
	}
	pad(&p.Y)
	p.X.Scale, p.X.Tick.Marker = plot.LogScale{}, plot.TickerFunc(timeTicks)
	p.X.Max = max(p.X.Max, seconds(end)) * 1.1
	p.X.Min = min(p.X.Min/1.1, p.X.Max/10)
	p.Legend.Top = true
	p.Y.Max += (p.Y.Max - p.Y.Min) / 10 // room for it
	return single(p)
}

// withoutFirstGuesses drops early values so far off that all later ones would lie on one line.
func withoutFirstGuesses(samples []Sample) []Sample {
	const far = 20
	for i := min(len(samples)/2, 3); i > 0; i-- {
		last := samples[len(samples)-1].Value
		if rest := math.Abs(samples[i].Value - last); rest > 0 && math.Abs(samples[i-1].Value-last) > far*rest {
			return samples[i:]
		}
	}
	return samples
}

func seconds(d time.Duration) float64 { return max(d, time.Microsecond).Seconds() }

func addSteps(p *plot.Plot, name string, samples []Sample, end time.Duration, c color.Color) {
	if len(samples) == 0 {
		return
	}
	var points plotter.XYs
	for _, s := range samples {
		points = append(points, plotter.XY{X: seconds(s.Elapsed), Y: s.Value})
	}
	p.Add(dots(points, c, 2))
	points = append(points, plotter.XY{X: seconds(end), Y: samples[len(samples)-1].Value})
	line := &plotter.Line{XYs: points, StepStyle: plotter.PostStep, LineStyle: draw.LineStyle{Color: c, Width: 1.5}}
	p.Add(line)
	p.Legend.Add(name, line)
}

// timeTicks marks 1, 2 and 5 times each power of ten, and over a long range labels only the first.
func timeTicks(low, high float64) (ticks []plot.Tick) {
	for decade := time.Duration(100); decade.Seconds() <= high && decade < math.MaxInt64/100; decade *= 10 {
		for _, d := range []time.Duration{decade, 2 * decade, 5 * decade} {
			tick := plot.Tick{Value: d.Seconds()}
			if d == decade || high < 1000*low {
				tick.Label = d.String()
			}
			if low <= tick.Value && tick.Value <= high {
				ticks = append(ticks, tick)
			}
		}
	}
	return ticks
}
