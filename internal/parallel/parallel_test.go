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

func TestMapKeepsTheOrderOfItemsThatEndOutOfOrder(t *testing.T) {
	lastEnded := make(chan struct{})
	squares, err := Map(t.Context(), 2, 4, func(_ context.Context, i int) (int, error) {
		switch i {
		case 0:
			<-lastEnded
		case 3:
			close(lastEnded)
		}
		return i * i, nil
	})
	if err != nil || !slices.Equal(squares, []int{0, 1, 4, 9}) {
		t.Errorf("got %v and %v", squares, err)
	}
}

// BenchmarkEach gives the cost of one loop over items that do nothing. One worker takes no goroutine.
func BenchmarkEach(b *testing.B) {
	for _, workers := range []int{1, 2} {
		b.Run(fmt.Sprint("workers=", workers), func(b *testing.B) {
			for b.Loop() {
				_ = Each(b.Context(), workers, 16, func(int) error { return nil })
			}
		})
	}
}
