//go:build interop

package h5io

import (
	"strings"
	"testing"
)

func TestNcdumpReadsTraces(t *testing.T) {
	output := run(t, "ncdump", "-s", storeAwkward(t))
	for _, want := range []string{
		`:_Format = "netCDF-4"`, `:format = "seisbayes-traces"`, "float data(trace, time)", "int64 inline(trace)",
		"ubyte raw_header(trace, header_byte)", "data = 1, 0, -118.625, 2, 0.5, NaNf ;", "delay = 100, 104 ;",
	} {
		if !strings.Contains(output, want) {
			t.Errorf("ncdump's output lacks %q", want)
		}
	}
}

func TestH5pyAndXarrayReadTraces(t *testing.T) {
	pythonOn(t, storeAwkward(t), `
import sys, h5py, xarray, numpy as np
with h5py.File(sys.argv[1]) as f:
    assert np.array_equal(f["data"], [[1, 0, -118.625], [2, 0.5, np.nan]], equal_nan=True)
    assert f["raw_head"][:8].tobytes() == b"C a line" and "add the variable delay" in f.attrs["warnings"]
with xarray.open_dataset(sys.argv[1], engine="h5netcdf") as ds:
    assert ds["data"].dims == ("trace", "time") and ds.cdp_x.units == "m" and ds.cdp_x[0] == 435000.25
    assert set(ds["data"].coords) == {"time", "cdp", "inline", "crossline", "cdp_x", "cdp_y"}
    assert np.array_equal(ds.delay + ds.time, [[100, 102, 104], [104, 106, 108]])
    assert ds["data"].isel(trace=ds.cdp == 2).sel(time=2) == 0.5
`)
}
