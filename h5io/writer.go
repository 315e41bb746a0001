package h5io

import (
	"fmt"
	"strings"

	"github.com/seisbayes/seisbayes/h5io/internal/netcdf"
	"github.com/seisbayes/seisbayes/invert/posterior"
)

// Writer writes a result trace by trace, in memory that does not depend on the number of traces.
// Only Pack may be called from several goroutines at once.
type Writer struct {
	out                *output
	kind               string
	columns            []column
	streams            []*netcdf.Stream // one for each column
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
	for _, c := range w.columns {
		w.streams = append(w.streams, netcdf.NewStream(c.Definition, w.out.datasets[c.Name]))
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
		w.appendPart(i, part)
	}
	if w.out.err == nil {
		w.appended++
	}
	return w.out.err
}

// appendPart writes the next row or chunk of a column.
func (w *Writer) appendPart(column int, part []byte) {
	w.out.do(func() error {
		switch {
		case len(part) == 0: // a dimension of size zero
			return nil
		case w.columns[column].ownChunk:
			return w.streams[column].AppendChunk(part)
		}
		return w.streams[column].AppendRow(part)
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
