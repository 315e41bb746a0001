package process

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"sync"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/inputs"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/atomicfile"
	"github.com/seisbayes/seisbayes/internal/formats"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/invert/wavelet"
	"github.com/seisbayes/seisbayes/segy"
	"github.com/seisbayes/seisbayes/taup"
)

// DeconOptions are those of Decon.
type DeconOptions struct {
	Options
	WaveletFormat         formats.WaveletFormat
	Blind                 wavelet.BlindOptions
	FixedLength           bool // the wavelet's length is the user's, and is never shortened
	WaveletOut, BoundsOut string
	Rays                  *inputs.Span // s/km, of either sign, that are averaged
	WindowMs              [2]float64   // zeros for the whole trace
	CDP                   *int         // that gives the layers
	Layers                int
	WaterVelocity         float64 // m/s
}

// deconJob is a file of traces, and the part of it that Decon uses.
type deconJob struct {
	*process
	DeconOptions
	rays       inputs.Span
	first, end int // the window's samples
	chosen     int // the gather that gives the layers
}

// Decon finds a wavelet, spikes and layers from the traces alone.
func Decon(ctx context.Context, r *record.Record, o DeconOptions) error {
	var holds segy.OffsetKind
	if o.HoldsRays() { // even if another program wrote them
		holds = segy.RayParameter
	}
	p, err := o.openGathers(ctx, r, holds)
	if err != nil {
		return err
	}
	defer p.close()
	j := &deconJob{process: p, DeconOptions: o, rays: *cmp.Or(o.Rays, &inputs.Span{Max: 0.09}), end: p.Axis().Samples, chosen: p.Len() / 2}
	if err := j.choose(); err != nil {
		return err
	}
	gathers, err := j.sample()
	if err != nil {
		return err
	}
	o.Blind.LengthMs, o.Blind.Seed, o.Blind.Workers = j.waveletLengthMs(gathers[0].Axis), r.Seed, o.Workers
	found, err := wavelet.Blind(ctx, gathers, o.Blind)
	if err != nil {
		return fmt.Errorf("%s: %w", p.name(), err)
	}
	tables := []deconTable{{o.WaveletOut, func(w io.Writer) error {
		out := formats.Wavelet{TimeMs: found.Wavelet.Axis.TimesMs(), Amplitudes: found.Wavelet.Amplitudes}
		return out.Write(w, o.WaveletFormat, inputs.Stem(o.WaveletOut))
	}}}
	if o.BoundsOut != "" {
		if len(found.Spikes[0]) == 0 {
			return fmt.Errorf("%s: %v has no reflections to make layers of; choose another with ‹cdp›", p.name(), gathers[0].Place)
		}
		tables = append(tables, deconTable{o.BoundsOut, j.firstBounds(gathers[0], found.Spikes[0]).write})
	}
	j.describe(found)
	return j.write(ctx, found, tables)
}

// waveletLengthMs shortens the default where the window is short or finely sampled, but not below 24 samples.
func (j *deconJob) waveletLengthMs(axis gather.Axis) float64 {
	lengthMs := j.Blind.LengthMs
	half := min(axis.Samples/4, 300)
	if most := float64(2*half) * axis.IntervalMs; !j.FixedLength && half >= 12 && most < lengthMs {
		j.record.Remark("", "decon.length", "wavelet length: {length_ms} ms, to suit {samples} samples of {interval_ms} ms", most, axis.Samples, axis.IntervalMs)
		return most
	}
	return lengthMs
}

// choose settles the window and the gather that gives the layers.
func (j *deconJob) choose() (err error) {
	if axis, window := j.Axis(), j.WindowMs; window != [2]float64{} {
		if window[1] < axis.StartMs || window[0] > axis.EndMs() {
			return fmt.Errorf("%s: its times run from %g to %g ms; put ‹window› within them", j.name(), axis.StartMs, axis.EndMs())
		}
		j.first, j.end = axis.Index(max(window[0], axis.StartMs)), axis.Index(min(window[1], axis.EndMs()))+1
	}
	if (j.BoundsOut != "" || j.Rays != nil) && j.Holds() != segy.RayParameter {
		option := map[bool]string{true: "‹bounds out›", false: "‹ray parameters›"}[j.BoundsOut != ""]
		return fmt.Errorf("%s: is not in τ-p, which %s needs; run `seisbayes taup` first, or give ‹offset holds› %s", j.name(), option, segy.RayParameter)
	}
	if rays := j.Offsets(); j.Holds() == segy.RayParameter && len(rays) > 0 && !slices.ContainsFunc(rays, j.averages) {
		return fmt.Errorf("%s: has no live trace from %g to %g s/km; its ray parameters run from %g to %g, so give the smallest of them with ‹ray parameters›",
			j.name(), j.rays.Min, j.rays.Max, rays[0], rays[len(rays)-1])
	}
	if j.CDP != nil {
		j.chosen, err = j.FindCDP(*j.CDP)
	}
	return err
}

