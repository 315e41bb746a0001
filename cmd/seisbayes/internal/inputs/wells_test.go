package inputs

import (
	"bytes"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/survey"
	"github.com/seisbayes/seisbayes/invert/prestack"
	"github.com/seisbayes/seisbayes/segy"
	"github.com/seisbayes/seisbayes/well"
)

// cube has 21 by 21 bins of 25 m, whose samples hold 1000 + east + 2 north in m. The bin east of the middle one is dead.
func cube(t *testing.T) (j *Gathers, middle prestack.Well) {
	var file bytes.Buffer
	w, err := segy.NewWriter(&file, segy.WriterOptions{Samples: 100, IntervalMs: 4})
	for i := 0; i < 21*21 && err == nil; i++ {
		eastM, northM := 25*float64(i%21), 25*float64(i/21)
		value := float32(1000 + eastM + 2*northM)
		if i == 221 {
			value = 0
		}
		err = w.Write(&segy.Header{CDP: i + 1, Inline: 1 + i/21, Crossline: 1 + i%21, CDPX: 5e5 + eastM, CDPY: 6e6 + northM}, slices.Repeat([]float32{value}, 100))
	}
	path := filepath.Join(t.TempDir(), "cube.sgy")
	if err := errors.Join(err, w.Flush(), os.WriteFile(path, file.Bytes(), 0o666)); err != nil {
		t.Fatal(err)
	}
	s, err := survey.Open(t.Context(), []survey.Input{{Path: path}}, survey.Options{})
	if err != nil {
		t.Fatal(err)
	}
	j = &Gathers{Part: &Part{survey: s, Count: s.Len(), runs: []partRun{{}}}, sites: map[*gather.Gather]site{}, open: []*survey.Survey{s}}
	t.Cleanup(j.Close)
	middle.Logs = &well.Well{TimeMs: []float64{0, 396}, Vp: []float64{2000, 2000}}
	if middle.Gather, err = s.Read(220); err != nil {
		t.Fatal(err)
	}
	return j, middle
}

func TestAPathTakesTheNearestLiveGathersAndFadesBetweenThem(t *testing.T) {
	j, w := cube(t)
	var c course
	for i := range 100 {
		c = append(c, point{2 * float64(i-50), 0.5 * float64(i-50)})
	}
	paths, err := c.follow(j.survey, []*gather.Gather{w.Gather})
	if err != nil {
		t.Fatal(err)
	}
	trace := paths[0].gather.Traces[0]
	for i, at := range c {
		if want := 1750 + at[0] + 2*at[1]; math.Abs(float64(trace[i])-want) > 50 {
			t.Errorf("sample %d holds %g, where the hole is at %g", i, trace[i], want)
		}
	}
	if first := trace[:12]; trace[50] != 1750 || len(slices.Compact(slices.Clone(first))) < 4 || !slices.IsSorted(first) {
		t.Errorf("no smooth fade in %v", trace)
	}
}

func TestASearchSpreadsAtMost24LiveGathersOverItsRadius(t *testing.T) {
	j, w := cube(t)
	for radiusM, want := range map[float64]int{25: 3, 50: 11, 200: 24} {
		j.o.SearchM, w.Nearby = radiusM, nil
		if err := j.surround(&w, 220); err != nil || len(*w.Nearby) != want {
			t.Fatalf("%d gathers within %g m: %v", len(*w.Nearby), radiusM, err)
		}
		for k, n := range *w.Nearby {
			crowded := slices.ContainsFunc((*w.Nearby)[:k], func(other prestack.Neighbour) bool { return other.Gather.Place.DistanceM(n.Gather.Place) < radiusM/4 })
			if at := n.Gather.Place; crowded || at.DistanceM(w.Gather.Place) > radiusM || n.Trace != at.CDP-1 || n.Trace == 221 {
				t.Errorf("within %g m: %v as trace %d", radiusM, at, n.Trace)
			}
		}
	}
}

func TestFlanksStopAtTheEndOfTheLine(t *testing.T) {
	j, w := cube(t)
	j.sites[w.Gather] = site{index: 22}
	gathers, err := j.flanks(w, 3)
	cdps := make([]int, len(gathers))
	for k, g := range gathers {
		if g != nil {
			cdps[k] = g.Place.CDP
		}
	}
	if err != nil || !slices.Equal(cdps, []int{0, 0, 22, 24, 25, 26}) {
		t.Errorf("got %v, %v", cdps, err)
	}
}

func TestTablesOfWellsGetSafeNamesOfTheirOwn(t *testing.T) {
	var j Gathers
	for _, name := range []string{"15/9-19 A", "15_9-19 a", "../..", "", "Å,\x00:1"} {
		j.Wells = append(j.Wells, prestack.Well{Logs: &well.Well{Name: name, DepthM: []float64{0}}})
	}
	j.Wells = append(j.Wells, prestack.Well{Logs: &well.Well{Name: "in time"}})
	want := []string{"time-depth-15_9-19_A.csv", "time-depth-15_9-19_a-2.csv", "time-depth.csv", "time-depth-4.csv", "time-depth-Å_1.csv", ""}
	if got := j.TimeDepthNames(); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}
