// Package h5io writes and reads seisbayes's HDF5 files, which are valid netCDF-4 too. docs/results.md gives the layout
// of a result. Different files may be used from different goroutines at once.
package h5io

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/h5io/internal/hdf5"
	"github.com/seisbayes/seisbayes/h5io/internal/netcdf"
	"github.com/seisbayes/seisbayes/internal/atomicfile"
	"github.com/seisbayes/seisbayes/invert/posterior"
)

// The attributes that every layout has.
const (
	formatAttribute   = "format"
	versionAttribute  = "format_version"
	completeAttribute = "complete"
)

// format is one of our layouts.
type format struct {
	name    string
	version int64 // the one written, and the latest read
	noun    string
}

// Options are the choices in writing a file.
type Options struct {
	Replace bool // replace a file that has the name already, once the new one is whole
}

// output is a file of any layout under construction.
type output struct {
	path    string
	hidden  *atomicfile.File
	file    *hdf5.File
	streams map[string]*netcdf.Stream
	err     error // why nothing more can be written
}

func createOutput(path string, f format, variables []netcdf.Definition, o Options) (_ *output, err error) {
	if err := netcdf.Check(variables); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	out := &output{path: path}
	if out.hidden, err = atomicfile.Create(path, o.Replace); err != nil {
		return nil, err
	}
	out.do(func() (err error) {
		out.file, err = hdf5.Create(out.hidden.Name())
		return err
	})
	out.set(formatAttribute, f.name)
	out.set(versionAttribute, f.version)
	out.set(completeAttribute, int64(0))
	out.do(func() (err error) {
		out.streams, err = netcdf.Define(out.file, withCoordinates(variables))
		return err
	})
	if out.err != nil {
		out.discard()
		return nil, out.err
	}
	return out, nil
}

// withCoordinates names the traces' locations as CF's auxiliary coordinates of all else that runs along the traces.
func withCoordinates(variables []netcdf.Definition) []netcdf.Definition {
	var places []string
	for _, c := range placeColumns(0, false) {
		places = append(places, c.Name)
	}
	variables = slices.Clone(variables)
	for i, v := range variables {
		if len(v.Dims) > 0 && v.Dims[0].Name == traceDim && !slices.Contains(places, v.Name) {
			variables[i].Attributes = map[string]any{"coordinates": strings.Join(places, " ")}
			maps.Copy(variables[i].Attributes, v.Attributes)
		}
	}
	return variables
}

// do runs a step of writing unless an earlier one has failed, after which the file cannot be trusted.
func (o *output) do(step func() error) {
	if o.err == nil {
		o.err = atomicfile.Explain(o.path, step())
	}
}

func (o *output) set(name string, value any) {
	o.do(func() error { return o.file.SetAttribute(name, value) })
}

func (o *output) commit() error {
	o.set(completeAttribute, int64(1))
	o.do(o.file.Close)
	if o.err == nil {
		o.err = o.hidden.Commit()
	}
	err := o.err
	o.discard()
	return err
}

func (o *output) discard() {
	if o.file != nil {
		_ = o.file.Close()
	}
	// A library that failed to close the file holds on to it, and deleting alone would not free its space.
	// After a commit our own descriptor is closed, and this does nothing.
	_ = o.hidden.Truncate(0)
	o.hidden.Discard()
	if o.err == nil {
		o.err = fmt.Errorf("%s: is closed, and takes nothing more", o.path)
	}
}

// Format returns a file's format attribute, such as "seisbayes-posterior". It returns "" and no error for a file that
// is not HDF5 or has no such attribute.
func Format(path string) (string, error) {
	file, attributes, err := openHDF5(path)
	if file == nil {
		return "", err
	}
	name, _ := attributes[formatAttribute].(string)
	return name, file.Close()
}

// input is a finished file of any layout, open for reading.
type input struct {
	path       string
	file       *hdf5.File
	attributes map[string]any // less those that every layout has
	variables  []*netcdf.Stored
}

// open opens a file of the given format, and calls load to take in what its layout holds.
func (in *input) open(path string, f format, load func() error) (err error) {
	in.path = path
	if in.file, in.attributes, err = openHDF5(path); err != nil {
		return err
	} else if in.file == nil {
		return cmp.Or(inUse(path), fmt.Errorf("%s: is not an HDF5 file; name %s", path, f.noun))
	}
	if err := f.check(in.attributes); err != nil {
		_ = in.Close()
		return cmp.Or(inUse(path), fmt.Errorf("%s: %w", path, err))
	}
	for _, name := range []string{formatAttribute, versionAttribute, completeAttribute} {
		delete(in.attributes, name)
	}
	// The netCDF libraries keep names such as _NCProperties for themselves.
	maps.DeleteFunc(in.attributes, func(name string, _ any) bool { return strings.HasPrefix(name, "_") })
	if in.variables, err = netcdf.Variables(in.file); err == nil {
		err = load()
	}
	if err != nil {
		_ = in.Close()
		return damaged(path, err)
	}
	return nil
}

