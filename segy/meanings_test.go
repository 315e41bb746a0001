package segy

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/segy/internal/ibm"
)

func (f *fixture) cards(lines ...string) *fixture {
	text := ""
	for i, line := range lines {
		text += fmt.Sprintf("C%2d %-76s", i+1, line)
	}
	copy(f.head, ebcdicBlock(text))
	return f
}

// each gives four bytes of trace i a value of its own.
func (f *fixture) each(at int, value func(i int) int) *fixture {
	for i := range f.headers {
		f.trace(i, at, 4, value(i))
	}
	return f
}

func (c *contents) codes() string {
	var codes []notice.Code
	for _, n := range c.Notices() {
		codes = append(codes, n.Code)
	}
	return fmt.Sprint(codes)
}

// rewritten returns a file's traces as a Writer gives them back.
func rewritten(t testing.TB, in *contents, o WriterOptions) *contents {
	t.Helper()
	o.Samples, o.IntervalMs = in.Layout().Samples, in.Layout().IntervalMs
	data, err := written(o, in.headers, in.samples...)
	if err != nil {
		t.Fatal(err)
	}
	return mustRead(t, data, Options{})
}

func TestAuxiliaryCodesAreKnownAndKept(t *testing.T) {
	for code := -1; code <= 24; code++ {
		want := slices.Contains([]int{4, 5, 6, 7, 8, 9, 10, 18, 19, 20, 21, 22, 23, 24}, code)
		in := readsRight(t, plainFixture().trace(1, 29, 2, code), Options{})
		if h := rewritten(t, in, WriterOptions{}).headers[1]; h.Auxiliary() != want || h.Dead != (want || code == 2 || code == 3) || code != 0 && h.Code() != code {
			t.Errorf("code %d came back as %d, auxiliary %v, dead %v", code, h.Code(), h.Auxiliary(), h.Dead)
		}
	}
	if h := readsRight(t, plainFixture().traces(29, 2, 9).trace(1, 29, 2, 2), Options{TraceCode: 1}).headers; h[0].Dead || !h[1].Dead {
		t.Error("the code given does not replace all but the dead trace's")
	}
}

func TestCodesOfOtherDomainsAreRefusedAsTime(t *testing.T) {
	for code, word := range map[int]string{25: "depth", 16384 + 25: "depth", 30: "depth", 130: "depth", 109: "autocorrelation", 111: "spectrum", 201: "packed"} {
		f := plainFixture().su().traces(29, 2, code)
		c := readsRight(t, f, Options{})
		mentions(t, c.RequireTime(), word, "in.sgy: ", "‹domain› time")
		mentions(t, c.Warnings(), word)
		if c = readsRight(t, f, Options{Domain: Time}); c.RequireTime() != nil || rewritten(t, c, WriterOptions{}).RequireTime() != nil {
			t.Errorf("code %d is refused in spite of the option", code)
		}
	}
	late := newFixture(big, IEEE, slices.Repeat([]int{1}, 500)...).trace(497, 29, 2, 25)
	mentions(t, readsRight(t, late, Options{}).RequireTime(), "trace 498")
}

func TestOnlyAStatementOfTheDomainMakesAFileDepth(t *testing.T) {
	for want, headers := range map[Domain][][]string{
		Depth: {{"Depth min: -1599.00 max: -799.00 delta: 800.00"}, {"KIRCHHOFF PSDM FULL STACK    DOMAIN: DEPTH"}, {"Domain (time/depth) : Depth"},
			{"DATA IN DEPTH DOMAIN"}, {"SAMPLE INTERVAL: 5 M"}, {"Z AXIS: DEPTH", "RMO PICKED IN TIME"}},
		Time: {{"Time min: -1599.00 max: -799.00", "Trace start time/depth : bytes 109-110"}, {"DOMAIN: TIME/DEPTH"}, {"DOMAIN: DEPTH OR TIME"},
			{"WATER DEPTH MIN: 80 M", "CABLE DEPTH: 7 M"}, {"PRESTACK DEPTH MIGRATION"}, {"RMO IN DEPTH DOMAIN", "STRETCHED TO TIME"},
			{"INPUT DOMAIN: DEPTH   OUTPUT DOMAIN: TIME"}, {"VELOCITY MODEL IN DEPTH DOMAIN"}, {"CDP SAMPLE INTERVAL 12.5 M"}, {"SAMPLE INTERVAL: 4 MS"}},
	} {
		for _, lines := range headers {
			c := readsRight(t, plainFixture().cards(lines...), Options{})
			if c.Layout().Domain != want || (c.RequireTime() == nil) != (want == Time) || (c.Warnings() == nil) != (want == Time) {
				t.Errorf("%q: %v, %v", lines, c.Layout().Domain, c.Warnings())
			}
			for _, o := range []WriterOptions{{Domain: Time, Text: lines}, {Domain: Depth}, {Domain: Depth, Kind: SU}} {
				if got := rewritten(t, c, o).Layout().Domain; got != o.Domain {
					t.Errorf("%+v came back in %v", o, got)
				}
			}
		}
	}
}

