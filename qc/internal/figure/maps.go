package figure

import (
	"image"
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg/draw"
)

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
