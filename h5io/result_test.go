package h5io

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"golang.org/x/sync/errgroup"
	"pgregory.net/rapid"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/h5io/internal/hdf5"
	"github.com/seisbayes/seisbayes/invert/posterior"
)

func TestAStoredResultOfFormatVersion1Opens(t *testing.T) {
	checkSmall(t, "../testdata/results/posterior-v1.h5", smallTraces)
}

func randomLayout(t *rapid.T) *posterior.Layout {
	n := rapid.IntRange(1, 5).Draw(t, "samples")
	l := &posterior.Layout{
		Kind: "prestack", Vertical: posterior.Axis{Name: "time", Unit: "ms", Values: ramp(n, 1000)},
		Bins: rapid.IntRange(0, 5).Draw(t, "bins"), Realizations: rapid.IntRange(0, 2).Draw(t, "realizations"),
	}
	text := rapid.StringMatching(`[^\x00]{0,8}`)
	l.Attributes = map[string]any{"s": text.Draw(t, "s"), "i": rapid.Int64().Draw(t, "i"), "f": rapid.Float64().Draw(t, "f")}
	l.Parameters = rapid.SliceOfN(text, 0, 3).Draw(t, "parameters")
	for p := range rapid.IntRange(1, 2).Draw(t, "properties") {
		property := posterior.Property{Name: fmt.Sprint("p", p), Unit: text.Draw(t, "unit"), Title: text.Draw(t, "title")}
		if l.Bins > 0 {
			property.Edges = ramp(n*(l.Bins+1), float64(p))
		}
		l.Properties = append(l.Properties, property)
	}
	k := posterior.Dim{Name: "k", Size: rapid.IntRange(0, 3).Draw(t, "k")}
	l.Extras = []posterior.Variable{{Name: "whole", Dims: []posterior.Dim{k}, Values: ramp(k.Size, 1)}}
	l.TraceExtras = []posterior.Variable{{Name: "each", Dims: []posterior.Dim{k, verticalDim(l)}}}
	return l
}

// randomTrace holds any bit patterns, and probabilities that packing keeps exactly.
func randomTrace(l *posterior.Layout, i int) *posterior.Trace {
	random, t := rand.New(rand.NewPCG(1, uint64(i))), l.NewTrace()
	t.Place = gather.Place{CDP: int(random.Int32()), Inline: -i, Crossline: i, X: random.Float64(), Y: random.Float64()}
	t.RHat, t.ESS, t.Misfit = random.Float64(), random.Float64(), random.Float64()
	t.Covariance, t.Correlation = ramp(len(t.Covariance), random.Float64()), ramp(len(t.Covariance), random.Float64())
	for _, s := range t.Properties {
		for _, field := range append(t.Extras, s.Mean, s.Std, s.P10, s.P50, s.P90, s.Best, s.PriorMean, s.Realizations) {
			for k := range field {
				field[k] = math.Float32frombits(random.Uint32())
			}
		}
		for k := range s.Marginal {
			s.Marginal[k] = float32(random.IntN(certainty+1)) / certainty
		}
	}
	return t
}

func TestAnyResultIsReadAsItWasWritten(t *testing.T) {
	if testing.Short() {
		t.Skip("writes a hundred files")
	}
	path := filepath.Join(t.TempDir(), "any.h5")
	rapid.Check(t, func(t *rapid.T) {
		l, traces := randomLayout(t), rapid.IntRange(0, 2).Draw(t, "traces")
		must(t, write(path, l, traces, randomTrace))
		r, err := Open(path)
		must(t, err)
		defer func() { must(t, r.Close()) }()
		same(t, r.Layout(), l)
		same(t, r.Len(), traces)
		for i := range traces {
			got, err := r.Trace(i)
			must(t, err)
			same(t, got, randomTrace(l, i))
		}
	})
}

func TestRowsKeepTheirOrderAcrossChunksWhenPackedByManyWorkers(t *testing.T) {
	const traces = scalarRows + sectionRows + 5
	path := filepath.Join(t.TempDir(), "line.h5")
	l := &posterior.Layout{
		Vertical:   posterior.Axis{Name: "time", Values: ramp(2, 0)},
		Properties: []posterior.Property{{Name: "zp"}},
	}
	w, err := Create(path, l, traces, Options{})
	must(t, err)
	defer w.Discard()
	packed := make([]*Packed, traces)
	var workers errgroup.Group
	workers.SetLimit(4)
	for i := range packed {
		workers.Go(func() (err error) {
			packed[i], err = w.Pack(randomTrace(l, i))
			return err
		})
	}
	must(t, workers.Wait())
	for _, p := range packed {
		must(t, w.Append(&Packed{Bytes: p.Bytes}))
	}
	must(t, w.Commit())

	r, err := Open(path)
	must(t, err)
	defer func() { must(t, r.Close()) }()
	places, err := r.Places(3, traces-3)
	must(t, err)
	best, err := r.Read("zp_map", 3, traces-3)
	must(t, err)
	for i := range traces - 3 {
		want := randomTrace(l, i+3)
		same(t, places[i], want.Place)
		same(t, []float32{float32(best[2*i]), float32(best[2*i+1])}, want.Properties[0].Best)
	}
}

