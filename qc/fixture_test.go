package qc

import (
	"math"
	"path/filepath"
	"testing"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/h5io"
	"github.com/seisbayes/seisbayes/invert/posterior"
)

// fixture describes a healthy result over a dipping, banded earth, which a test may then spoil.
type fixture struct {
	traces, samples int
	properties      int // 0 means 1
	layout          func(*posterior.Layout)
	trace           func(i int, t *posterior.Trace)
}

const fixtureStd = 100

func earth(trace, sample int) float64 {
	return 6000 + 500*math.Sin(float64(sample)/3+float64(trace)/20)
}

// write stores the result. Its well lies at the middle trace, and every fifth sample of its log is outside P10-P90.
func (f fixture) write(t testing.TB) string {
	t.Helper()
	layout := f.newLayout()
	if f.layout != nil {
		f.layout(layout)
	}
	path := filepath.Join(t.TempDir(), "result.h5")
	w, err := h5io.Create(path, layout, f.traces, h5io.Options{})
	must(t, err)
	defer w.Discard()
	trace := layout.NewTrace()
	for i := range f.traces {
		trace.Place, trace.Status = gather.Place{CDP: 101 + i}, posterior.Inverted
		trace.RHat, trace.ESS, trace.Misfit = 1.01, 400, 0.9
		for _, s := range trace.Properties {
			for k := range f.samples {
				mean := float32(earth(i, k))
				s.Mean[k], s.Std[k], s.PriorMean[k] = mean, fixtureStd, 6000
				s.P10[k], s.P90[k] = mean-1.28*fixtureStd, mean+1.28*fixtureStd
			}
		}
		for _, extra := range trace.Extras {
			for k := range extra {
				extra[k] = 0.9
			}
		}
		if f.trace != nil {
			f.trace(i, trace)
		}
		packed, err := w.Pack(trace)
		must(t, err)
		must(t, w.Append(packed))
	}
	must(t, w.Commit())
	return path
}

func (f fixture) newLayout() *posterior.Layout {
	times := gather.Axis{StartMs: 2000, IntervalMs: 4, Samples: f.samples}.TimesMs()
	wells, time := posterior.Dim{Name: "well", Size: 1}, posterior.Dim{Name: "time", Size: f.samples}
	angles, lags := posterior.Dim{Name: "angle", Size: 2}, posterior.Dim{Name: "wavelet_time", Size: 3}
	frequencies := posterior.Dim{Name: "frequency", Size: 3}
	var edges, log, seismic []float64
	for k := range f.samples {
		edges = append(edges, 4000, 8000)
		log = append(log, earth(f.traces/2, k)+[]float64{200, 50, -50, 50, -50}[k%5])
		seismic = append(seismic, math.Sin(float64(k)), math.Cos(float64(k)))
	}
	variable := func(name string, values []float64, dims ...posterior.Dim) posterior.Variable {
		return posterior.Variable{Name: name, Dims: dims, Values: values}
	}
	layout := &posterior.Layout{
		Kind: "prestack", Vertical: posterior.Axis{Name: "time", Unit: "ms", Values: times}, Bins: 1,
		Attributes:  map[string]any{"method": "hmc", "spread": "exact", "setting_window": "2000:2200"},
		TraceExtras: []posterior.Variable{variable("residual", nil, time)},
		Extras: []posterior.Variable{
			{Name: "well_name", Dims: []posterior.Dim{wells}, Text: []string{"A-1"}},
			variable("well_trace", []float64{float64(f.traces / 2)}, wells),
			variable("well_correlation", []float64{0.9}, wells),
			variable("well_zp", log, wells, time),
			variable("well_seismic", seismic, wells, angles, time),
			variable("well_synthetic", seismic, wells, angles, time),
			variable("angle", []float64{10, 30}, angles),
			variable("noise_std", []float64{0.1, 0.2}, angles),
			variable("wavelet_time", []float64{-4, 0, 4}, lags),
			variable("wavelet", []float64{-0.5, 1, -0.5, -0.4, 0.8, -0.4}, angles, lags),
			variable("frequency", []float64{0, 30, 60}, frequencies),
			variable("wavelet_spectrum", []float64{math.Inf(-1), 0, -20}, frequencies),
			variable("noise_spectrum", []float64{-30, -20, -30}, frequencies),
		},
	}
	for _, name := range []string{"zp", "zs", "rho", "vpvs"}[:max(f.properties, 1)] {
		layout.Properties = append(layout.Properties, posterior.Property{Name: name, Unit: "(m/s)(g/cm³)", Edges: edges})
	}
	return layout
}

func (f fixture) report(t testing.TB) *Report {
	t.Helper()
	report, err := OfResult(t.Context(), f.write(t))
	must(t, err)
	return report
}

// open returns the result with its measures taken.
func (f fixture) open(t *testing.T) *result {
	t.Helper()
	file, err := h5io.Open(f.write(t))
	must(t, err)
	t.Cleanup(func() { must(t, file.Close()) })
	r := newResult(t.Context(), file, 0)
	r.scan()
	r.Measure(r)
	must(t, r.err)
	return r
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
