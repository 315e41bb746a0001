package segy

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/segy/internal/ibm"
)

var big, little = binary.BigEndian, binary.LittleEndian

func TestEveryFormatIsDetectedInEitherByteOrder(t *testing.T) {
	for _, format := range []Format{1, 2, 3, 5, 6, 7, 8, 9, 10, 11, 12, 15, 16} {
		for _, order := range []binary.ByteOrder{big, little} {
			t.Run(fmt.Sprint(format, order), func(t *testing.T) {
				if l := readsRight(t, newFixture(order, format, 7, 7, 7), Options{}).Layout(); l.ByteOrder != order || l.IntervalMs != 2 {
					t.Errorf("layout %+v", l)
				}
			})
		}
	}
}

func TestOnlySignedIntegersGoNegative(t *testing.T) {
	for format, want := range map[Format]float64{2: -1, 3: -1, 7: -1, 8: -1, 9: -1, 10: 1<<32 - 1, 11: 65535, 12: 1 << 64, 15: 1<<24 - 1, 16: 255} {
		if got := sampleAt(bytes.Repeat([]byte{0xff}, 8), 0, format, true); got != want {
			t.Errorf("%v: all ones is %v, want %v", format, got, want)
		}
	}
}

func TestOddLayoutsReadWithNoOverride(t *testing.T) {
	note, end := asciiBlock("((Us: a note)) some words"), ebcdicBlock("((  seg: endTEXt ))")
	for name, c := range map[string]struct {
		*fixture
		guess string
	}{
		"big-endian SU":                   {plainFixture().su(), "big-endian"},
		"little-endian SU":                {newFixture(little, IEEE, 5, 5).su(), "little-endian"},
		"SU whose count is a palindrome":  {newFixture(little, IEEE, 257, 257).su(), "little-endian"},
		"SU of varying length":            {newFixture(little, IEEE, 5, 9, 3).su(), "vary in length"},
		"rubbish in later fields":         {plainFixture().file(3269, 4, 77).file(3505, 2, 1).file(3507, 2, 1).file(3521, 8, 3860).file(3529, 4, 9), ""},
		"rubbish under revision 2":        {plainFixture().revision(2, 0).file(3269, 4, 77).file(3505, 2, 9).file(3507, 2, 3), "0 extra"},
		"rubbish that also fits the size": {newFixture(big, IEEE, slices.Repeat([]int{100}, 8)...).file(3505, 2, 1), "byte 3601"},
		"counted text":                    {plainFixture().revision(1, 0).file(3505, 2, 2).text(note, ebcdicBlock("MORE")), ""},
		"counted text of NULs":            {plainFixture().file(3505, 2, 1).text(make([]byte, 3200)), ""},
		"text ended by a stanza":          {plainFixture().file(3505, 2, -1).text(note, make([]byte, 3200), end), ""},
		"text that is not counted":        {plainFixture().text(note), "byte 6801"},
		"a stated first trace":            {plainFixture().revision(2, 0).file(3521, 8, 3700).text(make([]byte, 100)), ""},
		"extra headers in revision 2.0":   {plainFixture().revision(2, 0).file(3507, 4, 2).extend(2), ""},
		"extra headers in revision 2.1":   {plainFixture().revision(2, 1).file(3507, 2, 1).file(3509, 2, 3).extend(1), ""},
		"extra headers in revision 0":     {plainFixture().file(3507, 2, 1).extend(1), "1 extra"},
		"a counted trailer":               {plainFixture().revision(2, 0).file(3529, 4, 1).trailer(bytes.Repeat([]byte{7}, 3200)), ""},
		"a trailer of unknown length":     {newFixture(big, IEEE, 100, 100).revision(2, 0).file(3529, 4, -1).trailer(note, end), ""},
		"a wrong count in the traces":     {plainFixture().traces(115, 2, 70), "5 samples"},
		"a wrong count in one trace":      {plainFixture().trace(2, 115, 2, 70), ""},
		"a wrong count in the file":       {plainFixture().file(3221, 2, 70), "5 samples"},
		"no count at all":                 {plainFixture().file(3221, 2, 0).traces(115, 2, 0), "5 samples"},
		"over 32,767 samples":             {newFixture(big, 8, 40000, 40000), ""},
		"over 65,535 samples":             {newFixture(big, 8, 70000, 70000).revision(2, 0).file(3269, 4, 70000), "70000 samples"},
		"a count that wrapped":            {newFixture(big, 8, 70000, 70000), "70000 samples"},
		"varying lengths":                 {newFixture(big, IBM, 5, 9, 2, 30), "vary in length"},
		"lengths that average out":        {newFixture(big, IBM, 5, 7, 3, 5), "vary in length"},
	} {
		t.Run(name, func(t *testing.T) { mentions(t, readsRight(t, c.fixture, Options{}).Guesses(), c.guess) })
	}
}

