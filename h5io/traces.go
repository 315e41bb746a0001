package h5io

import (
	"bufio"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"sync"

	"github.com/seisbayes/seisbayes/h5io/internal/netcdf"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/segy"
)

// Traces is an open file that [WriteTraces] wrote.
type Traces struct {
	input
	coding coding

	traces, samples, headerBytes int
}

// OpenTraces opens a file of traces. It refuses one that is not ours, is unfinished or has a later format version.
func OpenTraces(path string) (*Traces, error) {
	t := new(Traces)
	if err := t.open(path, tracesFormat, t.load); err != nil {
		return nil, err
	}
	return t, nil
}

func (t *Traces) load() error {
	data, header := t.find(dataName), t.find(rawHeaderName)
	if data == nil || header == nil || len(data.Dims) != 2 || len(header.Dims) != 2 {
		return fmt.Errorf("%s or %s is missing", dataName, rawHeaderName)
	}
	t.traces, t.samples, t.headerBytes = data.Rows(), data.Dims[1].Size, header.Dims[1].Size
	if t.traces < 0 || t.samples < 0 || t.samples > segy.MaxSamples || t.headerBytes < 240 || t.headerBytes > 240*(1+segy.MaxExtraHeaders) {
		return fmt.Errorf("no trace has %d samples and %d bytes of headers", t.samples, t.headerBytes)
	}
	code, _ := t.attributes[sampleAttribute].(int64)
	order := t.attributes[orderAttribute]
	t.coding = coding{format: segy.Format(code), big: order == "big"}
	if t.coding.format.Bytes() == 0 || order != "big" && order != "little" || t.Kind() != segy.SEGY && t.Kind() != segy.SU {
		return fmt.Errorf("%s, %s or %s is not valid", sourceKindAttribute, sampleAttribute, orderAttribute)
	}
	const anySize = -1
	for _, want := range []struct {
		name   string
		needed bool
		shape  []int
	}{
		{timeName, true, []int{t.samples}}, {samplesName, true, []int{t.traces}}, {headerBytesName, true, []int{t.traces}},
		{weightName, false, []int{t.traces}}, {rawHeaderName, true, []int{t.traces, t.headerBytes}},
		{rawSamplesName, false, []int{t.traces, t.samples * t.coding.format.Bytes()}},
		{rawHeadName, t.Kind() == segy.SEGY, []int{anySize}}, {rawTailName, false, []int{anySize}},
	} {
		v := t.find(want.name)
		if v == nil && want.needed {
			return fmt.Errorf("%s is missing", want.name)
		}
		if v != nil && !slices.EqualFunc(v.Dims, want.shape, func(d posterior.Dim, size int) bool {
			return d.Size == size || size == anySize && d.Size <= 3600+3200*segy.MaxTextBlocks
		}) {
			return fmt.Errorf("%s has the wrong shape", want.name)
		}
	}
	return nil
}

// Len returns the number of traces.
func (t *Traces) Len() int { return t.traces }

// Samples returns the length of the time axis.
func (t *Traces) Samples() int { return t.samples }

// Kind returns the kind of file that the traces came from, and that [Traces.Restore] writes.
func (t *Traces) Kind() segy.Kind {
	kind, _ := t.attributes[sourceKindAttribute].(string)
	return segy.Kind(kind)
}

// Attributes returns the file's attributes, each an int64, a float64 or a string.
func (t *Traces) Attributes() map[string]any { return maps.Clone(t.attributes) }

// Restore writes the SEG-Y or SU file that the traces came from, and says whether it has that file's digest. It has
// not if the file was edited: changes to data and the raw variables are written, and those to header variables are not.
// Unless it is nil, progress is called as traces are written.
func (t *Traces) Restore(ctx context.Context, w io.Writer, progress func(done, total int)) (identical bool, err error) {
	// A source's own sample can equal netCDF's default fill. It did if the numbers as they are stored give the source back.
	unedited := sync.OnceValue(func() bool {
		identical, err := t.restore(ctx, io.Discard, nil, func([]float64) {})
		return identical && err == nil
	})
	return t.restore(ctx, w, progress, func(data []float64) {
		if !slices.Contains(data, netcdf.DefaultFill) || !unedited() {
			t.find(dataName).Unpack(data)
		}
	})
}