func TestTheStartAndTheIntervalComeFromTheRightFields(t *testing.T) {
	long := func(us float64) *fixture {
		return plainFixture().revision(2, 0).file(3273, 8, int(math.Float64bits(us)))
	}
	short := func(f *fixture, inFile, inTrace int) *fixture { return f.file(3217, 2, inFile).traces(117, 2, inTrace) }
	delay := func(ms, scalar int) *fixture { return plainFixture().traces(109, 2, ms).traces(215, 2, scalar) }
	for name, c := range map[string]struct {
		*fixture
		want string // the delay and the interval in ms, and the notices
	}{
		"lag time A alone":         {plainFixture().traces(105, 2, -800), "800 2 [segy.lag-time]"},
		"a lag before the shot":    {plainFixture().traces(105, 2, 100), "-100 2 [segy.early-start]"},
		"a lag beside a delay":     {delay(40, 0).traces(105, 2, -800), "40 2 []"},
		"a recorder's two lags":    {plainFixture().traces(105, 2, 8).traces(107, 2, -8), "0 2 []"},
		"revision 0, other data":   {delay(800, 100), "800 2 [segy.time-scalar]"},
		"revision 0, varying data": {delay(8000, -10).trace(2, 215, 2, 7), "8000 2 [segy.time-scalar]"},
		"revision 0, a small time": {delay(800, -10), "800 2 [segy.doubtful-time-scalar]"},
		"revision 0, a large time": {delay(10005, -10), "1000.5 2 [segy.doubtful-time-scalar]"},
		"revision 1":               {delay(800, -10).revision(1, 0), "80 2 [segy.time-scalar]"},
		"the long interval alone":  {short(long(62.5), 0, 0), "0 0.0625 []"},
		"wrapped short intervals":  {short(long(70000), 4464, 4464), "0 70 []"},
		"stale short intervals":    {long(500), "0 0.5 [segy.two-intervals]"},
		"unsigned in the file":     {short(plainFixture(), 40000, 0), "0 40 [segy.interval]"},
		"unsigned in the traces":   {short(plainFixture(), 0, 50000), "0 50 [segy.interval]"},
		"one wrapped":              {short(plainFixture(), 7232, 40000), "0 40 [segy.interval]"},
		"one with its sign lost":   {short(plainFixture(), 40000, 25536), "0 40 [segy.interval]"},
		"one with a wrong sign":    {short(plainFixture(), -4000, 4000), "0 4 [segy.interval]"},
	} {
		in := readsRight(t, c.fixture, Options{})
		if got := fmt.Sprint(in.headers[3].DelayMs, " ", in.headers[3].IntervalMs, " ", in.codes()); got != c.want {
			t.Errorf("%s: %s, want %s", name, got, c.want)
		}
	}
	_, err := readFrom(bytes.NewReader(short(plainFixture(), -4000, -4000).bytes()), Options{})
	mentions(t, err, "‹sample interval›")
}

func TestIntegersAreWeightedOnce(t *testing.T) {
	f := newFixture(little, 3, 2, 2, 2).trace(0, 169, 2, 3).trace(1, 169, 2, -2)
	in := mustRead(t, f.bytes(), Options{})
	out := rewritten(t, in, WriterOptions{})
	trace, _ := in.Trace(0)
	if got := fmt.Sprint(in.samples, trace.Samples64(nil), out.samples, out.headers[0].int16(weightingAt)); got != "[[0.125 0.25] [44 48] [21 22]] [0.125 0.25] [[0.125 0.25] [44 48] [21 22]] 0" {
		t.Error(got)
	}
	readsRight(t, f, Options{IgnoreWeighting: true})
	readsRight(t, plainFixture().traces(169, 2, 3), Options{}) // floats have no weighting
	mentions(t, readsRight(t, f.traces(169, 2, 9000), Options{}).Warnings(), "--ignore-weighting")
}

