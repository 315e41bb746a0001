package run

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"pgregory.net/rapid"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/cmdline"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/h5io"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/invert"
	"github.com/seisbayes/seisbayes/invert/posterior"
)

// blur is made-up work: each item's trace is the sum of its unit's inputs, halo and all, plus the item and a random number.
// A unit with steps draws a number in each.
type blur struct {
	tiling Tiling
	steps  int
	solved atomic.Int64 // units, or else steps
}

func (b *blur) solve(_ context.Context, u Unit[float64]) (Traces, error) {
	sum := 0.0
	for _, item := range u.Around {
		value, err := u.Read(item)
		if err != nil {
			return nil, err
		}
		sum += value
	}
	for step := range max(b.steps, 1) {
		drawn := []byte{byte(u.Random.Uint32())}
		if step < len(u.Done) {
			drawn = u.Done[step]
		} else if b.solved.Add(1); b.steps > 0 {
			if err := u.Keep(drawn); err != nil {
				return nil, err
			}
		}
		sum += float64(drawn[0]) / 256
	}
	return func(item int) (*posterior.Trace, Findings) {
		trace := blurLayout().NewTrace()
		trace.Place.CDP, trace.Misfit, trace.Properties[0].Mean[0] = item+1, 1, float32(sum+float64(item))
		trace.RHat = math.NaN()
		return trace, Findings{Notices: notice.List{notice.Warn("test.item", "is item {item}", item)}}
	}, nil
}

func blurLayout() *posterior.Layout {
	return &posterior.Layout{Kind: "blur", Vertical: posterior.Axis{Name: "time", Unit: "ms", Values: []float64{0}}, Bins: 1,
		Properties: []posterior.Property{{Name: "x", Unit: "1", Edges: []float64{0, 1}}}, Attributes: map[string]any{}}
}

type fataller interface {
	Helper()
	Fatal(...any)
}

func must(t fataller, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func recordFor(output string) *record.Record {
	r := (&cmdline.App{}).Declared("").Record
	r.Command, r.Output, r.Replace = "invert blur", output, true
	return r
}

func (b *blur) run(output string, o Options) error {
	return Claim(recordFor(output), o, func(held *Run) error {
		return Work[float64]{Layout: blurLayout(), What: "traces", Tiling: b.tiling, Steps: b.steps, NewSolver: Solver[float64](b.solve).ForAll,
			Read: func(item int) (float64, error) { return float64(item * item), nil }}.Run(context.Background(), held)
	})
}

// stored returns a result's numbers and notices.
func stored(t fataller, path string) string {
	result, err := h5io.Open(path)
	must(t, err)
	means, errMeans := result.Read("x_mean", 0, result.Len())
	cdps, errCDPs := result.Read("cdp", 0, result.Len())
	notices := result.Layout().Attributes[notice.Attribute]
	must(t, errors.Join(errMeans, errCDPs, result.Close()))
	if !slices.IsSorted(cdps) {
		t.Fatal("the traces are out of order: ", cdps)
	}
	return fmt.Sprint(means, cdps, notices)
}

func someTiling(t *rapid.T) Tiling {
	lines := rapid.SliceOfN(rapid.IntRange(1, 5), 1, 4).Draw(t, "lines")
	return Tiling{Lines: lines, Firsts: rapid.SliceOfN(rapid.IntRange(-4, 6), len(lines), len(lines)).Draw(t, "firsts"),
		Across: rapid.IntRange(0, 3).Draw(t, "across"), Along: rapid.IntRange(0, 3).Draw(t, "along"), Halo: rapid.IntRange(0, 2).Draw(t, "halo")}
}

func TestUnitsTakeEachItemOnceAndTheirHalosHoldItsNeighbours(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		tiling := someTiling(t)
		var at [][2]int // each item's line, and its position along the lines
		for line, length := range tiling.Lines {
			for k := range length {
				at = append(at, [2]int{line, tiling.Firsts[line] + k})
			}
		}
		u, shards := tiling.units(), rapid.IntRange(1, 5).Draw(t, "shards")
		var all []int
		for i := 1; i <= shards; i++ {
			first, end := u.share(invert.Shard{Index: i, Count: shards})
			if u.itemsBefore(first) != len(all) {
				t.Fatalf("shard %d starts at item %d, after %d", i, u.itemsBefore(first), len(all))
			}
			for unit := first; unit < end; unit++ {
				all = append(all, u.items(unit, 0)...)
				for _, item := range u.items(unit, 0) {
					for other := range at {
						lines, along := at[other][0]-at[item][0], at[other][1]-at[item][1]
						if max(lines, -lines, along, -along) <= tiling.Halo && !slices.Contains(u.items(unit, tiling.Halo), other) {
							t.Fatalf("the halo of item %d lacks %d", item, other)
						}
					}
				}
			}
			if slices.Sort(all); len(all) != u.itemsBefore(end) || len(all) > 0 && all[len(all)-1] != len(all)-1 || len(slices.Compact(all)) != len(all) {
				t.Fatalf("the first %d shards take %v", i, all)
			}
		}
		if len(all) != len(at) {
			t.Fatalf("%d of %d items are taken", len(all), len(at))
		}
	})
}

