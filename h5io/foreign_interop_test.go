//go:build interop

package h5io

import (
	"bytes"
	"encoding/binary"
	"math"
	"path/filepath"
	"slices"
	"testing"

	"github.com/seisbayes/seisbayes/segy"
)

func TestInteropAResultThatXarrayRepackedKeepsItsValues(t *testing.T) {
	path := writeSmall(t, 5)
	pythonOn(t, path, `
import sys, xarray
with xarray.open_dataset(sys.argv[1], engine="h5netcdf") as ds:
    assert {"cdp", "inline", "crossline", "cdp_x", "cdp_y"} <= set(ds.thickness_marginal.coords)
    short = dict(dtype="int16", scale_factor=0.25, add_offset=2000.0, _FillValue=-32768)
    rows = dict(zlib=True, shuffle=True)
    ds.to_netcdf(sys.argv[1] + ".nc", engine="h5netcdf", encoding={
        "resistivity_mean": short, "thickness_mean": short, "ess": dict(_FillValue=-9999.0),
        "cdp_x": dict(dtype="int32", scale_factor=0.25, add_offset=435000.0, _FillValue=-1),
        "thickness_marginal": dict(dtype="uint16", scale_factor=0.125, add_offset=-1.0, _FillValue=0, chunksizes=(1, 2, 4), **rows)})
`)
	checkSmall(t, path+".nc", 5)
	copied, err := joined(t, 5, path+".nc")
	must(t, err)
	checkSmall(t, copied, 5)
}

func TestInteropMissingSamplesAreNotWrittenAsAmplitudes(t *testing.T) {
	for _, format := range []segy.Format{segy.IEEE, segy.IBM} {
		path, big := filepath.Join(t.TempDir(), "traces.h5"), binary.BigEndian
		source := slices.Concat(sourceHead(big, format, 4, 0), sourceTrace(big, format, 1, 0, make([]byte, 16)))
		must(t, store(t.Context(), path, source, segy.Options{}, nil))
		pythonOn(t, path, `
import sys, h5py
with h5py.File(sys.argv[1], "r+") as f:
    f["data"][0] = [5, -9999, -999.9, 9.96921e36]
    f["data"].attrs["missing_value"] = [-9999, -999.9]
`)
		file, err := OpenTraces(path)
		must(t, err)
		var back bytes.Buffer
		if _, err = file.Restore(t.Context(), &back, nil); format == segy.IBM {
			refused(t, err, "trace 1: sample 2 is missing")
		} else {
			samples := make([]float32, 4)
			_, err = binary.Decode(back.Bytes()[3840:], big, samples)
			must(t, err)
			same(t, samples, []float64{5, math.NaN(), math.NaN(), math.NaN()})
		}
		must(t, file.Close())
	}
}

func TestInteropAFileMarkedByItsWriterIsInUse(t *testing.T) {
	path := filepath.Join(t.TempDir(), "open.h5")
	pythonOn(t, path, `
import sys, shutil, h5py
with h5py.File(sys.argv[1] + ".held", "w", libver="latest") as f:
    f.flush()
    shutil.copy(sys.argv[1] + ".held", sys.argv[1])
`)
	_, err := Open(path)
	refused(t, err, "is in use", "h5clear")
}

func TestInteropUDUNITSParsesOurUnits(t *testing.T) {
	for unit, inSI := range map[string]string{
		"(m/s)(g/cm³)": "kg m-2 s-1", "(m/s)(g/cm3)": "kg m-2 s-1", "g/cm3": "kg m-3", "ohm m": "V A-1 m", "s/km": "s m-1",
		"m/s": "m s-1", "ms": "s", "Hz": "s-1", "degree": "rad", "dB": "1",
	} {
		path, l := filepath.Join(t.TempDir(), "a.h5"), smallLayout()
		l.Properties[0].Unit = unit
		must(t, write(path, l, 1, smallTrace))
		r, err := Open(path)
		must(t, err)
		stored, _ := r.find("resistivity_mean").Attributes["units"].(string)
		must(t, r.Close())
		if said := run(t, "udunits2", "-A", "-H", stored, "-W", inSI); !slices.Contains([]byte(said), '=') {
			t.Errorf("%s is stored as %q, of which udunits2 says: %s", unit, stored, said)
		}
	}
}
