// Package hdf5 binds the few calls of the HDF Group's C library that flat files need. It is the project's only cgo.
// Any goroutine may call it: one lock keeps the library to a call at a time.
package hdf5

/*
#cgo pkg-config: hdf5
#cgo LDFLAGS: -lhdf5_hl
#include <stdio.h>
#include <stdlib.h>
#include <hdf5.h>

static herr_t keep_first(unsigned n, const H5E_error2_t *e, void *text) {
	if (n == 0 && e->desc) snprintf(text, 8192, "%s", e->desc);
	return 0;
}

// innermost_error fills text, of 8192 bytes, with the cause at the bottom of this thread's error stack.
static void innermost_error(char *text) { H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_first, text); }

// Lustre and NFS often refuse locks, and none is needed: a file is written under a private name and never changed.
// H5Pset_file_locking is lacking up to 1.10.6 and in 1.12.0, and elsewhere gives way to this variable, which all heed.
// Go keeps its own copy of the environment, so the programs that it starts do not see the change.
static void no_locking(void) { setenv("HDF5_USE_FILE_LOCKING", "FALSE", 1); }
*/
import "C"

import (
	"cmp"
	"errors"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"unsafe"
)

var library sync.Mutex

func init() {
	// After a failed close the library keeps a handle to freed memory, and its exit handler would crash on it.
	C.H5dont_atexit()
	C.no_locking() // later releases read it once, as they start
	C.H5open()
}

// ErrOpenForWriting is the refusal of a file that bears a writer's mark, as one in the format of 1.10 or later can.
var ErrOpenForWriting = errors.New("is marked as open for writing")

// A visit is a run of library calls under the lock. It keeps the first failure and frees what the calls opened.
// Calls after a failure are harmless, since the library refuses an invalid handle.
type visit struct {
	err     error
	cleanup []func()
}

func enter(calls func(*visit)) error {
	library.Lock()
	defer library.Unlock()
	// The error stack, and the switch that keeps it from being printed, belong to the thread.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	C.H5Eset_auto2(C.H5E_DEFAULT, nil, nil)
	var v visit
	calls(&v)
	for _, free := range slices.Backward(v.cleanup) {
		free()
	}
	return v.err
}

var errnoInText = regexp.MustCompile(`errno = (\d+), error message`)

// ok notes a call's status and says whether all is well so far. A failure of the system becomes its syscall.Errno.
func (v *visit) ok(status C.int) bool {
	if status < 0 && v.err == nil {
		var buffer [8192]C.char
		C.innermost_error(&buffer[0])
		text := strings.Join(strings.Fields(C.GoString(&buffer[0])), " ")
		v.err = errors.New(cmp.Or(text, "the HDF5 library gave no reason"))
		if match := errnoInText.FindStringSubmatch(text); match != nil {
			if number, err := strconv.Atoi(match[1]); err == nil && number > 0 {
				v.err = syscall.Errno(number)
			}
		} else if strings.Contains(text, "already open for write") {
			v.err = ErrOpenForWriting
		}
	}
	return v.err == nil
}

func (v *visit) fail(err error) { v.err = cmp.Or(v.err, err) }

// keep checks a handle that outlives the visit.
func (v *visit) keep(id C.hid_t) C.hid_t {
	v.ok(C.int(min(id, 0)))
	return id
}

// borrow checks a handle and closes it at the end of the visit.
func (v *visit) borrow(id C.hid_t) C.hid_t {
	if v.keep(id) >= 0 {
		v.cleanup = append(v.cleanup, func() { v.ok(C.H5Idec_ref(id)) })
	}
	return id
}

// text returns a C string that lasts as long as the visit.
func (v *visit) text(s string) *C.char {
	p := C.CString(s)
	v.cleanup = append(v.cleanup, func() { C.free(unsafe.Pointer(p)) })
	return p
}

// name runs one of the library's calls that give a name's length when asked with no buffer.
func (v *visit) name(get func(*C.char, C.size_t) C.ssize_t) string {
	length := get(nil, 0)
	if !v.ok(C.int(length)) {
		return ""
	}
	buffer := make([]C.char, length+1)
	v.ok(C.int(get(&buffer[0], C.size_t(len(buffer)))))
	return C.GoString(&buffer[0])
}

