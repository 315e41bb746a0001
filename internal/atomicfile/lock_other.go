//go:build !unix

package atomicfile

import (
	"errors"
	"os"
)

// Lock fails, since the system has no locks.
func Lock(*os.File) error { return errors.ErrUnsupported }
