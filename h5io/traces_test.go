package h5io

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/binary"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/seisbayes/seisbayes/h5io/internal/hdf5"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/segy"
)

// sourceTrace is a trace at inline 7 whose samples are given as stored.
func sourceTrace(order binary.ByteOrder, format segy.Format, cdp, delayMs int, samples []byte) []byte {
	header := make([]byte, 240)
	for at, value := range map[int]int{21: cdp, 37: 100 * cdp, 181: 43500025, 189: 7} {
		order.PutUint32(header[at-1:], uint32(value))
	}
	for at, value := range map[int]int{71: -100, 109: delayMs, 115: len(samples) / format.Bytes(), 117: 2000, 157: 1994} {
		order.PutUint16(header[at-1:], uint16(value))
	}
	return slices.Concat(header, samples)
}

func sourceHead(order binary.ByteOrder, format segy.Format, samples, extendedText int) []byte {
	head := slices.Concat(bytes.Repeat([]byte("C a line "), 400)[:3200], make([]byte, 400), bytes.Repeat([]byte("more"), 800*extendedText))
	for at, value := range map[int]int{3217: 2000, 3221: samples, 3225: int(format), 3255: 1, 3505: extendedText} {
		order.PutUint16(head[at-1:], uint16(value))
	}
	head[3500] = 1
	return head
}

// awkwardSource has extended text, an unnormalised 1 and 0, two delays, two lengths and a last trace that is cut.
func awkwardSource() ([]byte, segy.Options) {
	big := binary.BigEndian
	return slices.Concat(sourceHead(big, segy.IBM, 3, 1),
		sourceTrace(big, segy.IBM, 1, 100, []byte("\x42\x01\x00\x00\x40\x00\x00\x00\xc2\x76\xa0\x00")),
		sourceTrace(big, segy.IBM, 2, 104, []byte("\x41\x20\x00\x00\x40\x80\x00\x00")),
		sourceTrace(big, segy.IBM, 3, 100, make([]byte, 12))[:245]), segy.Options{Varying: true, AllowCut: true}
}

func store(ctx context.Context, path string, source []byte, o segy.Options, progress func(done, total int)) error {
	r, err := segy.NewReader(bytes.NewReader(source), "source", o)
	if err == nil {
		_, err = WriteTraces(ctx, path, r, TraceOptions{Replace: true, Progress: progress})
	}
	return err
}

func storeAwkward(t *testing.T) string {
	path := filepath.Join(t.TempDir(), "traces.h5")
	source, o := awkwardSource()
	must(t, store(t.Context(), path, source, o, nil))
	return path
}

func checkRestores(ctx context.Context, t tester, path string, source []byte) {
	file, err := OpenTraces(path)
	must(t, err)
	var back bytes.Buffer
	identical, err := file.Restore(ctx, &back, nil)
	must(t, errors.Join(err, file.Close()))
	if !identical || !bytes.Equal(back.Bytes(), source) {
		t.Fatalf("%d bytes came back for %d, and they differ or their digest does (%v)", back.Len(), len(source), identical)
	}
}

func checkValues(t *testing.T, path string, want map[string]string) {
	file, err := OpenTraces(path)
	must(t, err)
	defer func() { must(t, file.Close()) }()
	for name, values := range want {
		if values == "absent" {
			same(t, file.find(name) == nil, true)
			continue
		}
		got, err := file.Read(name, 0, file.find(name).Rows())
		must(t, err)
		same(t, got, values)
	}
}

func TestStoredAndFreshTracesOfFormatVersion1HoldTheirSource(t *testing.T) {
	source, _ := awkwardSource()
	for _, path := range []string{"../testdata/traces/traces-v1.h5", storeAwkward(t)} {
		checkRestores(t.Context(), t, path, source)
		checkValues(t, path, map[string]string{
			"data": "[1 0 -118.625 2 0.5 NaN]", "time": "[0 2 4]", "delay": "[100 104]", "samples": "[3 2]",
			"cdp": "[1 2]", "inline": "[7 7]", "offset": "[100 200]", "cdp_x": "[435000.25 435000.25]", "year": "[1994 1994]",
			"raw_samples": "[66 1 0 0 64 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0]", "day": "absent",
		})
	}
}

