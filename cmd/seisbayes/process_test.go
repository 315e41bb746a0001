package main

import (
	"errors"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/process"
	"github.com/seisbayes/seisbayes/internal/atomicfile"
	"github.com/seisbayes/seisbayes/segy"
)

// shotLine is an off-end line with a shot at every station, and stations 50 m apart on a line that runs north-east.
type shotLine struct {
	shots, channels, samples int
	startMs                  float64
	edit                     func(h *segy.Header) // may be nil
	// record fills a trace. Stations count from 0, and the CDP is the sum of the two.
	record func(trace []float32, source, receiver int)
}

const shotLineIntervalMs = 4

func (l shotLine) write(tb testing.TB, path string) {
	tb.Helper()
	err := atomicfile.Write(path, true, func(file io.Writer) error {
		w, err := segy.NewWriter(file, segy.WriterOptions{Samples: l.samples, IntervalMs: shotLineIntervalMs, Fold: l.channels, Text: []string{"LINE 7"}})
		for i := 0; i < l.shots*l.channels && err == nil; i++ {
			source, channel := i/l.channels, i%l.channels+1
			s, r := float64(source), float64(source+channel)
			h := segy.Header{Shot: source + 1, Channel: channel, CDP: 2*source + channel, Offset: 50 * (r - s), DelayMs: l.startMs,
				SourceX: 1000 + 40*s, SourceY: 5000 + 30*s, ReceiverX: 1000 + 40*r, ReceiverY: 5000 + 30*r, ReceiverElevation: 100 + r}
			h.Set(process.HeaderField("year"), 1985)
			if l.edit != nil {
				l.edit(&h)
			}
			trace := make([]float32, l.samples)
			l.record(trace, source, source+channel)
			err = w.Write(&h, trace)
		}
		if err != nil {
			return err
		}
		return w.Flush()
	})
	if err != nil {
		tb.Fatal(err)
	}
}

// addArrival adds a Ricker wavelet of 25 Hz to a trace of the line.
func (l shotLine) addArrival(trace []float32, timeMs, amplitude float64) {
	centre := int((timeMs - l.startMs) / shotLineIntervalMs)
	for i := max(0, centre-12); i < min(len(trace), centre+14); i++ {
		a := math.Pi * 0.025 * (l.startMs + shotLineIntervalMs*float64(i) - timeMs)
		trace[i] += float32(amplitude * (1 - 2*a*a) * math.Exp(-a*a))
	}
}

// oneReflector has an amplitude of 1 − 2 sin²θ at 600 ms, under a velocity of 2000 m/s + 10 m/s for each CDP.
func oneReflector(edit func(*segy.Header)) shotLine {
	l := shotLine{shots: 10, channels: 16, samples: 120, startMs: 400, edit: edit}
	l.record = func(trace []float32, source, receiver int) {
		acrossMs := 50_000 * float64(receiver-source) / float64(2000+10*(source+receiver))
		timeMs := math.Hypot(600, acrossMs)
		l.addArrival(trace, timeMs, 1-2*math.Pow(acrossMs/timeMs, 2))
	}
	return l
}

const (
	oneReflectorVelocities = "cdp,time_ms,vrms\n0,600,2000\n100,600,3000\n"
	oneReflectorSample     = 50
)

func putText(tb testing.TB, path, text string) {
	tb.Helper()
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		tb.Fatal(err)
	}
}

func processed(tb testing.TB, lines ...string) {
	tb.Helper()
	for _, line := range lines {
		if err := execute(tb.Context(), strings.Fields("seisbayes "+line)); err != nil {
			tb.Fatalf("%s: %v", line, err)
		}
	}
}

func headersAndTraces(t *testing.T, path string) (headers []segy.Header, traces [][]float32) {
	t.Helper()
	r, err := segy.Open(path, segy.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = r.Close() }()
	for {
		trace, err := r.Next()
		if errors.Is(err, io.EOF) {
			return headers, traces
		} else if err != nil {
			t.Fatal(err)
		}
		headers, traces = append(headers, trace.Header()), append(traces, trace.Samples(nil))
	}
}

func TestShotsAreFlattenedStackedAndTurnedToAnglesWithTheirHeaders(t *testing.T) {
	t.Chdir(t.TempDir())
	oneReflector(nil).write(t, "shots.sgy")
	putText(t, "v.csv", oneReflectorVelocities)
	processed(t, "nmo shots.sgy --velocity v.csv -o flat.su", "stack flat.su -o stack.sgy",
		"angles flat.su --velocity v.csv --angles 7.5:52.5:15 -o angles.sgy")

	before, _ := headersAndTraces(t, "shots.sgy")
	after, flat := headersAndTraces(t, "flat.su")
	sums, folds := map[int]float32{}, map[int]int{}
	for i, h := range before {
		if !slices.Equal(h.Standard[:180], after[i].Standard[:180]) {
			t.Fatalf("the header of trace %d has changed", i+1)
		}
		if peak := slices.Index(flat[i], slices.Max(flat[i])); peak != oneReflectorSample {
			t.Fatalf("trace %d peaks at sample %d", i+1, peak)
		}
		sums[h.CDP] += flat[i][oneReflectorSample]
		folds[h.CDP]++
	}
	headers, stack := headersAndTraces(t, "stack.sgy")
	for i, h := range headers {
		if len(headers) != 34 || h.CDP != i+1 || h.CDPX != float64(1000+20*h.CDP) || h.Get(process.HeaderField("horizontal_stack")) != folds[h.CDP] ||
			math.Abs(float64(stack[i][oneReflectorSample]-sums[h.CDP]/float32(folds[h.CDP]))) > 1e-6 {
			t.Fatalf("stacked trace %d of %d holds %g under %+v", i+1, len(headers), stack[i][oneReflectorSample], h)
		}
	}
	headers, angles := headersAndTraces(t, "angles.sgy")
	for a, want := range []float64{math.Cos(math.Pi / 12), math.Cos(math.Pi / 4), 0, 0} { // 1 − 2 sin²θ = cos 2θ
		h, got := headers[15*4+a], float64(angles[15*4+a][oneReflectorSample])
		if h.CDP != 16 || h.Offset != 7.5+15*float64(a) || h.Get(process.HeaderField("year")) != 1985 || math.Abs(got-want) > 0.002*want {
			t.Errorf("CDP %d at %g° holds %g, want %g", h.CDP, h.Offset, got, want)
		}
	}
}

