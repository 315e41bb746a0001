// Package invert runs a job over the gathers of a survey: on many cores, in input order and in bounded memory.
// It knows no one physics.
package invert

import (
	"context"
	"fmt"
	"math/rand/v2"

	"github.com/seisbayes/seisbayes/internal/parallel"
)

// Job is work on a run of items, such as gathers, that do not depend on one another.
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

// Run does the job. It stops at the first error or when ctx ends, and returns only after every worker has.
func (j Job[In, Out]) Run(ctx context.Context) error { return parallel.Job[In, Out](j).Run(ctx) }

// Random returns an item's random stream, which depends on the seed and the item's place in the input alone.
func Random(seed uint64, item int) *rand.Rand {
	return rand.New(rand.NewPCG(scramble(seed), scramble(scramble(seed)+uint64(item))))
}

// scramble is the SplitMix64 finaliser. It keeps neighbouring seeds and items from starting at related states.
func scramble(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// Shard is one of Count contiguous shares of a run's items. Index counts from 1. The zero value is the whole run.
type Shard struct{ Index, Count int }

// Range returns the shard's share of some items. Shares differ by at most one item, and the earlier are
// the larger, so that with more shards than items the last ones are empty.
func (s Shard) Range(items int) (first, count int) {
	if s.Count == 0 {
		return 0, items
	}
	before, each, over := s.Index-1, items/s.Count, items%s.Count
	if before < over {
		return before * (each + 1), each + 1
	}
	return before*each + over, each
}

// String returns the shard as I/N.
func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.Index, s.Count) }
