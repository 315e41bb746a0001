// Package qc measures the quality of a result and reports it as one HTML file that works offline.
package qc

import (
	"context"
	"path/filepath"
	"slices"

	"github.com/seisbayes/seisbayes/internal/results"
	"github.com/seisbayes/seisbayes/internal/vsplog"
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
	r := &result{path: path, file: file, Layout: file.Layout(), stack: vsplog.Of(file.Layout(), o.DepthShiftM), log: o.Well}
	if r.log != nil {
		if err := r.blockLog(path); err != nil {
			return nil, err
		}
	}
	return r.report(ctx, [2][]int{inlines: o.Inlines, crosslines: o.Crosslines})
}

// report puts the page together. The sections along lines come last, since they take whatever room the rest leaves.
func (r *result) report(ctx context.Context, asked [2][]int) (*Report, error) {
	wells, err := r.wells(ctx)
	if err != nil {
		return nil, err
	}
	lines, survey, err := r.chooseLines(ctx, wells, asked)
	if err != nil {
		return nil, err
	}
	health, err := r.scan(ctx)
	if err != nil {
		return nil, err
	}
	p := page.Page{Title: "Quality report on " + filepath.Base(r.path), Subtitle: r.description()}
	if p.Findings, p.Sections, err = r.judge(ctx, health, wells); err != nil {
		return nil, err
	}
	p.Sections = append(p.Sections, r.runSection())
	at := 0 // where the posterior's section goes
	if survey != nil {
		maps, err := r.mapSection(ctx, survey, lines, wells)
		if err != nil {
			return nil, err
		}
		p.Sections, at = slices.Insert(p.Sections, 0, maps), 1
	}
	if r.file.Len() > 1 || !r.layered() {
		p.Fit(page.MostBytes - leastLineBytes)
		posterior, err := r.posteriorSection(ctx, lines, health, wells, page.MostBytes-p.Bytes())
		if err != nil {
			return nil, err
		}
		p.Sections = slices.Insert(p.Sections, at, posterior)
	}
	return newReport(p), nil
}

// judge returns the verdict, and the sections that bear it out.
func (r *result) judge(ctx context.Context, h *health, wells []well) ([]page.Finding, []page.Section, error) {
	if r.layered() {
		bounds, sections, err := r.layeredParts(ctx, h)
		if err != nil || r.stack == nil {
			return r.verdict(h, bounds), sections, err
		}
		log, err := r.logFinding(h.unconverged+h.unsettled == 0)
		return append(r.verdict(h, bounds), log), sections, err
	}
	findings, sections := r.verdict(h, r.wellAgreement(wells)), []page.Section{r.wellSection(wells)}
	if blind := r.blindWells(wells); blind != nil {
		findings, sections = append(findings, r.blindFinding(blind)), slices.Insert(sections, 0, r.blindSection(blind))
	}
	fit, err := r.fitSection(ctx, h, wells)
	return findings, append(sections, r.waveletSection(), fit), err
}