// File is an open file. Its attributes are those of its root group.
type File struct {
	object
	id       C.hid_t
	datasets []*Dataset
	scales   map[uint64]string // the names of dimension scales, by their address in the file
}

// netCDF lists variables and attributes in the order of their creation, and needs that order to change a file.
const creationOrder = C.H5P_CRT_ORDER_TRACKED | C.H5P_CRT_ORDER_INDEXED

// metadataCacheBytes holds the cache to a size that a short line fills already. Left alone it grows with the chunk
// index to 32 MB, and takes several times that in memory.
const metadataCacheBytes = 256 << 10

func (v *visit) fileAccess() C.hid_t {
	access := v.borrow(C.H5Pcreate(C.H5P_CLS_FILE_ACCESS_ID_g))
	cache := C.H5AC_cache_config_t{version: C.H5AC__CURR_CACHE_CONFIG_VERSION}
	v.ok(C.H5Pget_mdc_config(access, &cache))
	cache.set_initial_size = true
	cache.initial_size, cache.min_size, cache.max_size = metadataCacheBytes, metadataCacheBytes, metadataCacheBytes
	v.ok(C.H5Pset_mdc_config(access, &cache))
	return access
}

// Create starts a file that HDF5 1.8 and later can read, emptying any that is at path.
func Create(path string) (*File, error) {
	return start(func(v *visit) C.hid_t {
		creation, access := v.borrow(C.H5Pcreate(C.H5P_CLS_FILE_CREATE_ID_g)), v.fileAccess()
		v.ok(C.H5Pset_link_creation_order(creation, creationOrder))
		v.ok(C.H5Pset_attr_creation_order(creation, creationOrder))
		v.ok(C.H5Pset_obj_track_times(creation, false))
		v.ok(C.H5Pset_libver_bounds(access, C.H5F_LIBVER_V18, C.H5F_LIBVER_V18))
		const truncate = 2 // H5F_ACC_TRUNC, a macro that cgo cannot read
		return v.keep(C.H5Fcreate(v.text(path), truncate, creation, access))
	})
}

// Open opens a file for reading.
func Open(path string) (*File, error) {
	return start(func(v *visit) C.hid_t {
		const readOnly = 0 // H5F_ACC_RDONLY
		return v.keep(C.H5Fopen(v.text(path), readOnly, v.fileAccess()))
	})
}

func start(open func(*visit) C.hid_t) (*File, error) {
	f := &File{object: object{handle: -1}, scales: map[uint64]string{}}
	err := enter(func(v *visit) {
		if f.id = open(v); v.err == nil {
			f.handle = v.keep(C.H5Gopen2(f.id, v.text("/"), C.H5P_DEFAULT))
		}
	})
	if err != nil {
		_ = f.Close()
		return nil, err
	}
	return f, nil
}

// Names lists what the root group holds, in the order of creation where the file records it.
func (f *File) Names() (names []string, err error) {
	err = enter(func(v *visit) {
		var info C.H5G_info_t
		var order C.uint
		v.ok(C.H5Gget_info(f.handle, &info))
		v.ok(C.H5Pget_link_creation_order(v.borrow(C.H5Gget_create_plist(f.handle)), &order))
		index, here := C.H5_index_t(C.H5_INDEX_NAME), v.text(".")
		if order != 0 {
			index = C.H5_INDEX_CRT_ORDER
		}
		for i := C.hsize_t(0); i < info.nlinks && v.err == nil; i++ {
			names = append(names, v.name(func(buffer *C.char, size C.size_t) C.ssize_t {
				return C.H5Lget_name_by_idx(f.handle, here, index, C.H5_ITER_INC, i, buffer, size, C.H5P_DEFAULT)
			}))
		}
	})
	return names, err
}

// Close closes the file and its datasets. Each handle is closed once only, even if that fails, as on a full disk.
func (f *File) Close() error {
	return enter(func(v *visit) {
		release := func(id *C.hid_t) {
			if *id >= 0 {
				v.ok(C.H5Idec_ref(*id))
			}
			*id = -1
		}
		for _, d := range f.datasets {
			release(&d.handle)
		}
		release(&f.handle)
		release(&f.id)
	})
}
