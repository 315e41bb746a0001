package page

import (
	"bytes"
	"math"
	"slices"
	"strings"
	"testing"
)

func TestAnyAmountOfTextIsCutShortAndSaysSo(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	long := strings.Repeat(`"`, 3*mostLetters) // which HTML writes in five bytes each
	p := Page{Title: long, Findings: []Finding{{Answer: long}}, Sections: []Section{{Panels: []Panel{{List: slices.Repeat([]string{"a warning"}, 100_000)}}}}}
	for range 8 {
		p.Sections[0].Panels = append(p.Sections[0].Panels, Panel{Rows: slices.Repeat([][]string{{long}}, 5000)})
	}
	p.Fit(MostBytes)
	if size, caption := p.Bytes(), p.Sections[0].Panels[0].Caption; size > mostTextBytes+100_000 || caption != "These are the first 200 of 100000 lines." {
		t.Errorf("%d bytes, with the caption %q", size, caption)
	}
}

func TestTheLargestFiguresGiveWayButCanStillBeSaved(t *testing.T) {
	var panels []Panel
	for _, kB := range []int{30, 300, 60, 240} {
		panels = append(panels, Panel{Heading: "../Å <1>", SVG: bytes.Repeat([]byte{'x'}, 1000*kB)})
	}
	p := Page{Sections: []Section{{Heading: "Wells", Panels: panels}}}
	p.Fit(200_000)
	for i, panel := range panels {
		if gone := i%2 == 1; gone != (panel.SVG == nil) || gone != strings.Contains(panel.Caption, "left out") || panel.Best() == nil {
			t.Errorf("figure %d has %d bytes in the page, and the caption %q", i+1, len(panel.SVG), panel.Caption)
		}
	}
	if p.Bytes() > 200_000 || panels[3].File != "04-wells-1" {
		t.Errorf("%d bytes, and a figure named %q", p.Bytes(), panels[3].File)
	}
}

func TestShadesRunFromNothingToThePeak(t *testing.T) {
	if got := Shade([]float64{0, 0.2, 0.6, math.NaN(), 0.2, 0.001, 0}); got != "05f05" {
		t.Errorf("got %q", got)
	}
}