func (j *deconJob) averages(ray float64) bool { return j.rays.Holds(ray) || j.rays.Holds(-ray) }

// sample returns what gives the wavelet: the chosen gather, and then one that is live from each part of the file.
func (j *deconJob) sample() ([]*gather.Gather, error) {
	const parts, tries = 8, 50
	chosen, err := j.nearTraces(j.chosen)
	gathers := []*gather.Gather{chosen}
	for part := 0; part < parts && err == nil; part++ {
		first, end := part*j.Len()/parts, (part+1)*j.Len()/parts
		if first <= j.chosen && j.chosen < end && len(chosen.Traces) > 0 {
			continue
		}
		for i := first; i < end && err == nil; i += 1 + (end-first)/tries {
			var g *gather.Gather
			if g, err = j.nearTraces(i); err == nil && len(g.Traces) > 0 {
				gathers = append(gathers, g)
				break
			}
		}
	}
	return gathers, err
}

// nearTraces returns the window of a gather's live traces that are averaged or, if it is not in τ-p, of its nearest.
func (j *deconJob) nearTraces(i int) (*gather.Gather, error) {
	g, err := j.Read(i)
	if err != nil {
		return nil, err
	}
	near, nearest := &gather.Gather{Place: g.Place, Axis: g.Axis.Slice(j.first, j.end-j.first)}, math.Inf(1)
	for k, trace := range g.Traces {
		switch trace, offset := trace[j.first:j.end], g.Offsets[k]; {
		case !taup.Live(trace):
		case j.Holds() == segy.RayParameter:
			if j.averages(offset) {
				near.Traces, near.Offsets = append(near.Traces, trace), append(near.Offsets, offset)
			}
		case math.Abs(offset) < nearest:
			near.Traces, near.Offsets, nearest = [][]float32{trace}, []float64{0}, math.Abs(offset)
		}
	}
	return near, nil
}

func (j *deconJob) describe(found *wavelet.Deconvolution) {
	shape, amplitudes := found.Wavelet.Shape(), found.Wavelet.Amplitudes[0]
	scale := "its envelope peaks at 1 at time zero, and the first strong spike is positive"
	if j.Blind.Seafloor > 0 {
		scale = fmt.Sprintf("its envelope peaks at time zero, and the first strong spike is %g", j.Blind.Seafloor)
	}
	j.record.Release()
	j.record.Remark(j.WaveletOut, "decon.wavelet", "peak at {peak_hz:.0f} Hz, phase {phase_deg:.0f}°; {}", shape.PeakHz, shape.PhaseDeg, scale)
	if found.Explained < 0.7 {
		j.warn(notice.Warn("decon.not-sparse", "sparse spikes explain only {explained_percent:.0f}% of the energy that gave the wavelet, so it is uncertain", 100*found.Explained).
			Advise("choose a ‹window› with a few strong reflections, or lower ‹penalty›"))
	}
	var ends, all float64
	for i, value := range amplitudes {
		if all += value * value; min(i, len(amplitudes)-1-i) < len(amplitudes)/5 {
			ends += value * value
		}
	}
	if ends > 0.05*all {
		j.record.Tell(notice.Warn("decon.wavelet-cut", "the wavelet has not died away at its ends").
			Advise("lengthen ‹wavelet length› if the source rings, or shorten it if the wavelet has taken in a second reflection").About(j.WaveletOut))
	}
}

type deconTable struct {
	path string
	fill func(io.Writer) error
}

// write streams the spikes. The tables are written first, and get their names only once the spikes have theirs.
func (j *deconJob) write(ctx context.Context, found *wavelet.Deconvolution, tables []deconTable) error {
	files := make([]*atomicfile.File, len(tables))
	for i, t := range tables {
		file, err := atomicfile.Create(t.path, j.record.Replace)
		if err != nil {
			return err
		}
		defer file.Discard()
		if err := t.fill(file); err != nil {
			return atomicfile.Explain(t.path, err)
		}
		files[i] = file
	}
	var mutex sync.Mutex
	var energy, misfit float64
	deconvolve := func(ctx context.Context, e ensemble) (ensemble, error) {
		for k := 0; k < len(e.Traces) && ctx.Err() == nil; k++ {
			trace := e.Traces[k]
			clear(trace[:j.first])
			clear(trace[j.end:])
			had, left := found.Deconvolve(trace[j.first:j.end])
			mutex.Lock()
			energy, misfit = energy+had, misfit+left
			mutex.Unlock()
		}
		return e, ctx.Err()
	}
	if err := j.run(ctx, func() step { return deconvolve }); err != nil {
		return err
	}
	j.record.Remark(j.name(), "decon.fit", "the wavelet and the spikes give back {explained_percent:.1f}% of the traces' energy", 100*(1-misfit/energy))
	for _, file := range files {
		if err := file.Commit(); err != nil {
			return err
		}
	}
	return nil
}
