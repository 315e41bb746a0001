package h5io

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/h5io/internal/netcdf"
	"github.com/seisbayes/seisbayes/internal/parallel"
	"github.com/seisbayes/seisbayes/invert/posterior"
)

// Writer writes a result trace by trace, in memory that does not depend on the number of traces.
// Only Pack may be called from several goroutines at once.
type Writer struct {
	out                *output
	kind               string
	columns            []column
	properties, extras int
	traces, appended   int
}

// Create starts a result of the given number of traces. Nothing appears at path before Commit. Defer Discard.
func Create(path string, layout *posterior.Layout, traces int, o Options) (*Writer, error) {
	if err := checkLayout(layout); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	w := &Writer{
		kind: layout.Kind, columns: columns(layout, traces), traces: traces,
		properties: len(layout.Properties), extras: len(layout.TraceExtras),
	}
	var err error
	if w.out, err = createOutput(path, posteriorFormat, definitions(layout, w.columns), o); err != nil {
		return nil, err
	}
	var names []string
	for _, p := range layout.Properties {
		names = append(names, p.Name)
	}
	w.out.set(kindAttribute, layout.Kind)
	w.out.set(verticalAttribute, layout.Vertical.Name)
	w.out.set(propertiesAttribute, strings.Join(names, " "))
	if err = w.out.err; err == nil {
		err = netcdf.SetAttributes(w.SetAttribute, layout.Attributes)
	}
	if err != nil {
		w.Discard()
		return nil, err
	}
	return w, nil
}

// Append writes the next trace. It keeps no reference to p.
func (w *Writer) Append(p *Packed) error {
	if w.appended == w.traces {
		return fmt.Errorf("%s: was created for %d traces, and has them all", w.out.path, w.traces)
	}
	parts, ok := p.split(w.columns)
	if !ok {
		return fmt.Errorf("%s: trace %d is damaged, or was packed for another layout", w.out.path, w.appended+1)
	}
	for i, part := range parts {
		w.appendPart(&w.columns[i], part)
	}
	if w.out.err == nil {
		w.appended++
	}
	return w.out.err
}

// appendPart writes the next row or chunk of a column.
func (w *Writer) appendPart(c *column, part []byte) {
	w.out.do(func() error {
		switch {
		case len(part) == 0: // a dimension of size zero
			return nil
		case c.ownChunk:
			return w.out.streams[c.Name].AppendChunk(part)
		}
		return w.out.streams[c.Name].AppendRow(part)
	})
}

// SetAttribute sets or replaces one of the layout's Attributes, with a string, an int64, a uint64 or a float64.
// An int is taken as an int64, and so is a uint64 that fits in one.
func (w *Writer) SetAttribute(name string, value any) error {
	switch x := value.(type) {
	case string, int64, uint64, float64:
	case int:
		value = int64(x)
	default:
		return fmt.Errorf("%s: attribute %s is a %T; give a string, an int64 or a float64", w.out.path, name, value)
	}
	if name == kindAttribute && value == w.kind {
		return w.out.err
	}
	switch name {
	case formatAttribute, versionAttribute, completeAttribute, kindAttribute, verticalAttribute, propertiesAttribute,
		"CLASS", "NAME", "DIMENSION_LIST", "REFERENCE_LIST": // which netCDF hides
		return fmt.Errorf("%s: attribute %s belongs to the file's format; choose another name", w.out.path, name)
	}
	if err := netcdf.CheckName(name); err != nil {
		return fmt.Errorf("%s: attribute %w", w.out.path, err)
	}
	w.out.set(name, value)
	return w.out.err
}

// Commit marks the result complete, puts it on disk and gives it its name. It refuses while traces are missing.
func (w *Writer) Commit() error {
	if w.out.err == nil && w.appended < w.traces {
		return fmt.Errorf("%s: cannot be finished with %d of its %d traces", w.out.path, w.appended, w.traces)
	}
	return w.out.commit()
}

// Discard deletes the result unless it was committed.
func (w *Writer) Discard() { w.out.discard() }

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
				w.appendPart(&w.columns[i], part)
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
		if stored := r.find(c.Name); stored.PackedAs(c.Definition) {
			parts[i], err = stored.Dataset.ReadChunk(first+i, c.Type)
		}
		if parts[i] != nil {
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
