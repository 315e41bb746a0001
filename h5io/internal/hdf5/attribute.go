package hdf5

/*
#include <hdf5.h>

static herr_t count_one(hid_t object, const char *name, const H5A_info_t *info, void *count) {
	++*(int *)count;
	return 0;
}

// H5Oget_info gives the count too, but changes its arguments from one release to the next.
static int count_attributes(hid_t object) {
	int count = 0;
	return H5Aiterate2(object, H5_INDEX_NAME, H5_ITER_NATIVE, NULL, count_one, &count) < 0 ? -1 : count;
}
*/
import "C"

import (
	"fmt"
	"math"
	"strings"
	"unsafe"
)

// object is what carries attributes: a root group or a dataset.
type object struct{ handle C.hid_t }

// textType is UTF-8 of any length: a str to h5py and a string to netCDF.
func (v *visit) textType() C.hid_t {
	t := v.borrow(C.H5Tcopy(C.H5T_C_S1_g))
	v.ok(C.H5Tset_size(t, ^C.size_t(0))) // H5T_VARIABLE
	v.ok(C.H5Tset_cset(t, C.H5T_CSET_UTF8))
	return t
}

// storedText marks what a stored string cannot hold: a NUL would cut it short, and Python refuses broken UTF-8.
func (v *visit) storedText(s string) *C.char {
	return v.text(strings.ToValidUTF8(strings.ReplaceAll(s, "\x00", "\uFFFD"), "\uFFFD"))
}

// readText reads count strings, of fixed or variable length, through a call that is given their type and a buffer.
func (v *visit) readText(stored C.hid_t, count int, read func(C.hid_t, unsafe.Pointer) C.herr_t) []string {
	texts := make([]string, count)
	if count == 0 {
		return texts
	}
	if C.H5Tis_variable_str(stored) > 0 {
		pointers := make([]*C.char, count)
		if v.ok(read(stored, unsafe.Pointer(&pointers[0]))) {
			for i, p := range pointers {
				texts[i] = C.GoString(p)
				C.H5free_memory(unsafe.Pointer(p))
			}
		}
		return texts
	}
	size := int(C.H5Tget_size(stored))
	if size == 0 || size > MaxValues/count {
		v.fail(fmt.Errorf("%d strings of %d bytes cannot be read", count, size))
		return nil
	}
	buffer := make([]byte, size*count)
	if v.ok(read(stored, unsafe.Pointer(&buffer[0]))) {
		for i := range texts {
			texts[i], _, _ = strings.Cut(string(buffer[i*size:(i+1)*size]), "\x00")
		}
	}
	return texts
}

// SetAttribute sets or replaces an attribute with a string, an int64, a uint64, a uint16, a float32 or a float64.
func (o *object) SetAttribute(name string, value any) error {
	if x, is := value.(uint64); is {
		value = signedIfItFits(x)
	}
	return enter(func(v *visit) {
		var kind C.hid_t
		var data unsafe.Pointer
		switch x := value.(type) {
		case string:
			p := v.storedText(x)
			kind, data = v.textType(), unsafe.Pointer(&p)
		case int64:
			kind, data = C.H5T_NATIVE_INT64_g, unsafe.Pointer(&x)
		case uint64:
			kind, data = C.H5T_NATIVE_UINT64_g, unsafe.Pointer(&x)
		case uint16:
			kind, data = C.H5T_NATIVE_UINT16_g, unsafe.Pointer(&x)
		case float32:
			kind, data = C.H5T_NATIVE_FLOAT_g, unsafe.Pointer(&x)
		case float64:
			kind, data = C.H5T_NATIVE_DOUBLE_g, unsafe.Pointer(&x)
		default:
			v.fail(fmt.Errorf("attribute %q cannot hold a %T", name, value))
			return
		}
		key := v.text(name)
		if C.H5Aexists(o.handle, key) > 0 {
			v.ok(C.H5Adelete(o.handle, key))
		}
		attribute := v.borrow(C.H5Acreate2(o.handle, key, kind, v.space(nil), C.H5P_DEFAULT, C.H5P_DEFAULT))
		v.ok(C.H5Awrite(attribute, kind, data))
	})
}

func signedIfItFits(x uint64) any {
	if x <= math.MaxInt64 {
		return int64(x)
	}
	return x
}

// Attributes returns each attribute that holds a single number or string, as an int64, a float64 or a string. A whole
// number that is too large for an int64 is a uint64.
func (o *object) Attributes() (map[string]any, error) {
	values := map[string]any{}
	err := enter(func(v *visit) {
		here, count := v.text("."), C.count_attributes(o.handle)
		for i := C.int(0); v.ok(count) && i < count; i++ {
			attribute := v.borrow(C.H5Aopen_by_idx(o.handle, here, C.H5_INDEX_NAME, C.H5_ITER_INC, C.hsize_t(i),
				C.H5P_DEFAULT, C.H5P_DEFAULT))
			name := v.name(func(buffer *C.char, size C.size_t) C.ssize_t { return C.H5Aget_name(attribute, size, buffer) })
			if value := v.attributeValue(attribute); value != nil {
				values[name] = value
			}
		}
	})
	return values, err
}

func (v *visit) attributeValue(attribute C.hid_t) any {
	stored, space := v.borrow(C.H5Aget_type(attribute)), v.borrow(C.H5Aget_space(attribute))
	if v.err != nil || C.H5Sget_simple_extent_npoints(space) != 1 {
		return nil
	}
	read := func(kind C.hid_t, data unsafe.Pointer) C.herr_t { return C.H5Aread(attribute, kind, data) }
	switch C.H5Tget_class(stored) {
	case C.H5T_INTEGER:
		if C.H5Tget_sign(stored) == C.H5T_SGN_NONE {
			var x uint64
			v.ok(read(C.H5T_NATIVE_UINT64_g, unsafe.Pointer(&x)))
			return signedIfItFits(x)
		}
		var x int64
		v.ok(read(C.H5T_NATIVE_INT64_g, unsafe.Pointer(&x)))
		return x
	case C.H5T_FLOAT:
		var x float64
		v.ok(read(C.H5T_NATIVE_DOUBLE_g, unsafe.Pointer(&x)))
		return x
	case C.H5T_STRING:
		if texts := v.readText(stored, 1, read); v.err == nil {
			return texts[0]
		}
	}
	return nil
}

// Numbers returns all the values of a numeric attribute, or nil where there is no such attribute.
func (o *object) Numbers(name string) (values []float64, err error) {
	err = enter(func(v *visit) {
		key := v.text(name)
		if C.H5Aexists(o.handle, key) <= 0 {
			return
		}
		attribute := v.borrow(C.H5Aopen(o.handle, key, C.H5P_DEFAULT))
		class, count := C.H5Tget_class(v.borrow(C.H5Aget_type(attribute))), C.H5Sget_simple_extent_npoints(v.borrow(C.H5Aget_space(attribute)))
		const most = 1 << 16
		if v.err == nil && (class == C.H5T_INTEGER || class == C.H5T_FLOAT) && count > 0 && count <= most {
			values = make([]float64, count)
			v.ok(C.H5Aread(attribute, C.H5T_NATIVE_DOUBLE_g, unsafe.Pointer(&values[0])))
		}
	})
	return values, err
}
