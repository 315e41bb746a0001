//go:build unix

package submit

import (
	"os"
	"runtime"
	"syscall"
)

// peakMiB returns the most memory that a process held, or 0 where that is not known.
func peakMiB(state *os.ProcessState) int {
	usage, known := state.SysUsage().(*syscall.Rusage)
	if !known {
		return 0
	} else if runtime.GOOS == "darwin" { // which counts bytes, and not KiB
		return int(usage.Maxrss >> 20)
	}
	return int(usage.Maxrss >> 10)
}
