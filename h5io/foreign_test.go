package h5io

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/seisbayes/seisbayes/h5io/internal/hdf5"
	"github.com/seisbayes/seisbayes/h5io/internal/netcdf"
	"github.com/seisbayes/seisbayes/internal/atomicfile"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/segy"
)

func TestWhatNetCDFCallsMissingIsNeverANumber(t *testing.T) {
	type attributes = map[string]any
	nan := math.NaN()
	for name, c := range map[string]struct {
		kind         hdf5.Type
		attributes   attributes
		stored, want []float64
	}{
		"a wider missing_value":   {hdf5.Float32, attributes{"missing_value": -999.9}, []float64{-999.9, -999}, []float64{nan, -999}},
		"a missing_value as text": {hdf5.Float64, attributes{"missing_value": "-9999"}, []float64{-9999, 1}, []float64{nan, 1}},
		"a fill":                  {hdf5.Float32, attributes{"_FillValue": float32(-1)}, []float64{-1, 0}, []float64{nan, 0}},
		"a float's default":       {hdf5.Float32, nil, []float64{9.96921e36, 2}, []float64{nan, 2}},
		"a double's default":      {hdf5.Float64, nil, []float64{9.969209968386869e36, 2}, []float64{nan, 2}},
		"an integer's default":    {hdf5.Uint16, nil, []float64{65535, 65534}, []float64{nan, 65534}},
		"a byte has none":         {hdf5.Uint8, nil, []float64{255, 0}, []float64{255, 0}},
		"a valid range":           {hdf5.Float64, attributes{"valid_min": 0.0, "valid_max": 5.0}, []float64{-1, 5, 6}, []float64{nan, 5, nan}},
		"packed to the brim":      {hdf5.Uint16, attributes{"scale_factor": 2.0}, []float64{65535}, []float64{131070}},
		"packed, with a fill": {hdf5.Uint16, attributes{"scale_factor": 0.5, "add_offset": 100.0, "_FillValue": uint16(7)},
			[]float64{7, 14, 0}, []float64{nan, 107, 100}},
	} {
		t.Run(name, func(t *testing.T) {
			path, v := filepath.Join(t.TempDir(), "a.h5"), variable("v", "1", "", posterior.Dim{Name: "n", Size: len(c.stored)})
			v.Values = c.stored
			out, err := createOutput(path, noiseFormat, []netcdf.Definition{{Variable: v, Type: c.kind, Attributes: c.attributes}}, Options{})
			must(t, err)
			must(t, out.commit())
			var in input
			must(t, in.open(path, noiseFormat, func() error { return nil }))
			got, err := in.Read("v", 0, len(c.stored))
			must(t, errors.Join(err, in.Close()))
			same(t, got, c.want)
		})
	}
}

func TestNoiseWithAMissingValueIsRefused(t *testing.T) {
	path, noise := filepath.Join(t.TempDir(), "noise.h5"), storedNoise()
	noise.Across[1][1] = 9.969209968386869e36
	must(t, WriteNoise(path, noise, "degree", nil, Options{}))
	_, _, err := ReadNoise(path)
	refused(t, err, "value 4 of its covariance is missing")
}

func TestASourcesOwnSampleMayEqualTheDefaultFill(t *testing.T) {
	path, big := filepath.Join(t.TempDir(), "traces.h5"), binary.BigEndian
	source := slices.Concat(sourceHead(big, segy.IEEE, 2, 0), sourceTrace(big, segy.IEEE, 1, 0, []byte("\x7c\xf0\x00\x00\x3f\x80\x00\x00")))
	must(t, store(t.Context(), path, source, segy.Options{}, nil))
	checkRestores(t.Context(), t, path, source)
}

func TestUnitsAreStoredForUDUNITSAndReadAsTheyWereGiven(t *testing.T) {
	for given, stored := range map[string]string{"dB": "0.1 lg(re 1)", "(m/s)(g/cm³)": "(m/s)(g/cm3)", "ohm m": "ohm m"} {
		path, l := filepath.Join(t.TempDir(), "a.h5"), smallLayout()
		l.Properties[0].Unit = given
		must(t, write(path, l, 1, smallTrace))
		r, err := Open(path)
		must(t, err)
		same(t, []any{r.Layout().Properties[0].Unit, r.find("resistivity_p10").Attributes["units"]}, []any{given, stored})
		same(t, r.find("rhat").Attributes["coordinates"], "cdp inline crossline cdp_x cdp_y")
		must(t, r.Close())
	}
}

func TestAFileThatIsHeldIsReadOrSaidToBeInUse(t *testing.T) {
	path := writeSmall(t, 3)
	whole, err := os.ReadFile(path)
	must(t, err)
	holder, err := os.OpenFile(path, os.O_RDWR, 0)
	must(t, err)
	if err := atomicfile.Lock(holder); err != nil || !atomicfile.Held(path) {
		t.Skipf("there are no locks here: %v", errors.Join(err, holder.Close()))
	}
	checkSmall(t, path, 3)
	for _, half := range [][]byte{nil, whole[:len(whole)/2], bytes.ReplaceAll(whole, []byte("OHDR"), []byte("    "))} {
		must(t, os.WriteFile(path, half, 0o600))
		_, err = Open(path)
		refused(t, err, "is in use by another program")
	}
	must(t, holder.Close())
	_, err = Open(path)
	refused(t, err, "damaged")
}
