package horizon

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/formats"
)

func placeAt(i int) gather.Place {
	return gather.Place{CDP: 100 + i, Inline: 7 + i/5, Crossline: 40 + i, X: 450_000 + 25*float64(i), Y: 6_500_000 + 25*float64(i/5)}
}

func readText(t *testing.T, text string) (*Horizon, error) {
	path := filepath.Join(t.TempDir(), "top.txt")
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return Read(Source{Path: path}, formats.Traces{Places: []gather.Place{placeAt(0), placeAt(20), placeAt(40)}, LastMs: 4000})
}

func TestAPlaneIsReadBackBetweenSparsePicksHoweverTheyArePlaced(t *testing.T) {
	plane := func(p gather.Place) float64 { return 1800 + 2*float64(p.Crossline) }
	for header, row := range map[string]func(p gather.Place) string{
		"Inline;Xline;TWT (ms)": func(p gather.Place) string { return fmt.Sprintf("%d;%d;%g", p.Inline, p.Crossline, plane(p)) },
		"cdp,time_s":            func(p gather.Place) string { return fmt.Sprintf("%d,%g", p.CDP, plane(p)/1000) },
		"# no header":           func(p gather.Place) string { return fmt.Sprintf("%.1f %.1f %g", p.X, p.Y, -plane(p)) },
		"# two columns":         func(p gather.Place) string { return fmt.Sprintf("%d %g", p.CDP, plane(p)) },
	} {
		text := header + "\n"
		for i := 0; i <= 40; i += 4 {
			text += row(placeAt(i)) + "\n"
		}
		h, err := readText(t, text)
		if err != nil {
			t.Fatalf("%s: %v", header, err)
		}
		for i := range 41 {
			if got, want := h.TimeMs(placeAt(i)), plane(placeAt(i)); math.Abs(got-want) > 0.3 {
				t.Errorf("%s: gather %d is at %g ms, not %g", header, i, got, want)
			}
		}
	}
}

func TestAHorizonThatCannotServeIsRefusedByCause(t *testing.T) {
	for words, text := range map[string]string{
		"misses the line": "cdp,time_ms\n900,1800\n950,1810\n",
		"a second time":   "cdp,time_ms\n100,1800\n140,1810\n100,1900\n",
		"no picks":        "station,time_ms\n100,1800\n",
	} {
		if _, err := readText(t, text); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("wanted %q, got %v", words, err)
		}
	}
}

func TestTheTreeFindsWhatASearchOfEveryPickFinds(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, axes := range []int{1, 2} {
		p := picks{axes: []*series{{}, {}}[:axes], times: &series{}, lines: &series{}, count: blockSize + 500}
		distinct := map[[2]float64]bool{}
		for i := range p.count {
			for _, axis := range p.axes {
				axis.add(float64(rng.IntN(90)) + 0.1*float64(i/blockSize))
			}
			p.times.add(p.place(i)[0] - p.place(i)[1])
			p.lines.add(float64(i))
			distinct[p.place(i)] = true
		}
		twinned := map[[2]float64]bool{}
		p.arrange(0, p.count, 0, func(i, _ int) { twinned[p.place(i)] = true })
		counts := map[[2]float64]int{}
		for i := range p.count {
			counts[p.place(i)]++
		}
		for at, count := range counts {
			if i := p.find(at); !distinct[at] || twinned[at] != (count > 1) || i < 0 || p.times.at(i) != at[0]-at[1] {
				t.Fatalf("%d axes: the %d picks at %v are found at %d, and as twins: %v", axes, count, at, i, twinned[at])
			}
		}
		for range 20 {
			at := [2]float64{float64(rng.IntN(240))/2 - 15, float64(rng.IntN(240)*(axes-1)) / 2}
			var all []float64
			for other := range distinct {
				dx, dy := other[0]-at[0], other[1]-at[1]
				all = append(all, dx*dx+dy*dy)
			}
			slices.Sort(all)
			reach := all[7] * (1 + 1e-9)
			want := slices.DeleteFunc(all, func(squared float64) bool { return squared > reach })
			var got []float64
			for _, n := range p.nearest(at, math.NaN()) {
				got = append(got, n.squared)
			}
			if slices.Sort(got); !slices.Equal(got, want) {
				t.Fatalf("%d axes, at %v: found %v, not %v", axes, at, got, want)
			}
		}
	}
}
