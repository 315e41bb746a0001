package figure

import (
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Area shades from Low up to High, at each X.
type Area struct {
	Pen
	X, Low, High []float64
}

// Histogram shades the bins between edges up to their heights.
func Histogram(pen Pen, edges, heights []float64) Area {
	x, y := Steps(edges, heights)
	return Area{Pen: pen, X: x, Low: make([]float64, len(x)), High: y}
}

// Steps returns the corners of a curve that holds each value from one edge to the next.
func Steps(edges, values []float64) (along, across []float64) {
	for i, v := range values {
		along, across = append(along, edges[i], edges[i+1]), append(across, v, v)
	}
	return along, across
}

func (a Area) positions() (x, y []float64) { return a.X, slices.Concat(a.Low, a.High) }

// Plot draws the area.
func (a Area) Plot(c draw.Canvas, p *plot.Plot) {
	back := slices.Concat(runs(c, p, a.X, a.High)...)
	slices.Reverse(back)
	if outline := append(slices.Concat(runs(c, p, a.X, a.Low)...), back...); len(outline) > 2 {
		c.FillPolygon(a.Colour, c.ClipPolygonXY(outline))
	}
}

// Thumbnail draws the area's key in the legend.
func (a Area) Thumbnail(c *draw.Canvas) { Band{Pen: a.Pen}.Thumbnail(c) }

// Points are dots, each with a bar from Low up to High where those are given.
type Points struct {
	Pen
	X, Y, Low, High []float64
}

func (d Points) positions() (x, y []float64) { return d.X, slices.Concat(d.Y, d.Low, d.High) }

// Plot draws the points.
func (d Points) Plot(c draw.Canvas, p *plot.Plot) {
	for _, at := range slices.Concat(runs(c, p, d.X, d.Y)...) {
		disc(c, d.Colour, 2, at)
	}
	for i := range min(len(d.Low), len(d.High), mostPoints) {
		Curve{d.Pen, []float64{d.X[i], d.X[i]}, []float64{d.Low[i], d.High[i]}}.Plot(c, p)
	}
}

// Thumbnail draws the points' key in the legend.
func (d Points) Thumbnail(c *draw.Canvas) { disc(*c, d.Colour, 2, c.Center()) }

// Matrix is a square image whose cells show their values where there is room.
type Matrix struct{ Image }

// Plot draws the matrix.
func (m Matrix) Plot(c draw.Canvas, p *plot.Plot) {
	m.Image.Plot(c, p)
	n, style := float64(len(m.Columns)), lettering(8, draw.XCenter, draw.YCenter)
	const mostNumbered = 20 // rows, beyond which the numbers hide the pattern
	if n > mostNumbered || c.Size().X < vg.Length(n)*(style.Width("-0.00")+2) {
		return
	}
	for x, column := range m.Columns {
		for y, v := range column {
			if Finite(v) {
				write(c, style, c.X((float64(x)+0.5)/n), c.Y(1-(float64(y)+0.5)/n), strings.Replace(strconv.FormatFloat(v, 'f', 2, 64), "-0.00", "0.00", 1))
			}
		}
	}
}
