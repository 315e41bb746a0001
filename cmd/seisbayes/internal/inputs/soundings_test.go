package inputs

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/seisbayes/seisbayes/invert/ves"
)

func TestSoundingsSideBySideBecomeStations(t *testing.T) {
	const shared, own = "1,10,11\n2,20,21\n4,30,31\n8,40,\n", "1,10,1,11\n2,20,2,21\n4,30,4,31\n8,40,,\n"
	for content, names := range map[string][2]string{
		"AB/2,VES 1,VES 2\n" + shared:                         {"VES 1", "VES 2"},
		"AB/2,Rho1 (ohm m),Rho2 (ohm m)\n" + shared:           {"Rho1", "Rho2"},
		"AB/2,North (ohm m),South (ohm m)\n" + shared:         {"North", "South"},
		",North,South\nAB/2,Rho,Rho\n" + shared:               {"North", "South"},
		"North,,South,\nAB/2,Rho,AB/2,Rho\n" + own:            {"North", "South"},
		"AB/2 (m),Rho Apparent,AB/2 (m),Rho Apparent\n" + own: {"t 1", "t 2"},
		"AB/2 (m),Rho,AB/2 (m).1,Rho.1\n" + own:               {"Rho", "Rho.1"},
	} {
		s, err := soundingsOfText(content, "")
		if err != nil || len(s) != 2 || [2]string{s[0].Name, s[1].Name} != names || !slices.Equal(s[0].Rhoa, []float64{10, 20, 30, 40}) ||
			!slices.Equal(s[1].Rhoa, []float64{11, 21, 31}) || !slices.Equal(s[1].Spacing, []float64{1, 2, 4}) {
			t.Errorf("%q: got %v, %v", content, s, err)
		}
	}
	if s, err := soundingsOfText("AB/2,Rho1,Rho2,Rho\n1,9,11,10\n2,19,21,20\n4,29,31,30\n", ""); err != nil || len(s) != 1 || s[0].Rhoa[2] != 30 {
		t.Errorf("repeats and their mean: got %v, %v", s, err)
	}
	if _, err := soundingsOfText("AB/2,Rho,Rho,AB/2,Rho\n1,9,11,1,10\n2,19,21,2,20\n4,29,31,4,30\n", ""); err == nil || !strings.Contains(err.Error(), "side by side") {
		t.Errorf("spacings for only some: got %v", err)
	}
}

func TestBoundsTakeAColumnOfUnits(t *testing.T) {
	const head = "layer,property,min,max,unit\n1,resistivity,5,15,Ohm m\n2,resistivity,5,15,\n1,thickness,10,20,"
	if b, err := boundsOfText(head + "ft"); err != nil || b.Ranges[0][0].Max != 15 || math.Abs(b.Ranges[1][0].Max-6.096) > 1e-9 {
		t.Errorf("got %v, %v", b.Ranges, err)
	}
	table, _ := tableOfText(head + "ms")
	if _, err := parseBounds(table, ves.Properties(), false); err != nil || !table.Close().Has("bounds.unit") {
		t.Errorf("got %v, %v", table.Notices, err)
	}
}
