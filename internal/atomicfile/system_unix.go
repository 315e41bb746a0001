//go:build unix

package atomicfile

import (
	"errors"
	"io/fs"
	"os"
	"syscall"

	"golang.org/x/sys/unix"
)

// Lock takes a lock that ends with the process, however that ends.
func Lock(file *os.File) error {
	err := unix.Flock(int(file.Fd()), unix.LOCK_EX|unix.LOCK_NB)
	if errors.Is(err, unix.EWOULDBLOCK) {
		return ErrBusy
	}
	return err
}

// Held says whether another process has locked a file to write it, as HDF5 programs do.
func Held(path string) bool {
	file, err := os.OpenFile(path, os.O_RDONLY|syscall.O_NONBLOCK, 0) // a pipe must not hold it up
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }() // which lets go of the lock
	return errors.Is(unix.Flock(int(file.Fd()), unix.LOCK_SH|unix.LOCK_NB), unix.EWOULDBLOCK)
}

// takeGroup gives a file the group of another, and says whether it could. Only root can give it the owner too.
func takeGroup(file *os.File, other fs.FileInfo) bool {
	stat, known := other.Sys().(*syscall.Stat_t)
	return !known || file.Chown(int(stat.Uid), int(stat.Gid)) == nil || file.Chown(-1, int(stat.Gid)) == nil
}