func TestWorkersShardsAndResumesChangeNothing(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	ragged := Tiling{Lines: []int{2, 5, 4, 1}, Firsts: []int{6, 0, 1, 3}, Across: 2, Along: 2, Halo: 1}
	for name, b := range map[string]*blur{
		"gathers": {tiling: Singly(5)}, "gathers with a halo": {tiling: Tiling{Lines: []int{5}, Along: 1, Halo: 2}},
		"tiles": {tiling: ragged}, "lines in steps": {tiling: Tiling{Lines: []int{3, 2}}, steps: 3}, "tiles in steps": {tiling: ragged, steps: 2},
	} {
		t.Run(name, func(t *testing.T) {
			t.Chdir(t.TempDir())
			must(t, errors.Join(os.WriteFile("kept", nil, 0o600), os.Link("kept", "whole"+JournalEnding))) // outlives the run
			must(t, b.run("whole", Options{Workers: 3}))
			want, work := stored(t, "whole"), b.solved.Load()

			var parts []string
			for i := 3; i > 0; i-- {
				parts = append(parts, fmt.Sprint("part", i))
				must(t, b.run(parts[3-i], Options{Workers: 1, Shard: invert.Shard{Index: i, Count: 3}}))
			}
			if must(t, Merge(t.Context(), recordFor("merged"), parts)); stored(t, "merged") != want {
				t.Errorf("the merged shards hold %s, and the whole run %s", stored(t, "merged"), want)
			}

			kept, err := os.ReadFile("kept")
			must(t, err)
			last, steps := work, int64(0)
			for end := bytes.IndexByte(kept, '\n') + 1; end < len(kept); { // a kill after each record
				if bytes.HasPrefix(kept[end+8:], []byte(stepMark)) {
					steps++
				}
				end += 8 + int(binary.LittleEndian.Uint32(kept[end:]))
				output := fmt.Sprint("resumed", end)
				must(t, os.WriteFile(output+JournalEnding, kept[:end], 0o600))
				b.solved.Store(0)
				if must(t, b.run(output, Options{Resume: true, Workers: 2})); stored(t, output) != want {
					t.Fatalf("a run resumed at byte %d holds %s, and the whole run %s", end, stored(t, output), want)
				}
				if again := b.solved.Load(); again > last || b.steps > 0 && again != work-steps || end == len(kept) && again > 0 {
					t.Fatalf("a run resumed at byte %d did %d of %d again", end, again, work)
				}
				last = b.solved.Load()
			}
		})
	}
}

func TestAUnitCannotReadBeyondItsHalo(t *testing.T) {
	err := Claim(recordFor(filepath.Join(t.TempDir(), "out")), Options{}, func(held *Run) error {
		var solve Solver[int] = func(_ context.Context, u Unit[int]) (Traces, error) {
			_, err := u.Read(u.Items[0] + 2)
			return nil, err
		}
		return Work[int]{Layout: blurLayout(), Tiling: Tiling{Lines: []int{9}, Along: 1, Halo: 1}, Read: Numbers, NewSolver: solve.ForAll}.Run(t.Context(), held)
	})
	if err == nil || !strings.Contains(err.Error(), "beyond its unit's halo") {
		t.Errorf("got %v", err)
	}
}
