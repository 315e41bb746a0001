package h5io

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/h5io/internal/netcdf"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/linalg"
	"github.com/seisbayes/seisbayes/invert/posterior"
)

// NoiseFormat is the format attribute of a file that holds a data covariance.
const NoiseFormat = "seisbayes-noise"

var noiseFormat = format{name: NoiseFormat, version: 1, noun: "a file that `seisbayes noise` or `seisbayes tie` wrote"}

// WriteNoise stores a data covariance. offsetUnit is the unit of its Offsets, and attributes say how it was made.
func WriteNoise(path string, noise *gather.Noise, offsetUnit string, attributes map[string]any, o Options) error {
	traces, lags := posterior.Dim{Name: "offset", Size: len(noise.Offsets)}, posterior.Dim{Name: "lag", Size: len(noise.Along)}
	var definitions []netcdf.Definition
	add := func(name, unit, title string, values []float64, dims ...posterior.Dim) {
		definitions = append(definitions, netcdf.Whole(posterior.Variable{Name: name, Unit: unit, Title: title, Dims: dims, Values: values}))
	}
	add("offset", offsetUnit, "What tells the traces of a gather apart", noise.Offsets, traces)
	add("lag", "ms", "Lag", gather.Axis{IntervalMs: noise.IntervalMs, Samples: lags.Size}.TimesMs(), lags)
	add("interval", "ms", "Sample interval", []float64{noise.IntervalMs})
	add("autocorrelation", "1", "Correlation in time", noise.Along, lags)
	add("covariance", "1", "Covariance between traces", slices.Concat(noise.Across...), traces, posterior.Dim{Name: "offset2", Size: traces.Size})
	if times := (posterior.Dim{Name: "time", Size: len(noise.Gain)}); times.Size > 0 {
		add("time", "ms", "Time", gather.Axis{StartMs: noise.GainStartMs, IntervalMs: noise.IntervalMs, Samples: times.Size}.TimesMs(), times)
		add("gain", "1", "Relative standard deviation", noise.Gain, times)
	}
	out, err := createOutput(path, noiseFormat, definitions, o)
	if err != nil {
		return err
	}
	out.do(func() error { return netcdf.SetAttributes(out.file.SetAttribute, attributes) })
	return out.commit()
}

// ReadNoise reads what WriteNoise stored, and the unit of its offsets.
func ReadNoise(path string) (noise *gather.Noise, offsetUnit string, err error) {
	in, found := new(input), map[string]posterior.Variable{}
	err = in.open(path, noiseFormat, func() (err error) {
		for i := 0; i < len(in.variables) && err == nil; i++ {
			found[in.variables[i].Name], err = in.variables[i].Load()
		}
		return err
	})
	if err != nil {
		return nil, "", err
	}
	_ = in.Close()
	const mostLags = 256
	offsets, along, across, interval := found["offset"].Values, found["autocorrelation"].Values, found["covariance"].Values, found["interval"].Values
	n := len(offsets)
	if n == 0 || len(across) != n*n || len(along) == 0 || len(along) > mostLags || len(interval) != 1 {
		return nil, "", fmt.Errorf("%s: its offset, covariance, autocorrelation and interval are missing or do not agree in size; make it again", path)
	}
	for _, name := range []string{"offset", "covariance", "autocorrelation", "interval"} {
		if i := slices.IndexFunc(found[name].Values, math.IsNaN); i >= 0 {
			return nil, "", fmt.Errorf("%s: value %d of its %s is missing; fill it in, or make the file again", path, i+1, name)
		}
	}
	const rounding = 1e-9 // x × (1/x) is not always 1
	if !(math.Abs(along[0]-1) < rounding) || dsp.Levinson(along).Order() != len(along)-1 || linalg.Cholesky(mat.NewDense(n, n, slices.Clone(across))) != nil {
		return nil, "", fmt.Errorf("%s: does not hold a covariance, as it is not positive definite or lag 0 is not 1; make it again", path)
	}
	noise = &gather.Noise{Across: slices.Collect(slices.Chunk(across, n)), Along: along, Offsets: offsets, IntervalMs: interval[0]}
	if gain, times := found["gain"].Values, found["time"].Values; len(gain) > 0 {
		if len(times) != len(gain) || !(math.Abs(times[0]) <= math.MaxFloat64) ||
			slices.ContainsFunc(gain, func(g float64) bool { return !(g > 0 && g <= math.MaxFloat64) }) {
			return nil, "", fmt.Errorf("%s: its gain must have a value above zero for each time; make it again", path)
		}
		noise.Gain, noise.GainStartMs = gain, times[0]
	}
	return noise, found["offset"].Unit, nil
}
