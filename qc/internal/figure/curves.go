package figure

import (
	"image/color"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Colours of curves, which differ for colour-blind readers too (after Okabe and Ito).
var (
	Black    = color.RGBA{0x11, 0x11, 0x11, 0xff}
	Grey     = color.RGBA{0x80, 0x80, 0x80, 0xff}
	Blue     = color.RGBA{0x00, 0x72, 0xb2, 0xff}
	PaleBlue = color.RGBA{0xb5, 0xd7, 0xee, 0xff}
	Red      = color.RGBA{0xd5, 0x5e, 0x00, 0xff}
	Green    = color.RGBA{0x00, 0x9e, 0x73, 0xff}
)

// Pen says how a layer is drawn, and what the legend calls it.
type Pen struct {
	Name   string // empty for no entry in the legend
	Colour color.Color
	Dashed bool
}

func (p Pen) name() string { return p.Name }

func (p Pen) line() draw.LineStyle {
	style := draw.LineStyle{Color: p.Colour, Width: 0.9}
	if p.Dashed {
		style.Dashes = []vg.Length{4, 2.5}
	}
	return style
}

// Thumbnail draws the pen's key in the legend.
func (p Pen) Thumbnail(c *draw.Canvas) {
	c.StrokeLine2(p.line(), c.Min.X, c.Center().Y, c.Max.X, c.Center().Y)
}

// mostPoints bounds the points of a curve, and so the size of a figure.
const mostPoints = 1000

// runs returns the unbroken stretches of finite points, on the canvas. A longer curve than mostPoints is thinned.
func runs(c draw.Canvas, p *plot.Plot, xs, ys []float64) [][]vg.Point {
	toX, toY := p.Transforms(&c)
	n := min(len(xs), len(ys))
	var all [][]vg.Point
	broken := true
	for i := 0; i < n; i += (n + mostPoints - 1) / mostPoints {
		if !Finite(xs[i]) || !Finite(ys[i]) {
			broken = true
			continue
		}
		if broken {
			all, broken = append(all, nil), false
		}
		all[len(all)-1] = append(all[len(all)-1], vg.Point{X: toX(xs[i]), Y: toY(ys[i])})
	}
	return all
}

// Curve is a line through points. NaN breaks it, and a point left alone is a dot.
type Curve struct {
	Pen
	X, Y []float64
}

func (l Curve) positions() (x, y []float64) { return l.X, l.Y }

// Plot draws the curve.
func (l Curve) Plot(c draw.Canvas, p *plot.Plot) {
	for _, run := range runs(c, p, l.X, l.Y) {
		if len(run) == 1 {
			disc(c, l.Colour, 1.5, run[0])
		} else {
			c.StrokeLines(l.line(), c.ClipLinesXY(run)...)
		}
	}
}

// Band shades from Low to High across, at each Y.
type Band struct {
	Pen
	Low, High, Y []float64
}

func (b Band) positions() (x, y []float64) { return slices.Concat(b.Low, b.High), b.Y }

// Plot draws the band.
func (b Band) Plot(c draw.Canvas, p *plot.Plot) {
	y := make([]float64, min(len(b.Y), len(b.Low), len(b.High)))
	for i := range y {
		y[i] = b.Y[i]
		if !Finite(b.Low[i]) || !Finite(b.High[i]) {
			y[i] = math.NaN() // so that both sides break together
		}
	}
	highs := runs(c, p, b.High, y)
	for r, outline := range runs(c, p, b.Low, y) {
		slices.Reverse(highs[r])
		c.FillPolygon(b.Colour, c.ClipPolygonXY(append(outline, highs[r]...)))
	}
}

// Thumbnail draws the band's key in the legend.
func (b Band) Thumbnail(c *draw.Canvas) {
	c.SetColor(b.Colour)
	c.Fill(c.Path())
}

// Level is a line across the plot at Y, such as a limit.
type Level struct {
	Pen
	Y float64
}

func (l Level) positions() (x, y []float64) { return nil, []float64{l.Y} }

// Plot draws the level.
func (l Level) Plot(c draw.Canvas, p *plot.Plot) {
	Curve{l.Pen, []float64{p.X.Min, p.X.Max}, []float64{l.Y, l.Y}}.Plot(c, p)
}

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
