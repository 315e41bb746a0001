package segy_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"log"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/segy"
)

// Read a file that is sorted by CDP, one gather at a time. For a file on disk, use segy.Open.
func Example() {
	r, err := segy.NewReader(twoGathers(), "line.sgy", segy.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("bytes 37-40 hold the", r.Layout().Offsets)

	var g gather.Gather
	use := func() { fmt.Println(g.Place, g.Offsets, g.Axis.TimesMs(), g.Traces) }
	for {
		trace, err := r.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			log.Fatal(err)
		}
		h := trace.Header()
		if g.Traces != nil && h.CDP != g.Place.CDP {
			use()
			g = gather.Gather{}
		}
		g.Place = gather.Place{CDP: h.CDP, X: h.CDPX, Y: h.CDPY}
		g.Axis = gather.Axis{StartMs: h.DelayMs, IntervalMs: h.IntervalMs, Samples: trace.Len()}
		g.Offsets, g.Traces = append(g.Offsets, h.Offset), append(g.Traces, trace.Samples(nil))
	}
	use()
	// Output:
	// bytes 37-40 hold the angle
	// CDP 101 [10 30] [800 804 808] [[0 0.9 0] [0 0.7 0]]
	// CDP 102 [10 30] [800 804 808] [[0 0.9 0] [0 0.7 0]]
}

// twoGathers writes SEG-Y of one reflection that dims with angle.
func twoGathers() io.Reader {
	var file bytes.Buffer
	w, err := segy.NewWriter(&file, segy.WriterOptions{Samples: 3, IntervalMs: 4, Offsets: segy.Angle, Fold: 2})
	if err != nil {
		log.Fatal(err)
	}
	for _, cdp := range []int{101, 102} {
		for _, angleDeg := range []float64{10, 30} {
			header := segy.Header{CDP: cdp, Offset: angleDeg, DelayMs: 800}
			if err := w.Write(&header, []float32{0, float32(1 - angleDeg/100), 0}); err != nil {
				log.Fatal(err)
			}
		}
	}
	if err := w.Flush(); err != nil {
		log.Fatal(err)
	}
	return &file
}
