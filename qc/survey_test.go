package qc

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/invert/posterior"
)

func walkOf(places []gather.Place) locationWalk {
	return func(visit func(int, gather.Place)) {
		for i, p := range places {
			visit(i, p)
		}
	}
}

// island returns inlines 100 to 122 in steps of 2 by crosslines 20 to 39, less a corner and a hole.
func island() (places []gather.Place) {
	for i := range 12 {
		for x := range 20 {
			if corner, hole := i+x < 3, i >= 5 && i <= 7 && x >= 14 && x <= 16; !corner && !hole {
				places = append(places, gather.Place{Inline: 100 + 2*i, Crossline: 20 + x})
			}
		}
	}
	return places
}

// cube lays a fixture's traces at some places. Its well stays at the middle trace.
func (f fixture) cube(places []gather.Place) fixture {
	before := f.trace
	f.traces, f.trace = len(places), func(i int, t *posterior.Trace) {
		if t.Place = places[i]; before != nil {
			before(i, t)
		}
	}
	return f
}

func TestEveryLineOfASurveyInAnyOrderHasItsOwnGathersAndHoles(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		places := append(island(), gather.Place{}) // and a blank header
		rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "order"), 0)).Shuffle(len(places), func(i, k int) { places[i], places[k] = places[k], places[i] })
		inline, crossline := 100+2*rapid.IntRange(0, 11).Draw(t, "inline"), rapid.IntRange(20, 39).Draw(t, "crossline")
		g := findGrid(walkOf(places))
		if g == nil {
			t.Fatal("no grid")
		}
		lines := g.lines([]lineName{{inlines, inline}, {crosslines, crossline}}, gridColumns)
		var want [2][]int
		for x := 20; x <= 39; x++ {
			want[0] = append(want[0], slices.Index(places, gather.Place{Inline: inline, Crossline: x}))
		}
		for i := 100; i <= 122; i += 2 {
			want[1] = append(want[1], slices.Index(places, gather.Place{Inline: i, Crossline: crossline}))
		}
		if !slices.Equal(lines[0].Traces, want[0]) || !slices.Equal(lines[1].Traces, want[1]) {
			t.Fatalf("got %v and %v, want %v", lines[0].Traces, lines[1].Traces, want)
		}
	})
}

func TestALargeSurveyGetsABoundedGridAndAWindingLineGetsNone(t *testing.T) {
	g := findGrid(func(visit func(int, gather.Place)) {
		for i := range 200 * 1000 {
			visit(i, gather.Place{Inline: 1 + i/1000, Crossline: 1 + i%1000})
		}
	})
	lines := g.lines([]lineName{g.farthest(inlines, nil)}, gridColumns)
	if len(g.traces) != mapCells*mapCells || slices.Contains(g.traces, noTrace) || lines[0].columns() != gridColumns || lines[0].Count != 1000 {
		t.Errorf("%d cells, and %d columns for %d gathers", len(g.traces), lines[0].columns(), lines[0].Count)
	}
	var winding []gather.Place
	for i := range 3000 {
		winding = append(winding, gather.Place{Inline: 500 + int(40*math.Sin(float64(i)/90)), Crossline: 1 + i/2})
	}
	if g := findGrid(walkOf(winding)); g != nil {
		t.Error("a winding line was taken for a 3-D survey")
	}
}

func TestTheLinesAreThoseAskedForThenThoseThroughWells(t *testing.T) {
	r := fixture{samples: 2}.cube(island()).open(t)
	lines, _, err := r.chooseLines([2][]int{inlines: {106}})
	must(t, err)
	var got []string
	for _, l := range lines {
		got = append(got, l.Name)
		for _, mark := range l.wells {
			got = append(got, "<"+mark.Label+">")
		}
	}
	const want = "Inline 106 <A-1 (+6)> Inline 102 <A-1 (+10)> Inline 112 <A-1> Inline 118 <A-1 (-6)> Crossline 21 <A-1> Crossline 27 Crossline 33 Crossline 37"
	if all := strings.Join(got, " "); all != want {
		t.Errorf("got  %s\nwant %s", all, want)
	}
	if _, _, err := r.chooseLines([2][]int{inlines: {107}}); err == nil || !strings.Contains(err.Error(), "from 100 to 122 in steps of 2") {
		t.Errorf("an inline between two gives %v", err)
	}
}

func TestAMapKeepsTheWorstMisfitAndSlicesWhereTheEarthVaries(t *testing.T) {
	var places []gather.Place // two to a cell
	for i := range 2 * 2 * mapCells {
		places = append(places, gather.Place{Inline: 1 + i%2, Crossline: 1 + i/2})
	}
	r := fixture{samples: 5, trace: func(i int, t *posterior.Trace) {
		copy(t.Properties[0].Mean, []float32{1, 1, 1, float32(i), 1})
		switch i {
		case 21: // inline 2, crossline 11
			t.Misfit = 5
		case 23:
			t.Misfit, t.Status = 9, posterior.Dead
		}
	}}.cube(places).open(t)
	misfits, live := r.worstMisfits(findGrid(r.locations))
	level := r.liveliestLevel(picture{variable: "zp_mean"}, live)
	if slices.Index(misfits, 5) != mapCells+5 || slices.Max(misfits) != 5 || live[mapCells+5] != 21 || level != 3 {
		t.Errorf("the misfit of 5 is in cell %d, which shows trace %d; the slice is of sample %d", slices.Index(misfits, 5), live[mapCells+5], level)
	}
}

func TestSoundingsOnALineStandAtTheirDistancesInAnyOrder(t *testing.T) {
	distancesM := []float64{0, 90, 30}
	r := soundings(3, func(i int, t *posterior.Trace) { t.Place.X, t.Place.Y = 5000-0.6*distancesM[i], 7000+0.8*distancesM[i] }).open(t)
	l := r.soundingLine()
	for atM, want := range map[float64]int{-10: 0, 14: 0, 16: 2, 59: 2, 61: 1, 100: 1} {
		if got := l.Traces[cell(atM, l.axis.Range, l.columns())]; got != want {
			t.Errorf("at %g m stands sounding %d, not %d", atM, got, want)
		}
	}
	if l = soundings(3, nil).open(t).soundingLine(); !slices.Equal(l.Traces, []int{0, 1, 2}) || l.axis.Name(2) != "S2" {
		t.Errorf("with no coordinates the columns are %v", l.Traces)
	}
}
