//go:build !unix

package atomicfile

import (
	"errors"
	"io/fs"
	"os"
)

// Lock fails, since the system has no locks.
func Lock(*os.File) error { return errors.ErrUnsupported }

// Held is false, for the same reason.
func Held(string) bool { return false }

func takeGroup(*os.File, fs.FileInfo) bool { return true }
