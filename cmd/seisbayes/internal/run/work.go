// Package run carries out an inversion so that it can be killed and resumed, or cut into shards and merged, with no
// change in any number. It knows no physics.
package run

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/seisbayes/seisbayes/invert"
	"github.com/seisbayes/seisbayes/invert/posterior"
)

// Work is a problem and its data, ready to run.
type Work[In any] struct {
	Layout *posterior.Layout
	What   string // the items, in the plural, such as "gathers"
	Advice Advice
	Tiling Tiling
	Read   func(item int) (In, error) // from one goroutine
	// InInput, where the items are a part of the input, gives an item's number in the whole. That sets the random stream.
	InInput func(item int) int
	// NewSolver is called once by each worker.
	NewSolver func() Solver[In]
	// Steps is the realizations of a unit that keeps each as it is finished. Such a unit shares its work among the cores
	// itself, so only one is solved at a time.
	Steps int
}

// Unit is a gather, a line or a tile.
type Unit[In any] struct {
	Items  []int // whose traces it yields, rising
	Around []int // those and their halo
	Read   func(item int) (In, error)
	Random *rand.Rand
	Done   [][]byte                // the steps that an earlier run kept
	Keep   func(step []byte) error // puts the next one in the journal
}

// Solver inverts a unit.
type Solver[In any] func(context.Context, Unit[In]) (Traces, error)

// ForAll is Work.NewSolver for a solver that keeps no workspace.
func (s Solver[In]) ForAll() Solver[In] { return s }

// Numbers is Work.Read for a problem that holds its data, and needs only an item's number.
func Numbers(item int) (int, error) { return item, nil }

// Traces gives the trace of each of a unit's items. Several goroutines may call it at once.
type Traces func(item int) (*posterior.Trace, Findings)

// Each makes a Solver of a function that inverts one item by itself.
func Each[In any](solve func(context.Context, In, *rand.Rand) (*posterior.Trace, Findings, error)) Solver[In] {
	return func(ctx context.Context, u Unit[In]) (Traces, error) {
		in, err := u.Read(u.Items[0])
		if err != nil {
			return nil, err
		}
		trace, found, err := solve(ctx, in, u.Random)
		return func(int) (*posterior.Trace, Findings) { return trace, found }, err
	}
}

// Run inverts what remains of a run's share, writes the result and tells the closing summary.
func (w Work[In]) Run(ctx context.Context, run *Run) error {
	out := &results{Run: run, units: w.Tiling.units(), tally: newTally(w.What, w.Advice, run.Options)}
	return out.complete(ctx, w.Layout, func() error {
		if w.Steps > 0 {
			return w.inTurn(ctx, out)
		}
		return w.atOnce(ctx, out)
	})
}

// unit returns one that reads straight from the input.
func (w Work[In]) unit(out *results, number int) Unit[In] {
	u := Unit[In]{Items: out.units.items(number, 0), Around: out.units.items(number, w.Tiling.Halo), Read: w.Read}
	if len(u.Items) > 0 {
		stream := u.Items[0]
		if w.InInput != nil {
			stream = w.InInput(stream)
		}
		u.Random = invert.Random(out.Seed, stream)
	}
	return u
}

// atOnce gives each worker a unit at a time.
func (w Work[In]) atOnce(ctx context.Context, out *results) error {
	progress := out.Count(w.What, out.count-out.kept)
	defer progress.Close()
	resumed, due := out.unit, out.due
	return invert.Job[Unit[In], []finished]{
		First: out.unit, Count: out.end - out.unit, Workers: out.Workers,
		Read: func(number int) (u Unit[In], err error) {
			u = w.unit(out, number)
			around, data := u.Around, make([]In, len(u.Around))
			for i := 0; i < len(data) && len(u.Items) > 0 && err == nil; i++ {
				data[i], err = w.Read(around[i])
			}
			u.Read = func(item int) (none In, err error) {
				if i, held := slices.BinarySearch(around, item); held {
					return data[i], nil
				}
				return none, fmt.Errorf("item %d lies beyond its unit's halo", item)
			}
			return u, err
		},
		NewWorker: func() func(context.Context, int, Unit[In]) ([]finished, error) {
			solve := w.NewSolver()
			return func(ctx context.Context, number int, u Unit[In]) ([]finished, error) {
				items := u.Items
				if len(items) == 0 {
					return nil, nil
				} else if number == resumed {
					items = due
				}
				traces, err := solve(ctx, u)
				err = cmp.Or(err, ctx.Err()) // work that was cut short must never reach the journal
				all := make([]finished, len(items))
				for i := 0; i < len(all) && err == nil; i++ {
					all[i], err = out.pack(items[i], traces)
				}
				return all, err
			}
		},
		Write: func(_ int, all []finished) error {
			progress.Add(len(all))
			return out.add(all...)
		},
	}.Run(ctx)
}

// inTurn solves one unit after another, and packs each one's traces on all cores.
func (w Work[In]) inTurn(ctx context.Context, out *results) error {
	progress, solve := out.Count("realizations", (out.end-out.unit)*w.Steps-len(out.steps)), w.NewSolver()
	defer progress.Close()
	for out.unit < out.end {
		u, due := w.unit(out, out.unit), out.due
		u.Done, u.Keep = out.steps, func(step []byte) error {
			progress.Add(1)
			return out.keep(step)
		}
		traces, err := solve(ctx, u)
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		pack := func(_ context.Context, _, item int) (finished, error) { return out.pack(item, traces) }
		err = invert.Job[int, finished]{
			Count: len(due), Workers: out.Workers,
			Read:      func(i int) (int, error) { return due[i], nil },
			NewWorker: func() func(context.Context, int, int) (finished, error) { return pack },
			Write:     func(_ int, f finished) error { return out.add(f) },
		}.Run(ctx)
		if err != nil {
			return err
		}
	}
	return nil
}
