package hdf5

/*
#include <hdf5.h>
#include <hdf5_hl.h>

// keep_name fills name, of 1024 bytes, with a scale's path.
herr_t keep_name(hid_t dataset, unsigned axis, hid_t scale, void *name) {
	return H5Iget_name(scale, name, 1024) < 0 ? -1 : 1;
}

herr_t keep_address(hid_t dataset, unsigned axis, hid_t scale, void *address) {
	return H5Rcreate(address, scale, ".", H5R_OBJECT, -1) < 0 ? -1 : 1;
}

// first_scale gives an axis's first scale to keep, and returns 0 if there is none.
static herr_t first_scale(hid_t dataset, unsigned axis, H5DS_iterate_t keep, void *kept) {
	int scales = H5DSget_num_scales(dataset, axis);
	return scales <= 0 ? scales : H5DSiterate_scales(dataset, axis, NULL, keep, kept);
}

static herr_t read_chunk(hid_t dataset, const hsize_t *offset, uint32_t *skipped, void *chunk, size_t size) {
#if H5_VERS_MAJOR >= 2
	return H5Dread_chunk2(dataset, H5P_DEFAULT, offset, skipped, chunk, &size);
#else
	return H5Dread_chunk(dataset, H5P_DEFAULT, offset, skipped, chunk);
#endif
}

// filtered_rows says whether each row is one chunk of the given type, shuffled and then deflated.
static int filtered_rows(hid_t creation, hid_t type, hid_t wanted, int rank, const hsize_t *shape) {
	hsize_t chunk[H5S_MAX_RANK];
	if (H5Tequal(type, wanted) <= 0 || H5Pget_layout(creation) != H5D_CHUNKED || H5Pget_chunk(creation, H5S_MAX_RANK, chunk) != rank)
		return 0;
	for (int i = 0; i < rank; i++)
		if (chunk[i] != (i == 0 ? 1 : shape[i]))
			return 0;
	return H5Pget_nfilters(creation) == 2 &&
		H5Pget_filter2(creation, 0, NULL, NULL, NULL, 0, NULL, NULL) == H5Z_FILTER_SHUFFLE &&
		H5Pget_filter2(creation, 1, NULL, NULL, NULL, 0, NULL, NULL) == H5Z_FILTER_DEFLATE;
}
*/
import "C"

import (
	"errors"
	"fmt"
	"strings"
	"unsafe"
)

// Type is the type of a dataset's values. Numbers are stored little-endian.
type Type int

// The values of Type.
const (
	Float64 Type = iota
	Float32
	Int64
	Uint16
	Uint8
	Text
)

// Size returns the bytes in one number.
func (t Type) Size() int {
	return [...]int{Float64: 8, Float32: 4, Int64: 8, Uint16: 2, Uint8: 1, Text: 0}[t]
}

func (v *visit) storedType(t Type) C.hid_t {
	if t == Text {
		return v.textType()
	}
	return [...]C.hid_t{
		Float64: C.H5T_IEEE_F64LE_g, Float32: C.H5T_IEEE_F32LE_g,
		Int64: C.H5T_STD_I64LE_g, Uint16: C.H5T_STD_U16LE_g, Uint8: C.H5T_STD_U8LE_g,
	}[t]
}

// MaxValues bounds one read, so that a damaged size is refused before memory is asked for.
const MaxValues = 1 << 28

// ErrTooLarge is the refusal of more than MaxValues.
var ErrTooLarge = errors.New("over the limit of 268,435,456 values in one read")

// Dataset is an array in a file. It is closed with its file.
type Dataset struct {
	object
	Shape  []int // empty for a single value
	IsText bool
}

// Storage says how a dataset is kept.
type Storage struct {
	Type  Type
	Shape []int
	Chunk []int    // the shape of a chunk, which is shuffled and deflated; nil for one plain block
	Fill  *float64 // the value that stands for none
}

// sizes returns the lengths as a C array, which is never empty.
func sizes(lengths []int) *C.hsize_t {
	array := make([]C.hsize_t, len(lengths)+1)
	for i, n := range lengths {
		array[i] = C.hsize_t(n)
	}
	return &array[0]
}

func (v *visit) space(shape []int) C.hid_t {
	if len(shape) == 0 {
		return v.borrow(C.H5Screate(C.H5S_SCALAR))
	}
	return v.borrow(C.H5Screate_simple(C.int(len(shape)), sizes(shape), nil))
}

