package parallel

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"testing"
)

func TestEachDoesEveryItemOnce(t *testing.T) {
	for _, workers := range []int{0, 1, 3, 200} {
		for _, count := range []int{0, 1, 100} {
			calls := make([]int, count)
			err := Each(t.Context(), workers, count, func(i int) error { calls[i]++; return nil })
			if err != nil || slices.ContainsFunc(calls, func(n int) bool { return n != 1 }) {
				t.Errorf("%d workers: calls %v, error %v", workers, calls, err)
			}
		}
	}
}

func TestEachGivesTheErrorOfTheLowestItem(t *testing.T) {
	laterFailed := make(chan struct{})
	err := Each(t.Context(), 2, 2, func(i int) error {
		if i == 0 {
			<-laterFailed
		} else {
			defer close(laterFailed)
		}
		return fmt.Errorf("item %d", i)
	})
	if err == nil || err.Error() != "item 0" {
		t.Errorf("got %v", err)
	}
}

func TestEachStopsEarly(t *testing.T) {
	failure := errors.New("failure")
	for _, workers := range []int{1, 3} {
		for _, want := range []error{failure, context.Canceled} {
			ctx, cancel := context.WithCancel(t.Context())
			var calls atomic.Int64
			err := Each(ctx, workers, 10000, func(int) error {
				if calls.Add(1); errors.Is(want, failure) {
					return failure
				}
				cancel()
				return nil
			})
			cancel()
			if !errors.Is(err, want) || calls.Load() > int64(2*Backlog*workers) {
				t.Errorf("%d workers: %v after %d calls, want %v", workers, err, calls.Load(), want)
			}
		}
	}
}