func TestExtensionOneGivesCountsCoordinatesAndTheNumberOfHeaders(t *testing.T) {
	f := newFixture(big, IEEE, 5, 8, 6).revision(2, 1).file(3507, 2, 2).extend(2).traces(115, 2, 0).traces(181, 4, 7)
	for i, count := range []int{5, 8, 6} {
		f.trace(i, 240+137, 4, count).trace(i, 240+161, 8, int(math.Float64bits(1234.5678)))
	}
	f.trace(1, 240+157, 2, 1).headers[1] = f.headers[1][:480]
	if x := readsRight(t, f, Options{}).headers[2].CDPX; x != 1234.5678 {
		t.Errorf("CDP X is %v", x)
	}
}

func TestRevisionBytesMayBeSwappedOrWrong(t *testing.T) {
	for stored, want := range map[[2]byte]string{{1, 0}: "1", {0, 1}: "1", {0, 2}: "2", {2, 1}: "2.1", {1, 2}: "2.1", {0, 100}: "0"} {
		if got := readsRight(t, plainFixture().revision(stored[0], stored[1]), Options{}).Layout().Revision; got != want {
			t.Errorf("bytes %v give revision %s, want %s", stored, got, want)
		}
	}
}

func TestTextIsReadInEitherEncodingWithNULs(t *testing.T) {
	for _, block := range [][]byte{asciiBlock("C 1 LINE\x00SEVEN\x1b"), ebcdicBlock("C 1 LINE\x00SEVEN")} {
		f := plainFixture()
		copy(f.head, block)
		if text := readsRight(t, f, Options{}).Text(); len(text) != 40 || text[0] != "C 1 LINE SEVEN" {
			t.Errorf("text %q", text)
		}
	}
}

func TestTheValidIntervalIsUsed(t *testing.T) {
	for name, c := range map[string]struct {
		*fixture
		want float64
	}{
		"zero in the file":       {plainFixture().file(3217, 2, 0), 2},
		"negative in the file":   {plainFixture().file(3217, 2, -2), 2},
		"negative in the traces": {plainFixture().traces(117, 2, -25000), 2},
		"only in a later trace":  {plainFixture().file(3217, 2, 0).trace(0, 117, 2, 0), 2},
		"above 32.767 ms":        {plainFixture().file(3217, 2, 40000).traces(117, 2, 40000), 40},
		"a fraction of a µs":     {plainFixture().revision(2, 0).file(3273, 8, int(math.Float64bits(2000.5))), 2.0005},
		"rubbish in revision 2":  {plainFixture().revision(2, 0).file(3273, 8, int(math.Float64bits(7))), 2},
	} {
		if got := readsRight(t, c.fixture, Options{}).headers[3].IntervalMs; got != c.want {
			t.Errorf("%s: %v ms, want %v", name, got, c.want)
		}
	}
	mentions(t, readsRight(t, plainFixture().traces(117, 2, 4000), Options{}).Notices(), "two sample intervals", "‹sample interval›")
}

