package export

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/vsplog"
	"github.com/seisbayes/seisbayes/well"
)

const (
	logRowsPerM  = 10
	longestLogM  = 20_000
	usPerFoot    = 304.8 // in a slowness of 1 s/km
	checkshotKey = "checkshot"
)

// chooseProfile finds the layers of a VSP, and says whether its checkshot is asked for.
func (e *export) chooseProfile(extension string) (checkshot bool, err error) {
	e.stack = vsplog.Of(e.layout, orZero(e.DepthShiftM))
	names := e.Variables
	checkshot = slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(name, checkshotKey) })
	switch {
	case checkshot && e.stack == nil:
		err = notice.WrongCallf("%s: is the result of a %s inversion, and a checkshot comes from that of invert vsp; name another variable", e.Input, e.layout.Kind)
	case checkshot && (extension != ".csv" || len(names) > 1 || e.thresholds() || e.Realization != nil):
		err = notice.WrongCallf("a checkshot is a table of its own; give ‹variable› checkshot alone, and write .csv")
	case e.DepthShiftM != nil && (e.stack == nil || !checkshot && extension != ".las"):
		err = notice.WrongCallf("‹depth shift› is for the LAS file or the checkshot of a VSP; leave it out")
	}
	return checkshot, err
}

// traceValues reads a variable of the chosen trace that must have n values.
func (e *export) traceValues(name string, n int) ([]float64, error) {
	values, err := e.result.Read(name, e.first, 1)
	if err == nil && len(values) != n {
		err = fmt.Errorf("%s: %s has %d values where %d belong; invert again", e.Input, name, len(values), n)
	}
	return values, err
}

// datum says what a profile's depths and times are measured from.
func (e *export) datum() string {
	if shift := orZero(e.DepthShiftM); shift != 0 {
		return fmt.Sprintf("measured depths are those of the trace headers, shifted by %+g m; times are from the source", shift)
	}
	return "depths of the trace headers are written as measured depths, with no ‹depth shift›; times are from the source"
}

// rounded returns values times a factor, to some decimals.
func rounded(values []float64, factor float64, decimals int) []float64 {
	out, scale := make([]float64, len(values)), math.Pow10(decimals)
	for i, v := range values {
		out[i] = math.Round(v*factor*scale) / scale
	}
	return out
}

// writeCheckshot writes the time at each level. The headings leave a reader nothing to guess.
func (e *export) writeCheckshot(w io.Writer) error {
	levels := e.stack.LevelsM
	mean, meanErr := e.traceValues("owt_mean", len(levels))
	std, stdErr := e.traceValues("owt_std", len(levels))
	if err := cmp.Or(e.needOneTrace(""), meanErr, stdErr, e.noteUnconverged()); err != nil {
		return err
	}
	e.written = []string{fmt.Sprintf("a checkshot of %d levels; the %s", len(levels), e.datum())}
	return table.Write(w, table.Series{Name: "md_m", Numbers: rounded(levels, 1, 4)}, table.Series{Name: "twt_ms", Numbers: rounded(mean, 2, 4)},
		table.Series{Name: "twt_std_ms", Numbers: rounded(std, 2, 4)}, table.Series{Name: "owt_ms", Numbers: rounded(mean, 1, 4)})
}

// noteUnconverged warns, since a log or a checkshot travels on without the run's own warning.
func (e *export) noteUnconverged() error {
	converged, err := e.traceValues("converged", 1)
	if err == nil && converged[0] == 0 {
		e.warnings.Add(notice.Warn(notice.Unconverged, "the inversion did not converge, so its uncertainties are not to be trusted").Advise("invert again with more ‹evaluations›"))
	}
	return err
}

// depthLogs is curves in depth, on their way to a LAS file.
type depthLogs struct {
	depthsM []float64
	layers  []int // or time samples, at each depth
	curves  []well.Curve
}

func (d *depthLogs) add(mnemonic, unit, description string, values []float64) {
	d.curves = append(d.curves, well.Curve{Mnemonic: mnemonic, Unit: unit, Description: description, Values: values})
}

// held gives every depth its layer's value.
func (d *depthLogs) held(byLayer []float64) []float64 {
	values := make([]float64, len(d.layers))
	for i, layer := range d.layers {
		values[i] = byLayer[layer]
	}
	return values
}

// spiked gives a layer's value to the first depth below its top, and 0 to the rest.
func (d *depthLogs) spiked(byLayer []float64) []float64 {
	values := make([]float64, len(d.layers))
	for i := 1; i < len(values); i++ {
		if d.layers[i] != d.layers[i-1] {
			values[i] = byLayer[d.layers[i]]
		}
	}
	return values
}

