// Package inputs turns the files that a command names into gathers, wells at their locations, and settings.
package inputs

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/internal/atomicfile"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/survey"
	"github.com/seisbayes/seisbayes/invert"
	"github.com/seisbayes/seisbayes/segy"
)

// Traces names files of traces, and says how to read them where that is not to be guessed.
type Traces struct {
	Files []string // each with any keys, as survey.ParseInput takes it
	survey.Options
}

// Open scans the files, whose bytes 37-40 must hold the given kind of value; an empty kind takes any. The caller closes
// the survey.
func (t Traces) Open(ctx context.Context, r *record.Record, holds segy.OffsetKind) (_ *survey.Survey, err error) {
	files := make([]survey.Input, len(t.Files))
	for i, file := range t.Files {
		if files[i], err = survey.ParseInput(file); err != nil {
			return nil, notice.WrongCall{Err: err}
		}
	}
	t.Holds = holds
	return openSurvey(ctx, r, files, t.Options)
}

// openSurvey also keeps the files' digests, and tells what their opening found.
func openSurvey(ctx context.Context, r *record.Record, files []survey.Input, o survey.Options) (*survey.Survey, error) {
	for _, file := range files {
		if err := r.Stream(file.Path); err != nil {
			return nil, err
		}
	}
	s, err := survey.Open(ctx, files, o)
	if err != nil {
		return nil, err
	}
	for _, file := range s.Files() {
		r.Inputs = append(r.Inputs, record.Input{Name: record.Printable(file.Path), Fingerprint: file.Identity, Digest: file.SHA256, Partial: file.Partial})
	}
	r.Tell(s.Notices()...)
	return s, nil
}

// Like returns another file, to be read in the same way.
func (t Traces) Like(path string) Traces { return Traces{[]string{path}, t.Options} }

// ForShard lets a shard read no more than it needs. Its items are gathers in the files' order, or else only every
// gather's location can settle its share.
func (t *Traces) ForShard(r *record.Record, shard invert.Shard, inOrder bool) {
	if shard.Count > 1 {
		if t.Share = (&survey.Share{Folder: atomicfile.Folder(r.Output)}); inOrder {
			t.Share.Range = shard.Range
		}
	}
}

// AnglesIn returns the survey's angles that a range holds.
func AnglesIn(s *survey.Survey, wanted *Span) ([]float64, error) {
	angles := slices.DeleteFunc(slices.Clone(s.Offsets()), func(angle float64) bool { return !wanted.Holds(angle) })
	if len(angles) == 0 {
		least, greatest := s.OffsetRange()
		return nil, fmt.Errorf("%s: no live trace has an angle to invert: bytes 37-40 run from %g to %g; "+
			"change ‹angles›, or say where the angle is with ‹header byte› angle=BYTE", s.Files()[0].Path, least, greatest)
	}
	return angles, nil
}

// MuteNonFinite zeroes the NaNs and infinities of which the scan has warned, so that no filter spreads them.
func MuteNonFinite(traces [][]float32) {
	for _, trace := range traces {
		for i, value := range trace {
			if !(math.Abs(float64(value)) <= math.MaxFloat32) {
				trace[i] = 0
			}
		}
	}
}

// Live says whether a trace has a sample that is not muted.
func Live(trace []float32) bool {
	return slices.ContainsFunc(trace, func(sample float32) bool { return sample != 0 })
}
