package netcdf

import (
	"fmt"
	"strings"

	"github.com/seisbayes/seisbayes/h5io/internal/hdf5"
	"github.com/seisbayes/seisbayes/invert/posterior"
)

// Stored is a variable in an open file. Its Variable holds no values.
type Stored struct {
	posterior.Variable
	Attributes map[string]any
	Dataset    *hdf5.Dataset
	packing
}

// Variables lists a file's variables in the order in which they were defined.
func Variables(f *hdf5.File) ([]*Stored, error) {
	names, err := f.Names()
	if err != nil {
		return nil, err
	}
	var variables []*Stored
	for _, name := range names {
		v, err := describe(f, name)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		if v != nil {
			variables = append(variables, v)
		}
	}
	return variables, nil
}

// describe returns nil for what is not a variable.
func describe(f *hdf5.File, name string) (*Stored, error) {
	d, err := f.OpenDataset(name)
	if d == nil || err != nil {
		return nil, err
	}
	v := &Stored{Dataset: d}
	if v.Attributes, err = d.Attributes(); err != nil {
		return nil, err
	}
	if label, _ := v.Attributes["NAME"].(string); strings.HasPrefix(label, bareDimension) {
		return nil, nil
	}
	if !d.IsText {
		if err := v.readPacking(); err != nil {
			return nil, err
		}
	}
	v.Name, v.Unit = name, unitIn(v.Attributes)
	v.Title, _ = v.Attributes["long_name"].(string)
	dataType, _ := v.Attributes[dataTypeAttribute].(string)
	v.DataType = posterior.DataType(dataType)
	for axis, size := range d.Shape {
		dim := posterior.Dim{Name: name, Size: size}
		if v.Attributes["CLASS"] != "DIMENSION_SCALE" {
			if dim.Name, err = f.Scale(d, axis); err != nil {
				return nil, err
			}
		}
		v.Dims = append(v.Dims, dim)
	}
	return v, nil
}

// Rows returns the size of the first dimension. A single value is one row.
func (v *Stored) Rows() int {
	if len(v.Dims) == 0 {
		return 1
	}
	return v.Dims[0].Size
}

// Read returns rows of a numeric variable, unpacked, with NaN for what is missing.
func (v *Stored) Read(first, rows int) ([]float64, error) {
	if rows == 0 {
		return nil, nil
	}
	values, err := v.Dataset.Read(first, rows)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", v.Name, err)
	}
	v.Unpack(values)
	return values, nil
}

// Load returns the variable with all its values or text.
func (v *Stored) Load() (whole posterior.Variable, err error) {
	whole = v.Variable
	if v.Dataset.IsText {
		whole.Text, err = v.Dataset.ReadText()
	} else {
		whole.Values, err = v.Read(0, v.Rows())
	}
	return whole, err
}
