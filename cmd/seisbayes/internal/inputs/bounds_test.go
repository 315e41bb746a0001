package inputs

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/textfile"
	"github.com/seisbayes/seisbayes/invert/layered"
	"github.com/seisbayes/seisbayes/invert/ves"
)

func tableOfText(text string) (*table.Table, error) {
	decoded, err := textfile.Decode("t.csv", []byte(text))
	if err != nil {
		return nil, err
	}
	return table.Parse(decoded)
}

func boundsOfText(text string) (layered.Bounds, error) {
	t, err := tableOfText(text)
	if err != nil {
		return layered.Bounds{}, err
	}
	return parseBounds(t, ves.Properties(), false)
}

func soundingsOfText(text, array string) ([]ves.Sounding, error) {
	t, err := tableOfText(text)
	if err != nil {
		return nil, err
	}
	return parseSoundings(t, array, true)
}

const someBounds = "layer,property,min,max,step,scale\n1,resistivity,5,15,1,\n2,Resistivity,1,1000,,log\n1,thickness,4,4,0,\n"

func TestBoundsAreReadByLayerAndProperty(t *testing.T) {
	b, err := boundsOfText(someBounds)
	want := [][]layered.Range{{{Min: 5, Max: 15, Step: 1}, {Min: 1, Max: 1000, Log: true}}, {{Min: 4, Max: 4}}}
	if err != nil || !reflect.DeepEqual(b.Ranges, want) {
		t.Errorf("got %v, %v", b.Ranges, err)
	}
}

func TestBadBoundsAreRefusedWithTheirRow(t *testing.T) {
	for row, want := range map[string]string{
		"3,resistivity,9,2,,":     "5: resistivity of layer 3: its min, 9, is above its max",
		"3,resistivity,0,2,,":     "5: resistivity of layer 3: 0 to 2 is unphysical",
		"3,resistivity,1,2,5,":    "5: resistivity of layer 3: its step",
		"3,resistivity,1,9,1,log": "5: resistivity of layer 3: a logarithmic scale",
		"4,resistivity,1,2,,":     "layer 3 of 4 has no resistivity",
		"3,resistivity,1,2,,":     "layer 2 of 3 has no thickness",
		"2,thickness,1,2,,":       "5: layer 2 is the last",
		"1,thickness,1,2,,":       "5: the thickness of layer 1 is on line 4 too",
		"0,thickness,1,2,,":       "5: there is no layer 0",
		"1,depth,1,2,,":           "choose from resistivity, thickness",
	} {
		if _, err := boundsOfText(someBounds + row); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, not %q", row, err, want)
		}
	}
}

func TestASoundingsSpacingsAreReadInEachForm(t *testing.T) {
	for _, c := range []struct {
		header, array string
		wenner        bool
		spacing, mn2  float64
	}{
		{"AB/2 (ft),MN/2 (ft)", "", false, 9.144, 0.6096}, {"AB (m),MN (m)", "", false, 15, 1}, {"a (m),n", "", true, 30, 0},
		{"AB/2,MN/2", Wenner, true, 20, 0}, {"spacing,n", Wenner, true, 30, 0}, {"spacing,n", "", false, 30, 0},
	} {
		got, err := soundingsOfText(c.header+",rhoa\n30,2,10\n60,2,20\n90,2,30\n", c.array)
		if err != nil {
			t.Fatal(err)
		}
		if s := got[0]; s.Wenner != c.wenner || math.Abs(s.Spacing[0]-c.spacing) > 1e-9 || math.Abs(firstGiven(s.MN2)-c.mn2) > 1e-9 {
			t.Errorf("%+v gives %+v", c, s)
		}
	}
}

const someSoundings = "station,ab2_m,mn2_m,rhoa_ohmm,std_ohmm\nA,1,0.2,10,1\nA,2,0.2,11,1\nA,4,0.2,15,1\n"

func TestBadReadingsAreRefusedWithTheirRow(t *testing.T) {
	for row, want := range map[string]string{
		"A,0,0,10,1": "5: a spacing of 0 m", "A,8,9,10,1": "5: MN/2, 9 m", "A,8,,10,1": "5: MN has no value",
		"A,8,1,-3,1": "5: an apparent resistivity of -3", "A,8,1,10,0": "5: its std is 0", "A,8,1,10,": "5: its std is missing",
		"B,8,1,10,1": "at least 3 readings, and this has 1",
	} {
		if _, err := soundingsOfText(someSoundings+row, ""); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, not %q", row, err, want)
		}
	}
}

func FuzzBoundsAndSoundings(f *testing.F) {
	f.Add(someBounds)
	f.Add(someSoundings)
	f.Fuzz(func(t *testing.T, text string) {
		if b, err := boundsOfText(text); err == nil && b.Check() != nil {
			t.Errorf("bounds were read that are refused: %v", b.Check())
		}
		if soundings, err := soundingsOfText(text, ""); err == nil {
			if _, err := ves.Prepare(soundings, ves.ChooseBounds(soundings, 2), ves.Settings{}); err != nil {
				t.Errorf("soundings were read that are refused: %v", err)
			}
		}
	})
}
