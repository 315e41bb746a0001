package qc

import (
	"fmt"
	"slices"

	"github.com/seisbayes/seisbayes/internal/logscore"
	"github.com/seisbayes/seisbayes/qc/internal/page"
)

// blindWells returns the wells with the posterior that each had when it was left out, or nil where that was not tried.
func (r *result) blindWells() []well {
	if len(r.Properties) == 0 || r.Extra("blind_"+r.Properties[0].Name+"_mean").Values == nil {
		return nil
	}
	blind := slices.Clone(r.wells)
	for i := range blind {
		w := &blind[i]
		w.profiles, w.scores = nil, nil
		for _, property := range r.Properties {
			part := func(name string) []float64 {
				return row(r.Extra("blind_"+property.Name+"_"+name).Values, w.index, len(r.Vertical.Values))
			}
			p := profile{mean: part("mean"), p10: part("p10"), p90: part("p90"), prior: part("prior_mean"), log: part("log")}
			if p.mean == nil || p.p10 == nil || p.p90 == nil || p.prior == nil {
				return nil
			}
			w.profiles, w.scores = append(w.profiles, p), append(w.scores, p.score())
		}
	}
	return blind
}

func (r *result) blindSection() page.Section {
	const opening = "Each well was left out of the wavelet, the prior and the noise, and the gather at it inverted again. "
	return r.logSection("Blind wells", opening, r.blind)
}

// blindFinding judges each property over all blind wells together, since one log holds few independent samples.
func (r *result) blindFinding() []page.Finding {
	if r.blind == nil {
		return nil
	}
	f := page.Finding{Code: "verdict.blind-wells", Grade: page.Good, Question: "Do the error bars hold at blind wells?"}
	f.Figures = page.Figures{"wells": float64(len(r.blind))}
	var shares []string
	for p, property := range r.Properties {
		var inside, samples float64
		for _, w := range r.blind {
			if s := w.scores[p]; s.Samples > 0 {
				inside, samples = inside+s.Coverage()*float64(s.Samples), samples+float64(s.Samples)
			}
		}
		if samples == 0 {
			continue
		}
		f.Figures[property.Name+"_coverage"] = inside / samples
		shares = append(shares, fmt.Sprintf("%.0f%% of %s", 100*inside/samples, title(property)))
		if inside/samples < failedCoverage {
			f.Grade = page.Bad
		} else if inside/samples < logscore.LeastBlindCoverage {
			f.Grade = max(f.Grade, page.Check)
		}
	}
	f.Answer = fmt.Sprintf("P10–P90 holds %s, at %s; 80%% is due.", firstFew(shares), counted(len(r.blind), "well"))
	switch {
	case shares == nil:
		f.Grade, f.Answer = page.Check, "No blind well has a measured log in the window."
	case f.Grade == page.Good:
		f.Answer = "Yes: " + f.Answer
	default:
		f.Answer = "No: " + f.Answer
		f.Advice = "Check the ties, and give ‹horizon› where the layers dip."
	}
	return []page.Finding{f}
}
