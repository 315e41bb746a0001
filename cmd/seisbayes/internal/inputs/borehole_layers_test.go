package inputs

import (
	"reflect"
	"strings"
	"testing"

	"github.com/seisbayes/seisbayes/invert/layered"
	"github.com/seisbayes/seisbayes/invert/vsp"
)

const someLayers = "layer,property,min,max\n1,slowness,0.4,0.6\n2,Slowness,0.3,0.5\n3,slowness,0.3,0.3\n" +
	"2,reflectivity,-0.1,0.1\n3,reflectivity,0,0.2\n1,thickness,300,300\n2,thickness,25,25\n"

func layersOfText(text string) (vsp.Layers, error) {
	t, err := tableOfText(text)
	if err != nil {
		return vsp.Layers{}, err
	}
	return parseLayers(t, false)
}

func TestThicknessesOfAVSPsLayersBecomeInterfaces(t *testing.T) {
	layers, err := layersOfText(someLayers)
	want := [][]layered.Range{{{Min: 0.4, Max: 0.6}, {Min: 0.3, Max: 0.5}, {Min: 0.3, Max: 0.3}}, {{}, {Min: -0.1, Max: 0.1}, {Max: 0.2}}}
	if err != nil || layers.Check() != nil || !reflect.DeepEqual(layers.Ranges, want) || !reflect.DeepEqual(layers.InterfacesM, []float64{300, 325}) {
		t.Errorf("got %v, %v", layers, err)
	}
}

func TestBadLayersOfAVSPAreRefusedByLine(t *testing.T) {
	for row, want := range map[string]string{
		"1,zp,4000,5000":         "both reflectivity and zp",
		"1,reflectivity,0,0.1":   "no interface",
		"3,thickness,10,20":      "cannot be inverted",
		"3,thickness,10,10":      "half-space",
		"1,vp,2000,3000":         "choose from slowness",
		"4,slowness,2000,3000":   "unphysical",
		"2,reflectivity,0.1,0.1": "line 5 too",
	} {
		if _, err := layersOfText(someLayers + row); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "9") {
			t.Errorf("%s: got %v, want %q", row, err, want)
		}
	}
}

func FuzzLayersOfAVSP(f *testing.F) {
	f.Add(someLayers)
	f.Fuzz(func(t *testing.T, text string) {
		if layers, err := layersOfText(text); err == nil && layers.InterfacesM != nil && layers.Check() != nil {
			t.Errorf("accepted, though %v", layers.Check())
		}
	})
}
