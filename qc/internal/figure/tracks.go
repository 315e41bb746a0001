package figure

import (
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// This file has the layers of a log display, whose narrow tracks share a vertical axis.

// Wiggle is a seismic trace down a plot, with its peaks filled. It swings about X by its Swings, in the axis's unit.
type Wiggle struct {
	Pen
	X         float64
	Swings, Y []float64
}

func (w Wiggle) positions() (x, y []float64) { return []float64{w.X}, w.Y }

// Plot draws the wiggle.
func (w Wiggle) Plot(c draw.Canvas, p *plot.Plot) {
	xs := make([]float64, len(w.Swings))
	for i, swing := range w.Swings {
		xs[i] = min(max(w.X+swing, p.X.Min), p.X.Max)
	}
	toX, _ := p.Transforms(&c)
	var line, fill vg.Path
	for _, run := range runs(c, p, xs, w.Y) {
		trace(&line, run)
		for _, lobe := range lobes(run, toX(w.X)) {
			trace(&fill, lobe)
		}
	}
	if c.SetColor(w.Colour); len(fill) > 0 {
		c.Fill(fill)
	}
	if c.SetLineStyle(draw.LineStyle{Color: w.Colour, Width: 0.45}); len(line) > 0 {
		c.Stroke(line)
	}
}

// trace adds a line through some points to a path, to a tenth of a point, which keeps the file small.
func trace(path *vg.Path, points []vg.Point) {
	tenth := func(v vg.Length) vg.Length { return vg.Length(math.Round(10*float64(v)) / 10) }
	for i, at := range points {
		if at = (vg.Point{X: tenth(at.X), Y: tenth(at.Y)}); i == 0 {
			path.Move(at)
		} else {
			path.Line(at)
		}
	}
}

// lobes returns the outlines of the parts of a curve that lie to the right of a baseline.
func lobes(curve []vg.Point, base vg.Length) (all [][]vg.Point) {
	foot := func(inside, outside int) vg.Point {
		a := curve[inside]
		if outside < 0 || outside == len(curve) {
			return vg.Point{X: base, Y: a.Y}
		}
		b := curve[outside]
		return vg.Point{X: base, Y: a.Y + (b.Y-a.Y)*(a.X-base)/(a.X-b.X)}
	}
	for i := 0; i < len(curve); i++ {
		if curve[i].X <= base {
			continue
		}
		lobe := []vg.Point{foot(i, i-1)}
		for ; i < len(curve) && curve[i].X > base; i++ {
			lobe = append(lobe, curve[i])
		}
		all = append(all, append(lobe, foot(i-1, i)))
	}
	return all
}

// Levels are lines across a track at each Y, from the top down, such as formation tops. Any outside the frame is left out.
type Levels struct {
	Colour   color.Color
	Marks    []Mark
	Labelled bool // the lines are short, and lead to their labels
}

// Plot draws the levels. A label moves down a little to clear the one before, and is left out where that is not enough.
func (l Levels) Plot(c draw.Canvas, p *plot.Plot) {
	const lead, height = 7, 9
	_, toY := p.Transforms(&c)
	line, style, free := draw.LineStyle{Color: l.Colour, Width: 0.6}, lettering(8, draw.XLeft, draw.YCenter), c.Max.Y-height/2
	for _, m := range l.Marks {
		y := toY(m.Y)
		if !(y >= c.Min.Y && y <= c.Max.Y) {
			continue
		} else if !l.Labelled {
			c.StrokeLine2(line, c.Min.X, y, c.Max.X, y)
			continue
		}
		at := min(max(y, c.Min.Y+height/2), free)
		if at < y-4*height || at < c.Min.Y+height/2 {
			continue
		}
		label := []rune(m.label())
		for len(label) > 1 && style.Width(string(label)) > c.Size().X-lead-2 {
			label = append(label[:len(label)-2], '…')
		}
		c.StrokeLine2(line, c.Min.X, y, c.Min.X+lead-2, at)
		write(c, style, c.Min.X+lead, at+1, string(label))
		free = at - height
	}
}

// RoundValues returns up to about most round values within a range.
func RoundValues(span Range, most int) (values []float64) {
	for _, tick := range (Axis{}).ticks(span.open(), most) {
		values = append(values, tick.Value)
	}
	return values
}

// Narrow returns an axis over some values with two ticks, far enough from each other and from its ends for a narrow track.
func Narrow(label string, span Range) Axis {
	a := Axis{Label: label, Range: span.Padded(), Ticks: []float64{}}
	width := a.Range.Max - a.Range.Min
	for power := math.Pow(10, math.Floor(math.Log10(width))); power > width/100; power /= 10 {
		for _, step := range []float64{power, power / 2, power / 5} {
			low, high := step*math.Ceil((a.Range.Min+width/7)/step), step*math.Floor((a.Range.Max-width/7)/step)
			if high-low >= 0.45*width {
				a.Ticks = []float64{low, high}
				return a
			}
		}
	}
	return a
}
