// Package atomicfile makes an output appear under its name only when it is whole.
package atomicfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"regexp"
	"strings"
	"syscall"
)

// ErrBusy says that another process holds a lock.
var ErrBusy = errors.New("is in use")

// File is an output under construction, in a hidden file beside its final name. Where that is a symbolic link, the link
// stays and its target is replaced.
type File struct {
	*os.File
	path    string // as the user gave it
	target  string
	replace bool
	settled bool
}

// Check says whether path may be written, so that a long job can refuse before it starts.
func Check(path string, replace bool) error {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		_, err := os.Stat(Folder(target(path)))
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
	final, mode := target(path), fs.FileMode(0o666)
	if _, err := os.Stat(final); err == nil {
		mode = 0o600 // until it is known who may read the file that it replaces
	}
	hidden := In(Folder(final), fmt.Sprintf(".%s.%08x.partial", stem(final), rand.Uint32()))
	file, err := os.OpenFile(hidden, os.O_RDWR|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return nil, Explain(path, err)
	}
	Inherit(file, final, 0o600)
	return &File{File: file, path: path, target: final, replace: replace}, nil
}

// Inherit gives a file the owner, the group and the mode of the one at path, if there is one, as far as the system allows.
// The mode also gets the given bits.
func Inherit(file *os.File, path string, bits fs.FileMode) {
	if info, err := os.Stat(path); err == nil {
		mode := info.Mode().Perm()
		if !takeGroup(file, info) {
			mode &^= 0o070 &^ (mode << 3) // another group may do no more than anyone
		}
		_ = file.Chmod(mode | bits)
	}
}

// Sweep deletes the hidden files that killed writers of path left. The caller must know that none is at work.
func Sweep(path string) {
	path, hidden := target(path), regexp.MustCompile(`^[0-9a-f]{8}\.partial$`)
	entries, _ := os.ReadDir(Folder(path)) // what cannot be listed or deleted only takes space
	for _, entry := range entries {
		if ending, ours := strings.CutPrefix(entry.Name(), "."+stem(path)+"."); ours && hidden.MatchString(ending) {
			_ = os.Remove(In(Folder(path), entry.Name()))
		}
	}
}

// SyncName puts a file's name on disk. It is no failure that a folder cannot be listed, or its file system not synced.
func SyncName(path string) error {
	folder, err := os.Open(Folder(path))
	if err == nil {
		err = errors.Join(folder.Sync(), folder.Close())
	}
	if errors.Is(err, fs.ErrPermission) || errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.EINVAL) || errors.Is(err, syscall.EBADF) {
		return nil
	}
	return err
}

// Commit gives the file its name. Once it has succeeded both are on disk, and what the file was made from may go.
func (f *File) Commit() error {
	Inherit(f.File, f.target, 0)
	if err := errors.Join(f.Sync(), f.Close()); err != nil {
		return Explain(f.path, err)
	}
	f.settled = true // from here on the work is whole, and no failure may delete it
	err := Check(f.path, f.replace)
	if err == nil {
		err = os.Rename(f.Name(), f.target)
	}
	if err != nil {
		return fmt.Errorf("%w; the finished output is in %s", err, f.Name())
	}
	return Explain(f.path, SyncName(f.target))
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
