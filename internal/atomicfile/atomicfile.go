// Package atomicfile makes an output appear under its name only when it is whole.
package atomicfile

import (
	"bufio"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
)

// ErrBusy says that another process holds a lock.
var ErrBusy = errors.New("is in use")

// File is an output under construction, in a hidden file beside its final name.
type File struct {
	*os.File
	path    string
	replace bool
	settled bool
}

// Check says whether path may be written, so that a long job can refuse before it starts.
func Check(path string, replace bool) error {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		_, err := os.Stat(filepath.Dir(path))
		return Explain(path, err)
	case err != nil:
		return Explain(path, err)
	case !info.Mode().IsRegular():
		return fmt.Errorf("%s: is a folder, a pipe or a device; name an ordinary file for the output", path)
	case !replace:
		return fmt.Errorf("%s: exists already; give ‹replace› to replace it, or choose another name", path)
	}
	return nil
}

// Create starts an output. Unless replace is set, a file that is at path now or at Commit is kept.
// A library that wants a name writes to Name().
func Create(path string, replace bool) (*File, error) {
	if err := Check(path, replace); err != nil {
		return nil, err
	}
	hidden := filepath.Join(filepath.Dir(path), fmt.Sprintf(".%s.%08x.partial", stem(path), rand.Uint32()))
	file, err := os.OpenFile(hidden, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return nil, Explain(path, err)
	}
	return &File{File: file, path: path, replace: replace}, nil
}

// stem returns an output's name, shortened where an ending could take it past the 255 bytes that a name may have.
func stem(path string) string {
	name := filepath.Base(path)
	if len(name) <= 220 {
		return name
	}
	return fmt.Sprintf("%.50s-%08x", name, crc32.ChecksumIEEE([]byte(name))) // 50 characters take at most 200 bytes
}

// Beside returns the name of a file that belongs to the output at path: its own, with an ending.
func Beside(path, ending string) string {
	folder, _ := filepath.Split(path)
	return folder + stem(path) + ending
}

// Sweep deletes the hidden files that killed writers of path left. The caller must know that none is at work.
func Sweep(path string) {
	hidden := regexp.MustCompile(`^[0-9a-f]{8}\.partial$`)
	entries, _ := os.ReadDir(filepath.Dir(path)) // what cannot be listed or deleted only takes space
	for _, entry := range entries {
		if ending, ours := strings.CutPrefix(entry.Name(), "."+stem(path)+"."); ours && hidden.MatchString(ending) {
			_ = os.Remove(filepath.Join(filepath.Dir(path), entry.Name()))
		}
	}
}

// SyncName puts a file's name on disk, where the file system can.
func SyncName(path string) {
	if folder, err := os.Open(filepath.Dir(path)); err == nil {
		_ = folder.Sync()
		_ = folder.Close()
	}
}

// Commit puts the file on disk and gives it its name.
func (f *File) Commit() error {
	if err := errors.Join(f.Sync(), f.Close()); err != nil {
		return Explain(f.path, err)
	}
	f.settled = true // from here on the work is whole, and no failure may delete it
	err := Check(f.path, f.replace)
	if err == nil {
		err = os.Rename(f.Name(), f.path)
	}
	if err != nil {
		return fmt.Errorf("%w; the finished output is in %s", err, f.Name())
	}
	return nil
}

// Discard deletes the file unless it was committed. Defer it after Create.
func (f *File) Discard() {
	if !f.settled {
		f.settled = true
		_ = f.Close()
		_ = os.Remove(f.Name())
	}
}

// Write makes the output at path from whatever fill writes.
func Write(path string, replace bool, fill func(io.Writer) error) error {
	f, err := Create(path, replace)
	if err != nil {
		return err
	}
	defer f.Discard()
	buffer := bufio.NewWriterSize(explained{f}, 1<<18)
	if err := fill(buffer); err != nil {
		return err
	}
	if err := buffer.Flush(); err != nil {
		return err
	}
	return f.Commit()
}

type explained struct{ file *File }

func (e explained) Write(p []byte) (int, error) {
	n, err := e.file.Write(p)
	return n, Explain(e.file.path, err)
}

// Explain turns the system's error in writing the output at path into a cause and a cure.
func Explain(path string, err error) error {
	if err == nil {
		return nil
	}
	var errno syscall.Errno
	if errors.As(err, &errno) {
		err = errno // the hidden file's name would only confuse
	}
	cure := "check the folder and its permissions, or write elsewhere"
	switch errno {
	case syscall.ENOSPC, syscall.EDQUOT, syscall.EFBIG:
		cure = "free some space, or write to another disk"
	case syscall.ENOENT:
		cure = "make its folder first"
	}
	return fmt.Errorf("%s: cannot be written: %w; %s", path, err, cure)
}

// Same says whether two names lead to one existing file.
func Same(a, b string) bool {
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(first, second)
}