func TestDelaysGiveTheRightTimes(t *testing.T) {
	f := plainFixture().revision(1, 0).trace(0, 109, 2, 10005).trace(0, 215, 2, -10).trace(1, 109, 2, -40).
		trace(2, 109, 2, 18).trace(2, 215, 2, 100).trace(3, 109, 2, 8).trace(3, 215, 2, 1234)
	for i, h := range readsRight(t, f, Options{}).headers {
		if want := []float64{1000.5, -40, 1800, 8}[i]; h.DelayMs != want {
			t.Errorf("trace %d starts at %v ms, want %v", i+1, h.DelayMs, want)
		}
	}
}

func TestScalarsAndFeetGiveMetres(t *testing.T) {
	for unit, metres := range map[int]float64{1: 1, 2: 0.3048} {
		f := newFixture(little, IEEE, 5, 5, 5).file(3255, 2, unit).traces(181, 4, 500).traces(41, 4, -50).traces(37, 4, 10)
		f.trace(0, 71, 2, -100).trace(1, 71, 2, 10).trace(0, 69, 2, 10).trace(1, 69, 2, -10)
		for i, h := range readsRight(t, f, Options{}).headers {
			if h.CDPX != metres*[]float64{5, 5000, 500}[i] || h.ReceiverElevation != metres*[]float64{-500, -5, -50}[i] || h.Offset != 10*metres {
				t.Errorf("unit %d, trace %d: x %v, elevation %v, offset %v", unit, i+1, h.CDPX, h.ReceiverElevation, h.Offset)
			}
		}
		if angle := readsRight(t, f, Options{UsualOffsets: Angle}).headers[0].Offset; angle != 10 {
			t.Errorf("an angle of 10 became %v", angle)
		}
	}
	mentions(t, readsRight(t, plainFixture().traces(181, 4, 58).traces(89, 2, 3), Options{}).Warnings(), "latitude")
}

func TestUnnormalisedAndHugeIBMFloatsAreExact(t *testing.T) {
	f := newFixture(big, IBM, 6)
	want := []float64{1, 0, -118.625, math.Ldexp(1<<24-1, 228), 0, math.Ldexp(1, -280)}
	for j, word := range []int{0x42010000, 0x40000000, 0xc276a000, 0x7fffffff, 0x7f000000, 1} {
		f.put(f.samples[0], 1+4*j, 4, word)
	}
	c := mustRead(t, f.bytes(), Options{})
	trace, err := c.Trace(0)
	if err != nil || !slices.Equal(trace.Samples64(nil), want) {
		t.Fatal(trace.Samples64(nil), err)
	}
	if !slices.Equal(c.samples[0], []float32{1, 0, -118.625, float32(math.Inf(1)), 0, 0}) {
		t.Error(c.samples[0])
	}
}

func TestMislabelledFloatsGetAWarningAndAnOverride(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, truth := range []Format{IBM, IEEE} {
		f, value := newFixture(big, truth, 2000), float32(0)
		for j := range 2000 {
			value = float32(10 * random.NormFloat64())
			f.put(f.samples[0], 1+4*j, 4, int(map[Format]uint32{IBM: ibm.Word(value), IEEE: math.Float32bits(value)}[truth]))
		}
		if warnings := mustRead(t, f.bytes(), Options{}).Warnings(); len(warnings) > 0 {
			t.Errorf("%v, labelled right: %v", truth, warnings)
		}
		f.file(3225, 2, int(IBM+IEEE-truth))
		mentions(t, mustRead(t, f.bytes(), Options{}).Notices(), "‹sample format›")
		if got := mustRead(t, f.bytes(), Options{Format: truth}).samples[0][1999]; math.Abs(float64(got/value-1)) > 1e-6 {
			t.Errorf("%v with the override: %v, want %v", truth, got, value)
		}
	}
}