// Close closes the file.
func (in *input) Close() error { return in.file.Close() }

func (in *input) find(name string) *netcdf.Stored {
	if i := slices.IndexFunc(in.variables, func(v *netcdf.Stored) bool { return v.Name == name }); i >= 0 {
		return in.variables[i]
	}
	return nil
}

// Variables describes every variable in the file, without its values. Dims includes the trace dimension.
func (in *input) Variables() []posterior.Variable {
	variables := make([]posterior.Variable, len(in.variables))
	for i, v := range in.variables {
		variables[i] = v.Variable
		variables[i].Dims = slices.Clone(v.Dims)
	}
	return variables
}

// Read returns count rows of a numeric variable along its first dimension, from row first, counted from 0.
// Packed values are unpacked, and the last dimension runs fastest. A variable with no dimension has one row.
func (in *input) Read(name string, first, count int) ([]float64, error) {
	v := in.find(name)
	switch {
	case v == nil:
		var names []string
		for _, v := range in.variables {
			names = append(names, v.Name)
		}
		return nil, fmt.Errorf("%s: has no variable %q; choose from %s", in.path, name, strings.Join(names, ", "))
	case v.Dataset.IsText:
		return nil, fmt.Errorf("%s: %s holds text; choose a variable that holds numbers", in.path, name)
	case first < 0 || count < 0 || count > v.Rows()-first:
		return nil, fmt.Errorf("%s: %s has rows 1 to %d, not %d to %d", in.path, name, v.Rows(), first+1, first+count)
	}
	values, err := v.Read(first, count)
	if errors.Is(err, hdf5.ErrTooLarge) {
		return nil, fmt.Errorf("%s: %w; read fewer rows", in.path, err)
	} else if err != nil {
		return nil, damaged(in.path, err)
	}
	return values, nil
}

func (f format) check(attributes map[string]any) error {
	name, _ := attributes[formatAttribute].(string)
	version, _ := attributes[versionAttribute].(int64)
	switch {
	case name == "":
		return fmt.Errorf("is an HDF5 file that seisbayes did not write, as it has no format attribute; name %s", f.noun)
	case name != f.name:
		return fmt.Errorf("has the format %q, not %q; name %s", name, f.name, f.noun)
	case version > f.version:
		return fmt.Errorf("has format version %d, and this release reads up to version %d; use a later release of seisbayes",
			version, f.version)
	case version < 1:
		return errors.New("has no valid format version; copy it again, or repeat the run that made it")
	case attributes[completeAttribute] != int64(1):
		return errors.New("is unfinished, as the run that wrote it did not complete; repeat that run")
	}
	return nil
}

// openHDF5 returns no file and no error for a file that is not HDF5.
func openHDF5(path string) (*hdf5.File, map[string]any, error) {
	is, err := hasSignature(path)
	var pathError *fs.PathError
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, nil, fmt.Errorf("%s: %w; check the name and the folder", path, fs.ErrNotExist)
	case errors.As(err, &pathError):
		return nil, nil, fmt.Errorf("%s: cannot be read: %w; check the name and its permissions", path, pathError.Err)
	case !is:
		return nil, nil, err
	}
	file, err := hdf5.Open(path)
	if err != nil {
		return nil, nil, damaged(path, err)
	}
	attributes, err := file.Attributes()
	if err != nil {
		_ = file.Close()
		return nil, nil, damaged(path, err)
	}
	return file, attributes, nil
}

// hasSignature looks for HDF5's signature where the format allows it: at byte 0, 512, 1024, 2048 and so on.
func hasSignature(path string) (bool, error) {
	const signature = "\x89HDF\r\n\x1a\n"
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false, err // opening a pipe could wait for ever
	}
	file, err := os.Open(path)
	if err != nil {
		return false, err
	}
	defer func() { _ = file.Close() }()
	found := make([]byte, len(signature))
	for offset := int64(0); string(found) != signature; offset = max(512, 2*offset) {
		if _, err := file.ReadAt(found, offset); errors.Is(err, io.EOF) {
			return false, nil
		} else if err != nil {
			return false, err
		}
	}
	return true, nil
}

// inUse explains why a file could not be read, if another program is writing it: until that ends it need not be whole.
func inUse(path string) error {
	if !atomicfile.Held(path) {
		return nil
	}
	return fmt.Errorf("%s: %w by another program, which has it open for writing; close it there, and try again", path, atomicfile.ErrBusy)
}

func damaged(path string, cause error) error {
	if err := inUse(path); err != nil {
		return err
	} else if errors.Is(cause, hdf5.ErrOpenForWriting) {
		return fmt.Errorf("%s: %w by another program, as it %w; close it there, or if that program has died, clear the mark with HDF5's h5clear -s",
			path, atomicfile.ErrBusy, cause)
	}
	return fmt.Errorf("%s: is cut short, unfinished or damaged (%w); copy it again, or repeat the run that made it", path, cause)
}
