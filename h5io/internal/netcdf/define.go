// Package netcdf keeps the netCDF-4 conventions over flat HDF5 files: named dimensions, units, packed values, and
// variables that are written a row at a time. It knows no one layout.
package netcdf

import (
	"fmt"
	"maps"
	"regexp"
	"slices"

	"github.com/seisbayes/seisbayes/h5io/internal/hdf5"
	"github.com/seisbayes/seisbayes/invert/posterior"
)

// Definition is a variable to be stored. Its Values or Text are written at once, unless it has ChunkRows.
type Definition struct {
	posterior.Variable
	Type       hdf5.Type
	ChunkRows  int            // rows in each chunk of a variable that a Stream will fill
	Attributes map[string]any // besides units and long_name
}

// Attributes that say how a variable's values are packed: value = stored × scale, and NaN where stored = fill.
const (
	ScaleFactor = "scale_factor"
	FillValue   = "_FillValue"
)

// dataTypeAttribute holds a variable's DataType, if it has one. A variable that another program adds has none.
const dataTypeAttribute = "data_type"

var dataTypes = map[posterior.DataType]hdf5.Type{posterior.Float64: hdf5.Float64, posterior.Int64: hdf5.Int64, posterior.Uint8: hdf5.Uint8}

// TypeOf returns the type that a variable asks for, or else the usual one.
func TypeOf(v posterior.Variable, usual hdf5.Type) hdf5.Type {
	if asked, known := dataTypes[v.DataType]; known {
		return asked
	}
	return usual
}

// bareDimension starts the name by which netCDF knows a dimension that has no coordinates.
const bareDimension = "This is a netCDF dimension but not a netCDF variable."

// Whole defines a variable that holds all its values already.
func Whole(v posterior.Variable) Definition {
	if v.Text != nil {
		return Definition{Variable: v, Type: hdf5.Text}
	}
	return Definition{Variable: v, Type: TypeOf(v, hdf5.Float64)}
}

var validName = regexp.MustCompile(`^[\pL\pN][^/\pC]*$`)

// CheckName refuses what netCDF does not take as a name, or keeps for itself.
func CheckName(name string) error {
	if !validName.MatchString(name) || len(name) > 255 || name[len(name)-1] == ' ' {
		return fmt.Errorf("%q cannot be a name in a netCDF file; start with a letter or digit, and use no slash", name)
	}
	return nil
}

func isCoordinate(v posterior.Variable) bool { return len(v.Dims) == 1 && v.Dims[0].Name == v.Name }

// Check refuses variables whose names or sizes do not agree. Dimensions are shared by name.
func Check(variables []Definition) error {
	names, sizes := map[string]bool{}, map[string]int{}
	for _, v := range variables {
		if err := CheckName(v.Name); err != nil {
			return err
		}
		if names[v.Name] {
			return fmt.Errorf("two variables are named %s", v.Name)
		}
		names[v.Name] = true
		if _, known := dataTypes[v.DataType]; !known && v.DataType != "" {
			return fmt.Errorf("%s has the unknown data type %q", v.Name, v.DataType)
		}
		for _, d := range v.Dims {
			if d.Size < 0 {
				return fmt.Errorf("%s gives dimension %s the size %d", v.Name, d.Name, d.Size)
			} else if size, known := sizes[d.Name]; known && size != d.Size {
				return fmt.Errorf("%s gives dimension %s the size %d, but it has the size %d elsewhere", v.Name, d.Name, d.Size, size)
			} else if err := CheckName(d.Name); err != nil {
				return err
			}
			sizes[d.Name] = d.Size
		}
		if held := len(v.Values) + len(v.Text); v.ChunkRows == 0 && held != v.Size() {
			return fmt.Errorf("%s holds %d values, but its dimensions span %d", v.Name, held, v.Size())
		}
	}
	for _, v := range variables {
		if _, isDim := sizes[v.Name]; isDim && !isCoordinate(v.Variable) {
			return fmt.Errorf("%s bears the name of a dimension, so that must be its only dimension", v.Name)
		}
	}
	return nil
}

// Define creates checked variables and their dimensions in a new file, and returns by name the streams that fill them.
func Define(f *hdf5.File, variables []Definition) (_ map[string]*Stream, err error) {
	datasets, streams := map[string]*hdf5.Dataset{}, map[string]*Stream{}
	var dims []posterior.Dim
	for _, v := range variables {
		if datasets[v.Name], err = v.create(f); err != nil {
			return nil, err
		}
		streams[v.Name] = &Stream{dataset: datasets[v.Name], size: v.Type.Size(), chunkRows: v.ChunkRows}
		for _, d := range v.Dims {
			if !slices.Contains(dims, d) {
				dims = append(dims, d)
			}
		}
	}
	for _, d := range dims {
		label := d.Name
		if datasets[d.Name] == nil {
			label = fmt.Sprintf("%s%10d", bareDimension, d.Size)
			// Never written, so it takes no room.
			if datasets[d.Name], err = f.CreateDataset(d.Name, hdf5.Storage{Type: hdf5.Float32, Shape: []int{d.Size}}); err != nil {
				return nil, err
			}
		}
		if err := datasets[d.Name].MakeScale(label); err != nil {
			return nil, err
		}
	}
	for _, v := range variables {
		for axis := 0; axis < len(v.Dims) && !isCoordinate(v.Variable); axis++ {
			if err := datasets[v.Name].Attach(axis, datasets[v.Dims[axis].Name]); err != nil {
				return nil, err
			}
		}
	}
	return streams, nil
}

func (v Definition) storage() hdf5.Storage {
	s := hdf5.Storage{Type: v.Type}
	for _, d := range v.Dims {
		s.Shape = append(s.Shape, d.Size)
	}
	const worthCompressing = 512 // values; a chunk's index takes about 2 kB
	if v.ChunkRows > 0 && v.Size() > 0 {
		s.Chunk = append([]int{v.ChunkRows}, s.Shape[1:]...)
	} else if len(v.Values) > worthCompressing {
		s.Chunk = s.Shape
	}
	if fill, ok := number(v.Attributes[FillValue]); ok {
		s.Fill = &fill
	}
	return s
}

func (v Definition) create(f *hdf5.File) (*hdf5.Dataset, error) {
	d, err := f.CreateDataset(v.Name, v.storage())
	if err != nil {
		return nil, err
	}
	own := unitAttributes(v.Unit)
	own["long_name"] = v.Title
	if v.DataType != "" {
		own[dataTypeAttribute] = string(v.DataType)
	}
	for _, attributes := range []map[string]any{own, v.Attributes} {
		if err := SetAttributes(d.SetAttribute, attributes); err != nil {
			return nil, err
		}
	}
	switch {
	case v.ChunkRows > 0:
		return d, nil
	case v.Type == hdf5.Text:
		return d, d.WriteText(v.Text)
	}
	return d, d.Write(v.Values)
}

// SetAttributes calls set in the order of the names, so that the same attributes give the same file.
func SetAttributes(set func(name string, value any) error, attributes map[string]any) error {
	for _, name := range slices.Sorted(maps.Keys(attributes)) {
		if err := set(name, attributes[name]); err != nil {
			return err
		}
	}
	return nil
}

func number(value any) (float64, bool) {
	switch x := value.(type) {
	case uint16:
		return float64(x), true
	case float32:
		return float64(x), true
	}
	return 0, false
}
