// Package parallel holds the one loop by which work is shared among cores: in order, and in bounded memory.
package parallel

import (
	"cmp"
	"context"
	"runtime"

	"golang.org/x/sync/errgroup"
)

// Job is work on a run of items that do not depend on one another.
type Job[In, Out any] struct {
	First, Count int // the items are First to First+Count-1
	Workers      int // 0 means one for each core

	// Read is called for each item in order, from one goroutine.
	Read func(item int) (In, error)
	// NewWorker is called once by each worker, so that the function it returns can keep a workspace.
	NewWorker func() func(ctx context.Context, item int, in In) (Out, error)
	// Write is called for each item in order, from one goroutine.
	Write func(item int, out Out) error
}

// Backlog is how many items, for each worker, may wait behind a slow one.
const Backlog = 8

// Run does the job. It stops at the first error or when ctx ends, and returns only after every worker has.
func (j Job[In, Out]) Run(ctx context.Context) error {
	type task struct {
		item int
		in   In
		out  chan Out
	}
	workers := min(cmp.Or(max(j.Workers, 0), runtime.GOMAXPROCS(0)), j.Count)
	tasks, pending := make(chan task, workers), make(chan chan Out, Backlog*workers)
	group, ctx := errgroup.WithContext(ctx)

	group.Go(func() error {
		defer close(tasks)
		for item := j.First; item < j.First+j.Count; item++ {
			in, err := j.Read(item)
			if err != nil {
				return err
			}
			out := make(chan Out, 1)
			if !send(ctx, pending, out) || !send(ctx, tasks, task{item, in, out}) {
				return ctx.Err()
			}
		}
		return nil
	})
	for range workers {
		group.Go(func() error {
			work := j.NewWorker()
			for t := range tasks {
				if err := ctx.Err(); err != nil {
					return err
				}
				out, err := work(ctx, t.item, t.in)
				if err != nil {
					return err
				}
				t.out <- out
			}
			return nil
		})
	}
	group.Go(func() error {
		for item := j.First; item < j.First+j.Count; item++ {
			next, _ := receive(ctx, pending) // once ctx has ended this is nil, which never delivers
			out, ok := receive(ctx, next)
			if !ok {
				return ctx.Err()
			}
			if err := j.Write(item, out); err != nil {
				return err
			}
		}
		return nil
	})
	return group.Wait()
}

func send[T any](ctx context.Context, to chan<- T, value T) bool {
	select {
	case to <- value:
		return true
	case <-ctx.Done():
		return false
	}
}

func receive[T any](ctx context.Context, from <-chan T) (value T, ok bool) {
	select {
	case value = <-from:
		return value, true
	case <-ctx.Done():
		return value, false
	}
}

// InOrder does items 0 to count-1 on some workers, of which 0 means one for each core, and hands keep their results in
// order. It stops early when ctx ends or an item fails. The error is the lowest item's, however many workers there are.
func InOrder[T any](ctx context.Context, workers, count int, work func(ctx context.Context, item int) (T, error), keep func(item int, out T)) error {
	type result struct {
		out T
		err error
	}
	do := func(ctx context.Context, item int, _ struct{}) (r result, _ error) {
		r.out, r.err = work(ctx, item)
		return r, nil
	}
	write := func(item int, r result) error {
		if r.err == nil {
			keep(item, r.out)
		}
		return r.err
	}
	var err error
	if workers == 1 { // as inside another loop's worker, where goroutines would only cost time
		for item := 0; item < count && err == nil && ctx.Err() == nil; item++ {
			r, _ := do(ctx, item, struct{}{})
			err = write(item, r)
		}
	} else {
		err = Job[struct{}, result]{
			Count: count, Workers: workers, Write: write, Read: func(int) (struct{}, error) { return struct{}{}, nil },
			NewWorker: func() func(context.Context, int, struct{}) (result, error) { return do },
		}.Run(ctx)
	}
	return cmp.Or(err, ctx.Err())
}

// Map is InOrder, and returns the results.
func Map[T any](ctx context.Context, workers, count int, work func(ctx context.Context, item int) (T, error)) (outs []T, err error) {
	err = InOrder(ctx, workers, count, work, func(_ int, out T) { outs = append(outs, out) })
	return outs, err
}

// Each is InOrder for work that has no result.
func Each(ctx context.Context, workers, count int, work func(item int) error) error {
	return InOrder(ctx, workers, count, func(_ context.Context, item int) (int, error) { return item, work(item) }, func(int, int) {})
}
