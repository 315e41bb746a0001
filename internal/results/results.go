// Package results opens a result for the commands that work on its traces.
package results

import (
	"fmt"

	"github.com/seisbayes/seisbayes/h5io"
)

// OpenFilled opens a result that must hold a trace. A shard to which no gather fell holds none.
func OpenFilled(path string) (*h5io.Result, error) {
	result, err := h5io.Open(path)
	if err == nil && result.Len() == 0 {
		_ = result.Close() // it was only read
		return nil, fmt.Errorf("%s: holds no traces, as a shard may; join the shards with seisbayes merge, and use the result", path)
	}
	return result, err
}
