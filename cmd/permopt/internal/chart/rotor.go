package chart

import (
	"fmt"
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/permopt/permopt/client/rotor"
)

// A Wheel is a rotor with its blades in place.
type Wheel struct {
	Title    string
	Labels   []string  // of the blade in each slot
	Values   []float64 // likewise
	Residual rotor.Unbalance
}

// The parts of a wheel, in points from its centre.
const (
	hubRadius      = 84
	shortestRadius = 100
	longestRadius  = 142
	wheelSide      = 384
)

// Rotor draws wheels side by side, with slot 1 at the top and angles running clockwise. A heavier
// blade is longer, and an arrow shows the residual, to one scale in all the wheels.
func Rotor(unit string, wheels ...Wheel) Chart {
	longest := 0.0
	for _, w := range wheels {
		longest = max(longest, w.Residual.Size)
	}
	return Chart{width: wheelSide * vg.Length(max(len(wheels), 1)), height: wheelSide + 76, draw: func(c draw.Canvas) {
		tiles := draw.Tiles{Rows: 1, Cols: len(wheels)}
		for i, w := range wheels {
			tile := tiles.At(c, i, 0)
			d := dial{Canvas: tile, centre: tile.Center().Sub(vg.Point{Y: 12})}
			d.FillText(style(15), vg.Point{X: d.centre.X, Y: tile.Max.Y - 8}, caption(w.Title, 40))
			d.FillText(style(12), vg.Point{X: d.centre.X, Y: tile.Max.Y - 27}, describeResidual(w.Residual, unit))
			d.blades(w)
			d.hub(len(w.Values))
			d.arrow(w.Residual, longest)
		}
		if len(wheels) > 0 && len(wheels[0].Values) > 0 {
			lightest, heaviest := slices.Min(wheels[0].Values), slices.Max(wheels[0].Values)
			note := style(10)
			note.Color = color.Gray{0x55}
			c.FillText(note, vg.Point{X: c.Center().X, Y: c.Min.Y + 4},
				fmt.Sprintf("Blades from %.6g (short, blue) to %s (long, orange). Slots are numbered inside.", lightest, withUnit(fmt.Sprintf("%.6g", heaviest), unit)))
		}
	}}
}

func describeResidual(residual rotor.Unbalance, unit string) string {
	short, _ := strconv.ParseFloat(fmt.Sprintf("%.3g", residual.Size), 64)
	size := withUnit("residual "+fmt.Sprint(short), unit)
	if residual.Size == 0 {
		return size
	}
	return fmt.Sprintf("%s at %.0f°", size, residual.Angle)
}

// A dial is a canvas with polar coordinates.
type dial struct {
	draw.Canvas
	centre vg.Point
}

func (d dial) at(radius, degrees float64) vg.Point {
	sin, cos := math.Sincos(degrees * math.Pi / 180)
	return d.centre.Add(vg.Point{X: vg.Length(radius * sin), Y: vg.Length(radius * cos)})
}

func (d dial) blades(w Wheel) {
	n := len(w.Values)
	if n == 0 {
		return
	}
	lightest, heaviest := slices.Min(w.Values), slices.Max(w.Values)
	half := min(0.38*360/float64(n), 9)
	size := min(9, 2*math.Pi*longestRadius/vg.Length(n)) // of the labels
	for slot, value := range w.Values {
		share, angle := 0.5, rotor.SlotAngle(slot, n)
		if heaviest > lightest {
			share = (value - lightest) / (heaviest - lightest)
		}
		tip := shortestRadius + share*(longestRadius-shortestRadius)
		d.FillPolygon(shade(share), []vg.Point{
			d.at(hubRadius-2, angle-half), d.at(tip, angle-half), d.at(tip, angle+half), d.at(hubRadius-2, angle+half),
		})
		if size >= 4 && slot < len(w.Labels) {
			label := style(size)
			label.XAlign, label.Rotation = text.XLeft, (90-angle)*math.Pi/180
			if angle > 180 { // never upside down
				label.XAlign, label.Rotation = text.XRight, label.Rotation+math.Pi
			}
			d.FillText(label, d.at(longestRadius+4, angle), caption(w.Labels[slot], 8))
		}
	}
}

// shade runs from blue at 0 through grey to orange at 1.
func shade(share float64) color.Color {
	const middle = 0xc4
	end, weight := orange, 2*share-1
	if weight < 0 {
		end, weight = blue, -weight
	}
	mix := func(c uint8) uint8 { return uint8(middle + weight*(float64(c)-middle)) }
	return color.RGBA{mix(end.R), mix(end.G), mix(end.B), 0xff}
}

func (d dial) hub(slots int) {
	d.DrawGlyph(draw.GlyphStyle{Color: color.Gray{0xf2}, Radius: hubRadius, Shape: draw.CircleGlyph{}}, d.centre)
	d.DrawGlyph(draw.GlyphStyle{Color: grey, Radius: hubRadius, Shape: draw.RingGlyph{}}, d.centre)
	const mostNumbers = 12
	number := style(8)
	number.Color = color.Gray{0x66}
	for slot, step := 0, (slots+mostNumbers-1)/mostNumbers; slot+step/2 < slots; slot += step {
		d.FillText(number, d.at(hubRadius-9, rotor.SlotAngle(slot, slots)), strconv.Itoa(slot+1))
	}
}

func (d dial) arrow(residual rotor.Unbalance, longest float64) {
	const head = 10
	d.DrawGlyph(draw.GlyphStyle{Color: ink, Radius: 2.5, Shape: draw.CircleGlyph{}}, d.centre)
	length := (hubRadius - 20) * residual.Size / longest
	if !(length > 2.5) { // within the dot, or 0/0
		return
	}
	neck := d.at(max(length-head, 0), residual.Angle)
	side := d.at(min(head, length)/2.5, residual.Angle+90).Sub(d.centre)
	d.StrokeLines(draw.LineStyle{Color: ink, Width: 2}, []vg.Point{d.centre, neck})
	d.FillPolygon(ink, []vg.Point{d.at(length, residual.Angle), neck.Add(side), neck.Sub(side)})
}
