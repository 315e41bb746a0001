package invert

import (
	"context"
	"errors"
	"runtime"
	"sync/atomic"
	"testing"

	"pgregory.net/rapid"

	"github.com/seisbayes/seisbayes/internal/parallel"
)

func TestResultsComeInOrderWithFewItemsInFlight(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		first, count, workers := rapid.IntRange(0, 5).Draw(t, "first"), rapid.IntRange(0, 90).Draw(t, "count"), rapid.IntRange(1, 4).Draw(t, "workers")
		var read atomic.Int64
		next, ahead, wrong := first, 0, 0
		err := Job[int, uint64]{
			First: first, Count: count, Workers: workers,
			Read: func(item int) (int, error) { read.Add(1); return item, nil },
			NewWorker: func() func(context.Context, int, int) (uint64, error) {
				return func(_ context.Context, _, in int) (uint64, error) {
					for range Random(2, in).IntN(20) {
						runtime.Gosched()
					}
					return Random(1, in).Uint64(), nil
				}
			},
			Write: func(item int, out uint64) error {
				if item != next || out != Random(1, item).Uint64() {
					wrong++
				}
				next++
				ahead = max(ahead, int(read.Load())-(next-first))
				return nil
			},
		}.Run(context.Background())
		if err != nil || wrong > 0 || next != first+count || ahead > parallel.Backlog*workers+1 {
			t.Fatalf("error %v, %d wrong, ended at %d, read %d ahead", err, wrong, next, ahead)
		}
	})
}

func TestAnErrorInAnyStageOrACancellationStopsTheRun(t *testing.T) {
	failure := errors.New("failure")
	for _, stage := range []string{"read", "work", "write", "cancel"} {
		ctx, cancel := context.WithCancel(context.Background())
		fail := func(at string, item int) error {
			if item == 7 && stage == "cancel" {
				cancel()
			}
			if item == 7 && stage == at {
				return failure
			}
			return nil
		}
		written := 0
		err := Job[int, int]{
			Count: 1000, Workers: 3,
			Read: func(item int) (int, error) { return item, fail("read", item) },
			NewWorker: func() func(context.Context, int, int) (int, error) {
				return func(_ context.Context, item, _ int) (int, error) { return item, fail("work", item) }
			},
			Write: func(item, _ int) error { written++; return fail("write", item) },
		}.Run(ctx)
		cancel()
		if !errors.Is(err, failure) && (stage != "cancel" || !errors.Is(err, context.Canceled)) || written > 100 {
			t.Errorf("%s: error %v after %d items", stage, err, written)
		}
	}
}

func TestNeighbouringItemsAndSeedsGetUnrelatedStreams(t *testing.T) {
	var byItem, bySeed float64
	for i := range 10_000 {
		byItem += Random(1, i).NormFloat64() * Random(1, i+1).NormFloat64() / 10_000
		bySeed += Random(1, i+1).NormFloat64() * Random(2, i).NormFloat64() / 10_000
	}
	if max(byItem, -byItem, bySeed, -bySeed) > 0.04 {
		t.Errorf("correlations %.3f and %.3f", byItem, bySeed)
	}
}
