package info

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/inputs"
	"github.com/seisbayes/seisbayes/h5io"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/segy"
)

// convertedFacts describes an HDF5 file of traces.
type convertedFacts struct {
	Path       string          `json:"path"`
	Kind       string          `json:"kind"`
	Source     string          `json:"source"`
	SourceKind segy.Kind       `json:"source_kind"`
	Format     string          `json:"format"`
	Traces     int             `json:"traces"`
	Samples    int             `json:"samples"`
	Ranges     []variableRange `json:"ranges"`
	Guesses    []string        `json:"guesses"`
	said
	Variables []variableFacts `json:"variables"`
}

type variableRange struct {
	Name string  `json:"name"`
	Unit string  `json:"unit"`
	Min  float64 `json:"min"`
	Max  float64 `json:"max"`
}

func readHDF5Facts(ctx context.Context, path string) (Facts, error) {
	if format, _ := h5io.Format(path); format == h5io.NoiseFormat {
		return readNoiseFacts(path)
	} else if format != h5io.TracesFormat {
		return readResultFacts(ctx, path) // which explains any other file
	}
	file, err := h5io.OpenTraces(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // it was only read
	attributes := file.Attributes()
	code, _ := attributes["source_sample_format"].(int64)
	f := &convertedFacts{
		Path: path, Kind: "traces", Source: strings.Join(attributeLines(attributes, "source"), " "), SourceKind: file.Kind(),
		Format: segy.Format(code).String(), Traces: file.Len(), Samples: file.Samples(), Ranges: []variableRange{},
		Variables: newVariableFacts(file.Variables()),
	}
	f.Guesses = f.say(notice.Stored(attributes, "guesses"))
	for _, v := range file.Variables() {
		if strings.HasPrefix(v.Name, "raw_") || len(v.Dims) == 0 || v.Size() == 0 {
			continue
		}
		r, rows := variableRange{v.Name, v.Unit, math.Inf(1), math.Inf(-1)}, v.Dims[0].Size
		for first, block := 0, max(1, (1<<18)/max(1, v.Size()/rows)); first < rows; first += block {
			values, err := file.Read(v.Name, first, min(block, rows-first))
			if err := cmp.Or(err, ctx.Err()); err != nil {
				return nil, err
			}
			r.add(values)
		}
		if r.Min <= r.Max && (r.Min != 0 || r.Max != 0) {
			f.Ranges = append(f.Ranges, r)
		}
	}
	return f, nil
}

func (r *variableRange) add(values []float64) {
	for _, value := range values {
		if math.Abs(value) <= math.MaxFloat64 {
			r.Min, r.Max = min(r.Min, value), max(r.Max, value)
		}
	}
}

func attributeLines(attributes map[string]any, name string) []string {
	text, _ := attributes[name].(string)
	return strings.FieldsFunc(text, func(r rune) bool { return r == '\n' })
}

func (f *convertedFacts) describe(s *sheet) {
	s.row("Format", "traces in HDF5")
	s.rowf("Source", "%s: %s, %s", f.Source, inputs.KindNames[f.SourceKind], f.Format)
	s.rowf("Traces", "%d", f.Traces)
	s.rowf("Samples", "%d", f.Samples)
	s.list("Guesses", f.Guesses)
	s.list("Warnings", f.Warnings)
	s.heading("Values, where not all zero")
	for _, r := range f.Ranges {
		digits := 11
		if r.Name == "data" {
			digits = 5
		}
		s.row(r.Name, table.FromTo(r.Min, r.Max, digits)+" "+table.ShownUnit(r.Unit))
	}
	describeVariables(s, f.Variables)
}

// noiseFacts describes a data covariance.
type noiseFacts struct {
	Path       string      `json:"path"`
	Kind       string      `json:"kind"`
	IntervalMs float64     `json:"interval_ms"`
	Offsets    []float64   `json:"offsets"`
	OffsetUnit string      `json:"offset_unit"`
	Stds       []float64   `json:"std"` // at each offset
	Summary    string      `json:"summary"`
	Notices    notice.List `json:"notices"` // none, but every answer has the key
}

func readNoiseFacts(path string) (Facts, error) {
	noise, unit, err := h5io.ReadNoise(path)
	if err != nil {
		return nil, err
	}
	f := &noiseFacts{Path: path, Kind: "noise", IntervalMs: noise.IntervalMs, Offsets: noise.Offsets, OffsetUnit: unit, Summary: noise.String()}
	for trace := range noise.Offsets {
		f.Stds = append(f.Stds, noise.Std(trace))
	}
	return f, nil
}

func (f *noiseFacts) describe(s *sheet) {
	s.row("Format", "a data covariance, for ‹noise›")
	s.rowf("Traces", "%d, at %s (%s)", len(f.Offsets), table.FromTo(slices.Min(f.Offsets), slices.Max(f.Offsets), 6), f.OffsetUnit)
	s.rowf("Interval", "%g ms", f.IntervalMs)
	s.row("Noise", f.Summary)
	s.row("Std by trace", table.FromTo(slices.Min(f.Stds), slices.Max(f.Stds), 3))
}
