// Package process holds the bodies of the commands that take traces to traces, with their headers.
package process

import (
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/inputs"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/survey"
	"github.com/seisbayes/seisbayes/invert"
	"github.com/seisbayes/seisbayes/segy"
)

// Options are what every command takes that turns traces into traces.
type Options struct {
	inputs.Traces
	Workers int
	// These two are for the commands that work by midpoint and offset.
	BinM                   float64 // numbers the CDPs of a line from its midpoints; 0 takes those of the headers
	OffsetsFromCoordinates bool
}

// ensemble is a gather with the header of each of its traces.
type ensemble struct {
	*gather.Gather
	headers []segy.Header
}

// step changes an ensemble, in place if it likes. It must leave one header for each trace. The output takes
// each trace's offset and first time from the gather, and the other fields from the header.
type step func(ctx context.Context, in ensemble) (ensemble, error)

// process streams a survey through a step to a file of traces.
type process struct {
	*survey.Survey
	o      Options
	record *record.Record
	// output starts as a description of the input. A step that changes the fold, the axis or the meaning of bytes
	// 37-40 says so here.
	output segy.WriterOptions
	// read returns ensemble i of Len.
	read func(i int) (ensemble, error)
	// readFrom is the first trace of the ensemble last read, counted from 0 in its file.
	readFrom int
	// sums says that the output's traces are not the input's own, so that auxiliary traces have no place among them.
	sums bool
}

// openGathers starts a process that takes a gather at a time, whatever order the traces are in. The caller closes it.
func (o Options) openGathers(ctx context.Context, r *record.Record, holds segy.OffsetKind) (*process, error) {
	if err := checkKind(r.Output); err != nil {
		return nil, err
	}
	s, err := o.Open(ctx, r, holds)
	if err != nil {
		return nil, err
	}
	p := &process{Survey: s, o: o, record: r, output: s.WriterOptions()}
	p.output.Text = history(fmt.Sprintf("%s (version %s)", r.Line, r.Version), s.Text())
	if s.Grouping() == survey.ByShot {
		p.output.Sorting = asRecorded
	}
	p.read = func(i int) (ensemble, error) {
		g, origins, err := s.ReadWithOrigins(i)
		e := ensemble{g, make([]segy.Header, len(origins))}
		for j := range origins {
			e.headers[j], p.readFrom = origins[j].Header, origins[0].Trace
		}
		return e, err
	}
	return p, nil
}

// asRecorded is the sorting code, in bytes 3229-3230, of traces that have not been sorted.
const asRecorded = 1

// openTraces starts a process whose ensembles are single traces in the file's order, unless a grouping is given.
func (o Options) openTraces(ctx context.Context, r *record.Record) (*process, error) {
	if o.Group != "" {
		return o.openGathers(ctx, r, "")
	}
	if len(o.Files) > 1 {
		return nil, notice.WrongCallf("give one file, not %d, or say with ‹group by› what makes a gather of their traces", len(o.Files))
	}
	o.Group = survey.EachTrace
	p, err := o.openGathers(ctx, r, "")
	if err != nil {
		return nil, err
	}
	p.output.Fold = p.EnsembleFold()
	p.output.Sorting = cmp.Or(int(binary.BigEndian.Uint16(p.output.Binary[28:])), asRecorded)
	return p, nil
}

func (p *process) close() { _ = p.Close() }

// name returns the first input's name, for messages.
func (p *process) name() string { return p.Files()[0].Path }

// run puts every ensemble through a step and writes the output. Each worker calls newStep once.
func (p *process) run(ctx context.Context, newStep func() step) error {
	r, written := p.record, 0
	if r.Release(); !p.sums {
		p.output.Auxiliary = p.AuxiliaryPerEnsemble()
	}
	err := WriteTraces(r, r.Output, p.output, func(write func(*segy.Header, []float32) error) error {
		return p.stream(ctx, newStep, func(e ensemble) (err error) {
			for i := 0; i < len(e.Traces) && err == nil; i++ {
				h := &e.headers[i]
				h.Offset, h.DelayMs = e.Offsets[i], e.Axis.StartMs
				err, written = write(h, e.Traces[i]), written+1
			}
			return err
		})
	})
	if err == nil {
		r.Remark(r.Output, "output.written", "{traces} traces in {seconds:.1f} s", written, time.Since(r.Start).Seconds())
	}
	return err
}

