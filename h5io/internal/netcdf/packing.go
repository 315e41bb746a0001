package netcdf

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/seisbayes/seisbayes/h5io/internal/hdf5"
)

// DefaultFill is what netCDF leaves in a floating-point cell that was never written: 9.96921e36 in either precision.
const DefaultFill = 0x1.ep122

// packing turns what a variable stores into its values, by the attribute conventions of the netCDF User's Guide. What is
// missing is told from the stored number, and the rest is stored × scale + offset.
type packing struct {
	missing       []float64
	least, most   float64 // that are valid
	wrap          float64 // added to a negative number, where a signed type stands in for an unsigned one
	scale, offset float64
}

func (v *Stored) readPacking() error {
	cells, err := v.Dataset.Cells()
	numbers := func(name string) []float64 {
		text, isText := v.Attributes[name].(string)
		if !isText {
			values, errRead := v.Dataset.Numbers(name)
			err = cmp.Or(err, errRead)
			return values
		}
		value, errText := strconv.ParseFloat(strings.TrimSpace(text), 64)
		if errText != nil {
			err = cmp.Or(err, fmt.Errorf("its %s is %q, not a number", name, text))
		}
		return []float64{value}
	}
	first := func(name string, otherwise float64) float64 { return append(numbers(name), otherwise)[0] }
	p := &v.packing
	p.scale, p.offset = first(ScaleFactor, 1), first("add_offset", 0)
	p.least, p.most = first("valid_min", math.Inf(-1)), first("valid_max", math.Inf(1))
	if valid := numbers("valid_range"); len(valid) == 2 {
		p.least, p.most = valid[0], valid[1]
	}
	fill := numbers(FillValue)
	p.missing = slices.Concat(fill, numbers("missing_value"))
	// Packed integers may use their whole range, unless the netCDF library has made the variable and so reserved one.
	if usual, has := defaultFill(cells); has && (cells.Float || fill == nil && (p.scale == 1 && p.offset == 0 || cells.Unwritten == usual)) {
		p.missing = append(p.missing, usual)
	}
	if unsigned, _ := v.Attributes["_Unsigned"].(string); strings.EqualFold(unsigned, "true") && !cells.Float {
		p.wrap = math.Ldexp(1, 8*cells.Bytes)
	}
	asStored := func(x float64) float64 { // an attribute may be of a wider type than its variable
		if cells.Float && cells.Bytes == 4 {
			return float64(float32(x))
		}
		return x
	}
	for i, x := range p.missing {
		p.missing[i] = p.unwrapped(asStored(x))
	}
	if p.least, p.most = asStored(p.least), asStored(p.most); p.most < p.least {
		p.most = p.unwrapped(p.most)
	}
	p.missing = slices.DeleteFunc(p.missing, math.IsNaN)
	return err
}

// defaultFill gives netCDF's NC_FILL value for a type. Bytes have none that a reader may assume.
func defaultFill(c hdf5.Cells) (fill float64, has bool) {
	switch {
	case c.Float:
		return DefaultFill, true
	case c.Signed:
		return 1 - math.Ldexp(1, 8*c.Bytes-1), c.Bytes > 1
	}
	return math.Ldexp(1, 8*c.Bytes) - 1, c.Bytes > 1
}

func (p *packing) unwrapped(stored float64) float64 {
	if stored < 0 {
		return stored + p.wrap
	}
	return stored
}

// Unpack turns stored numbers into values, with NaN for those that are missing.
func (p *packing) Unpack(values []float64) {
	scaled := p.scale != 1 || p.offset != 0 // or else -0 and the bits of a NaN are kept
	for i, x := range values {
		if p.wrap != 0 {
			x = p.unwrapped(x)
		}
		if x < p.least || x > p.most || slices.Contains(p.missing, x) {
			x = math.NaN()
		} else if scaled {
			x = x*p.scale + p.offset
		}
		values[i] = x
	}
}

// PackedAs says whether the stored numbers would mean the same in a variable of the same type that is defined by d.
func (p *packing) PackedAs(d Definition) bool {
	scale, scaled := number(d.Attributes[ScaleFactor])
	fill, filled := number(d.Attributes[FillValue])
	if !scaled {
		scale = 1
	}
	other := slices.ContainsFunc(p.missing, func(x float64) bool { return x != DefaultFill && (!filled || x != fill) })
	return p.scale == scale && p.offset == 0 && p.wrap == 0 && math.IsInf(p.least, -1) && math.IsInf(p.most, 1) &&
		!other && (!filled || slices.Contains(p.missing, fill))
}