func TestAnglesKeepTheirCodeAndDigitsAndAreNeverFeet(t *testing.T) {
	for code, stored := range map[int][3]int{2: {-1000, -7650000, 210600123}, 3: {-10000, -21250, 585000}, 4: {-100, -2073000, 58300012}} {
		in := readsRight(t, plainFixture().file(3255, 2, 2).traces(89, 2, code).traces(71, 2, stored[0]).traces(73, 4, stored[1]).traces(77, 4, stored[2]), Options{})
		if h := in.headers[0]; !h.Geographic() || math.Abs(h.SourceX+2.125) > 1e-9 || math.Abs(h.SourceY-58.5) > 1e-4 {
			t.Errorf("code %d: %v°, %v°", code, h.SourceX, h.SourceY)
		}
		if h := rewritten(t, in, WriterOptions{}).headers[0]; h.int16(coordinateUnitsAt) != code || [3]int{h.int16(coordinateScalarAt), h.int32(72), h.int32(76)} != stored {
			t.Errorf("code %d came back as %v", code, h.Standard[70:90])
		}
	}
	for name, f := range map[string]*fixture{
		"too large":    plainFixture().traces(89, 2, 3).traces(73, 4, 50).trace(3, 73, 4, 3000),
		"with offsets": plainFixture().traces(89, 2, 2).traces(73, 4, 50).traces(81, 4, 550).traces(37, 4, 500),
	} {
		in := readsRight(t, f, Options{})
		if h := rewritten(t, in, WriterOptions{}).headers[0]; in.Warnings() != nil || h.SourceX != 50 || h.int16(coordinateUnitsAt) != 1 {
			t.Errorf("lengths marked as angles, %s: x %v, %v", name, h.SourceX, in.Warnings())
		}
	}
}

func TestCoordinatesAndLinesAreFoundWhereTheyAre(t *testing.T) {
	inline, crossline := func(i int) int { return 10 + i/2 }, func(i int) int { return 700 + i%2 }
	x, y := func(i int) int { return 500000 + 25*(i%2) }, func(i int) int { return 6000000 + 25*(i/2) }
	ieee := func(of func(int) int) func(int) int {
		return func(i int) int { return int(math.Float32bits(float32(of(i)))) }
	}
	asIBM := func(of func(int) int) func(int) int { return func(i int) int { return int(ibm.Word(float32(of(i)))) } }
	cm := func(of func(int) int) func(int) int { return func(i int) int { return 100 * of(i) } }
	at := func(f *fixture, first int, a, b func(int) int) *fixture { return f.each(first, a).each(first+4, b) }
	one := func() *fixture { return plainFixture().revision(1, 0) }
	for name, c := range map[string]struct {
		*fixture
		want string
	}{
		"standard":              {at(at(one(), 181, x, y), 189, inline, crossline), "11 701 500025 6000025 []"},
		"in cm":                 {at(one().traces(71, 2, -100), 181, cm(x), cm(y)), "0 0 500025 6000025 []"},
		"swapped":               {at(at(one(), 189, x, y), 181, inline, crossline), "11 701 500025 6000025 [segy.line-bytes]"},
		"lines and a source":    {at(at(one(), 73, x, y), 181, inline, crossline), "11 701 0 0 [segy.line-bytes]"},
		"lines alone":           {at(one(), 181, inline, crossline), "11 701 0 0 [segy.line-bytes]"},
		"lines in the source's": {at(at(one(), 181, x, y), 73, inline, crossline), "0 0 500025 6000025 []"},
		"IEEE":                  {at(one(), 181, ieee(x), ieee(y)), "0 0 500025 6000025 [segy.float-coordinates]"},
		"IEEE and a scalar":     {at(one().traces(71, 2, -100), 181, ieee(x), ieee(y)), "0 0 500025 6000025 [segy.float-coordinates]"},
		"IBM":                   {at(one(), 181, asIBM(x), asIBM(y)), "0 0 500025 6000025 [segy.doubtful-floats]"},
		"revision 0":            {at(plainFixture(), 73, x, y).traces(181, 4, 0x3b83126f), "0 0 0 0 [segy.not-coordinates]"},
		"two maps":              {at(at(one(), 73, y, x), 181, x, y), "0 0 500025 6000025 [segy.two-locations]"},
		"no scalar":             {at(one(), 181, cm(x), cm(y)), "0 0 50002500 600002500 [segy.off-the-map]"},
	} {
		in := readsRight(t, c.fixture, Options{})
		h := in.headers[3]
		if got := fmt.Sprintf("%d %d %.0f %.0f %s", h.Inline, h.Crossline, h.CDPX, h.CDPY, in.codes()); got != c.want {
			t.Errorf("%s: %s, want %s", name, got, c.want)
		}
	}
	f := plainFixture().revision(2, 0).file(3507, 4, 1).extend(1).traces(185, 4, 100).traces(240+161, 8, int(math.Float64bits(2100)))
	if h := readsRight(t, f, Options{}).headers[0]; h.CDPX != 2100 || h.CDPY != 0 {
		t.Errorf("a point of extension 1 on the x axis is at %v, %v", h.CDPX, h.CDPY)
	}
}