func TestReadUnpacksAndRefusesWhatIsNotThere(t *testing.T) {
	r, err := Open(writeSmall(t, smallTraces))
	must(t, err)
	for name, want := range map[string]string{"thickness_marginal": "[0.125 0.5 0.375 0 NaN NaN NaN NaN]", "wavelet": "[-2 -1 0]", "shift": "[12]"} {
		got, err := r.Read(name, 0, 1)
		must(t, err)
		same(t, got, want)
	}
	same(t, r.Variables()[6], variable("resistivity_mean", "ohm m", "Resistivity, posterior mean",
		posterior.Dim{Name: "trace", Size: 3}, posterior.Dim{Name: "layer", Size: 2}))
	_, err = r.Read("trace", 0, 1)
	refused(t, err, `no variable "trace"`, "thickness_p90")
	_, err = r.Read("well_name", 0, 1)
	refused(t, err, "holds text")
	_, err = r.Places(2, 2)
	refused(t, err, "rows 1 to 3, not 3 to 4")
	_, err = r.Trace(3)
	refused(t, err, "no trace 4")
	must(t, r.Close())
	must(t, r.Close())
	_, err = r.Trace(0)
	refused(t, err, "small.h5")
}

func TestOpenRefusesByCause(t *testing.T) {
	folder := t.TempDir()
	whole, err := os.ReadFile(writeSmall(t, 1))
	must(t, err)
	ours := func(version, complete int64) map[string]any {
		return map[string]any{"format": PosteriorFormat, "format_version": version, "complete": complete}
	}
	for name, c := range map[string]struct {
		content       any
		format, cause string
	}{
		"empty":      {[]byte{}, "", "not an HDF5 file"},
		"segy":       {make([]byte, 3600), "", "not an HDF5 file"},
		"cut":        {whole[:len(whole)/2], "", "cut short"},
		"foreign":    {map[string]any{"title": "x"}, "", "seisbayes did not write"},
		"traces":     {map[string]any{"format": "seisbayes-traces"}, "seisbayes-traces", `has the format "seisbayes-traces"`},
		"unfinished": {ours(1, 0), PosteriorFormat, "is unfinished"},
		"later":      {ours(2, 1), PosteriorFormat, "format version 2"},
		"hollow":     {ours(1, 1), PosteriorFormat, "is missing"},
	} {
		path := filepath.Join(folder, name)
		switch content := c.content.(type) {
		case []byte:
			must(t, os.WriteFile(path, content, 0o600))
		case map[string]any:
			f, err := hdf5.Create(path)
			must(t, err)
			for key, value := range content {
				must(t, f.SetAttribute(key, value))
			}
			must(t, f.Close())
		}
		_, err := Open(path)
		refused(t, err, path, c.cause)
		format, err := Format(path)
		same(t, []any{name, format, err != nil}, []any{name, c.format, name == "cut"})
	}
	if _, err := Open(filepath.Join(folder, "absent")); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a missing file gave %v", err)
	}
}

func TestVariablesOfAnyTypeAndDimensionsAreSetByNameAndComeBack(t *testing.T) {
	l, facies := smallLayout(), posterior.Dim{Name: "facies", Size: 3}
	l.Extras = append(l.Extras, posterior.Variable{Name: "facies", Dims: []posterior.Dim{facies}, Values: []float64{1, 4, 9}, DataType: posterior.Int64})
	l.TraceExtras = append([]posterior.Variable{
		{Name: "facies_count", Dims: []posterior.Dim{verticalDim(l), facies}, DataType: posterior.Int64},
		{Name: "likeliest", Dims: []posterior.Dim{verticalDim(l)}, DataType: posterior.Uint8},
		{Name: "evidence", DataType: posterior.Float64},
	}, l.TraceExtras...)
	fill := func(l *posterior.Layout, i int) *posterior.Trace {
		trace := l.NewTrace()
		copy(posterior.Values[int64](l, trace, "facies_count"), []int64{-1, 0, 1<<40 + 1, 3, 4, int64(i)})
		copy(posterior.Values[uint8](l, trace, "likeliest"), []uint8{255, uint8(i)})
		posterior.Values[float64](l, trace, "evidence")[0], posterior.Values[float32](l, trace, "step")[0] = math.Pi, 0.5
		return trace
	}
	path := filepath.Join(t.TempDir(), "facies.h5")
	must(t, write(path, l, 2, fill))
	first, err := Open(path)
	must(t, err)
	w, err := Create(path+".copy", first.Layout(), 2, Options{})
	must(t, err)
	must(t, errors.Join(w.AppendFrom(first, 0, 2), w.Commit(), first.Close()))
	r, err := Open(path + ".copy")
	must(t, err)
	defer func() { must(t, r.Close()) }()
	same(t, r.Layout(), l)
	trace, err := r.Trace(1)
	must(t, err)
	same(t, trace, fill(l, 1))
	same(t, posterior.Values[int64](l, trace, "facies_count"), []int64{-1, 0, 1<<40 + 1, 3, 4, 1})
	same(t, trace.Extras[4], []float32{0.5})
	same(t, r.columns[len(r.columns)-5].Type, hdf5.Int64)
	if posterior.Values[float32](l, trace, "likeliest") != nil || posterior.Values[int64](l, trace, "absent") != nil {
		t.Error("a variable was found under another type or name")
	}

	trace = smallTrace(smallLayout(), 0)
	trace.Extras = append(make([][]float32, 3), trace.Extras...)
	refused(t, write(path, l, 1, func(*posterior.Layout, int) *posterior.Trace { return trace }), "facies_count", "has 0 values")
	l.TraceExtras[0].DataType = "complex"
	refused(t, write(path, l, 1, fill), `unknown data type "complex"`)
}
