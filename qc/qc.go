// Package qc measures the quality of a result and reports it as one HTML file that works offline.
package qc

import (
	"cmp"
	"context"
	"path/filepath"
	"slices"

	"github.com/seisbayes/seisbayes/internal/results"
	"github.com/seisbayes/seisbayes/qc/internal/page"
	logs "github.com/seisbayes/seisbayes/well"
)

// OfResult makes the report on the result at path. Its memory and size do not grow with the number of traces.
func OfResult(ctx context.Context, path string) (*Report, error) {
	return OfResultWith(ctx, path, ResultOptions{})
}

// ResultOptions are the choices in reporting on a result. The zero value suits any.
type ResultOptions struct {
	Inlines, Crosslines []int // of a 3-D result, up to 8 of each, to show before those that the report chooses

	Well        *logs.Well // a log in depth to compare a vertical seismic profile with, or nil
	DepthShiftM float64    // added to the profile's depths to give the log's
}

// OfResultWith is OfResult with options.
func OfResultWith(ctx context.Context, path string, o ResultOptions) (*Report, error) {
	file, err := results.OpenFilled(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // it was only read
	r := newResult(ctx, file, o.DepthShiftM)
	r.path, r.log = path, o.Well
	if r.log != nil {
		if err := r.blockLog(); err != nil {
			return nil, err
		}
	}
	r.scan()
	r.Measure(r)
	lines, survey, err := r.chooseLines([2][]int{inlines: o.Inlines, crosslines: o.Crosslines})
	if r.failed() || err != nil {
		return nil, cmp.Or(r.err, err)
	}
	p := r.compose(lines, survey)
	if r.failed() {
		return nil, r.err
	}
	return newReport(p), nil
}

// compose puts the page together. The sections along lines come last, since they take whatever room the rest leaves.
func (r *result) compose(lines []line, survey *grid) page.Page {
	p := page.Page{Title: "Quality report on " + filepath.Base(r.path), Subtitle: r.description(), Findings: r.verdict()}
	if survey != nil {
		p.Sections = append(p.Sections, r.mapSection(survey, lines))
	}
	at := len(p.Sections) // where the posterior's section goes
	for _, section := range r.Sections {
		if s := section(r); !s.Empty() {
			p.Sections = append(p.Sections, s)
		}
	}
	p.Sections = append(append(p.Sections, r.detailSections()...), r.runSection())
	if r.file.Len() > 1 || r.Details == nil {
		p.Fit(page.MostBytes - leastLineBytes)
		p.Sections = slices.Insert(p.Sections, at, r.posteriorSection(lines, page.MostBytes-p.Bytes()))
	}
	return p
}
