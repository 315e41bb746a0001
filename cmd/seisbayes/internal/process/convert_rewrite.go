package process

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/survey"
	"github.com/seisbayes/seisbayes/segy"
)

// rewrite writes the traces as SU, or as plain SEG-Y, and returns the reader's notices and warnings of what that leaves out.
func (v *conversion) rewrite(ctx context.Context, r *segy.Reader) (notice.List, error) {
	o, hasPlaces, err := v.planRewrite(ctx, r)
	if err != nil {
		return nil, err
	}
	var out *TraceWriter
	if err := v.write(ctx, func(w io.Writer) (err error) {
		if out, err = NewTraceWriter(v.record, w, v.Out, o, nil); err != nil {
			return err
		}
		return v.rewriteTraces(ctx, out, r, o.Samples)
	}); err != nil {
		return nil, err
	}
	v.record.Tell(out.Notices()...)
	l, notices := r.Layout(), r.Notices()
	warnIf := func(holds bool, n notice.Notice) {
		if holds {
			notices.Add(n)
		}
	}
	warnIf(l.Varying, notice.Warn("convert.padded", "shorter traces are filled with zeros to {samples} samples", o.Samples))
	warnIf(l.ExtraHeaders > 0, notice.Warn("convert.extra-headers", "the extra trace headers are left out").Advise("HDF5 keeps them"))
	warnIf(l.Format.Bytes() >= 4 && l.Format != segy.IBM && l.Format != segy.IEEE,
		notice.Warn("convert.rounded", "each {format} is rounded to a 4-byte float", l.Format).Advise("HDF5 keeps them"))
	warnIf(v.kind == segy.SU && hasPlaces, notice.Warn("convert.su-locations", "SU has no place for inline, crossline, cdp_x and cdp_y, so they are left out"))
	return notices, nil
}

// planRewrite reads every header, for the longest trace and the fold, and to see whether any has fields that SU lacks.
func (v *conversion) planRewrite(ctx context.Context, r *segy.Reader) (o segy.WriterOptions, hasPlaces bool, err error) {
	l := r.Layout()
	o = segy.WriterOptions{Kind: v.kind, Samples: l.Samples, IntervalMs: l.IntervalMs, Offsets: l.Offsets, Binary: r.Binary()}
	o.Sorting = int(binary.BigEndian.Uint16(o.Binary[28:]))
	o.Text = append([]string{fmt.Sprintf("CONVERTED BY SEISBAYES %s FROM %s", v.record.Version, v.In)}, unnumbered(r.Text())...)
	var ensembles survey.Ensembles
	for ctx.Err() == nil {
		t, err := r.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return o, false, err
		}
		h := t.Header()
		if h.IntervalMs != o.IntervalMs && !h.Dead {
			return o, false, fmt.Errorf("%s: trace %d has a sample interval of %g ms, and the file one of %g ms; "+
				"give ‹sample interval›, or write HDF5", v.In, t.Index+1, h.IntervalMs, o.IntervalMs)
		}
		ensembles.Add(&h)
		o.Samples = max(o.Samples, t.Len())
		hasPlaces = hasPlaces || h.Inline != 0 || h.Crossline != 0 || h.CDPX != 0 || h.CDPY != 0
	}
	o.Fold, o.Auxiliary, o.Domain = ensembles.Fold(), ensembles.Auxiliary(), r.Layout().Domain
	if v.kind == segy.SU && r.Layout().Traces == 0 {
		return o, false, fmt.Errorf("%s: holds no traces, and SU holds nothing else; write HDF5", v.In)
	}
	return o, hasPlaces, ctx.Err()
}

func (v *conversion) rewriteTraces(ctx context.Context, writer *TraceWriter, r *segy.Reader, length int) error {
	samples, total := make([]float32, length), r.Layout().Traces
	for i := range total {
		t, err := r.Trace(i)
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		clear(samples)
		t.Samples(samples)
		if err := writer.Write(new(t.Header()), samples); err != nil {
			return err
		}
		v.advance(i+1, total)
	}
	return writer.Flush()
}
