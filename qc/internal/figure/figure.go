// Package figure draws the figures of a report as SVG. A figure is a row of plots, and a plot is layers on two axes.
// It knows nothing of results or files.
package figure

import (
	"bytes"
	"cmp"
	"image/color"
	"slices"
	"strings"
	"unicode"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Length is a distance on the page, in points.
type Length = vg.Length

// Figure is a row of plots whose frames line up, above one legend.
type Figure struct {
	Width, Height Length
	Plots         []Plot
	SharedY       bool   // only the first plot labels the vertical axis
	Gap           Length // between plots that share it; 0 leaves room for labels at the ends of their axes
}

// Plot is layers drawn in order on two axes.
type Plot struct {
	Title  string
	X, Y   Axis
	Layers []Layer
	Bar    *Scale  // the colour bar, if any
	Width  float64 // of the frame, in proportion to the others'; 0 means 1
}

// Layer is something drawn in a plot's frame.
type Layer = plot.Plotter

// bounded is a layer that the axes must reach, unless they are given ranges.
type bounded interface {
	// positions returns those that the layer takes on each axis.
	positions() (x, y []float64)
}

// keyed is a layer that can stand in the legend.
type keyed interface {
	plot.Thumbnailer
	name() string
}

// The margins around frames, in points.
const (
	leftMargin, sharedMargin, rightMargin = 52, 30, 14
	topMargin, bottomMargin               = 20, 36
	tickWidth, tickHeight                 = 55, 32 // the room for one tick
	legendHeight                          = 20
	barGap, barWidth, barLabels           = 10, 10, 50
)

var (
	ink       = color.Gray{Y: 0x22}
	frameLine = draw.LineStyle{Color: color.Gray{Y: 0x66}, Width: 0.5}
)

// SVG returns the figure as a file that needs no other.
func (f Figure) SVG() []byte {
	svg := vgsvg.New(f.Width, f.Height)
	whole := draw.New(svg)
	whole.SetColor(color.White)
	whole.Fill(whole.Path())

	drawLegend(whole, f.keys())
	for i, frame := range f.frames() {
		f.Plots[i].draw(draw.Canvas{Canvas: svg, Rectangle: frame}, !f.SharedY || i == 0)
	}
	var out bytes.Buffer
	_, _ = svg.WriteTo(&out) // a buffer takes everything
	return []byte(svgRepairs.Replace(out.String()))
}

// SVG returns a figure of plots that each have their own axes.
func SVG(width, height Length, plots ...Plot) []byte {
	return Figure{Width: width, Height: height, Plots: plots}.SVG()
}

// frames returns where each plot's data lie.
func (f Figure) frames() []vg.Rectangle {
	bottom := vg.Length(bottomMargin)
	if len(f.keys()) > 0 {
		bottom += legendHeight
	}
	before, room := make([]vg.Length, len(f.Plots)), f.Width-rightMargin
	var widths float64
	for i, p := range f.Plots {
		before[i], widths = cmp.Or(f.Gap, sharedMargin), widths+cmp.Or(p.Width, 1)
		if !f.SharedY || i == 0 {
			before[i] = p.leftRoom(f.Height - topMargin - bottom)
		}
		room -= before[i] + p.barRoom()
	}
	var frames []vg.Rectangle
	var x vg.Length
	for i, p := range f.Plots {
		x += before[i]
		frames = append(frames, rectangle(x, bottom, x+room*vg.Length(cmp.Or(p.Width, 1))/vg.Length(widths), f.Height-topMargin))
		x = frames[i].Max.X + p.barRoom()
	}
	return frames
}

// Frame is where a plot's data lie in its figure, in shares of the figure's width and height from the top left.
type Frame struct{ Left, Top, Width, Height float64 }

// Frame returns that of the first plot.
func (f Figure) Frame() *Frame {
	frame := f.frames()[0]
	return &Frame{float64(frame.Min.X / f.Width), float64(1 - frame.Max.Y/f.Height), float64(frame.Size().X / f.Width), float64(frame.Size().Y / f.Height)}
}

// svgRepairs names fonts of the same widths for readers who lack ours, corrects the type that vgsvg gives to its PNG
// images, and keeps a browser from blurring one sample into the next.
var svgRepairs = strings.NewReplacer(
	`"font-family:Liberation Sans;`, `"font-family:Liberation Sans,Arial,Helvetica,sans-serif;`,
	`xlink:href="data:image/jpg;`, `preserveAspectRatio="none" style="image-rendering:pixelated" xlink:href="data:image/png;`,
)

// leftRoom returns the margin that the vertical axis needs for its ticks and its label.
func (p Plot) leftRoom(height vg.Length) vg.Length {
	const label = 31 // with the ticks' marks and the gaps
	_, y := p.Extent()
	room := vg.Length(leftMargin)
	for _, tick := range p.Y.ticks(p.Y.span(y), int(height/tickHeight)) {
		room = max(room, label+lettering(9, draw.XRight, draw.YCenter).Width(tick.Label))
	}
	return room
}

// Extent returns what the layers span.
func (p Plot) Extent() (x, y Range) {
	for _, layer := range p.Layers {
		if b, is := layer.(bounded); is {
			xs, ys := b.positions()
			x.Take(xs...)
			y.Take(ys...)
		}
	}
	return x, y
}

func (p Plot) barRoom() vg.Length {
	if p.Bar == nil {
		return 0
	}
	return barGap + barWidth + barLabels
}

// draw fills the frame with the layers, and puts the axes, title and colour bar around it.
func (p Plot) draw(frame draw.Canvas, labelY bool) {
	x, y := p.Extent()
	g := plot.New()
	g.BackgroundColor = nil
	p.X.apply(&g.X, x, int(frame.Size().X/tickWidth), true)
	p.Y.apply(&g.Y, y, int(frame.Size().Y/tickHeight), labelY)
	g.Add(p.Layers...)

	// gonum insets the data by whatever its labels need, so grow the canvas until the data fall on the frame.
	outer := frame
	for range 4 {
		data := g.DataCanvas(outer)
		outer.Min = outer.Min.Add(frame.Min.Sub(data.Min))
		outer.Max = outer.Max.Add(frame.Max.Sub(data.Max))
	}
	g.Draw(outer)
	outline(frame)
	write(frame, lettering(10, draw.XCenter, draw.YBottom), frame.Center().X, frame.Max.Y+4, p.Title)
	if p.Bar != nil {
		left := frame.Max.X + barGap
		frame.Rectangle = rectangle(left, frame.Min.Y, left+barWidth, frame.Max.Y)
		p.Bar.draw(frame)
	}
}

// keys returns the first layer of each name.
func (f Figure) keys() []keyed {
	var keys []keyed
	for _, p := range f.Plots {
		for _, layer := range p.Layers {
			key, ok := layer.(keyed)
			if ok && key.name() != "" && !slices.ContainsFunc(keys, func(k keyed) bool { return k.name() == key.name() }) {
				keys = append(keys, key)
			}
		}
	}
	return keys
}

func drawLegend(c draw.Canvas, keys []keyed) {
	style, x := lettering(9, draw.XLeft, draw.YCenter), vg.Length(leftMargin)
	for _, key := range keys {
		key.Thumbnail(&draw.Canvas{Canvas: c.Canvas, Rectangle: rectangle(x, 6, x+16, 14)})
		write(c, style, x+20, 11, key.name())
		x += 36 + style.Width(plain(key.name()))
	}
}

func rectangle(left, bottom, right, top vg.Length) vg.Rectangle {
	return vg.Rectangle{Min: vg.Point{X: left, Y: bottom}, Max: vg.Point{X: right, Y: top}}
}

func disc(c draw.Canvas, colour color.Color, radius vg.Length, at vg.Point) {
	c.DrawGlyph(draw.GlyphStyle{Color: colour, Radius: radius, Shape: draw.CircleGlyph{}}, at)
}

func outline(c draw.Canvas) {
	c.SetLineStyle(frameLine)
	c.Stroke(c.Path())
}

func lettering(size vg.Length, x text.XAlignment, y text.YAlignment) text.Style {
	face := font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
	return text.Style{Color: ink, Font: face, XAlign: x, YAlign: y, Handler: plot.DefaultTextHandler}
}

func write(c draw.Canvas, style text.Style, x, y vg.Length, words string) {
	c.FillText(style, vg.Point{X: x, Y: y}, plain(words))
}

// plain drops the characters that XML forbids, any one of which would blank the whole figure.
func plain(words string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsGraphic(r) {
			return r
		}
		return ' '
	}, words)
}