// CreateDataset adds a dataset to the root group.
func (f *File) CreateDataset(name string, s Storage) (*Dataset, error) {
	d := &Dataset{Shape: s.Shape, IsText: s.Type == Text}
	return d, enter(func(v *visit) {
		creation := v.borrow(C.H5Pcreate(C.H5P_CLS_DATASET_CREATE_ID_g))
		v.ok(C.H5Pset_attr_creation_order(creation, creationOrder))
		v.ok(C.H5Pset_obj_track_times(creation, false))
		if s.Chunk != nil {
			v.ok(C.H5Pset_chunk(creation, C.int(len(s.Chunk)), sizes(s.Chunk)))
			v.ok(C.H5Pset_shuffle(creation))
			v.ok(C.H5Pset_deflate(creation, 1))
		}
		if s.Fill != nil {
			fill := *s.Fill
			v.ok(C.H5Pset_fill_value(creation, C.H5T_NATIVE_DOUBLE_g, unsafe.Pointer(&fill)))
		}
		// With no chunk cache a full disk shows in the write that meets it, and not while closing.
		access := v.borrow(C.H5Pcreate(C.H5P_CLS_DATASET_ACCESS_ID_g))
		v.ok(C.H5Pset_chunk_cache(access, 0, 0, 1))
		d.handle = v.keep(C.H5Dcreate2(f.handle, v.text(name), v.storedType(s.Type), v.space(s.Shape),
			C.H5P_DEFAULT, creation, access))
		f.datasets = append(f.datasets, d)
	})
}

// OpenDataset opens a dataset of the root group. It returns nil for anything else there, such as a group.
func (f *File) OpenDataset(name string) (d *Dataset, err error) {
	err = enter(func(v *visit) {
		id := v.borrow(C.H5Oopen(f.handle, v.text(name), C.H5P_DEFAULT))
		if v.err != nil || C.H5Iget_type(id) != C.H5I_DATASET || !v.ok(C.H5Iinc_ref(id)) {
			return
		}
		d = &Dataset{object: object{id}, IsText: C.H5Tget_class(v.borrow(C.H5Dget_type(id))) == C.H5T_STRING}
		f.datasets = append(f.datasets, d)
		var lengths [C.H5S_MAX_RANK]C.hsize_t
		if rank := C.H5Sget_simple_extent_dims(v.borrow(C.H5Dget_space(id)), &lengths[0], nil); v.ok(rank) {
			for _, n := range lengths[:rank] {
				d.Shape = append(d.Shape, int(n))
			}
		}
	})
	return d, err
}

// Cells says how a numeric dataset holds each value.
type Cells struct {
	Float, Signed bool
	Bytes         int
	Unwritten     float64 // what a cell holds until it is written
}

// Cells describes a numeric dataset, and is zero for any other.
func (d *Dataset) Cells() (c Cells, err error) {
	err = enter(func(v *visit) {
		stored, creation := v.borrow(C.H5Dget_type(d.handle)), v.borrow(C.H5Dget_create_plist(d.handle))
		class := C.H5Tget_class(stored)
		if v.err != nil || class != C.H5T_INTEGER && class != C.H5T_FLOAT {
			return
		}
		var state C.H5D_fill_value_t
		var fill float64
		if v.ok(C.H5Pfill_value_defined(creation, &state)) && state == C.H5D_FILL_VALUE_USER_DEFINED {
			v.ok(C.H5Pget_fill_value(creation, C.H5T_NATIVE_DOUBLE_g, unsafe.Pointer(&fill)))
		}
		float := class == C.H5T_FLOAT
		c = Cells{Float: float, Signed: float || C.H5Tget_sign(stored) != C.H5T_SGN_NONE, Bytes: int(C.H5Tget_size(stored)), Unwritten: fill}
	})
	return c, err
}

// count returns the number of values in a shape.
func count(shape []int) (int, error) {
	total := 1
	for _, n := range shape {
		if n < 0 || n > 0 && total > MaxValues/n {
			return 0, fmt.Errorf("an array of shape %v is %w", shape, ErrTooLarge)
		}
		total *= n
	}
	return total, nil
}

func (d *Dataset) writeAll(v *visit, kind C.hid_t, length int, data unsafe.Pointer) {
	if total, err := count(d.Shape); err != nil || total != length {
		v.fail(fmt.Errorf("%d values cannot fill an array of shape %v", length, d.Shape))
	} else if length > 0 {
		v.ok(C.H5Dwrite(d.handle, kind, C.H5S_ALL, C.H5S_ALL, C.H5P_DEFAULT, data))
	}
}

// Write fills a whole numeric dataset.
func (d *Dataset) Write(values []float64) error {
	return enter(func(v *visit) {
		d.writeAll(v, C.H5T_NATIVE_DOUBLE_g, len(values), unsafe.Pointer(unsafe.SliceData(values)))
	})
}

// WriteText fills a whole dataset of strings.
func (d *Dataset) WriteText(texts []string) error {
	return enter(func(v *visit) {
		pointers := make([]*C.char, len(texts))
		for i, s := range texts {
			pointers[i] = v.storedText(s)
		}
		d.writeAll(v, v.textType(), len(texts), unsafe.Pointer(unsafe.SliceData(pointers)))
	})
}

