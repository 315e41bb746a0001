//go:build !unix

package submit

import "os"

func peakMiB(*os.ProcessState) int { return 0 }