// writeProfileLAS writes a VSP's layers as evenly sampled logs, from the first level to the last.
func (e *export) writeProfileLAS(w io.Writer) error {
	levels, d := e.stack.LevelsM, &depthLogs{}
	first, last := levels[0], levels[len(levels)-1]
	if last-first > longestLogM || math.Abs(first) > 2*longestLogM {
		return fmt.Errorf("%s: the levels run from %g to %g m, which no borehole does; check the scalar of the input's depths", e.Input, first, last)
	}
	for k := math.Floor(first*logRowsPerM + 1e-6); k <= math.Ceil(last*logRowsPerM-1e-6); k++ {
		d.depthsM, d.layers = append(d.depthsM, k/logRowsPerM), append(d.layers, e.stack.LayerAt(k/logRowsPerM))
	}
	d.add("DEPT", "M", "Measured depth", d.depthsM)
	if err := cmp.Or(e.needOneTrace(""), e.addTimes(d), e.noteUnconverged()); err != nil {
		return err
	}
	for _, f := range e.fields {
		if err := e.addField(d, f); err != nil {
			return err
		}
	}
	if e.Variables == nil && e.Realization == nil {
		if err := e.addDerived(d); err != nil {
			return err
		}
	}
	for _, c := range d.curves {
		e.written = append(e.written, c.Mnemonic)
	}
	name := filepath.Base(e.Input)
	return e.writeDepthLogs(w, d, well.Item{Mnemonic: "WELL", Value: strings.TrimSuffix(name, filepath.Ext(name)), Description: "Name of the result"},
		"The "+e.record.Spell(e.datum()))
}

// writeDepthLogs puts the warnings in the file too, since it travels on without the terminal.
func (e *export) writeDepthLogs(w io.Writer, d *depthLogs, name well.Item, notes ...string) error {
	logs := well.File{
		Well: []well.Item{name}, Curves: d.curves,
		Other: slices.Concat([]string{e.origin(), "Result: " + filepath.Base(e.Input)}, notes, e.warnings.Reworded(e.record.Spell).Lines(notice.Warning)),
	}
	return logs.WriteLAS(w)
}

// addTimes integrates the mean slowness from the time at the first level.
func (e *export) addTimes(d *depthLogs) error {
	slowness, err := e.traceValues("slowness_mean", e.stack.Layers())
	atLevels, timeErr := e.traceValues("owt_mean", len(e.stack.LevelsM))
	if err := cmp.Or(err, timeErr); err != nil {
		return err
	}
	times := make([]float64, len(d.depthsM))
	for i, depth := range d.depthsM {
		beyondM := depth - min(max(depth, e.stack.EdgesM[0]), e.stack.EdgesM[len(slowness)]) // the end rows may overhang the levels
		times[i] = atLevels[0] + e.stack.Integral(slowness, depth) + beyondM*slowness[d.layers[i]]
	}
	d.add("TWT", "MS", "Two-way time from the source", rounded(times, 2, 4))
	return nil
}

// addField adds a variable of the layers or of the levels. Slowness becomes a sonic log, DT.
func (e *export) addField(d *depthLogs, f *field) error {
	byLevel := len(f.Dims) == 1 && f.Dims[0].Name == "level" && f.Size() == len(e.stack.LevelsM)
	if f.read == nil || !byLevel && !slices.Equal(f.Dims, e.verticalDims()) {
		return notice.WrongCallf("%s: %s runs along %s, and LAS needs (trace, layer) or (trace, level); write .csv", e.Input, f.Name, f.shape())
	}
	values, err := f.printed(e.first, 1)
	if err != nil {
		return err
	}
	mnemonic, probability := strings.ToUpper(f.Name), e.thresholds()
	switch {
	case byLevel:
		between := make([]float64, len(d.depthsM))
		for i, depth := range d.depthsM {
			between[i] = dsp.Linear(e.stack.LevelsM, values, depth)
		}
		d.add(mnemonic, lasUnit(f.Unit), f.Title, rounded(between, 1, 5))
	case strings.HasPrefix(f.Name, "slowness_") && !probability:
		mnemonic = strings.TrimSuffix(strings.Replace(mnemonic, "SLOWNESS", "DT", 1), "_MEAN")
		d.add(mnemonic, "US/F", f.Title, d.held(rounded(values, usPerFoot, 4)))
	case strings.HasPrefix(f.Name, "reflectivity_") && !probability:
		d.add(mnemonic, "", f.Title+", at each interface", d.spiked(values))
	default:
		d.add(mnemonic, lasUnit(f.Unit), f.Title, d.held(values))
	}
	return nil
}

// addDerived adds the velocity, whose P10 is the slowness's P90, and the relative impedance.
func (e *export) addDerived(d *depthLogs) (err error) {
	for _, v := range [][3]string{{"VP", "mean", "of the mean slowness"}, {"VP_P10", "p90", "P10"}, {"VP_P90", "p10", "P90"}} {
		values, err := e.traceValues("slowness_"+v[1], e.stack.Layers())
		if err != nil {
			return err
		}
		for layer, slowness := range values {
			values[layer] = 1000 / slowness
		}
		d.add(v[0], "M/S", "Interval velocity, "+v[2], d.held(rounded(values, 1, 2)))
	}
	draws := e.stack.RelativeDraws(func(name string) (values []float64) {
		if f, _ := e.stored(name); f != nil && f.read != nil {
			values, err = f.read(e.first, 1)
		}
		return values
	}, e.stack.Measured)
	for percent := 10; draws != nil && percent <= 90; percent += 40 {
		d.add(fmt.Sprint("ZREL_P", percent), "", fmt.Sprint("Impedance over its geometric mean, P", percent),
			d.held(rounded(vsplog.Quantiles(draws, float64(percent)/100), 1, 5)))
	}
	return err
}
