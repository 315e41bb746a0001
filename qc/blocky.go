package qc

import (
	"fmt"
	"math"

	"github.com/seisbayes/seisbayes/internal/logscore"
	"github.com/seisbayes/seisbayes/qc/internal/figure"
	"github.com/seisbayes/seisbayes/qc/internal/page"
)

// blockyUncertainty says how little of a real earth a random field's uncertainty covers.
func (r *result) blockyUncertainty(f page.Finding) page.Finding {
	f.Grade, f.Figures = page.Check, page.Figures{"measured_coverage": logscore.BlockyCoverage, "most_log_coverage": r.mostLogCoverage()}
	f.Answer = fmt.Sprintf("No, it is approximate and much too narrow: it shows only where the anneals disagree. "+
		"On a continuous synthetic earth P10–P90 held %.0f%% of the truth, where 80%% is due.", 100*logscore.BlockyCoverage)
	if most := f.Figures["most_log_coverage"]; figure.Finite(most) {
		f.Answer += fmt.Sprintf(" With these levels and this spread it could hold at most %.0f%% of rocks like those in the wells' logs.", 100*most)
	}
	return f
}

// mostLogCoverage returns the share of the logs' values that the section's cells would hold if each were on the right
// levels. A cell whose P10 is its P90 holds only a value on that level, and any other one a value between two levels.
// It is NaN with no logs.
func (r *result) mostLogCoverage() float64 {
	const mostTraces, onLevel = 200, 0.01 // of a step
	if len(r.Properties) == 0 || r.Bins < 1 {
		return math.NaN()
	}
	p := r.Properties[0]
	edges := r.edges(p, 0)
	var samples, on, among, cells, spread float64
	for _, value := range r.Extra("well_" + p.Name).Values {
		if level := (value-edges[0])/(edges[1]-edges[0]) - 0.5; figure.Finite(level) {
			if samples++; level >= -onLevel && level <= float64(r.Bins-1)+onLevel {
				if among++; math.Abs(level-math.Round(level)) <= onLevel {
					on++
				}
			}
		}
	}
	for _, trace := range evenly(r.file.Len(), mostTraces) {
		p90 := r.down(p.Name+"_p90", trace)
		for t, p10 := range r.down(p.Name+"_p10", trace) {
			if cells++; p90[t] > p10 {
				spread++
			}
		}
	}
	return (spread*among + (cells-spread)*on) / (cells * samples)
}
