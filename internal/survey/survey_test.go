package survey

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"math"
	"os"
	"runtime"
	"slices"
	"testing"

	"github.com/klauspost/compress/gzip"
	"pgregory.net/rapid"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/segy"
)

type header = segy.Header

func angleGathers(cdps, angles int) []header {
	return loops(cdps, angles, 1, func(i, j, _ int) header {
		return header{CDP: 10 + i, Offset: float64(5 + 10*j), CDPX: 1000 + 25*float64(i), CDPY: 500}
	})
}

func shots() []header {
	return loops(3, 3, 1, func(shot, channel, _ int) header {
		return header{Shot: shot + 1, CDP: 1 + shot + channel, Offset: float64(100 + 50*channel),
			SourceX: float64(1000 + 25*shot), ReceiverX: float64(1100 + 25*shot + 50*channel)}
	})
}

func TestTracesAreGroupedWithNoHint(t *testing.T) {
	const pairs, across = "[[1 2] [3 4] [5 6]]", "[[1 4] [2 5] [3 6]]"
	for name, c := range map[string]struct {
		headers []header
		group   Grouping
		want    string
	}{
		"CDP gathers":  {angleGathers(3, 2), ByCDP, pairs},
		"falling CDPs": {loops(3, 2, 1, func(i, j, _ int) header { return header{CDP: 9 - i, Offset: float64(j)} }), ByCDP, pairs},
		"shot order":   {shots(), ByCDP, "[[1] [2 4] [3 5 7] [6 8] [9]]"},
		"CDP order with shot numbers": {loops(3, 2, 1, func(i, j, _ int) header {
			return header{CDP: 1 + i, Shot: 5 + i - j, Offset: float64(100 * j)}
		}), ByCDP, pairs},
		"one angle after another": {loops(2, 3, 1, func(j, i, _ int) header {
			return header{CDP: 1 + i, Shot: 1 + j, Offset: float64(10 * j)}
		}), ByCDP, across},
		"one angle after another in 3-D": {loops(2, 3, 1, func(j, i, _ int) header {
			return header{Inline: 1 + i/2, Crossline: 1 + i%2, Offset: float64(10 * j)}
		}), ByLine, across},
		"a line with constant line numbers": {loops(3, 2, 1, func(i, j, _ int) header {
			return header{CDP: 1 + i, Inline: 1, Crossline: 1, Offset: float64(j)}
		}), ByCDP, pairs},
		"rubbish for line numbers": {loops(3, 2, 1, func(i, j, _ int) header {
			return header{CDP: 1 + i, Inline: 0x41200000 + j, Crossline: 0x41200000, Offset: float64(j)}
		}), ByCDP, pairs},
		"a ragged outline with uneven fold": {[]header{{Inline: 1, Crossline: 5}, {Inline: 1, Crossline: 5, Offset: 9},
			{Inline: 2, Crossline: 9}, {Inline: 2, Crossline: 4}, {Inline: 4, Crossline: 5}}, ByLine, "[[1 2] [3] [4] [5]]"},
		"dead traces and fillers": {[]header{{CDP: 1}, {Dead: true}, {CDP: 1, Offset: 9, Dead: true}, {CDP: 2}}, ByCDP, "[[1 0] [4]]"},
		"only coordinates": {loops(3, 2, 1, func(i, j, _ int) header {
			return header{CDPX: float64(1 + i), Offset: float64(j)}
		}), ByCoordinates, pairs},
		"only shots":   {loops(3, 2, 1, func(i, j, _ int) header { return header{Shot: 1 + i, Offset: float64(j)} }), ByShot, pairs},
		"only angles":  {loops(3, 2, 1, func(_, j, _ int) header { return header{Offset: float64(j)} }), ByOffsets, pairs},
		"a lone sweep": {loops(3, 1, 1, func(i, _, _ int) header { return header{Offset: float64(i), CDPX: float64(5 + i)} }), ByOffsets, "[[1 2 3]]"},
		"nothing":      {make([]header, 2), EachTrace, "[[1] [2]]"},
	} {
		t.Run(name, func(t *testing.T) {
			s := mustOpen(t, Options{}, fileOf(t, c.headers))
			if got := membership(t, s); got != c.want || s.Grouping() != c.group {
				t.Errorf("by %s %s, want by %s %s", s.Grouping(), got, c.group, c.want)
			}
		})
	}
}