func TestDataKeepsEveryDigitAndNeedsNoRawSamplesWhereItCan(t *testing.T) {
	for format, c := range map[segy.Format]struct{ samples, data, raw string }{
		segy.IEEE: {"\x3f\x80\x00\x00\x80\x00\x00\x00", "[1 -0]", "absent"},
		segy.IBM:  {"\x61\x10\x00\x00\x41\x10\x00\x00", "[3.402823669209385e+38 1]", "[97 16 0 0 0 0 0 0]"},
		2:         {"\x01\x00\x00\x01\xff\xff\xff\xff", "[1.6777217e+07 -1]", "absent"},
	} {
		path, big := filepath.Join(t.TempDir(), "traces.h5"), binary.BigEndian
		source := append(sourceHead(big, format, 2, 0), sourceTrace(big, format, 1, 100, []byte(c.samples))...)
		must(t, store(t.Context(), path, source, segy.Options{Format: format}, nil))
		checkValues(t, path, map[string]string{"data": c.data, "raw_samples": c.raw, "time": "[100 102]"})
	}
}

func TestWeightedIntegersAreStoredAsAmplitudesAndComeBackAsTheyWere(t *testing.T) {
	big, path := binary.BigEndian, filepath.Join(t.TempDir(), "traces.h5")
	weighted := sourceTrace(big, 3, 1, 0, []byte{0, 3, 0xff, 0xf0})
	weighted[169] = 2
	source := slices.Concat(sourceHead(big, 3, 2, 0), weighted, sourceTrace(big, 3, 2, 0, []byte{0, 3, 0, 5}))
	must(t, store(t.Context(), path, source, segy.Options{}, nil))
	checkValues(t, path, map[string]string{"data": "[0.75 -4 3 5]", "weight": "[0.25 1]", "raw_samples": "absent"})
	checkRestores(t.Context(), t, path, source)
}

func TestAnySourceComesBackByteForByte(t *testing.T) {
	if testing.Short() {
		t.Skip("writes a hundred files")
	}
	path := filepath.Join(t.TempDir(), "traces.h5")
	rapid.Check(t, func(r *rapid.T) {
		o := segy.Options{
			Kind:      rapid.SampledFrom([]segy.Kind{segy.SEGY, segy.SEGY, segy.SU}).Draw(r, "kind"),
			ByteOrder: rapid.SampledFrom([]binary.ByteOrder{binary.BigEndian, binary.LittleEndian}).Draw(r, "order"),
			Format:    segy.IEEE, Varying: rapid.Bool().Draw(r, "varying"), ExtraHeaders: new(0),
		}
		samples := rapid.IntRange(1, 6).Draw(r, "samples")
		var source []byte
		if o.Kind == segy.SEGY {
			o.Format = rapid.SampledFrom([]segy.Format{1, 2, 3, 5, 6, 7, 8, 9, 10, 11, 12, 15, 16}).Draw(r, "format")
			source = sourceHead(o.ByteOrder, o.Format, samples, rapid.IntRange(0, 1).Draw(r, "extended text"))
			o.FirstTraceByte, *o.ExtraHeaders = int64(len(source)+1), rapid.IntRange(0, 2).Draw(r, "extra headers")
		}
		anyByte := rapid.OneOf(rapid.Byte(), rapid.SampledFrom([]byte{0, 0x7f, 0x80, 0xf0, 0xff}))
		for cdp := range rapid.IntRange(1, 4).Draw(r, "traces") {
			if o.Varying {
				samples = rapid.IntRange(1, 6).Draw(r, "samples")
			}
			size := samples * o.Format.Bytes()
			trace := sourceTrace(o.ByteOrder, o.Format, cdp, 0, rapid.SliceOfN(anyByte, size, size).Draw(r, "bytes"))
			source = slices.Concat(source, trace[:240], bytes.Repeat([]byte{byte(cdp), 0, 0}, 80**o.ExtraHeaders), trace[240:])
		}
		given := source
		if rapid.Bool().Draw(r, "gzip") {
			var zipped bytes.Buffer
			w, err := gzip.NewWriterLevel(&zipped, gzip.NoCompression)
			must(r, err)
			_, err = w.Write(source)
			must(r, errors.Join(err, w.Close()))
			given = zipped.Bytes()
		}
		must(r, store(t.Context(), path, given, o, nil))
		checkRestores(t.Context(), r, path, source)
	})
}

