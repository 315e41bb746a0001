package segy

import (
	"bytes"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"
)

func written(o WriterOptions, headers []Header, samples ...[]float32) ([]byte, error) {
	var out bytes.Buffer
	w, err := NewWriter(&out, o)
	for i := 0; i < len(headers) && err == nil; i++ {
		err = errors.Join(w.Write(&headers[i], samples[i%len(samples)]), w.Flush())
	}
	return out.Bytes(), err
}

// example writes the file that is kept as testdata/segy/angle-gather-ibm.sgy.
func example(t testing.TB) []byte {
	h := Header{CDP: 7, Inline: 11, Crossline: 22, Offset: 4.5, CDPX: 435012.5, CDPY: 6478000.25, DelayMs: 1800}
	far := h
	far.Offset = 30
	data, err := written(WriterOptions{Samples: 3, IntervalMs: 2, Format: IBM, Offsets: Centidegrees, Fold: 2,
		Text: []string{"Two angles at one CDP"}}, []Header{h, far}, []float32{1, 0, -118.625})
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestAWrittenFileIsCompleteRevisionOne(t *testing.T) {
	data := example(t)
	for at, want := range map[Position]float64{
		{3213, Int16}: 2, {3217, Int16}: 2000, {3221, Int16}: 3, {3225, Int16}: 1, {3229, Int16}: 2, {3255, Int16}: 1,
		{3501, Int16}: 256, {3503, Int16}: 1, {3505, Int16}: 0,
		{3852 + 1, Int32}: 2, {3852 + 21, Int32}: 7, {3852 + 29, Int16}: 1, {3852 + 37, Int32}: 3000, {3852 + 71, Int16}: -100,
		{3852 + 109, Int16}: 1800, {3852 + 115, Int16}: 3, {3852 + 117, Int16}: 2000, {3852 + 181, Int32}: 43501250,
		{3852 + 185, Int32}: 647800025, {3852 + 189, Int32}: 11, {3852 + 193, Int32}: 22, {3852 + 249, Uint32}: 0xc276a000,
	} {
		if got := at.read(data, big); got != want {
			t.Errorf("bytes %v hold %v, want %v", at, got, want)
		}
	}
	c := mustRead(t, data, Options{})
	if mentions(t, c.Text(), "189-192: INLINE", "37-40: ANGLE", "C40 END TEXTUAL HEADER"); len(c.Guesses())+len(c.Warnings()) > 0 {
		t.Error(c.Guesses(), c.Warnings())
	}
}

func TestAFileFromTheFirstReleaseStillReads(t *testing.T) {
	data, err := os.ReadFile("../testdata/segy/angle-gather-ibm.sgy")
	if err != nil {
		t.Fatal(err)
	}
	c := mustRead(t, data, Options{})
	if h := c.headers[0]; h.Offset != 4.5 || h.CDPY != 6478000.25 || h.DelayMs != 1800 || c.samples[1][2] != -118.625 {
		t.Errorf("%+v %v", h, c.samples)
	}
}

func TestWhatIsWrittenReadsBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		o := rapid.SampledFrom([]WriterOptions{{Format: IBM}, {Format: IEEE, Offsets: RayParameter}, {Kind: SU}}).Draw(t, "options")
		samples := rapid.SliceOfN(rapid.Float32Range(-1e38, 1e38), 1, 20).Draw(t, "samples")
		o.Samples, o.IntervalMs = len(samples), float64(rapid.IntRange(1, 65000).Draw(t, "µs"))/1000
		h := Header{CDP: int(rapid.Int32().Draw(t, "cdp")), SourceX: rapid.Float64Range(-2e7, 2e7).Draw(t, "x"),
			Offset: float64(rapid.IntRange(-2000, 2000).Draw(t, "offset")), Dead: rapid.Bool().Draw(t, "dead"),
			DelayMs: float64(rapid.IntRange(-3000, 3000).Draw(t, "delay"))}
		if o.Kind != SU {
			h.DelayMs /= 10
		}
		data, err := written(o, []Header{h, h}, samples)
		c, readErr := readFrom(bytes.NewReader(data), Options{})
		if err != nil || readErr != nil {
			t.Fatal(err, readErr)
		}
		got := c.headers[1]
		if got.CDP != h.CDP || math.Abs(got.SourceX-h.SourceX) > 0.00501 || got.Offset != h.Offset || got.Dead != h.Dead ||
			got.DelayMs != h.DelayMs || got.IntervalMs != o.IntervalMs {
			t.Fatalf("wrote %+v, read %+v", h, got)
		}
		for i, want := range samples { // IBM floats keep at least 21 bits
			if miss := math.Abs(float64(c.samples[1][i] - want)); miss > math.Abs(float64(want))/(1<<21) || o.Format != IBM && miss > 0 {
				t.Fatalf("wrote %v, read %v", want, c.samples[1][i])
			}
		}
	})
}

