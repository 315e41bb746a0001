package process

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/survey"
	"github.com/seisbayes/seisbayes/segy"
	"github.com/seisbayes/seisbayes/taup"
)

// InverseTaup streams the gathers of Like, to which the options for reading apply, and gives each the samples of its panel.
func InverseTaup(ctx context.Context, r *record.Record, o TaupOptions) error {
	path := o.Files[0]
	o.Files = []string{o.Like}
	p, err := o.openGathers(ctx, r, segy.Distance)
	if err != nil {
		return err
	}
	defer p.close()
	panels, err := survey.Open(ctx, []survey.Input{{Path: path}}, survey.Options{Holds: segy.RayParameter, Group: p.Grouping()})
	if err != nil {
		return err
	}
	defer func() { _ = panels.Close() }()
	r.Tell(panels.Notices().At(notice.Warning)...)
	transform, err := transformOf(r, panels, o.Transform, o.SourceGiven)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	const cure = "give ‹like› the gathers that the panels came from, with the same ‹group by›"
	if panels.Len() != p.Len() {
		return fmt.Errorf("%s: has %d panels, but %s has %d gathers; %s", path, panels.Len(), p.name(), p.Len(), cure)
	}
	read, times, rays := p.read, p.Axis(), panels.Offsets()
	p.read = func(i int) (ensemble, error) {
		e, err := read(i)
		if err != nil {
			return e, err
		}
		panel, err := panels.Read(i)
		if err != nil {
			return e, err
		}
		if a, b := panel.Place, e.Place; p.Grouping() != survey.ByShot && (a.CDP != b.CDP || a.Inline != b.Inline || a.Crossline != b.Crossline) {
			return e, fmt.Errorf("%s: panel %d is at %v, but that gather of %s is at %v; %s", path, i+1, a, p.name(), b, cure)
		}
		for k, ray := range panel.Offsets {
			if len(panel.Offsets) != len(rays) || ray != rays[k] {
				return e, fmt.Errorf("%s: panel %d does not have the file's %d ray parameters in rising order; %s", path, i+1, len(rays), cure)
			}
		}
		return ensemble{panel, e.headers}, nil
	}
	inverse := func(ctx context.Context, e ensemble) (ensemble, error) {
		offsets := make([]float64, len(e.headers))
		for j := range offsets {
			offsets[j] = e.headers[j].Offset
		}
		g, err := transform.Inverse(ctx, e.Gather, offsets, times)
		if err != nil {
			return e, fmt.Errorf("%s: %v: %w", path, e.Place, err)
		}
		for j, trace := range g.Traces {
			if e.headers[j].Dead {
				clear(trace)
			}
		}
		return ensemble{g, e.headers}, nil
	}
	return p.run(ctx, func() step { return inverse })
}

// transformOf returns the transform that made a file of panels. Options override its textual header.
func transformOf(r *record.Record, panels *survey.Survey, o taup.Options, sourceGiven bool) (*taup.Transform, error) {
	source, velocity, recorded := taupRecord(panels.Text())
	if !sourceGiven {
		if o.Source = source; !recorded {
			return nil, errors.New("no textual header names the panels' source; give the ‹source› and any ‹surface velocity› that made them")
		}
	}
	o.SurfaceVelocity = cmp.Or(o.SurfaceVelocity, velocity)
	if recorded && (o.Source != source || o.SurfaceVelocity != velocity) {
		r.Tell(notice.Warn("taup.other-source", "the panels were made with another ‹source› or ‹surface velocity›, so the gathers will differ from the originals"))
	}
	rays := panels.Offsets()
	if len(rays) < 2 {
		return nil, errors.New("bytes 37-40 of its live traces hold no range of ray parameters; give the output of seisbayes taup")
	}
	o.FirstP, o.StepP, o.Count = rays[0], (rays[len(rays)-1]-rays[0])/float64(len(rays)-1), len(rays)
	for k, ray := range rays {
		if math.Abs(ray-o.FirstP-float64(k)*o.StepP) > 1.5e-6 { // headers round to 1e-6 s/km
			return nil, fmt.Errorf("the ray parameter %g s/km is off the even step; zero unwanted traces, and do not remove them", ray)
		}
	}
	return taup.New(o)
}

// taupRecord reads the latest taupCard of a textual header.
func taupRecord(cards []string) (source taup.Source, velocity float64, found bool) {
	for _, card := range cards {
		if at := strings.Index(card, "TAU-P OF A "); at >= 0 {
			if _, err := fmt.Sscanf(strings.ToUpper(card[at:]), taupCard, &source, &velocity); err == nil {
				return taup.Source(strings.ToLower(string(source))), velocity, true
			}
		}
	}
	return "", 0, false
}