func longSource(traces, samples int) []byte {
	big, raw := binary.BigEndian, make([]byte, 4*samples)
	source := sourceHead(big, segy.IBM, samples, 0)
	for i := range traces {
		for k := range samples {
			segy.IBM.Put(raw[4*k:], math.Sin(float64(i+k)), true)
		}
		source = append(source, sourceTrace(big, segy.IBM, i+1, 0, raw)...)
	}
	return source
}

func TestTracesAndATrailerKeepTheirOrderAcrossChunks(t *testing.T) {
	path, source := filepath.Join(t.TempDir(), "traces.h5"), longSource(2100, 5)
	source[3500], source[3531] = 2, 21 // revision 2, and blocks of trailer
	source = append(source, bytes.Repeat([]byte("the trailer of the line. "), 21*128)...)
	must(t, store(t.Context(), path, source, segy.Options{}, nil))
	checkRestores(t.Context(), t, path, source)
}

func TestAStoppedConversionLeavesTheEarlierFileAlone(t *testing.T) {
	path := storeAwkward(t)
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	refused(t, store(ctx, path, longSource(5, 5), segy.Options{}, func(int, int) { stop() }), context.Canceled.Error())
	same(t, filesIn(t, filepath.Dir(path)), "[traces.h5]")
	source, _ := awkwardSource()
	checkRestores(t.Context(), t, path, source)
}

func TestAnEditedValueReplacesItsRawSampleOrIsRefused(t *testing.T) {
	c, raw := coding{format: segy.IBM, big: true}, []byte("\x42\x01\x00\x00\x42\x01\x00\x00")
	must(t, c.join(raw, []float64{1, 2}))
	same(t, raw, []byte("\x42\x01\x00\x00\x41\x20\x00\x00"))
	refused(t, coding{format: 3}.join(make([]byte, 4), []float64{32767, 32768}), "sample 2 is 32768", "2-byte integer")
}

func TestOpenTracesRefusesByCause(t *testing.T) {
	for cause, attributes := range map[string][]any{
		"seisbayes did not write": {"", int64(1), int64(1)},
		"is unfinished":           {TracesFormat, int64(1), int64(0)},
		"format version 2":        {TracesFormat, int64(2), int64(1)},
		"is missing":              {TracesFormat, int64(1), int64(1)},
		"has the format":          {PosteriorFormat, int64(1), int64(1)},
	} {
		path := filepath.Join(t.TempDir(), "traces.h5")
		f, err := hdf5.Create(path)
		must(t, err)
		for i, name := range []string{formatAttribute, versionAttribute, completeAttribute} {
			must(t, f.SetAttribute(name, attributes[i]))
		}
		must(t, f.Close())
		_, err = OpenTraces(path)
		refused(t, err, path, cause)
	}
	path := storeAwkward(t)
	must(t, os.Truncate(path, 5000))
	_, err := OpenTraces(path)
	refused(t, err, "cut short")
}

func TestNoticesAreSpeltAndStoredAsDataAndAsLines(t *testing.T) {
	source, o := awkwardSource()
	r, err := segy.NewReader(bytes.NewReader(source), "source", o)
	must(t, err)
	path := filepath.Join(t.TempDir(), "traces.h5")
	notices, err := StoreTraces(t.Context(), path, r, TraceOptions{Spell: strings.NewReplacer("‹trace delay›", "DELAY").Replace})
	must(t, err)
	file, attributes, err := openHDF5(path)
	must(t, err)
	must(t, file.Close())
	same(t, notice.Stored(attributes, "guesses"), notices)
	if lines, _ := attributes["warnings"].(string); !notices.Has("time.delays-vary") || !strings.Contains(lines, "(DELAY overrides)") {
		t.Errorf("got %v, and the lines %q", notices, lines)
	}
}
