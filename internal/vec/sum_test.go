package vec

import (
	"math/rand/v2"
	"runtime"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestSumIsTheSameWhereverTheValuesLie(t *testing.T) {
	rng, room := rand.New(rand.NewPCG(1, 2)), make([]float64, 128)
	for n := range 100 {
		values := make([]float64, 128)[:n] // an allocation of this size starts on a 16-byte boundary
		for i := range values {
			values[i] = rng.NormFloat64()
		}
		want := Sum(values)
		if aligned := floats.Sum(values); runtime.GOARCH == "amd64" && aligned != want {
			t.Errorf("%d values: %v, and gonum gives %v", n, want, aligned)
		}
		for offset := range 8 {
			copy(room[offset:], values)
			if got := Sum(room[offset : offset+n]); got != want {
				t.Errorf("%d values at offset %d: %v, want %v", n, offset, got, want)
			}
		}
	}
}
