package main

import (
	"io"
	"math"
	"math/rand/v2"
	"os"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/seisbayes/seisbayes/internal/atomicfile"
	"github.com/seisbayes/seisbayes/segy"
)

func init() {
	// seabed FILE rays|gapped|offsets DIP HEIGHT NOISE writes 6 gathers whose sea floor lies at 400 ms in the first, and DIP ms
	// deeper in each next one. Like another program's file, it does not say what bytes 37-40 hold. Gapped rays fade
	// below 0.08 s/km.
	scriptCommands["seabed"] = func(ts *testscript.TestScript, _ bool, args []string) {
		path := ts.MkAbs(args[0])
		ts.Check(atomicfile.Write(path, false, func(w io.Writer) error {
			return writeSeabed(w, args[1], scriptNumber(ts, args[2]), scriptNumber(ts, args[3]), scriptNumber(ts, args[4]))
		}))
		ts.Check(os.WriteFile(path, append(make([]byte, 3200), ts.ReadFile(path)[3200:]...), 0o600))
	}
}

func writeSeabed(w io.Writer, kind string, dipMs, height, noise float64) error {
	const gathers, fold, samples = 6, 16, 160
	writer, err := segy.NewWriter(w, segy.WriterOptions{Samples: samples, IntervalMs: 4, Fold: fold})
	random, trace := rand.New(rand.NewPCG(1, 2)), make([]float32, samples)
	for n := 0; n < gathers*fold && err == nil; n++ {
		floorMs, offset := 400+dipMs*float64(n/fold), 25*float64(n%fold)
		arrivalMs := math.Hypot(floorMs, offset/1.48)
		size := height
		if kind == "gapped" {
			size *= min(1, float64(1+n%fold)/5)
		}
		if kind != "offsets" {
			offset = 20_000 * float64(n%fold)
			arrivalMs = floorMs * math.Sqrt(1-math.Pow(offset*1.48e-6, 2))
		}
		for i := range trace {
			a := math.Pow(math.Pi*0.025*(4*float64(i)-arrivalMs), 2)
			trace[i] = float32(size*(1-2*a)*math.Exp(-a) + noise*random.NormFloat64())
		}
		err = writer.Write(&segy.Header{CDP: 1 + n/fold, Offset: offset}, trace)
	}
	if err != nil {
		return err
	}
	return writer.Flush()
}