func TestEveryGuessCanBeOverridden(t *testing.T) {
	f := newFixture(little, 3, 5, 5).text(make([]byte, 10)).extend(1).file(3225, 2, 0).file(3221, 2, 9).
		traces(181, 4, 300).traces(41, 4, 7).traces(109, 2, 5).traces(37, 4, 1250)
	o := Options{Kind: SEGY, ByteOrder: little, Encoding: ASCII, Format: 3, Samples: 5, IntervalMs: 0.25, FirstTraceByte: 3611,
		ExtraHeaders: new(1), Unit: Feet, CoordinateScalar: -3, ElevationScalar: 100, TimeScalar: 3, Offsets: Centidegrees}
	c := readsRight(t, f, o)
	h := c.headers[1]
	if got := []float64{h.IntervalMs, h.CDPX, h.ReceiverElevation, h.DelayMs, h.Offset}; !slices.Equal(got, []float64{0.25, 30.48, 213.36, 15, 12.5}) {
		t.Error(got)
	}
	if o.DelayMs = new(-8.0); len(c.Guesses()) > 0 || readsRight(t, f, o).headers[0].DelayMs != -8 {
		t.Error("guesses remain, or the delay is not the one given:", c.Guesses())
	}
}

func TestAnyFieldCanBeMoved(t *testing.T) {
	o := Options{Fields: map[string]Position{}}
	for _, text := range []string{"inline=9", "Angle=233:float32", "cdp-x=73", "coordinate_scalar=201", "year=237:uint16"} {
		field, err := ParseField(text)
		if err != nil {
			t.Fatal(err)
		}
		o.Fields[field.Name] = field.Position
	}
	f := newFixture(little, IEEE, 5, 5).traces(9, 4, 71).traces(233, 4, int(math.Float32bits(7.5))).traces(73, 4, 55).
		traces(201, 2, -10).traces(237, 2, 1999)
	h := readsRight(t, f, o).headers[1]
	if h.Inline != 71 || h.Offset != 7.5 || h.CDPX != 5.5 || h.Get(Field{Position: Position{157, Int16}}) != 1999 {
		t.Errorf("%+v", h)
	}
	for _, text := range []string{"inlet=9", "inline", "inline=0", "inline=9:word"} {
		if _, err := ParseField(text); err == nil {
			t.Errorf("%q is accepted", text)
		}
	}
}

func TestFieldsLieWhereTheStandardPutsThem(t *testing.T) {
	for name, want := range map[string]string{"cdp": "21-24", "trace_id": "29-30", "offset": "37-40", "coordinate_scalar": "71-72",
		"delay": "109-110", "samples": "115-116", "year": "157-158", "overtravel": "179-180", "inline": "189-192",
		"time_scalar": "215-216", "source_unit": "231-232", "unassigned_237": "237-240"} {
		if got := fieldNamed[name].String(); got != want {
			t.Errorf("%s is at %s, want %s", name, got, want)
		}
	}
}

