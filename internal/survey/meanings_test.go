package survey

import (
	"fmt"
	"math"
	"testing"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/segy"
)

func coded(h segy.Header, code int) segy.Header {
	h.Set(segy.Field{Byte: 29, Type: segy.Int16}, code)
	h.Dead = h.Auxiliary()
	return h
}

func TestAuxiliaryTracesAreInNoGather(t *testing.T) {
	for _, code := range []int{6, 9, 21} {
		in := fileOf(t, loops(2, 3, 1, func(i, j, _ int) segy.Header {
			if j == 0 {
				return coded(segy.Header{Shot: i + 1, CDP: 900, DelayMs: -500}, code)
			}
			return segy.Header{Shot: i + 1, CDP: i + 1, Offset: float64(100 * j)}
		}))
		for group, want := range map[Grouping]string{Automatic: "[[2 3] [5 6]]", ByShot: "[[2 3] [5 6]]", EachTrace: "[[2] [3] [5] [6]]", WholeFile: "[[2 3 5 6]]"} {
			for _, share := range []*Share{nil, {Folder: t.TempDir(), Range: func(int) (int, int) { return 0, 1 }}} {
				if s := mustOpen(t, Options{Group: group, Share: share}, in); membership(t, s) != want || s.Axis().Samples != 4 || s.Traces() != 4 {
					t.Errorf("code %d by %q: %s on %+v", code, group, membership(t, s), s.Axis())
				}
			}
		}
		s, got := mustOpen(t, Options{}, in), ""
		for _, before := range []int{1, 2, math.MaxInt} {
			if err := s.Auxiliary(before, func(h segy.Header, samples []float32) { got += fmt.Sprint(samples[0], h.DelayMs) }); err != nil {
				t.Fatal(err)
			}
			got += ";"
		}
		if got != "1 -500;;4 -500;" || s.AuxiliaryPerEnsemble() != 1 {
			t.Error(got, s.AuxiliaryPerEnsemble())
		}
	}
	_, err := Open(t.Context(), []Input{fileOf(t, []segy.Header{coded(segy.Header{CDP: 1}, 10)})}, Options{})
	mentions(t, err, "every trace as auxiliary", "‹trace code›")
}

func TestDepthDataIsDescribedButNotOpened(t *testing.T) {
	in := fileOf(t, []segy.Header{coded(segy.Header{CDP: 1}, 25)})
	_, err := Open(t.Context(), []Input{in}, Options{})
	mentions(t, err, "depth", "‹domain› time")
	mustOpen(t, Options{Segy: segy.Options{Domain: segy.Time}}, in)
	if m, err := Summarize(t.Context(), in.Path, Options{}); err != nil || m.Domain != segy.Depth || !m.Notices.Has("segy.not-time") {
		t.Error(m, err)
	}
}

func TestHeadersThatDisagreeDrawAWarning(t *testing.T) {
	for name, c := range map[string]struct {
		edit func(h *segy.Header)
		want notice.Code
	}{
		"good":            {func(*segy.Header) {}, ""},
		"binned offsets":  {func(h *segy.Header) { h.Offset += 40 }, ""},
		"one component":   {func(h *segy.Header) { *h = coded(*h, 12) }, ""},
		"two components":  {func(h *segy.Header) { *h = coded(*h, 11+h.Channel%2) }, "survey.mixed-components"},
		"offsets in feet": {func(h *segy.Header) { h.Offset /= 0.3048 }, "survey.offsets-contradicted"},
		"shuffled lines":  {func(h *segy.Header) { h.Inline, h.Crossline = 1+h.Inline*3%7, 1+h.Crossline*3%5 }, "survey.lines-contradicted"},
		"a crooked line":  {func(h *segy.Header) { h.Inline, h.Crossline = 1, 5*h.Inline+h.Crossline }, ""},
		"a scalar twice": {func(h *segy.Header) {
			*h = segy.Header{Inline: h.Inline, Crossline: h.Crossline, Offset: h.Offset, CDPX: h.CDPX / 100, CDPY: h.CDPY / 100}
		}, "survey.odd-bins"},
	} {
		said := mustOpen(t, Options{}, fileOf(t, loops(7, 5, 2, func(i, j, k int) segy.Header {
			x, y, half := 500000+20*float64(i)+7.5*float64(j), 6000000-15*float64(i)+10*float64(j), 200+100*float64(k)
			h := segy.Header{Inline: i + 1, Crossline: j + 1, Channel: k, Offset: 2 * half, CDPX: x, CDPY: y, SourceX: x - half, SourceY: y, ReceiverX: x + half, ReceiverY: y}
			c.edit(&h)
			return h
		}))).Notices().At(notice.Warning)
		if c.want == "" && len(said) > 0 || c.want != "" && (len(said) != 1 || said[0].Code != c.want) {
			t.Errorf("%s: %v", name, said)
		}
	}
}

