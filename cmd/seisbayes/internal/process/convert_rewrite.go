package process

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/segy"
)

// rewrite writes the traces as SU, or as plain SEG-Y revision 1, and returns the reader's notices and warnings of what that leaves out.
func (v *conversion) rewrite(ctx context.Context, r *segy.Reader) (notice.List, error) {
	o, hasPlaces, err := v.planRewrite(ctx, r)
	if err != nil {
		return nil, err
	}
	if err := v.write(ctx, func(w io.Writer) error { return v.rewriteTraces(ctx, w, r, o) }); err != nil {
		return nil, err
	}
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
	return append(notices, unmarked(v.Out, o)...), nil
}

// planRewrite reads every header, for the longest trace and the fold, and to see whether any has fields that SU lacks.
func (v *conversion) planRewrite(ctx context.Context, r *segy.Reader) (o segy.WriterOptions, hasPlaces bool, err error) {
	l := r.Layout()
	o = segy.WriterOptions{Kind: v.kind, Samples: l.Samples, IntervalMs: l.IntervalMs, Offsets: l.Offsets, Binary: r.Binary()}
	o.Sorting = int(binary.BigEndian.Uint16(o.Binary[28:]))
	o.Text = append([]string{fmt.Sprintf("CONVERTED BY SEISBAYES %s FROM %s", v.record.Version, v.In)}, unnumbered(r.Text())...)
	var last [4]int
	for run := 0; ctx.Err() == nil; {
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
		ensemble := [4]int{h.CDP, h.Inline, h.Crossline}
		if ensemble == [4]int{} {
			ensemble[3] = h.Shot
		}
		if ensemble != last {
			last, run = ensemble, 0
		}
		run++
		o.Samples, o.Fold = max(o.Samples, t.Len()), max(o.Fold, run)
		hasPlaces = hasPlaces || h.Inline != 0 || h.Crossline != 0 || h.CDPX != 0 || h.CDPY != 0
	}
	if v.kind == segy.SU && r.Layout().Traces == 0 {
		return o, false, fmt.Errorf("%s: holds no traces, and SU holds nothing else; write HDF5", v.In)
	}
	return o, hasPlaces, ctx.Err()
}

func (v *conversion) rewriteTraces(ctx context.Context, w io.Writer, r *segy.Reader, o segy.WriterOptions) error {
	writer, err := segy.NewWriter(w, o)
	if err != nil {
		return fmt.Errorf("%s: %w", v.Out, err)
	}
	samples, total := make([]float32, o.Samples), r.Layout().Traces
	for i := range total {
		t, err := r.Trace(i)
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		clear(samples)
		t.Samples(samples)
		if err := writer.Write(new(t.Header()), samples); err != nil {
			return fmt.Errorf("%s: %w", v.Out, err)
		}
		v.advance(i+1, total)
	}
	return writer.Flush()
}
