package h5io

import (
	"context"
	"fmt"
	"slices"

	"github.com/seisbayes/seisbayes/h5io/internal/netcdf"
	"github.com/seisbayes/seisbayes/internal/parallel"
	"github.com/seisbayes/seisbayes/invert/posterior"
)

// AppendFrom writes count traces of a result with an equal layout, from its trace first, counted from 0. They keep
// their numbers exactly. The large variables are checked, but not compressed again.
func (w *Writer) AppendFrom(r *Result, first, count int) error {
	alike := func(a, b column) bool {
		return a.Name == b.Name && a.Type == b.Type && slices.Equal(a.Dims[1:], b.Dims[1:])
	}
	switch {
	case !slices.EqualFunc(w.columns, r.columns, alike):
		return fmt.Errorf("%s: has other variables than %s, so its traces cannot go there", r.path, w.out.path)
	case first < 0 || count < 0 || count > r.traces-first:
		return fmt.Errorf("%s: has traces 1 to %d, not %d to %d", r.path, r.traces, first+1, first+count)
	case count > w.traces-w.appended:
		return fmt.Errorf("%s: was created for %d traces, and has no room for %d more", w.out.path, w.traces, count)
	}
	scratch := r.layout.NewTrace()
	for end := first + count; first < end && w.out.err == nil; first += sectionRows {
		rows := min(sectionRows, end-first)
		for i := 0; i < len(w.columns) && w.out.err == nil; i++ {
			parts, err := r.parts(&w.columns[i], scratch, first, rows)
			if err != nil {
				w.out.err = err // the columns are now of unequal length
			}
			for _, part := range parts {
				w.appendPart(i, part)
			}
		}
		w.appended += rows
	}
	return w.out.err
}

// parts returns what Pack makes of one column, for each of some traces.
func (r *Result) parts(c *column, scratch *posterior.Trace, first, count int) ([][]byte, error) {
	if !c.ownChunk || c.rowSize == 0 {
		return r.encoded(c, scratch, first, count)
	}
	parts := make([][]byte, count)
	err := parallel.Each(context.Background(), 0, count, func(i int) (err error) {
		if parts[i], err = r.find(c.Name).Chunk(first+i, c.Type); parts[i] != nil {
			err = netcdf.CheckChunk(parts[i], c.rowBytes())
		}
		if err != nil {
			return damaged(r.path, fmt.Errorf("%s of trace %d: %w", c.Name, first+i+1, err))
		}
		if parts[i] == nil {
			rows, err := r.encoded(c, r.layout.NewTrace(), first+i, 1)
			if err != nil {
				return err
			}
			parts[i] = netcdf.Compress(nil, rows[0], c.Type.Size())
		}
		return nil
	})
	return parts, err
}

// encoded reads some rows of a column and encodes them again by way of t, which is exact.
func (r *Result) encoded(c *column, t *posterior.Trace, first, count int) ([][]byte, error) {
	if c.rowSize == 0 {
		return nil, nil
	}
	values, err := r.Read(c.Name, first, count)
	if err != nil {
		return nil, err
	}
	rows := make([][]byte, 0, count)
	for row := range slices.Chunk(values, c.rowSize) {
		c.decode(t, row)
		rows = append(rows, make([]byte, c.rowBytes()))
		if err := c.encode(rows[len(rows)-1], t); err != nil {
			return nil, damaged(r.path, fmt.Errorf("%s %w", c.Name, err))
		}
	}
	return rows, nil
}
