package process

import (
	"cmp"
	"compress/gzip"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/inputs"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/h5io"
	"github.com/seisbayes/seisbayes/internal/atomicfile"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/segy"
	"github.com/seisbayes/seisbayes/well"
)

// ConvertOptions are those of Convert.
type ConvertOptions struct {
	In, Out string
	Segy    segy.Options
	// Overrides is Segy in the caller's words, with a line of NAME=VALUE for each that is set. HDF5 stores them.
	Overrides []string
	// Recall returns Segy with any stored overrides added that it does not set itself.
	Recall func(stored []string) (segy.Options, error)
}

// conversion is one call of Convert.
type conversion struct {
	ConvertOptions
	record *record.Record
	kind   segy.Kind // of the output; empty for HDF5 and CSV
	bar    record.Progress
	done   int
}

// Convert converts between SEG-Y, SU and HDF5, or from logs to CSV.
func Convert(ctx context.Context, r *record.Record, o ConvertOptions) error {
	v := &conversion{ConvertOptions: o, record: r, kind: inputs.TraceExtensions[inputs.ExtensionOf(strings.TrimSuffix(strings.ToLower(o.Out), ".gz"))]}
	convert, err := v.choose()
	if err := cmp.Or(err, r.Writable(o.Out)); err != nil {
		return err
	}
	return convert(ctx)
}

// choose picks the conversion. An input with no telling extension is taken for what the output can be made from.
func (v *conversion) choose() (func(context.Context) error, error) {
	from, to := inputs.ExtensionOf(v.In), inputs.ExtensionOf(v.Out)
	fromHDF5 := slices.Contains(inputs.HDF5Extensions, from) || inputs.IsHDF5(inputs.FirstBytes(v.In))
	toHDF5 := slices.Contains(inputs.HDF5Extensions, to)
	switch {
	case v.kind == "" && !toHDF5 && to != ".csv":
		return nil, notice.WrongCallf("%s: its extension does not say what to write; end it in .h5, .sgy, .su or .csv", v.Out)
	case fromHDF5 && v.kind == "":
		return nil, notice.WrongCallf("%s: HDF5 traces convert to .sgy or .su, not to %s; for a result, use seisbayes export", v.In, to)
	case fromHDF5:
		return v.fromHDF5, nil
	case to == ".csv" && (inputs.TraceExtensions[from] != "" || from == ".gz" || v.In == "-"):
		return nil, notice.WrongCallf("%s: traces convert to .h5, .sgy or .su, not to .csv", v.In)
	case to == ".csv":
		return v.logsToCSV, nil
	case (from == ".las" || from == ".csv") && v.Segy.Kind == "":
		return nil, notice.WrongCallf("%s: logs convert to .csv, not to %s", v.In, to)
	}
	return v.fromTraces, nil
}

func (v *conversion) logsToCSV(ctx context.Context) error {
	file, err := well.ReadFile(v.In)
	if err != nil {
		return err
	}
	if err := v.write(ctx, file.WriteCSV); err != nil {
		return err
	}
	v.record.Tell(file.Notices...)
	v.record.Remark(v.Out, "output.written", "{rows} rows of {curves} curves", file.Rows(), len(file.Curves))
	return nil
}

// write makes the output, gzipped if its name asks for that.
func (v *conversion) write(ctx context.Context, fill func(io.Writer) error) error {
	defer v.endProgress()
	return v.record.Write(v.Out, func(w io.Writer) error {
		if inputs.ExtensionOf(v.Out) != ".gz" {
			return cmp.Or(fill(w), ctx.Err())
		}
		zipped := gzip.NewWriter(w)
		return cmp.Or(fill(zipped), zipped.Close(), ctx.Err())
	})
}

func (v *conversion) advance(done, total int) {
	if v.bar == nil {
		v.bar, v.done = v.record.Count("traces", total), 0
	}
	v.bar.Add(done - v.done)
	v.done = done
}

func (v *conversion) endProgress() {
	if v.bar != nil {
		v.bar.Close()
		v.bar = nil
	}
}

