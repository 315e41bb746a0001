package survey

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/segy"
)

// encode makes a file, by default of four samples at 2 ms, in which every sample of trace i is i+1.
func encode(t testing.TB, o segy.WriterOptions, headers []segy.Header) []byte {
	t.Helper()
	var out bytes.Buffer
	o.Samples, o.IntervalMs = max(o.Samples, 4), max(o.IntervalMs, 2)
	w, err := segy.NewWriter(&out, o)
	for i := 0; i < len(headers) && err == nil; i++ {
		err = w.Write(&headers[i], slices.Repeat([]float32{float32(i + 1)}, o.Samples))
	}
	if err := errors.Join(err, w.Flush()); err != nil {
		t.Fatal(err)
	}
	data := out.Bytes()
	if o.Offsets == "" {
		copy(data, bytes.Repeat([]byte{0x40}, 3200)) // as from another program, with no word on bytes 37-40
	}
	return data
}

func save(t testing.TB, data []byte) Input {
	t.Helper()
	path := filepath.Join(t.TempDir(), "in.sgy")
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	return Input{Path: path}
}

func fileOf(t testing.TB, headers []segy.Header) Input {
	return save(t, encode(t, segy.WriterOptions{}, headers))
}

func stackOf(t testing.TB, angle float64, cdps ...int) Input {
	in := fileOf(t, loops(len(cdps), 1, 1, func(i, _, _ int) segy.Header { return segy.Header{CDP: cdps[i]} }))
	return Input{in.Path, angle, true}
}

// loops makes the headers of three nested loops, the last the fastest.
func loops(ni, nj, nk int, header func(i, j, k int) segy.Header) []segy.Header {
	headers := make([]segy.Header, ni*nj*nk)
	for n := range headers {
		headers[n] = header(n/nk/nj, n/nk%nj, n%nk)
	}
	return headers
}

func with(h segy.Header, at, value int) segy.Header {
	h.Set(segy.Field{Byte: at, Type: segy.Int32}, value)
	return h
}

func mustOpen(t testing.TB, o Options, inputs ...Input) *Survey {
	t.Helper()
	s, err := Open(t.Context(), inputs, o)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := s.Close(); err != nil {
			t.Error(err)
		}
	})
	return s
}

func mustRead(t testing.TB, s *Survey, i int) *gather.Gather {
	t.Helper()
	g, err := s.Read(i)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

// membership lists the trace numbers of every gather, as in "[[1 2] [3]]".
func membership(t testing.TB, s *Survey) string {
	t.Helper()
	numbers := make([][]float32, s.Len())
	for i := range numbers {
		for _, trace := range mustRead(t, s, i).Traces {
			numbers[i] = append(numbers[i], trace[0])
		}
	}
	return fmt.Sprint(numbers)
}

func mentions(t *testing.T, said any, words ...string) {
	t.Helper()
	for _, word := range words {
		if !strings.Contains(fmt.Sprint(said), word) {
			t.Errorf("%q is missing from: %v", word, said)
		}
	}
}