func TestLinesAreFoundAt221And181(t *testing.T) {
	for _, at := range []int{221, 181} {
		data := encode(t, segy.WriterOptions{}, loops(3, 3, 1, func(i, j, _ int) segy.Header {
			return segy.Header{CDP: 1 + 3*i + j, SourceX: 500000 + 25*float64(j), SourceY: 6000000 + 25*float64(i)}
		}))
		for n := range 9 {
			header := data[3600+256*n:]
			header[at+2], header[at+6] = byte(10+n/3), byte(70+n%3)
		}
		s := mustOpen(t, Options{}, save(t, data))
		if p := mustRead(t, s, 5).Place; p.Inline != 11 || p.Crossline != 72 || p.X != 500050 || p.Y != 6000025 || len(s.Notices().At(notice.Warning)) > 0 {
			t.Errorf("at %d: %+v, %v", at, p, s.Notices())
		}
	}
}

func TestDegreesAreNeverMetres(t *testing.T) {
	s := mustOpen(t, Options{}, fileOf(t, loops(3, 2, 1, func(i, j, _ int) segy.Header {
		h := segy.Header{Offset: float64(100 * j), SourceX: 2 + 0.001*float64(i-j), ReceiverX: 2 + 0.001*float64(i+j), SourceY: 60, ReceiverY: 60}
		h.Set(segy.Field{Byte: 89, Type: segy.Int16}, 2)
		return h
	})))
	// A thousandth of a degree of longitude at 60° is half of 111.2 m.
	if apartM := mustRead(t, s, 0).Place.DistanceM(mustRead(t, s, 1).Place); s.Len() != 3 || math.Abs(apartM-55.6) > 0.1 {
		t.Errorf("%d gathers, %v m apart", s.Len(), apartM)
	}
	_, errXY := s.FindXY(2, 60)
	_, errBins := s.BinMidpoints(t.Context(), 25)
	mentions(t, errXY, "latitude")
	mentions(t, errBins, "latitude")
}

func TestTracesPerEnsembleIsNotTheCountOfTraces(t *testing.T) {
	for name, c := range map[string]struct {
		header func(i, j int) segy.Header
		want   int
	}{
		"gathers":              {func(i, j int) segy.Header { return segy.Header{CDP: i + 1, Offset: float64(j)} }, 3},
		"shots":                {func(i, j int) segy.Header { return segy.Header{Shot: i + 1, CDP: 2*i + j, Offset: float64(j)} }, 3},
		"offsets alone":        {func(_, j int) segy.Header { return segy.Header{Offset: float64(j)} }, 3},
		"a stack":              {func(i, j int) segy.Header { return segy.Header{Shot: i + 1, CDP: 3*i + j} }, 1},
		"a stack with one CDP": {func(int, int) segy.Header { return segy.Header{CDP: 5} }, 1},
		"no numbers":           {func(int, int) segy.Header { return segy.Header{} }, 1},
	} {
		var e Ensembles
		for _, h := range loops(4, 3, 1, func(i, j, _ int) segy.Header { return c.header(i, j) }) {
			e.Add(&h)
		}
		if e.Fold() != c.want {
			t.Errorf("%s: %d, want %d", name, e.Fold(), c.want)
		}
	}
}