func TestASurveyTypeIsNoCountOfHeaders(t *testing.T) {
	// One trace with two extra headers is as long as two with none.
	for _, minor := range []byte{0, 1} {
		readsRight(t, newFixture(big, IEEE, 60, 60, 60, 60).revision(2, minor).file(3509, 2, 2), Options{})
	}
	cut := newFixture(big, IEEE, 60, 60).revision(2, 1).file(3509, 2, 1).bytes()
	_, err := readFrom(bytes.NewReader(cut[:len(cut)-240]), Options{})
	mentions(t, err, "cut short")
}

func TestLongTracesAndIntervalsAreWrittenAsRevisionTwo(t *testing.T) {
	for _, c := range []struct {
		samples  int
		ms       float64
		revision string
	}{{32767, 32.767, "1"}, {32768, 1, "2"}, {70000, 1, "2"}, {3, 40, "2"}, {3, 100, "2"}} {
		o := WriterOptions{Samples: c.samples, IntervalMs: c.ms}
		data, err := written(o, make([]Header, 2), make([]float32, c.samples))
		w, _ := NewWriter(new(bytes.Buffer), o)
		back := mustRead(t, data, Options{})
		if l := back.Layout(); err != nil || l.Revision != c.revision || l.Samples != c.samples || l.IntervalMs != c.ms || l.Traces != 2 ||
			back.Warnings() != nil || w.Notices().Has("output.revision-2") != (c.revision == "2") {
			t.Errorf("%+v: %+v, %v, %v", c, l, back.Warnings(), err)
		}
	}
}

func TestFineStaticsKeepTheirScalar(t *testing.T) {
	in := readsRight(t, plainFixture().revision(1, 0).traces(215, 2, -10).traces(109, 2, 1000).traces(99, 2, -23), Options{})
	if h := rewritten(t, in, WriterOptions{}).headers[0]; fmt.Sprint(h.int16(98), h.int16(lagAt), h.int16(delayAt), h.int16(timeScalarAt)) != "-23 -1000 1000 -10" {
		t.Error(h.Standard[94:114], h.int16(timeScalarAt))
	}
	w, _ := NewWriter(new(bytes.Buffer), WriterOptions{Kind: SU, Samples: 5, IntervalMs: 2})
	if err := w.Write(&in.headers[0], in.samples[0]); err != nil || !w.Notices().Has("output.times-rounded") {
		t.Error("SU rounds them in silence", err)
	}
}

func TestSUIsWrittenInEitherOrder(t *testing.T) {
	for _, order := range []binary.ByteOrder{big, little} {
		data, err := written(WriterOptions{Kind: SU, SUByteOrder: order, Samples: 1, IntervalMs: 4}, []Header{{CDP: 7}}, []float32{1.5})
		if err != nil || order.Uint32(data[20:]) != 7 || order.Uint16(data[116:]) != 4000 || math.Float32frombits(order.Uint32(data[240:])) != 1.5 {
			t.Error(order, data, err)
		}
	}
}