func (v *conversion) fromTraces(ctx context.Context) error {
	if stat, err := os.Stat(v.In); v.In != "-" && (err != nil || stat.Mode().IsRegular() || stat.IsDir()) {
		return v.read(ctx, func(o segy.Options) (*segy.Reader, error) { return segy.Open(v.In, o) })
	}
	name := v.In
	if name == "-" {
		name = "standard input"
	}
	return v.readThroughCopy(ctx, name, func(w io.Writer) error {
		// A pipe may stay silent for ever, and Ctrl-C must not wait for it.
		copied := make(chan error, 1)
		go func() { copied <- copyPipe(w, v.In) }()
		select {
		case err := <-copied:
			return err
		case <-ctx.Done():
			return ctx.Err()
		}
	})
}

func copyPipe(w io.Writer, path string) (err error) {
	pipe := os.Stdin
	if path != "-" {
		if pipe, err = os.Open(path); err != nil {
			return err
		}
		defer func() { _ = pipe.Close() }() // it was only read
	}
	_, err = io.Copy(w, pipe)
	return err
}

// readThroughCopy keeps what fill writes in a hidden file beside the output, since traces are read twice.
func (v *conversion) readThroughCopy(ctx context.Context, name string, fill func(io.Writer) error) error {
	kept, err := atomicfile.Create(v.Out, true)
	if err != nil {
		return err
	}
	defer kept.Discard()
	var failed *fs.PathError
	if err := fill(kept); errors.As(err, &failed) && failed.Path == kept.Name() {
		return atomicfile.Explain(v.Out, err)
	} else if err != nil {
		return err
	}
	file, err := os.Open(kept.Name())
	if err != nil {
		return atomicfile.Explain(v.Out, err)
	}
	defer func() { _ = file.Close() }() // it was only read
	v.In = name
	return v.read(ctx, func(o segy.Options) (*segy.Reader, error) { return segy.NewReader(file, name, o) })
}

// read converts the traces that open gives.
func (v *conversion) read(ctx context.Context, open func(segy.Options) (*segy.Reader, error)) error {
	convert := v.rewrite
	if v.kind == "" {
		convert, v.Segy.AllowNoInterval = v.toHDF5, true
	}
	r, err := open(v.Segy)
	if err != nil {
		return err
	}
	defer func() { _ = r.Close() }() // it was only read
	notices, err := convert(ctx, r)
	if err != nil {
		return err
	}
	v.record.Tell(notices.About(v.In)...)
	v.record.Remark(v.Out, "output.written", "{traces} traces", r.Layout().Traces)
	return nil
}

func (v *conversion) toHDF5(ctx context.Context, r *segy.Reader) (notice.List, error) {
	defer v.endProgress()
	return h5io.StoreTraces(ctx, v.Out, r, h5io.TraceOptions{
		Replace: v.record.Replace, Progress: v.advance, Spell: v.record.Spell, Check: v.record.Unchanged,
		Attributes: map[string]string{"source": v.In, "program": "seisbayes " + v.record.Version, "overrides": strings.Join(v.Overrides, "\n")},
	})
}

func (v *conversion) fromHDF5(ctx context.Context) error {
	if format, _ := h5io.Format(v.In); format == h5io.PosteriorFormat {
		return notice.WrongCallf("%s: is the result of an inversion, not converted traces; use seisbayes export", v.In)
	}
	file, err := h5io.OpenTraces(v.In)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }() // it was only read
	restore := func(w io.Writer) error {
		identical, err := file.Restore(ctx, w, v.advance)
		if v.endProgress(); err == nil && !identical {
			v.record.Tell(notice.Warn("convert.changed", "was changed after it was written, so its traces differ from their source").About(v.In))
		}
		return err
	}
	// The order is stored as big or little.
	order, _ := file.Attributes()["source_byte_order"].(string)
	if wanted := v.record.SUOrder; file.Kind() != v.kind || wanted != nil && (wanted == binary.BigEndian) != (order == "big") {
		stored, _ := file.Attributes()["overrides"].(string)
		if v.Segy, err = v.Recall(strings.Split(stored, "\n")); err != nil {
			return fmt.Errorf("%s: %w", v.In, err)
		}
		v.Segy.Kind = cmp.Or(v.Segy.Kind, file.Kind())
		return v.readThroughCopy(ctx, v.In, restore)
	}
	if v.Overrides != nil {
		name, _, _ := strings.Cut(v.Overrides[0], "=")
		return notice.WrongCallf("‹%s›: has no effect here, as %s gives its source back unchanged; leave it out", name, v.In)
	}
	if err := v.write(ctx, restore); err != nil {
		return err
	}
	v.record.Remark(v.Out, "output.written", "{traces} traces", file.Len())
	return nil
}