// WriteChunk stores a chunk that is shuffled and deflated already. It starts at row and spans every other dimension.
func (d *Dataset) WriteChunk(row int, chunk []byte) error {
	return enter(func(v *visit) {
		offset := [C.H5S_MAX_RANK]C.hsize_t{C.hsize_t(row)}
		v.ok(C.H5Dwrite_chunk(d.handle, C.H5P_DEFAULT, 0, &offset[0], C.size_t(len(chunk)),
			unsafe.Pointer(unsafe.SliceData(chunk))))
	})
}

// ReadChunk returns a row as WriteChunk takes it for a dataset of the given type with a chunk for each row.
// It returns nil where the row is stored in any other way, as it may be once another program has rewritten the file.
func (d *Dataset) ReadChunk(row int, kind Type) (chunk []byte, err error) {
	err = enter(func(v *visit) {
		creation, stored := v.borrow(C.H5Dget_create_plist(d.handle)), v.borrow(C.H5Dget_type(d.handle))
		if v.err != nil || C.filtered_rows(creation, stored, v.storedType(kind), C.int(len(d.Shape)), sizes(d.Shape)) == 0 {
			return
		}
		offset := [C.H5S_MAX_RANK]C.hsize_t{C.hsize_t(row)}
		var size C.hsize_t
		if !v.ok(C.H5Dget_chunk_storage_size(d.handle, &offset[0], &size)) || size == 0 || size > MaxValues {
			return
		}
		var skippedFilters C.uint32_t
		read := make([]byte, size)
		if v.ok(C.read_chunk(d.handle, &offset[0], &skippedFilters, unsafe.Pointer(&read[0]), C.size_t(size))) && skippedFilters == 0 {
			chunk = read
		}
	})
	return chunk, err
}

// Read returns rows of a numeric dataset, along its first dimension. A single value is read whole.
func (d *Dataset) Read(first, rows int) ([]float64, error) {
	shape, start := append([]int(nil), d.Shape...), make([]int, len(d.Shape))
	if len(shape) > 0 {
		shape[0], start[0] = rows, first
	}
	total, err := count(shape)
	if err != nil || total == 0 {
		return nil, err
	}
	values := make([]float64, total)
	return values, enter(func(v *visit) {
		stored := v.borrow(C.H5Dget_space(d.handle))
		if len(shape) > 0 {
			v.ok(C.H5Sselect_hyperslab(stored, C.H5S_SELECT_SET, sizes(start), nil, sizes(shape), nil))
		}
		if memory := v.space(shape); v.err == nil {
			v.ok(C.H5Dread(d.handle, C.H5T_NATIVE_DOUBLE_g, memory, stored, C.H5P_DEFAULT, unsafe.Pointer(&values[0])))
		}
	})
}

// ReadText returns a whole dataset of strings.
func (d *Dataset) ReadText() (texts []string, err error) {
	total, err := count(d.Shape)
	if err != nil {
		return nil, err
	}
	err = enter(func(v *visit) {
		texts = v.readText(v.borrow(C.H5Dget_type(d.handle)), total, func(kind C.hid_t, data unsafe.Pointer) C.herr_t {
			return C.H5Dread(d.handle, kind, C.H5S_ALL, C.H5S_ALL, C.H5P_DEFAULT, data)
		})
	})
	return texts, err
}

// MakeScale makes the dataset a dimension scale of the given name.
func (d *Dataset) MakeScale(name string) error {
	return enter(func(v *visit) { v.ok(C.H5DSset_scale(d.handle, v.text(name))) })
}

// Attach makes scale the dimension of one of the dataset's axes.
func (d *Dataset) Attach(axis int, scale *Dataset) error {
	return enter(func(v *visit) { v.ok(C.H5DSattach_scale(d.handle, scale.handle, C.uint(axis))) })
}

// Scale returns the name of the dataset that is attached to an axis of d, or "" if none is. The library searches the
// whole file for such a name, so each is asked for once.
func (f *File) Scale(d *Dataset, axis int) (name string, err error) {
	err = enter(func(v *visit) {
		var address C.hobj_ref_t
		if found := C.first_scale(d.handle, C.uint(axis), C.H5DS_iterate_t(C.keep_address), unsafe.Pointer(&address)); !v.ok(found) || found == 0 {
			return
		}
		if name = f.scales[uint64(address)]; name != "" {
			return
		}
		var path [1024]C.char
		v.ok(C.first_scale(d.handle, C.uint(axis), C.H5DS_iterate_t(C.keep_name), unsafe.Pointer(&path[0])))
		name = strings.TrimPrefix(C.GoString(&path[0]), "/")
		f.scales[uint64(address)] = name
	})
	return name, err
}
