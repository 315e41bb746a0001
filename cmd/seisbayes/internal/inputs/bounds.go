package inputs

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/internal/formats"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/textfile"
	"github.com/seisbayes/seisbayes/internal/units"
	"github.com/seisbayes/seisbayes/invert/layered"
	"github.com/seisbayes/seisbayes/invert/waveform"
)

const mostLayers = 1000

// boundsRows is the columns of a table of bounds.
type boundsRows struct {
	layers, mins, maxes, steps []float64
	properties, scales, units  []string
}

func init() {
	formats.RegisterReader(formats.Reader{Kind: formats.KindBounds, Read: func(t *table.Table) error {
		_, err := readBoundsRows(t)
		return err
	}, Likely: func(t *table.Table) int {
		if t.Has(table.Layer, table.Property) {
			return len(t.Headings)
		}
		return 0
	}})
}

func readBoundsRows(t *table.Table) (rows boundsRows, err error) {
	low, high := table.Min, table.Max
	if column, _ := t.Find(low.OrAbsent()); column < 0 { // a model may give one value
		value := table.Column{Names: []string{"value"}, Optional: true}
		if column, _ := t.Find(value); column >= 0 {
			low, high = value, value
		}
	}
	var errs [7]error
	rows.layers, errs[0] = t.Numbers(table.Layer)
	rows.properties, errs[1] = t.Texts(table.Property)
	rows.mins, errs[2] = t.Numbers(low)
	rows.maxes, errs[3] = t.Numbers(high)
	rows.steps, errs[4] = t.Numbers(table.Step.OrAbsent().WithGaps())
	rows.scales, errs[5] = t.Texts(table.Column{Names: []string{"scale"}, Optional: true, Gaps: true})
	rows.units, errs[6] = t.Texts(table.Column{Names: []string{"unit", "units"}, Optional: true, Gaps: true})
	for _, c := range []table.Column{low, high, table.Step} {
		if column, _ := t.Find(c.OrAbsent()); column >= 0 && t.Headings[column].Unit != "" {
			return rows, fmt.Errorf("%s: column %s has a unit, but holds several properties; remove it, and use the units in the command's help",
				t.Path, textfile.Quote(t.Headings[column].Text))
		}
	}
	return rows, cmp.Or(errs[:]...)
}

// rangeAt returns a row's range.
func (rows boundsRows) rangeAt(row int, property layered.Property) (layered.Range, error) {
	r := layered.Range{Min: rows.mins[row], Max: rows.maxes[row]}
	if rows.steps != nil && !math.IsNaN(rows.steps[row]) {
		r.Step = rows.steps[row]
	}
	if rows.scales != nil {
		switch textfile.Key(rows.scales[row]) {
		case "log", "logarithmic":
			r.Log = true
		case "", "linear":
		default:
			return r, fmt.Errorf("the scale %s is not known; write linear or log", textfile.Quote(rows.scales[row]))
		}
	}
	return r, property.Check(r)
}

// convert brings a row's values from the unit beside them to the property's.
func (rows boundsRows) convert(t *table.Table, row int, property layered.Property) {
	if rows.units == nil || textfile.IsMissing(rows.units[row]) || textfile.Key(rows.units[row]) == textfile.Key(property.Unit) {
		return
	}
	for kind := units.Time; kind <= units.Fraction; kind++ {
		own, knownOwn := kind.Factor(rows.units[row])
		if wanted, known := kind.Factor(property.Unit); known && knownOwn {
			for _, column := range [][]float64{rows.mins, rows.maxes, rows.steps} {
				if column != nil {
					column[row] *= own / wanted
				}
			}
			return
		}
	}
	t.Say(notice.Warn("bounds.unit", "{unit} is no known unit of {property}, whose values are taken as {taken}", textfile.Quote(rows.units[row]), property.Name, cmp.Or(property.Unit, "they stand")).
		Advise("convert them if they are not, and leave the unit empty"))
}

// Bounds reads a table of bounds on the given properties. A model is one in which every value is fixed.
func Bounds(r *record.Record, path string, properties []layered.Property, model bool) (layered.Bounds, error) {
	return Table(r, path, formats.KindBounds, func(t *table.Table) (layered.Bounds, error) { return parseBounds(t, properties, model) })
}

// ElasticBounds is Bounds for elastic layers under water.
func ElasticBounds(r *record.Record, path string, model bool) (layered.Bounds, error) {
	b, err := Bounds(r, path, waveform.Properties(), model)
	if err == nil {
		if err = waveform.CheckBounds(b); err != nil {
			err = fmt.Errorf("%s: %w", path, err)
		}
	}
	return b, err
}

func parseBounds(t *table.Table, properties []layered.Property, model bool) (layered.Bounds, error) {
	rows, err := readBoundsRows(t)
	if err != nil {
		return layered.Bounds{}, err
	}
	return rows.bounds(t, properties, model, "")
}

// bounds gathers the rows by property and layer. Layer 1 may lack the property named by zeroOnTop, which is then 0.
func (rows boundsRows) bounds(t *table.Table, properties []layered.Property, model bool, zeroOnTop string) (b layered.Bounds, err error) {
	b = layered.Bounds{Properties: properties, Ranges: make([][]layered.Range, len(properties))}
	var names []string
	for _, property := range properties {
		names = append(names, property.Name)
	}
	type slot struct{ property, layer int }
	rowOf, ranges, layers := map[slot]int{}, make([]layered.Range, t.Len()), 0
	for row, number := range rows.layers {
		p, layer := slices.Index(names, textfile.Key(rows.properties[row])), int(number)
		if p < 0 {
			return b, t.Errorf(row, "the property %s is not known here; choose from %s", textfile.Quote(rows.properties[row]), strings.Join(names, ", "))
		}
		if number < 1 || number > mostLayers || number != float64(layer) {
			return b, t.Errorf(row, "there is no layer %g; count the layers from 1 at the top, up to %d", number, mostLayers)
		}
		if earlier, twice := rowOf[slot{p, layer}]; twice {
			return b, t.Errorf(row, "the %s of layer %d is on line %d too; remove one of the two", names[p], layer, t.Line(earlier))
		}
		rows.convert(t, row, properties[p])
		if ranges[row], err = rows.rangeAt(row, properties[p]); err != nil {
			return b, t.Errorf(row, "%s of layer %d: %v", names[p], layer, err)
		}
		if model && ranges[row].Min != ranges[row].Max {
			return b, t.Errorf(row, "the %s of layer %d is a range, but a model has one value; make min and max equal", names[p], layer)
		}
		rowOf[slot{p, layer}], layers = row, max(layers, layer)
	}
	for p, property := range properties {
		for layer := 1; layer <= property.Count(layers); layer++ {
			row, given := rowOf[slot{p, layer}]
			if !given && layer == 1 && property.Name == zeroOnTop {
				b.Ranges[p] = append(b.Ranges[p], layered.Range{})
				continue
			}
			if !given {
				return b, fmt.Errorf("%s: layer %d of %d has no %s; add a row for it", t.Path, layer, layers, property.Name)
			}
			b.Ranges[p] = append(b.Ranges[p], ranges[row])
		}
		if row, given := rowOf[slot{p, layers}]; given && property.NoHalfSpace {
			return b, t.Errorf(row, "layer %d is the last, a half-space, which has no %s; remove the row, or add a layer below", layers, property.Name)
		}
	}
	if !model && len(b.Parameters()) == 0 {
		return b, fmt.Errorf("%s: every value is fixed, so there is nothing to invert for; give at least one a max above its min", t.Path)
	}
	return b, nil
}
