package figure

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Mark is a labelled location, such as a well.
type Mark struct {
	X, Y  float64
	Label string
}

// label returns the mark's label, cut to a length that leaves room for others.
func (m Mark) label() string {
	label := []rune(plain(m.Label))
	if len(label) > 24 {
		label = append(label[:23], '…')
	}
	return string(label)
}

// rule draws a dashed line that shows on any colour.
func rule(c draw.Canvas, x0, y0, x1, y1 vg.Length) {
	c.StrokeLine2(draw.LineStyle{Color: color.White, Width: 0.9}, x0, y0, x1, y1)
	c.StrokeLine2(Pen{Colour: Black, Dashed: true}.line(), x0, y0, x1, y1)
}

// Marks are lines down a plot at each X, in order from left to right. One that would cover the one before is left out,
// and so is such a label.
type Marks []Mark

// MostRuled is the number of marks beyond which their lines would hide the plot, so that only their heads are drawn.
const MostRuled = 12

// Plot draws the marks, with their labels above the frame.
func (marks Marks) Plot(c draw.Canvas, p *plot.Plot) {
	toX, _ := p.Transforms(&c)
	style, free, before := lettering(9, draw.XLeft, draw.YBottom), vg.Length(math.Inf(-1)), vg.Length(math.Inf(-1))
	for _, m := range marks {
		x := toX(m.X)
		if max(x-before, before-x) < 2 {
			continue
		}
		if before = x; len(marks) <= MostRuled {
			rule(c, x, c.Min.Y, x, c.Max.Y)
		}
		c.FillPolygon(Black, []vg.Point{{X: x, Y: c.Max.Y}, {X: x - 3, Y: c.Max.Y + 5}, {X: x + 3, Y: c.Max.Y + 5}})
		width := style.Width(m.label())
		if left := max(min(x-width/2, c.Max.X-width), c.Min.X); left > free {
			write(c, style, left, c.Max.Y+6, m.label())
			free = left + width + 4
		}
	}
}

// Rules are lines down a map at each X, and across it at each Y.
type Rules struct{ X, Y []float64 }

// Plot draws the lines.
func (r Rules) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	for _, x := range r.X {
		rule(c, toX(x), c.Min.Y, toX(x), c.Max.Y)
	}
	for _, y := range r.Y {
		rule(c, c.Min.X, toY(y), c.Max.X, toY(y))
	}
}

// Sites are rings on a map. A ring that another covers is left out, and so is a label that would cover an earlier one.
type Sites []Mark

const mostSiteLabels = 20

// Plot draws the sites.
func (sites Sites) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	radius, taken := vg.Length(3), map[[2]int]bool{}
	if len(sites) > mostSiteLabels {
		radius = 1.8
	}
	for _, m := range sites {
		at := vg.Point{X: toX(m.X), Y: toY(m.Y)}
		if spot := [2]int{int(at.X / 4), int(at.Y / 4)}; !taken[spot] {
			taken[spot] = true
			disc(c, Black, radius+0.8, at)
			disc(c, color.White, radius-0.4, at)
		}
	}
	style := lettering(8, draw.XLeft, draw.YBottom)
	var boxes []vg.Rectangle
	for _, m := range sites[:min(len(sites), mostSiteLabels)] {
		width, left, bottom := style.Width(m.label())+4, toX(m.X)+4, min(toY(m.Y)+3, c.Max.Y-10)
		if left+width > c.Max.X {
			left -= width + 8
		}
		box := rectangle(left, bottom, left+width, bottom+10)
		if !slices.ContainsFunc(boxes, func(b vg.Rectangle) bool {
			return b.Min.X < box.Max.X && box.Min.X < b.Max.X && b.Min.Y < box.Max.Y && box.Min.Y < b.Max.Y
		}) {
			boxes = append(boxes, box)
			c.SetColor(color.White)
			c.Fill(box.Path())
			write(c, style, left+2, bottom+1, m.label())
		}
	}
}