func TestCoordinatesStandInForCDPsAndOffsetsOnAnyNumberOfCores(t *testing.T) {
	t.Chdir(t.TempDir())
	oneReflector(nil).write(t, "full.sgy")
	oneReflector(func(h *segy.Header) { h.CDP, h.Offset = 0, 0 }).write(t, "bare.sgy")
	putText(t, "v.csv", oneReflectorVelocities)
	processed(t, "nmo full.sgy --velocity v.csv --group-by cdp --workers 1 -o a.sgy",
		"nmo bare.sgy --velocity v.csv --bin 25 --offsets-from-coordinates --workers 3 -o b.sgy")
	wantHeaders, want := headersAndTraces(t, "a.sgy")
	headers, got := headersAndTraces(t, "b.sgy")
	if len(got) != 160 || !slices.EqualFunc(got, want, slices.Equal) || !slices.EqualFunc(headers, wantHeaders, func(a, b segy.Header) bool {
		return a.CDP == b.CDP && a.Offset == b.Offset && math.Hypot(a.CDPX-b.CDPX, a.CDPY-b.CDPY) < 0.02
	}) {
		t.Error("the binned line differs from the numbered one")
	}
}

func TestProcessingRefusesBadInputWithTheCauseAndTheCure(t *testing.T) {
	t.Chdir(t.TempDir())
	oneReflector(nil).write(t, "good.sgy")
	oneReflector(func(h *segy.Header) { h.CDP = 0 }).write(t, "no-cdp.sgy")
	oneReflector(func(h *segy.Header) { h.Offset = 0 }).write(t, "no-offset.sgy")
	oneReflector(func(h *segy.Header) { *h = segy.Header{CDP: h.CDP} }).write(t, "bare.sgy")
	oneReflector(func(h *segy.Header) { h.ReceiverY += 500 * float64(h.Channel%4) }).write(t, "3d.sgy")
	for name, text := range map[string]string{
		"v": oneReflectorVelocities, "falls": "cdp,time_ms,vrms\n5,500,3000\n5,600,2000\n", "twice": "time_ms,vrms\n500,2000\n500,2100\n",
		"zero": "time_ms,vrms\n500,2000\n600,0\n", "seconds": "time_ms,vrms\n0.5,2000\n1.5,2100\n", "plain": "500,2000,2000\n600,2100,2540\n",
		"grid": "inline,crossline,time_ms,vrms\n1,1,500,2000\n2,1,500,2100\n",
	} {
		putText(t, name+".csv", text)
	}
	processed(t, "angles good.sgy --velocity v.csv --angles 10:20:10 -o angles.sgy")
	for line, want := range map[string][2]string{
		"nmo good.sgy":                                             {"give --velocity", "time_ms and vrms"},
		"nmo no-offset.sgy --velocity v.csv":                       {"has no offsets", "--offsets-from-coordinates"},
		"angles bare.sgy --velocity v.csv":                         {"has no offsets", "--header-byte offset=BYTE"},
		"nmo bare.sgy --velocity v.csv --offsets-from-coordinates": {"no source and receiver coordinates", "--header-byte"},
		"nmo no-cdp.sgy --velocity v.csv":                          {"has no CDP numbers", "--bin"},
		"stack no-cdp.sgy":                                         {"has no CDP numbers", "--bin"},
		"stack bare.sgy --bin 25":                                  {"no midpoints", "--header-byte"},
		"stack 3d.sgy --bin 25":                                    {"2-D lines", "number the bins"},
		"angles angles.sgy --velocity v.csv":                       {"marked with its angle", "--offset-holds"},
		"angles good.sgy --velocity falls.csv":                     {"falls.csv: CDP 5: the rms velocity falls", "above 2739 m/s"},
		"angles good.sgy --velocity v.csv --angles 0:90:10":        {"not angles of incidence", "below 90"},
		"nmo good.sgy --velocity twice.csv":                        {"500 ms has two velocities", "keep one"},
		"nmo good.sgy --velocity zero.csv":                         {"line 3", "0 m/s is no seismic velocity"},
		"nmo good.sgy --velocity seconds.csv":                      {"end at 1.5 ms", "time_s"},
		"nmo good.sgy --velocity plain.csv":                        {"no header", "cdp,time_ms,vrms"},
		"nmo good.sgy --velocity grid.csv":                         {"by inline and crossline", "by cdp"},
		"nmo good.sgy --velocity v.csv --stretch-mute 1.5":         {"nearly everything", "percentage"},
	} {
		err := execute(t.Context(), strings.Fields("seisbayes "+line+" -o out.sgy"))
		if err == nil || !strings.Contains(err.Error(), want[0]) || !strings.Contains(err.Error(), want[1]) {
			t.Errorf("%s: got %v, want %q", line, err, want)
		}
		if os.Remove("out.sgy") == nil {
			t.Errorf("%s: left an output", line)
		}
	}
}