func TestTheInputsOtherFieldsAreKept(t *testing.T) {
	f := newFixture(little, IEEE, 5).revision(1, 0).file(3205, 4, 77).file(3255, 2, 2).traces(157, 2, 1999).traces(197, 4, 123456).
		traces(215, 2, -10).traces(109, 2, 40).traces(111, 2, 1200).traces(73, 4, 10000).traces(71, 2, 1).traces(91, 2, 5000)
	in := mustRead(t, f.bytes(), Options{})
	data, err := written(WriterOptions{Samples: 5, IntervalMs: 2, Binary: in.Binary()}, in.headers, in.samples...)
	if err != nil {
		t.Fatal(err)
	}
	for at, want := range map[Position]float64{{3205, Int32}: 77, {3757, Int16}: 1999, {3797, Int32}: 123456, {3709, Int16}: 4,
		{3711, Int16}: 120, {3673, Int32}: 3048, {3671, Int16}: 1, {3691, Int16}: 1524} {
		if got := at.read(data, big); got != want {
			t.Errorf("bytes %v hold %v, want %v", at, got, want)
		}
	}
}

func TestUsersTextStaysText(t *testing.T) {
	text := append([]string{"Ærø\n\x1b2", offsetLabels[Angle]}, slices.Repeat([]string{strings.Repeat("x", 200)}, 50)...)
	data, err := written(WriterOptions{Samples: 1, IntervalMs: 4, Text: text}, []Header{{}}, []float32{1})
	if err != nil || len(data) != 3844 || mustRead(t, data, Options{}).Text()[0] != "C 1 ?r?  2" || mustRead(t, data, Options{}).Layout().Offsets != Distance {
		t.Errorf("%d bytes, %v", len(data), err)
	}
}

func TestWhatAFileCannotHoldIsRefused(t *testing.T) {
	one, nan := WriterOptions{Samples: 1, IntervalMs: 4, Format: IBM, Offsets: Angle}, math.NaN()
	for word, c := range map[string]struct {
		o      WriterOptions
		h      Header
		sample float64
	}{
		"70000": {o: WriterOptions{Kind: SU, Samples: 70000, IntervalMs: 1}}, "0.0625": {o: WriterOptions{Samples: 1, IntervalMs: 0.0625}},
		"unsupported": {o: WriterOptions{Samples: 1, IntervalMs: 1, Format: 3}}, "has 1 samples": {o: WriterOptions{Samples: 2, IntervalMs: 1}},
		"7.5": {o: one, h: Header{Offset: 7.5}}, "coordinate": {o: one, h: Header{CDPX: nan}},
		"4000.5": {o: one, h: Header{DelayMs: 4000.5}}, "NaN": {o: one, sample: nan},
	} {
		_, err := written(c.o, []Header{c.h}, []float32{float32(c.sample)})
		mentions(t, err, word)
	}
}

// BenchmarkIBM compares reading and decoding a cached file of IBM floats with reading its bytes alone.
func BenchmarkIBM(b *testing.B) {
	samples := make([]float32, 1500)
	for i := range samples {
		samples[i] = float32(1000 * math.Sin(float64(i*i)))
	}
	data, err := written(WriterOptions{Samples: len(samples), IntervalMs: 4, Format: IBM}, make([]Header, 20000), samples)
	path := filepath.Join(b.TempDir(), "in.sgy")
	if err := errors.Join(err, os.WriteFile(path, data, 0o600)); err != nil {
		b.Fatal(err)
	}
	r, err := Open(path, Options{})
	if err != nil {
		b.Fatal(err)
	}
	raw, decoded := time.Hour, time.Hour // the best passes, which other programs have disturbed least
	buffer := make([]byte, mostReadAhead)
	b.ReportAllocs()
	for b.Loop() {
		start := time.Now()
		for at := int64(0); err == nil; at += mostReadAhead {
			_, err = r.source.file.ReadAt(buffer, at)
		}
		middle := time.Now()
		var trace *Trace
		for trace, err = r.Trace(0); err == nil; trace, err = r.Next() {
			samples = trace.Samples(samples)
		}
		if raw, decoded = min(raw, middle.Sub(start)), min(decoded, time.Since(middle)); !errors.Is(err, io.EOF) {
			b.Fatal(err)
		}
		err = nil
	}
	b.ReportMetric(raw.Seconds()/decoded.Seconds(), "of-raw-speed")
	b.ReportMetric(float64(len(data))/1e6/decoded.Seconds(), "decoded-MB/s")
	if err := r.Close(); err != nil {
		b.Fatal(err)
	}
}