func TestLineNumbersAndCoordinatesAreFoundInTheirUsualBytes(t *testing.T) {
	for _, at := range usualLineBytes {
		for _, fold := range []int{1, 3} {
			data := encode(t, segy.WriterOptions{}, loops(3, 4, fold, func(i, j, k int) header {
				return header{Offset: float64(10 * k), SourceX: float64(100 + j), SourceY: float64(200 + i)}
			}))
			for n := range 12 * fold {
				binary.BigEndian.PutUint32(data[3600+256*n+at[0]-1:], uint32(50+n/fold/4))
				binary.BigEndian.PutUint32(data[3600+256*n+at[1]-1:], uint32(70+n/fold%4))
			}
			s := mustOpen(t, Options{}, save(t, data))
			i, err := s.FindLine(51, 72)
			if p := mustRead(t, s, i).Place; err != nil || i != 6 || s.Len() != 12 || p.X != 102 || p.Y != 201 {
				t.Errorf("bytes %v, fold %d: gather %d of %d at %+v, %v", at, fold, i, s.Len(), p, err)
			}
			if at[1] == 21 {
				mentions(t, s.Notices().At(notice.Estimate), fmt.Sprint("inline is in bytes ", at[0]), "bytes 73-80")
			}
		}
	}
}

func TestTheUserChoosesTheGrouping(t *testing.T) {
	for group, want := range map[Grouping]string{ByShot: "[[1 2 3] [4 5 6] [7 8 9]]", WholeFile: "[[1 2 3 4 5 6 7 8 9]]",
		EachTrace: "[[1] [2] [3] [4] [5] [6] [7] [8] [9]]", ByCoordinates: "[[1] [2 4] [3 5 7] [6 8] [9]]"} {
		if got := membership(t, mustOpen(t, Options{Group: group}, fileOf(t, shots()))); got != want {
			t.Errorf("by %s: %s, want %s", group, got, want)
		}
	}
}

func TestAnglesElsewhereAreSuggestedAndCanBeNamed(t *testing.T) {
	in := fileOf(t, loops(2, 3, 1, func(i, j, _ int) header { return with(header{CDP: 1 + i}, 233, 5+10*j) }))
	o := Options{Holds: segy.Angle}
	_, err := Open(t.Context(), []Input{in}, o)
	mentions(t, err, "‹header byte› angle=233:int32 (5 to 25)")
	o.Segy.Fields = map[string]segy.Position{"offset": {Byte: 233, Type: segy.Int32}}
	if got := mustOpen(t, o, in).Offsets(); !slices.Equal(got, []float64{5, 15, 25}) {
		t.Error(got)
	}
}

func TestStacksAreJoinedByPlace(t *testing.T) {
	near := stackOf(t, 8, 1, 2, 3)
	s := mustOpen(t, Options{Holds: segy.Angle}, near, stackOf(t, 30.5, 4, 3, 1))
	if got := membership(t, s); got != "[[1 3] [2] [3 2] [1]]" || !slices.Equal(mustRead(t, s, 2).Offsets, []float64{8, 30.5}) {
		t.Error(got)
	}
	mentions(t, s.Notices().At(notice.Warning), "3 of the 4 locations")
	s = mustOpen(t, Options{Holds: segy.Angle}, near, stackOf(t, 20, 1, 2, 3))
	if got := membership(t, s); got != "[[1 1] [2 2] [3 3]]" || s.index != nil {
		t.Error("stacks in step need no index:", got)
	}
	mentions(t, s.Notices().At(notice.Warning), "same bytes")
}

