package invert_test

import (
	"context"
	"fmt"
	"log"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/invert"
)

// Stack the gathers of one shard of a line on all cores. The stacks arrive in order, and only a few gathers are in memory
// at once. A worker that needs random numbers takes them from invert.Random(seed, item), so that they do not depend on
// the workers or the shards.
func ExampleJob() {
	const gathers = 8
	first, count := invert.Shard{Index: 2, Count: 2}.Range(gathers)

	job := invert.Job[*gather.Gather, *gather.Gather]{
		First: first,
		Count: count,
		Read: func(item int) (*gather.Gather, error) { // in place of reading a file
			return &gather.Gather{
				Place:   gather.Place{CDP: 101 + item},
				Axis:    gather.Axis{IntervalMs: 4, Samples: 2},
				Offsets: []float64{100, 200},
				Traces:  [][]float32{{1, float32(item)}, {3, 1}},
			}, nil
		},
		NewWorker: func() func(context.Context, int, *gather.Gather) (*gather.Gather, error) {
			// A workspace made here belongs to one goroutine.
			return func(_ context.Context, _ int, g *gather.Gather) (*gather.Gather, error) {
				return gather.Stack(g), nil
			}
		},
		Write: func(_ int, stack *gather.Gather) error {
			fmt.Println(stack.Place, stack.Traces[0])
			return nil
		},
	}
	if err := job.Run(context.Background()); err != nil {
		log.Fatal(err)
	}
	// Output:
	// CDP 105 [2 2.5]
	// CDP 106 [2 3]
	// CDP 107 [2 3.5]
	// CDP 108 [2 4]
}
