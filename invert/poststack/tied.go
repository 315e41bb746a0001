package poststack

import (
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/invert/prestack"
)

// TiedWells is that of the prestack.Problem in which the wells were tied.
func (p *Problem) TiedWells() []prestack.Well { return p.tied.TiedWells() }

// FlankVariables is that of the prestack.Problem in which the wells were tied.
func (p *Problem) FlankVariables(read prestack.Flanks) ([]posterior.Variable, error) {
	return p.tied.FlankVariables(read)
}