func TestBadFilesAreRefusedWithTheCauseAndTheCure(t *testing.T) {
	good := newFixture(big, IEEE, slices.Repeat([]int{5}, 10)...).bytes()
	varying := newFixture(big, IEEE, 5, 9, 2, 30).bytes()
	packed := gzipped(t, good)
	for name, c := range map[string]struct {
		data  []byte
		kind  error
		words []string
	}{
		"empty":           {nil, nil, []string{"empty"}},
		"a log":           {[]byte("~Version information\nVERS. 2.0 :\n"), nil, []string{"text file"}},
		"a result":        {[]byte("\x89HDF\r\n\x1a\n"), nil, []string{"HDF5"}},
		"half a header":   {good[:3300], ErrCut, []string{"3300"}},
		"cut in samples":  {good[:len(good)-4], ErrCut, []string{"trace 10", "byte 5941", "6196", "‹allow cut›", "9 whole"}},
		"cut in a header": {good[:3600+260+9], ErrCut, []string{"trace 2", "byte 3861"}},
		"cut and varying": {varying[:len(varying)-4], ErrCut, []string{"trace 4"}},
		"bytes lost":      {slices.Delete(slices.Clone(good), 5405, 5412), ErrCut, []string{"damaged in trace 7"}},
		"cut gzip":        {packed[:len(packed)-6], ErrCut, []string{"gzip"}},
		"format 4":        {plainFixture().file(3225, 2, 4).bytes(), ErrUnsupported, []string{"format 4"}},
		"swapped pairs":   {plainFixture().file(3297, 4, 0x02010403).bytes(), ErrUnsupported, []string{"pairs"}},
		"no format":       {plainFixture().file(3225, 2, 99).bytes(), nil, []string{"99", "‹sample format›"}},
		"no interval":     {plainFixture().file(3217, 2, 0).traces(117, 2, 0).bytes(), ErrNoInterval, []string{"‹sample interval›"}},
		"too many samples": {newFixture(big, IEEE, 0).revision(2, 0).file(3269, 4, 1<<30).bytes(), nil,
			[]string{"1073741824", "limit is 4194304"}},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := readFrom(bytes.NewReader(c.data), Options{})
			if mentions(t, err, append(c.words, "in.sgy: ")...); c.kind != nil && !errors.Is(err, c.kind) {
				t.Errorf("%v is not %v", err, c.kind)
			}
		})
	}
	c := mustRead(t, good[:len(good)-4], Options{AllowCut: true})
	if mentions(t, c.Warnings(), "trace 10"); len(c.samples) != 9 || !bytes.Equal(c.joined, good[:len(good)-4]) {
		t.Errorf("%d traces of a cut file", len(c.samples))
	}
}

func TestLongStreamsAreReadInOnePass(t *testing.T) {
	f := newFixture(big, IEEE, 60000)
	for range 40 {
		f.headers, f.samples = append(f.headers, slices.Clone(f.headers[0])), append(f.samples, f.samples[0])
	}
	data := f.trailer(asciiBlock("((Us: a trailer))")).bytes()
	count := func(in io.Reader) (*Reader, error) {
		r, err := NewReader(in, "in.sgy", Options{})
		for err == nil {
			_, err = r.Next()
		}
		return r, err
	}
	r, err := count(pipe{bytes.NewReader(data)})
	if tail, _ := r.Tail(); !errors.Is(err, io.EOF) || r.Layout().Traces != 41 || !bytes.Equal(tail, f.tail) {
		t.Fatal(r.Layout(), err)
	}
	_, err = r.Trace(0)
	mentions(t, err, "pipe", "save it to a file")

	r, _ = count(bytes.NewReader(gzipped(t, data)))
	if trace, err := r.Trace(1); err != nil || r.RandomAccess() || !bytes.Equal(trace.RawSamples(), f.samples[1]) {
		t.Errorf("going back in a gzipped file: %v", err)
	}
	_, err = count(pipe{bytes.NewReader(data[:len(data)-4000])})
	mentions(t, err, "cut short in trace 41")
	_, err = count(pipe{bytes.NewReader(f.trace(39, 115, 2, 9).bytes())})
	mentions(t, err, "trace 40", "‹trace samples› varying")
}

func TestShortStreamsReadAsFilesDo(t *testing.T) {
	data := plainFixture().traces(115, 2, 70).bytes()
	for _, in := range [][]byte{data, gzipped(t, data)} {
		if c, err := readFrom(pipe{bytes.NewReader(in)}, Options{}); err != nil || !bytes.Equal(c.joined, data) || len(c.samples) != 4 {
			t.Error(err)
		}
	}
}