func TestAGatherPastTheLimitsIsRefusedUnread(t *testing.T) {
	headers := slices.Repeat([]header{{CDP: 1}}, 200)
	headers[0].DelayMs = 6e6
	_, err := Open(t.Context(), []Input{fileOf(t, headers)}, Options{})
	mentions(t, err, "200 traces of 3000004 samples", "536870912 samples in all")

	s := mustOpen(t, Options{}, fileOf(t, headers[1:]))
	s.fold = MaxFold + 1 // such a file would take a quarter of a gigabyte
	mentions(t, s.check(Options{}), "limits are 1000000 traces")
}

func TestLineNumbersThatShotOrderHidesAreSuggested(t *testing.T) {
	s := mustOpen(t, Options{Holds: segy.Angle}, fileOf(t, loops(2, 4, 3, func(line, shot, k int) header {
		return with(header{CDP: 1 + shot + k, Offset: float64(10 * k)}, 221, 50+line)
	})))
	mentions(t, s.Notices().At(notice.Warning), "same location", "‹header byte› inline=221,crossline=21")
}

func TestTooManyFilesAreRefusedUnopened(t *testing.T) {
	_, err := Open(t.Context(), make([]Input, maxFiles+1), Options{})
	mentions(t, err, "limit is 65535")
}

func TestAnglesThatDifferByGatherAreShared(t *testing.T) {
	for _, c := range []struct {
		stepDeg  int // from one gather to the next
		want     string
		warnings int
	}{{0, "[5 25]", 0}, {1, "[6 26]", 0}, {4, "[9 29]", 1}} {
		s := mustOpen(t, Options{Holds: segy.Angle}, fileOf(t, loops(3, 2, 1, func(i, j, _ int) segy.Header {
			return segy.Header{CDP: 1 + i, Offset: float64(5 + 20*j + c.stepDeg*i)}
		})))
		warnings := s.ClassAngles().At(notice.Warning)
		if all, last := fmt.Sprint(s.Offsets()), fmt.Sprint(mustRead(t, s, 2).Offsets); all != c.want || last != c.want || len(warnings) != c.warnings {
			t.Errorf("steps of %d°: the survey has %s and its last gather %s, with warnings %q", c.stepDeg, all, last, warnings)
		}
	}
}

func TestDuplicateKeysAreKeptAndReported(t *testing.T) {
	s := mustOpen(t, Options{Holds: segy.Angle}, fileOf(t, append(angleGathers(2, 2), angleGathers(1, 1)...)))
	if mentions(t, s.Notices().At(notice.Warning), "same location and the same angle"); membership(t, s) != "[[1 2 5] [3 4]]" {
		t.Error(membership(t, s))
	}
}

func TestTracesWithOtherDelaysShareOneAxis(t *testing.T) {
	s := mustOpen(t, Options{}, fileOf(t, []header{{CDP: 1, DelayMs: 2}, {CDP: 1, DelayMs: -2}, {CDP: 1, DelayMs: 900, Dead: true}}))
	g, origins, err := s.ReadWithOrigins(0)
	if err != nil || g.Axis != (gather.Axis{StartMs: -2, IntervalMs: 2, Samples: 6}) ||
		fmt.Sprint(g.Traces) != "[[0 0 1 1 1 1] [2 2 2 2 0 0] [0 0 0 0 0 0]]" {
		t.Fatal(g, err)
	}
	if o := origins[1]; o.Trace != 1 || origins[0].Header.DelayMs != -2 {
		t.Errorf("%+v", o)
	}
}

func TestADelayBetweenSamplesIsInterpolatedAndKeepsTheMute(t *testing.T) {
	wave := func(at float64) float64 { return math.Cos(2 * math.Pi * at / 6) }
	src, dst := make([]float32, 60), make([]float32, 64)
	for i := 10; i < len(src); i++ {
		src[i] = float32(wave(float64(i)))
	}
	shift(dst, src, 2.3)
	for i, got := range dst {
		if i <= 12 && got != 0 || i > 16 && i < 57 && math.Abs(float64(got)-wave(float64(i)-2.3)) > 0.01 {
			t.Errorf("sample %d is %v", i, got)
		}
	}
}

