package inputs

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/survey"
	"github.com/seisbayes/seisbayes/segy"
)

// This file recognises and opens τ-p gathers.

// Where a file does not say what bytes 37-40 hold, they are taken for ray parameters if the greatest lies between these,
// in s/km. The first is 20 km if read as an offset, and the second is a wave of 50 m/s.
const leastTopRay, mostTopRay = 0.02, 20

// OpenRays opens the files as τ-p gathers, and refuses anything else. The caller closes the survey.
func (t Traces) OpenRays(ctx context.Context, r *record.Record) (*survey.Survey, error) {
	s, err := t.Open(ctx, r, segy.RayParameter)
	if err != nil {
		return nil, err
	}
	if err := t.CheckRays(s); err != nil {
		_ = s.Close()
		return nil, err
	}
	return s, nil
}

// CheckRays refuses a survey, opened for ray parameters, whose headers show that it holds something else.
func (t Traces) CheckRays(s *survey.Survey) error {
	const cure = "make τ-p gathers with `seisbayes taup`, or give ‹offset holds› ray-parameter if these are ray parameters in ns/m"
	name, marked := s.Files()[0].Path, t.markedAsRays(s.Text())
	least, greatest := s.OffsetRange()
	switch top := max(-least, greatest); {
	case top > mostTopRay:
		return fmt.Errorf("%s: bytes 37-40 reach %g s/km, which is no ray parameter; they must be in ns/m, which is s/km × 1,000,000", name, top)
	case !marked && top == 0:
		return fmt.Errorf("%s: is not in τ-p: bytes 37-40 are all 0, as in a stack; %s", name, cure)
	case !marked && top <= leastTopRay:
		kind := "offsets"
		if top*1e6 <= 90 {
			kind = "angles"
		}
		return fmt.Errorf("%s: is not in τ-p: bytes 37-40 run from %.0f to %.0f, as %s do; %s", name, least*1e6, greatest*1e6, kind, cure)
	case len(s.Offsets()) == 0:
		return fmt.Errorf("%s: has no live traces, or over %d different ray parameters; give gathers that share theirs, as `seisbayes taup` makes", name, survey.MaxOffsets)
	}
	return nil
}

// markedAsRays says whether a file that was read for ray parameters was so by its own word or the user's.
func (t Traces) markedAsRays(text []string) bool {
	return t.Segy.Offsets != "" || slices.ContainsFunc(text, func(card string) bool { return strings.Contains(card, "RAY PARAMETER IN NS/M") })
}

// HoldsRays looks at the start of the first input for signs of τ-p gathers. Whatever is wrong with the file is left for
// the scan to report.
func (t Traces) HoldsRays() bool {
	const looks = 2000 // traces
	input, inputErr := survey.ParseInput(t.Files[0])
	if info, err := os.Stat(input.Path); cmp.Or(inputErr, err) != nil || !info.Mode().IsRegular() || input.HasAngle {
		return t.Segy.Offsets == segy.RayParameter
	}
	t.Segy.UsualOffsets = segy.RayParameter
	reader, err := segy.Open(input.Path, t.Segy)
	if err != nil {
		return false
	}
	defer func() { _ = reader.Close() }()
	if holds := reader.Layout().Offsets; holds != segy.RayParameter || t.markedAsRays(reader.Text()) {
		return holds == segy.RayParameter
	}
	top := 0.0
	for range looks {
		trace, err := reader.Next()
		if err != nil {
			break
		}
		top = max(top, math.Abs(trace.Header().Offset))
	}
	return top > leastTopRay && top <= mostTopRay
}

// MiddleRays reads the live ones of some gathers in the middle of the chosen part. Each gets all of the survey's ray parameters
// in rising order, with zeros for those that it lacks.
func (c Choice) MiddleRays(s *survey.Survey, count int) (gathers []*gather.Gather, err error) {
	const mostRays = 1000
	chosen, err := c.Of(s)
	if err != nil {
		return nil, err
	}
	rays, name := s.Offsets(), s.Files()[0].Path
	if len(rays) > mostRays {
		return nil, fmt.Errorf("%s: has %d ray parameters, and a covariance takes at most %d; give taup a longer step", name, len(rays), mostRays)
	}
	count = min(count, chosen.Count)
	for item := range count {
		g, err := chosen.Read((chosen.Count-count)/2 + item)
		if err != nil {
			return nil, err
		}
		MuteNonFinite(g.Traces)
		traces, live := slices.Repeat([][]float32{make([]float32, g.Axis.Samples)}, len(rays)), map[int]bool{}
		for j, trace := range g.Traces {
			a, known := slices.BinarySearch(rays, g.Offsets[j])
			if !known || !Live(trace) {
				continue
			}
			if live[a] {
				return nil, fmt.Errorf("%s: %v has two traces at %g s/km; check ‹group by› and ‹header byte›", name, g.Place, rays[a])
			}
			traces[a], live[a] = trace, true
		}
		if g.Offsets, g.Traces = rays, traces; len(live) > 0 {
			gathers = append(gathers, g)
		}
	}
	return gathers, nil
}