// warn tells a warning about the input.
func (p *process) warn(n notice.Notice) { p.record.Tell(n.About(p.name())) }

// stream runs the steps on all cores, and hands their results to write in order.
func (p *process) stream(ctx context.Context, newStep func() step, write func(ensemble) error) error {
	what, batch := "gathers", 1
	if p.Fold() == 1 { // one trace is too little work to hand to another core
		what, batch = "traces", 32
	}
	progress := p.record.Count(what, p.Len())
	defer progress.Close()
	return invert.Job[[]ensemble, []ensemble]{
		Count: (p.Len() + batch - 1) / batch, Workers: p.o.Workers,
		Read: func(item int) (in []ensemble, err error) {
			for i := item * batch; i < min((item+1)*batch, p.Len()); i++ {
				e, err := p.read(i)
				if err != nil {
					return nil, err
				}
				if in, err = p.withAuxiliary(in, p.readFrom); err != nil {
					return nil, err
				}
				if in = append(in, e); i == p.Len()-1 {
					return p.withAuxiliary(in, math.MaxInt)
				}
			}
			return in, nil
		},
		NewWorker: func() func(context.Context, int, []ensemble) ([]ensemble, error) {
			change := newStep()
			return func(ctx context.Context, _ int, all []ensemble) (_ []ensemble, err error) {
				for i := 0; i < len(all) && err == nil; i++ {
					if !all[i].auxiliary() {
						inputs.MuteNonFinite(all[i].Traces)
						all[i], err = change(ctx, all[i])
					}
				}
				return all, err
			}
		},
		Write: func(item int, out []ensemble) (err error) {
			for i := 0; i < len(out) && err == nil; i++ {
				err = write(out[i])
			}
			progress.Add(min(batch, p.Len()-item*batch))
			return err
		},
	}.Run(ctx)
}

// withAuxiliary adds the auxiliary traces that come before a trace of the input, each as an ensemble that no step sees.
func (p *process) withAuxiliary(all []ensemble, before int) ([]ensemble, error) {
	if p.sums {
		return all, nil
	}
	err := p.Auxiliary(before, func(h segy.Header, samples []float32) {
		trace := make([]float32, p.output.Samples)
		copy(trace, samples)
		g := &gather.Gather{Axis: gather.Axis{StartMs: h.DelayMs}, Offsets: []float64{h.Offset}, Traces: [][]float32{trace}}
		all = append(all, ensemble{g, []segy.Header{h}})
	})
	return all, err
}

func (e ensemble) auxiliary() bool { return len(e.headers) > 0 && e.headers[0].Auxiliary() }

// summed returns the ensemble of a gather whose traces each draw on many of e's, as a stack's or an angle's do. Each
// takes the header of e's nearest live trace, with its source and its receiver moved to the gather's location.
func (e ensemble) summed(out *gather.Gather) ensemble {
	nearest := 0
	for i := range e.headers {
		if dead := e.headers[nearest].Dead; !e.headers[i].Dead && (dead || math.Abs(e.Offsets[i]) < math.Abs(e.Offsets[nearest])) {
			nearest = i
		}
	}
	h := e.headers[nearest]
	h.CDPX, h.CDPY = e.Place.X, e.Place.Y
	h.SourceX, h.SourceY, h.ReceiverX, h.ReceiverY = h.CDPX, h.CDPY, h.CDPX, h.CDPY
	headers := slices.Repeat([]segy.Header{h}, len(out.Traces))
	for i := range headers {
		headers[i].Set(numberInGather, i+1)
	}
	return ensemble{out, headers}
}

var numberInGather = HeaderField("cdp_trace")

// HeaderField returns the standard trace header's field of this name, which must exist.
func HeaderField(name string) segy.Field {
	fields := segy.Fields()
	return fields[slices.IndexFunc(fields, func(f segy.Field) bool { return f.Name == name })]
}