func TestPlacesAreFoundOrRefusedWithTheRange(t *testing.T) {
	s := mustOpen(t, Options{}, fileOf(t, angleGathers(5, 2)))
	byCDP, err1 := s.FindCDP(13)
	byXY, err2 := s.FindXY(1070, 540)
	if byCDP != 3 || byXY != 3 || errors.Join(err1, err2) != nil {
		t.Error(byCDP, byXY, err1, err2)
	}
	_, err := s.FindCDP(77)
	mentions(t, err, "in.sgy", "CDP 77", "10 to 14")
	_, err = s.FindXY(1070, 600)
	mentions(t, err, "x=1070,y=600", "100 m", "1000 to 1100")
	_, err = s.FindLine(3, 4)
	mentions(t, err, "inline 3 crossline 4", "no line numbers")
	_, err = s.Read(5)
	mentions(t, err, "no gather 6")
}

func packed(t *testing.T, plain []byte) []byte {
	var out bytes.Buffer
	w, _ := gzip.NewWriterLevel(&out, gzip.NoCompression)
	if _, err := w.Write(plain); errors.Join(err, w.Close()) != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func TestTheDigestIsThatOfTheFile(t *testing.T) {
	plain := encode(t, segy.WriterOptions{}, angleGathers(3, 2))
	for _, data := range [][]byte{plain, plain[:len(plain)-5], packed(t, plain)} {
		got := mustOpen(t, Options{Segy: segy.Options{AllowCut: true}}, save(t, data)).Files()[0]
		if got.SHA256 != fmt.Sprintf("%x", sha256.Sum256(data)) || got.Bytes != int64(len(data)) {
			t.Errorf("%+v for %d bytes", got, len(data))
		}
	}
}

func TestALongGzippedFileIsReadOnlyIfSorted(t *testing.T) {
	plain := encode(t, segy.WriterOptions{Samples: 940}, angleGathers(1100, 2)) // 4000 bytes a trace
	s := mustOpen(t, Options{}, save(t, packed(t, plain)))
	if last, first := mustRead(t, s, 1099), mustRead(t, s, 1); last.Traces[1][0] != 2200 || first.Traces[0][0] != 3 {
		t.Error(last, first)
	}
	if s.index != nil || len(s.files[0].runs.marks) > mostMarks {
		t.Error("a sorted file takes memory for each gather")
	}
	_, err := Open(t.Context(), []Input{save(t, packed(t, append(plain, plain[3600:7600]...)))}, Options{})
	mentions(t, err, "gzipped and not sorted", "gunzip")
}

func TestUnusableInputsAreRefusedWithTheCause(t *testing.T) {
	labelled := func(o segy.WriterOptions) Input { return save(t, encode(t, o, angleGathers(2, 2))) }
	mixed := encode(t, segy.WriterOptions{}, angleGathers(2, 2))
	binary.BigEndian.PutUint16(mixed[3600+256+116:], 1000)
	for words, inputs := range map[string][]Input{
		"absent.sgy: no such file":        {{Path: "absent.sgy"}},
		"is a pipe":                       {{Path: "-"}},
		"no traces":                       {fileOf(t, nil)},
		"needs its angle":                 {labelled(segy.WriterOptions{Offsets: segy.RayParameter})},
		"100 to 200, which are not angle": {fileOf(t, shots())},
		"FILE,angle=DEGREES":              {{Path: stackOf(t, 0, 1, 2).Path}},
		"interval of 4 ms":                {labelled(segy.WriterOptions{}), labelled(segy.WriterOptions{IntervalMs: 4})},
		"trace 2 has a sample interval":   {save(t, mixed)},
		"limit of 4194304 samples":        {fileOf(t, []header{{CDP: 1}, {CDP: 2, DelayMs: 3e8}})},
		"a gather has 200 traces":         {fileOf(t, append(angleGathers(1, 199), header{CDP: 10, DelayMs: 8e6}))},
		"cannot be joined":                {stackOf(t, 5, 1, 2), fileOf(t, make([]header, 2))},
	} {
		_, err := Open(t.Context(), inputs, Options{Holds: segy.Angle})
		mentions(t, err, words)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Open(ctx, []Input{fileOf(t, shots())}, Options{}); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}

func TestAFileThatShrinksAfterTheScanIsReported(t *testing.T) {
	in := fileOf(t, angleGathers(1000, 2))
	s := mustOpen(t, Options{}, in)
	if err := os.Truncate(in.Path, 3600+256*101); err != nil {
		t.Fatal(err)
	}
	_, err := s.Read(50)
	mentions(t, err, "has changed")
}

func TestAnInputMayCarryItsAngle(t *testing.T) {
	for arg, want := range map[string]Input{"a,b.sgy": {Path: "a,b.sgy"}, "a,b.sgy,Angle=8.5": {"a,b.sgy", 8.5, true}} {
		if got, err := ParseInput(arg); got != want || err != nil {
			t.Errorf("%s: %+v, %v", arg, got, err)
		}
	}
	for _, arg := range []string{"a.sgy,angle=far", "a.sgy,angle=NaN", "a.sgy,angle=90", "a.sgy,angel=8"} {
		_, err := ParseInput(arg)
		mentions(t, err, arg)
	}
}

func TestAnyOrderOfTracesGivesEachCDPOnce(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		cdps := rapid.SliceOfN(rapid.IntRange(1, 6), 1, 20).Draw(r, "cdps")
		if rapid.Bool().Draw(r, "sorted") {
			slices.Sort(cdps)
		}
		want := map[int][]float32{}
		for i, cdp := range cdps {
			want[cdp] = append(want[cdp], float32(i+1))
		}
		s, got := mustOpen(t, Options{}, stackOf(t, 5, cdps...)), map[int][]float32{}
		for _, i := range rapid.Permutation([]int{0, 1, 2, 3, 4, 5}[:s.Len()]).Draw(r, "order") {
			g := mustRead(t, s, i)
			for _, trace := range g.Traces {
				got[g.Place.CDP] = append(got[g.Place.CDP], trace[0])
			}
		}
		if s.Len() != len(want) || !maps.EqualFunc(got, want, slices.Equal) {
			r.Fatal(got, want)
		}
	})
}

