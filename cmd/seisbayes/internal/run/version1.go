package run

import (
	"fmt"
	"strings"

	"github.com/seisbayes/seisbayes/internal/notice"
)

// sentences is what journals of version 1, and the shards of their time, hold in place of notices.
type sentences struct {
	Estimates, Warnings []string `json:",omitempty"`
	Cooling             *cooling `json:",omitempty"`
}

// cooling is how the annealing of a random field's line ended.
type cooling struct{ Misfit, Expected exact }

func (s sentences) notices() notice.List {
	if line := s.Cooling; line != nil && line.Misfit > 1.02*line.Expected {
		s.Warnings = append(s.Warnings, fmt.Sprintf("the annealing stalled at a misfit of %.3f, where %.3f is expected", line.Misfit, line.Expected))
	}
	return notice.Stored(map[string]any{"estimates": strings.Join(s.Estimates, "\n"), "warnings": strings.Join(s.Warnings, "\n")}, "estimates")
}

func (o outcome) upgraded() outcome {
	o.Notices.Add(o.notices()...)
	return o
}

func (n *shardNote) upgrade() {
	n.Cooling = n.Tally.Cooling
	n.Notices.Add(n.notices()...)
}
