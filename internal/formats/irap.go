package formats

import (
	"math"
	"strings"

	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/textfile"
)

// An Irap classic grid lists its nodes along x first, from the origin, after these 19 numbers:
//
//	-996, rows, x step, y step
//	least x, greatest x, least y, greatest y, before the rotation
//	columns, degrees anticlockwise, x and y of the pivot
//	seven zeros
func init() {
	Register(Layout{Name: "Irap classic grid", Holds: KindHorizon, Read: readIrap, Fits: func(head []string) bool {
		for _, line := range head {
			if words := strings.Fields(line); len(words) > 0 {
				return words[0] == "-996" && len(words) == 4 && !strings.ContainsAny(words[1], ".-")
			}
		}
		return false
	}})
}

func readIrap(text *textfile.Text) (*table.Table, error) {
	const headerNumbers, null = 19, 9999900
	t := table.New(text, "x", "y", "z")
	var words []string
	lines := 0
	for ; lines < len(text.Lines) && len(words) < headerNumbers; lines++ {
		words = append(words, strings.Fields(text.Lines[lines])...)
		useHeader(t, lines+1, text.Lines[lines], "grid")
	}
	h := numbersIn(words)
	if len(h) != headerNumbers {
		return nil, textfile.Errorf(t.Path, lines, "the header is not the %d numbers of an Irap classic grid; check that the file is whole", headerNumbers)
	}
	t.AddNull(null)
	stepX, stepY, originX, originY, pivotX, pivotY := h[2], h[3], h[4], h[6], h[10], h[11]
	if pivotX == 0 && pivotY == 0 { // not filled in
		pivotX, pivotY = originX, originY
	}
	sin, cos := math.Sincos(h[9] * math.Pi / 180)
	g := grid{rows: h[1], columns: h[8], sizeLine: 1}
	g.node = func(n int) (x, y float64) {
		along, across := originX-pivotX+stepX*float64(n%int(g.columns)), originY-pivotY+stepY*float64(n/int(g.columns))
		return pivotX + along*cos - across*sin, pivotY + along*sin + across*cos
	}
	return g.read(t, text, lines)
}