func (t *Traces) restore(ctx context.Context, w io.Writer, progress func(done, total int), unpack func(data []float64)) (identical bool, err error) {
	digest := sha256.New()
	out := bufio.NewWriterSize(io.MultiWriter(w, digest), 1<<16)
	if err := t.restoreBytes(out, rawHeadName); err != nil {
		return false, err
	}
	for first, block := 0, blockTraces(t.samples, t.headerBytes); first < t.traces; first += block {
		if err := ctx.Err(); err != nil {
			return false, err
		}
		count := min(block, t.traces-first)
		if err := t.restoreBlock(out, first, count, unpack); err != nil {
			return false, err
		}
		if progress != nil {
			progress(first+count, t.traces)
		}
	}
	if err := t.restoreBytes(out, rawTailName); err != nil {
		return false, err
	}
	if err := out.Flush(); err != nil {
		return false, err
	}
	return t.attributes[digestAttribute] == hex.EncodeToString(digest.Sum(nil)), nil
}

func (t *Traces) restoreBytes(w io.Writer, name string) error {
	v := t.find(name)
	for first := 0; v != nil && first < v.Rows(); first += blockBytes {
		values, err := t.readAll(name, first, min(blockBytes, v.Rows()-first))
		if err != nil {
			return err
		}
		raw := make([]byte, len(values))
		convert(raw, values)
		if _, err := w.Write(raw); err != nil {
			return err
		}
	}
	return nil
}

// readAll is Read for a variable that can do without none of its values.
func (t *Traces) readAll(name string, first, count int) ([]float64, error) {
	values, err := t.Read(name, first, count)
	if i := slices.IndexFunc(values, math.IsNaN); i >= 0 {
		return nil, fmt.Errorf("%s: %s has a missing value in row %d, and the source cannot be rebuilt without it; convert the source again",
			t.path, name, first+i/(len(values)/count)+1)
	}
	return values, err
}

func (t *Traces) restoreBlock(w io.Writer, first, count int, unpack func(data []float64)) (err error) {
	block := map[string][]float64{}
	if block[dataName], err = t.find(dataName).Dataset.Read(first, count); err != nil {
		return damaged(t.path, fmt.Errorf("%s: %w", dataName, err))
	}
	unpack(block[dataName])
	for _, name := range []string{samplesName, headerBytesName, rawHeaderName, rawSamplesName, weightName} {
		if t.find(name) == nil {
			continue
		}
		if block[name], err = t.readAll(name, first, count); err != nil {
			return err
		}
	}
	size := t.coding.format.Bytes()
	var raw []byte
	for i := range count {
		samples, headerBytes := int(block[samplesName][i]), int(block[headerBytesName][i])
		if samples < 0 || samples > t.samples || headerBytes < 0 || headerBytes > t.headerBytes {
			return damaged(t.path, fmt.Errorf("trace %d claims %d samples and %d bytes of headers", first+i+1, samples, headerBytes))
		}
		raw = resized(raw, headerBytes+samples*size)
		clear(raw)
		convert(raw, block[rawHeaderName][i*t.headerBytes:][:headerBytes])
		if lost := block[rawSamplesName]; lost != nil {
			convert(raw[headerBytes:], lost[i*t.samples*size:][:samples*size])
		}
		if weights := block[weightName]; weights != nil {
			for j := range samples {
				block[dataName][i*t.samples+j] /= weights[i]
			}
		}
		if err := t.coding.join(raw[headerBytes:], block[dataName][i*t.samples:][:samples]); err != nil {
			return fmt.Errorf("%s: trace %d: %w", t.path, first+i+1, err)
		}
		if _, err := w.Write(raw); err != nil {
			return err
		}
	}
	return nil
}
