package figure

import (
	"image"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Scale turns values into colours. Values beyond its range take the colours of its ends.
type Scale struct {
	Label   string // with its unit
	Colours Colours
	Range   Range
	Log     bool // values are common logarithms, as on an Axis
}

// draw fills the canvas with the colour bar, and labels it on the right.
func (s Scale) draw(c draw.Canvas) {
	span := s.Range.open()
	bar := image.NewPaletted(image.Rect(0, 0, 1, shades), color.Palette(s.Colours))
	for i := range bar.Pix {
		bar.Pix[i] = uint8(shades - 1 - i)
	}
	c.DrawImage(c.Rectangle, bar)
	outline(c)
	style, widest := lettering(9, draw.XLeft, draw.YCenter), vg.Length(0)
	for _, tick := range (Axis{Log: s.Log}).ticks(span, int(c.Size().Y/32)) {
		y := c.Y((tick.Value - span.Min) / (span.Max - span.Min))
		c.StrokeLine2(frameLine, c.Max.X, y, c.Max.X+3, y)
		write(c, style, c.Max.X+5, y+1, tick.Label)
		widest = max(widest, style.Width(tick.Label))
	}
	style = lettering(10, draw.XCenter, draw.YTop)
	style.Rotation = math.Pi / 2
	write(c, style, c.Max.X+widest+10, c.Center().Y, s.Label)
}

// Bulk returns the range of the finite values less the outer 0.1% at each end, so that a spike does not take
// the colours from the rest.
func Bulk(columns [][]float64) Range {
	const enough = 100_000 // values to judge by
	var values []float64
	all := 0
	for _, column := range columns {
		all += len(column)
	}
	stride := 1 + all/enough
	for c, column := range columns {
		for i := c % stride; i < len(column); i += stride {
			if Finite(column[i]) {
				values = append(values, column[i])
			}
		}
	}
	if len(values) == 0 {
		return Range{}
	}
	slices.Sort(values)
	return Between(stat.Quantile(0.001, stat.Empirical, values, nil), stat.Quantile(0.999, stat.Empirical, values, nil))
}

// Image is a section: columns of equal length, side by side, that fill the plot's frame from the top left. The plot's
// axes must be given the ranges that the outer edges of its cells span.
type Image struct {
	Columns [][]float64
	Scale   Scale
	// Coarseness, if over 1, divides the pixels in each direction, to save room.
	Coarseness float64
}

// On returns a plot of the image on two axes, with its colour bar, under any further layers.
func (m Image) On(x, y Axis, over ...Layer) Plot {
	return Plot{X: x, Y: y, Bar: &m.Scale, Layers: append([]Layer{m}, over...)}
}

// mostRows bounds the height of an image. Longer columns are averaged down to it.
const mostRows = 600

// Plot draws the image.
func (m Image) Plot(c draw.Canvas, _ *plot.Plot) {
	if len(m.Columns) > 0 && len(m.Columns[0]) > 0 {
		c.DrawImage(c.Rectangle, m.pixels())
	}
}

func (m Image) pixels() *image.Paletted {
	fewer := func(n int) int { return int(math.Ceil(float64(n) / max(m.Coarseness, 1))) }
	columns, rows, span := fewer(len(m.Columns)), fewer(min(len(m.Columns[0]), mostRows)), m.Scale.Range.open()
	pixels := image.NewPaletted(image.Rect(0, 0, columns, rows), color.Palette(m.Scale.Colours))
	for x := range columns {
		for y, v := range averaged(m.Columns[(2*x+1)*len(m.Columns)/(2*columns)], rows) {
			pixels.SetColorIndex(x, y, shade((v-span.Min)/(span.Max-span.Min)))
		}
	}
	return pixels
}

// Shortened averages a column down to the rows that an Image shows of it.
func Shortened(column []float64) []float64 { return averaged(column, mostRows) }

// averaged returns the mean of the finite values in each of some equal parts of a longer column.
func averaged(column []float64, rows int) []float64 {
	if len(column) <= rows {
		return column
	}
	means := make([]float64, rows)
	for y := range means {
		means[y] = Mean(column[y*len(column)/rows : (y+1)*len(column)/rows])
	}
	return means
}

// Mean returns the mean of the finite values, or NaN if there is none.
func Mean(values []float64) float64 {
	var sum, count float64
	for _, v := range values {
		if Finite(v) {
			sum, count = sum+v, count+1
		}
	}
	return sum / count
}

// Dots is a map of values at scattered locations. It is drawn as an image, so any number of dots takes the same room.
// A value that is not finite is a black cross.
type Dots struct {
	X, Y, Values []float64
	Scale        Scale
}

// Add appends a dot, and widens the scale to its value.
func (d *Dots) Add(x, y, value float64) {
	d.X, d.Y, d.Values = append(d.X, x), append(d.Y, y), append(d.Values, value)
	d.Scale.Range.Take(value)
}

func (d Dots) positions() (x, y []float64) { return d.X, d.Y }

// Plot draws the dots, smaller where they are many.
func (d Dots) Plot(c draw.Canvas, p *plot.Plot) {
	const pixelsPerPoint = 2
	width, height := max(int(pixelsPerPoint*c.Size().X), 1), max(int(pixelsPerPoint*c.Size().Y), 1)
	pixels, span, radius := image.NewNRGBA(image.Rect(0, 0, width, height)), d.Scale.Range.open(), 7
	for radius > 1 && 12*radius*radius*len(d.Values) > width*height {
		radius--
	}
	for i, v := range d.Values {
		if !Finite(d.X[i]) || !Finite(d.Y[i]) {
			continue
		}
		x, y := int(p.X.Norm(d.X[i])*float64(width)), int((1-p.Y.Norm(d.Y[i]))*float64(height))
		var colour color.Color = Black
		if Finite(v) {
			colour = d.Scale.Colours.At((v - span.Min) / (span.Max - span.Min))
		}
		for dx := -radius; dx <= radius; dx++ {
			for dy := -radius; dy <= radius; dy++ {
				inDisc, onCross := dx*dx+dy*dy <= radius*(radius+1), max(dx, -dx)-max(dy, -dy)
				if Finite(v) && inDisc || !Finite(v) && onCross*onCross <= 1 {
					pixels.Set(x+dx, y+dy, colour)
				}
			}
		}
	}
	c.DrawImage(c.Rectangle, pixels)
}
