package h5io

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"pgregory.net/rapid"

	"github.com/seisbayes/seisbayes/invert/posterior"
)

func TestPackedMarginalsSumToOneForAnyNumberOfBins(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		bins, random := rapid.IntRange(1, 2000).Draw(t, "bins"), rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		weights, total := make([]float64, bins), 0.0
		for i := 0; i < bins; i += 1 + random.IntN(2) {
			weights[i] = math.Exp(4 * random.NormFloat64())
			total += weights[i]
		}
		probabilities, row := make([]float32, bins), make([]byte, 2*bins)
		for i, w := range weights {
			probabilities[i] = float32(w / total)
		}
		must(t, packMarginals(row, probabilities, bins))
		sum := 0
		for i, p := range probabilities {
			count := binary.LittleEndian.Uint16(row[2*i:])
			if math.Abs(float64(count)-float64(p)*certainty) >= 1 {
				t.Fatalf("bin %d: %g became %d counts", i, p, count)
			}
			sum += int(count)
		}
		same(t, sum, certainty)
	})
}

func TestALayoutThatDisagreesWithItselfIsRefused(t *testing.T) {
	type layout = posterior.Layout
	for cause, spoil := range map[string]func(*layout){
		"dimension lag the size 3, but it has the size 5": func(l *layout) { l.TraceExtras[0].Dims[0].Size = 5 },
		"two variables are named ess":                     func(l *layout) { l.Extras[0].Name = "ess" },
		"bin bears the name of a dimension":               func(l *layout) { l.Extras[0].Name = "bin" },
		`"a/b" cannot be a name`:                          func(l *layout) { l.Extras[0].Name = "a/b" },
		"wavelet names the trace dimension":               func(l *layout) { l.Extras[0].Dims[0].Name = "trace" },
		"thickness_edges holds 0 values":                  func(l *layout) { l.Properties[1].Edges = nil },
		"complete belongs to the file's format":           func(l *layout) { l.Attributes["complete"] = int64(1) },
		"attribute seed is a bool":                        func(l *layout) { l.Attributes["seed"] = true },
		"vertical axis is empty":                          func(l *layout) { l.Vertical.Values = nil },
	} {
		folder, l := t.TempDir(), smallLayout()
		spoil(l)
		_, err := Create(filepath.Join(folder, "out.h5"), l, 1, Options{})
		refused(t, err, "out.h5", cause)
		same(t, filesIn(t, folder), "[]")
	}
}

func TestAWriterRefusesMisuseAndCarriesOn(t *testing.T) {
	path, l := filepath.Join(t.TempDir(), "out.h5"), smallLayout()
	w, err := Create(path, l, 1, Options{})
	must(t, err)
	defer w.Discard()
	bad := smallTrace(l, 0)
	bad.Properties[1].Marginal[0] = -0.5
	refused(t, add(w, bad), "thickness_marginal", "-0.5, which is not a probability")
	bad.Properties[0].Std = nil
	refused(t, add(w, bad), "resistivity_std", "has 0 values")
	refused(t, add(w, &posterior.Trace{}), "0 properties")
	p, err := w.Pack(smallTrace(l, 0))
	must(t, err)
	for n := range p.Bytes {
		refused(t, w.Append(&Packed{Bytes: p.Bytes[:n]}), "trace 1 is damaged")
	}
	refused(t, w.Commit(), "0 of its 1 traces")
	must(t, w.Append(p))
	refused(t, w.Append(p), "has them all")
	must(t, w.SetAttribute("method", 3))
	must(t, w.SetAttribute("method", "tempering"))
	must(t, w.Commit())
	refused(t, w.SetAttribute("late", 1), "is closed")
	w.Discard()
	checkSmall(t, path, 1)
}

func TestTextOfAnyLengthAndEncodingIsKept(t *testing.T) {
	path, l := filepath.Join(t.TempDir(), "out.h5"), smallLayout()
	l.Attributes = map[string]any{"long": strings.Repeat("x", 100_000), "latin1": "a\xe5b\x00c"}
	must(t, write(path, l, 1, smallTrace))
	r, err := Open(path)
	must(t, err)
	defer func() { must(t, r.Close()) }()
	l.Attributes["latin1"] = "a\uFFFDb\uFFFDc"
	same(t, r.Layout().Attributes, l.Attributes)
}

func TestAnEarlierResultOutlivesARefusalAndADiscard(t *testing.T) {
	path := writeSmall(t, 2)
	_, err := Create(path, smallLayout(), 1, Options{})
	refused(t, err, "exists already")
	w, err := Create(path, smallLayout(), 1, Options{Replace: true})
	must(t, err)
	must(t, add(w, smallTrace(smallLayout(), 0)))
	w.Discard()
	refused(t, w.Commit(), "is closed")
	same(t, filesIn(t, filepath.Dir(path)), "[small.h5]")
	checkSmall(t, path, 2)
}

func TestTheSameTracesGiveTheSameBytes(t *testing.T) {
	first, errFirst := os.ReadFile(writeSmall(t, 40))
	second, errSecond := os.ReadFile(writeSmall(t, 40))
	must(t, errors.Join(errFirst, errSecond))
	if !bytes.Equal(first, second) {
		t.Error("two writings of one result differ")
	}
}

// A limit on the size of files stands in for the full disk. It is set in a process of its own, whose output and exit
// status show whether the library printed anything or crashed.
func TestAFullDiskGivesOneLineAndLeavesNothing(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	const inChild, traces = "H5IO_TEST_FULL_DISK", 40
	if os.Getenv(inChild) == "" {
		child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
		child.Env = append(os.Environ(), inChild+"=1", "GORACE=atexit_sleep_ms=0")
		output, err := child.CombinedOutput()
		if err != nil || !bytes.HasPrefix(output, []byte("PASS\n")) || bytes.Contains(output, []byte("HDF5")) {
			t.Fatalf("%v\n%s", err, output)
		}
		return
	}
	path := writeSmall(t, traces)
	info, err := os.Stat(path)
	must(t, err)
	var usual syscall.Rlimit
	must(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &usual))
	for limit := info.Size() - 1; limit >= 0; limit -= (info.Size() - 1) / 8 {
		must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: uint64(limit), Max: usual.Max}))
		err := write(path, smallLayout(), traces, smallTrace)
		must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &usual))
		refused(t, err, fmt.Sprintf("%s: cannot be written: file too large; free some space", path))
		same(t, filesIn(t, filepath.Dir(path)), "[small.h5]")
	}
	checkSmall(t, path, traces)
	checkSmall(t, writeSmall(t, 1), 1)
}

func writeSeeds(t *testing.T) string {
	l, path := smallLayout(), filepath.Join(t.TempDir(), "seeds.h5")
	l.Attributes = map[string]any{"fits": uint64(math.MaxInt64), "seed": uint64(math.MaxUint64 - 1)}
	w, err := Create(path, l, 0, Options{})
	must(t, err)
	must(t, w.Commit())
	return path
}

func TestASeedTooLargeForAnInt64ReadsBackAsItself(t *testing.T) {
	r, err := Open(writeSeeds(t))
	must(t, err)
	defer func() { must(t, r.Close()) }()
	if got := r.Layout().Attributes; got["fits"] != int64(math.MaxInt64) || got["seed"] != uint64(math.MaxUint64-1) {
		t.Errorf("got %#v", got)
	}
}