func TestASummaryGivesCountsRangesAndFields(t *testing.T) {
	data := encode(t, segy.WriterOptions{}, shots())
	binary.BigEndian.PutUint32(data[3600+256*4+240:], math.Float32bits(float32(math.NaN())))
	m, err := Summarize(t.Context(), save(t, data).Path, Options{})
	if err != nil {
		t.Fatal(err)
	}
	if m.Traces != 9 || m.Gathers != 5 || m.Fold != 3 || m.Sorted || *m.CDP != (Range{1, 5}) || m.Inline != nil ||
		m.Amplitude != (Range{1, 9}) || m.RMS != math.Sqrt((4*285-25)/35.0) || m.TimeMs != (Range{0, 6}) || m.BadSamples != 1 {
		t.Errorf("%+v", m)
	}
	mentions(t, m.Fields, "shot 9-12 {1 3}")
	mentions(t, m.Notices.Lines(notice.Warning), "NaN", "trace 5")
	if m, err = Summarize(t.Context(), fileOf(t, nil).Path, Options{}); err != nil || m.Traces != 0 {
		t.Error(m, err)
	}
}

// BenchmarkSortedMemory reports the heap that an open survey holds, for a sorted line ten times as long as another.
func BenchmarkSortedMemory(b *testing.B) {
	heap := func() float64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc)
	}
	inputs := []Input{fileOf(b, angleGathers(4000, 4)), fileOf(b, angleGathers(40000, 4))}
	var held [2]float64
	for b.Loop() {
		for n, in := range inputs {
			before := heap()
			s := mustOpen(b, Options{}, in)
			for i := range s.Len() {
				mustRead(b, s, i)
			}
			held[n] = heap() - before
		}
	}
	b.ReportMetric(held[1]/held[0], "long/short")
	b.ReportMetric(held[1]/1e3, "held-kB")
}
