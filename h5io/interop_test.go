//go:build interop

package h5io

import (
	"os/exec"
	"strings"
	"testing"
)

// python runs a script in the first Python that has the readers, with the path of a result as its argument.
func python(t *testing.T, script string) { pythonOn(t, writeSmall(t, 40), script) }

func pythonOn(t *testing.T, path, script string) {
	for _, name := range []string{"python3", "/usr/bin/python3"} {
		if exec.CommandContext(t.Context(), name, "-c", "import h5py, h5netcdf, xarray").Run() == nil {
			run(t, name, "-c", script, path)
			return
		}
	}
	t.Fatal("no python3 has h5py, h5netcdf and xarray; install python3-h5py, python3-h5netcdf and python3-xarray")
}

func run(t *testing.T, name string, args ...string) string {
	output, err := exec.CommandContext(t.Context(), name, args...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", name, err, output)
	}
	return strings.Join(strings.Fields(string(output)), " ")
}

func TestInteropNcdumpReadsAResult(t *testing.T) {
	output := run(t, "ncdump", "-s", writeSmall(t, 40))
	for _, want := range []string{
		`:_Format = "netCDF-4"`, "trace = 40 ;", `:format = "seisbayes-posterior"`, ":complete = 1LL",
		"ushort thickness_marginal(trace, layer, bin)", "double thickness_edges(layer, edge)",
		"float thickness_realization(trace, realization, layer)", "double covariance(trace, parameter, parameter2)",
		`resistivity_mean:units = "ohm m"`, `resistivity_mean:_Shuffle = "true"`,
		"thickness_marginal = 4096, 16384, 12288, 0, _, _, _, _,", "39050, 39051 ;", `parameter = "resistivity 1",`,
	} {
		if !strings.Contains(output, want) {
			t.Errorf("ncdump's output lacks %q", want)
		}
	}
}

func TestInteropH5pyReadsAResult(t *testing.T) {
	python(t, `
import sys, h5py, numpy as np
with h5py.File(sys.argv[1]) as f:
    assert (f.attrs["format"], f.attrs["format_version"], f.attrs["complete"]) == ("seisbayes-posterior", 1, 1)
    assert f.attrs["input"] == "Bl\u00e5b\u00e6r.csv" and f.attrs["seed"] == 2**62 + 1
    for k, field in enumerate("mean std p10 p50 p90 map prior_mean".split()):
        assert np.array_equal(f["resistivity_" + field], 1000 * np.arange(40)[:, None] + 10 * k + np.arange(2)), field
    assert np.array_equal(f["cdp_x"], 435000.25 + 12.5 * np.arange(40)) and f["evaluations"][39] == 2**40 + 39
    marginal = f["resistivity_marginal"]
    assert np.array_equal(marginal[38] * marginal.attrs["scale_factor"], [[0.125, 0.5, 0.375, 0], [0, 0, 1, 0]])
    assert [d[0].name for d in marginal.dims] == ["/trace", "/layer", "/bin"]
    for d in f.values():
        pipeline = d.id.get_create_plist()
        filters = [pipeline.get_filter(i)[0] for i in range(pipeline.get_nfilters())]
        assert filters == ([h5py.h5z.FILTER_SHUFFLE, h5py.h5z.FILTER_DEFLATE] if d.chunks else []), d.name
`)
}

func TestInteropXarrayReadsAResult(t *testing.T) {
	python(t, `
import sys, xarray, numpy as np
with xarray.open_dataset(sys.argv[1], engine="h5netcdf") as ds:
    assert set(ds.coords) == {"layer", "lag", "parameter", "parameter2", "cdp", "inline", "crossline", "cdp_x", "cdp_y"}, ds.coords
    assert all("units" in v.attrs and "long_name" in v.attrs for v in ds.variables.values())
    assert ds.thickness_realization.dims == ("trace", "realization", "layer")
    assert ds.thickness_realization.sel(layer=2)[35, 2] == 35175
    assert (ds.resistivity_marginal.sum("bin") == 1).all() and ds.thickness_marginal.sel(layer=2).isnull().all()
    assert ds.covariance.sel(parameter="resistivity 2", parameter2="thickness 1")[7] == 12
    assert list(ds.well_name.values) == ["\u00c5-1 <b>", ""] and ds["shift"] == 12
    assert np.array_equal(ds.status, np.arange(40) % 3) and ds.ess.isnull().all()
`)
}

func TestInteropAResultThatAnotherProgramChunkedOtherwiseIsStillCopied(t *testing.T) {
	path := writeSmall(t, 5)
	run(t, "h5repack", "-f", "GZIP=4", path, path+".repacked")
	copied, err := joined(t, 5, path+".repacked")
	must(t, err)
	checkSmall(t, copied, 5)
}

func TestInteropALargeSeedIsUnsigned(t *testing.T) {
	path := writeSeeds(t)
	if output := run(t, "ncdump", "-h", path); !strings.Contains(output, ":seed = 18446744073709551614ULL") {
		t.Errorf("ncdump gives %s", output)
	}
	pythonOn(t, path, `
import sys, h5py
with h5py.File(sys.argv[1]) as f:
    assert int(f.attrs["seed"]) == 2**64 - 2 and f.attrs["fits"].dtype == "int64"
`)
}