func TestAnyTraceCanBeFetched(t *testing.T) {
	for _, spread := range []int{1, 7} {
		lengths := make([]int, 200)
		for i := range lengths {
			lengths[i] = 3 + i%spread
		}
		path := filepath.Join(t.TempDir(), "in.sgy")
		if err := os.WriteFile(path, newFixture(big, IBM, lengths...).bytes(), 0o600); err != nil {
			t.Fatal(err)
		}
		r, err := Open(path, Options{})
		if err != nil {
			t.Fatal(err)
		}
		for _, i := range rand.New(rand.NewPCG(1, 2)).Perm(200) {
			if trace, err := r.Trace(i); err != nil || trace.Header().CDP != 100+i || trace.Len() != lengths[i] {
				t.Fatalf("trace %d: %v", i+1, err)
			}
		}
		if _, err := r.Trace(201); err == nil || r.Close() != nil {
			t.Error("a trace past the end was given, or the file did not close")
		}
	}
}

func TestReadingATraceAllocatesNothing(t *testing.T) {
	c := mustRead(t, newFixture(big, IBM, slices.Repeat([]int{50}, 1000)...).bytes(), Options{})
	samples := make([]float32, 50)
	if allocations := testing.AllocsPerRun(2, func() {
		for i := range 1000 {
			if trace, err := c.Trace(i); err != nil || trace.Header().CDP != 100+i || len(trace.Samples(samples)) != 50 {
				t.Fatal(err)
			}
		}
	}); allocations > 0 {
		t.Errorf("%v allocations for 1000 traces", allocations)
	}
}

func FuzzReader(f *testing.F) {
	for _, seed := range []*fixture{plainFixture(), newFixture(little, 7, 3, 9).su(), newFixture(little, IBM, 5, 9, 2),
		plainFixture().revision(2, 1).file(3507, 2, 1).extend(1), plainFixture().file(3505, 2, -1).text(asciiBlock("((SEG: EndText))")),
		newFixture(big, 3, 4, 4).traces(169, 2, 3).traces(105, 2, -8).traces(215, 2, -10).trace(0, 29, 2, 9).cards("DOMAIN: DEPTH"),
		plainFixture().traces(181, 4, 0x48f42400).traces(185, 4, 0x4ab71b00), plainFixture().traces(89, 2, 4).traces(73, 4, 583000),
		plainFixture().traces(181, 4, 7).traces(185, 4, 9).traces(189, 4, 500000).traces(193, 4, 6000000)} {
		f.Add(seed.bytes(), false)
	}
	f.Add(gzipped(f, plainFixture().bytes()), true)
	f.Fuzz(func(t *testing.T, data []byte, allow bool) {
		c, err := readFrom(bytes.NewReader(data), Options{AllowCut: allow, AllowNoInterval: allow})
		if err != nil {
			mentions(t, err, "in.sgy: ")
			return
		}
		if c.Text(); !c.Layout().Gzip && !bytes.Equal(c.joined, data) || len(c.samples) != c.Layout().Traces {
			t.Errorf("the parts do not make up the file: %+v", c.Layout())
		}
	})
}

func TestNoticesNameOptionsInWordsAndGuessesNameFlags(t *testing.T) {
	r := mustRead(t, plainFixture().file(3255, 2, 2).traces(117, 2, 4000).bytes(), Options{})
	notices, guesses := r.Notices(), r.Guesses()
	if len(notices) != 2 || len(guesses) != 1 {
		t.Fatal(notices, guesses)
	}
	if n := notices[0]; n.Code != "segy.length-unit" || n.Level != notice.Estimate || guesses[0].Override != "--length-unit" {
		t.Errorf("%#v, %#v", n, guesses[0])
	}
	if n := notices[1]; n.Code != "segy.two-intervals" || n.Level != notice.Warning || n.Number("interval_ms") != r.Layout().IntervalMs {
		t.Errorf("%#v", n)
	}
	mentions(t, notices, "(‹length unit› overrides)", "give ‹sample interval› if")
	mentions(t, r.Warnings(), "give --sample-interval if")
}
