package main

import (
	"io"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/h5io"
	"github.com/seisbayes/seisbayes/internal/atomicfile"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/invert/layered"
	"github.com/seisbayes/seisbayes/invert/waveform"
	"github.com/seisbayes/seisbayes/invert/wavelet"
	"github.com/seisbayes/seisbayes/segy"
)

// marineEarth is vp, zp, poisson and twt of water, mud, a fast layer and a slow half-space. The sea floor reflects 0.22.
var marineEarth = layered.Model{{1500, 1620, 1950, 1700}, {1545, 2416.3, 3300, 2650}, {0.5, 0.47, 0.43, 0.45}, {1000, 1162, 1301}}

// marineWavelet is an 18 Hz Ricker wavelet turned by 50°, in the recorder's units.
func marineWavelet() *wavelet.Wavelet {
	axis := gather.Axis{StartMs: -120, IntervalMs: 4, Samples: 61}
	pulse := axis.TimesMs()
	for i, ms := range pulse {
		a := math.Pow(math.Pi*0.018*ms, 2)
		pulse[i] = (1 - 2*a) * math.Exp(-a)
	}
	for i, value := range dsp.Analytic(pulse) {
		pulse[i] = 700 * real(value*cmplx.Rect(1, 50*math.Pi/180))
	}
	return &wavelet.Wavelet{Axis: axis, Amplitudes: [][]float64{pulse}}
}

// writeMarineLine writes 20 CMPs of a point source over marineEarth, whose water deepens along the line, with white noise.
// They come from Sommerfeld's integral d(x, ω) = -iω ∫ r(p, ω) w(ω) J₀(ωpx) p/q dp, on steps far finer than a τ-p gather's.
func writeMarineLine(t *testing.T, path string) {
	const cmps, fold, spacingKm, length, topHz, angles, widest, noise = 20, 60, 0.025, 512, 55, 300, 80 * math.Pi / 180, 6
	rays := make([]float64, angles)
	for k := range rays { // p = sin θ / v, so that dp/q = dθ
		rays[k] = math.Sin(widest*(float64(k)+0.5)/angles) / 1.5
	}
	planes, err := waveform.Synthetic(marineEarth, rays, gather.Axis{IntervalMs: 4, Samples: length}, marineWavelet(), waveform.Physics{})
	if err != nil {
		t.Fatal(err)
	}
	fft, spectra := fourier.NewFFT(length), make([][]complex128, cmps*fold)
	for n := range spectra {
		spectra[n] = make([]complex128, length/2+1)
	}
	for k, p := range rays {
		plane := make([]float64, len(planes[k]))
		for i, value := range planes[k] {
			plane[i] = float64(value) * dsp.Tukey(angles+k, 2*angles, 0.1)
		}
		for f, value := range dsp.Spectrum(fft, plane)[:topHz*length/250] {
			omega := 2 * math.Pi * 250 * float64(f) / length
			var bessel [fold]float64
			for j := range bessel {
				bessel[j] = math.J0(omega * p * spacingKm * float64(j+1))
			}
			for m := range cmps {
				deeperS := 0.0004 * (float64(m) - 9.5)
				wave := value * complex(0, -omega*p*widest/angles) * cmplx.Rect(1, -omega*deeperS*math.Sqrt(1-p*p*1.5*1.5))
				for j, b := range bessel {
					spectra[m*fold+j][f] += complex(b*real(wave), b*imag(wave))
				}
			}
		}
	}
	random, axis := rand.New(rand.NewPCG(1, 1)), gather.Axis{StartMs: 600, IntervalMs: 4, Samples: 300}
	err = atomicfile.Write(path, false, func(w io.Writer) error {
		writer, err := segy.NewWriter(w, segy.WriterOptions{Samples: axis.Samples, IntervalMs: 4, Fold: fold})
		for n := 0; n < len(spectra) && err == nil; n++ {
			trace := fft.Sequence(nil, spectra[n])[150:][:axis.Samples]
			for i := range trace {
				trace[i] = trace[i]/length + noise*random.NormFloat64()
			}
			err = writer.Write(&segy.Header{CDP: 1 + n/fold, Offset: 1000 * spacingKm * float64(1+n%fold), DelayMs: axis.StartMs}, dsp.Single(trace))
		}
		if err != nil {
			return err
		}
		return writer.Flush()
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestOffsetGathersLeadToAPosteriorThatHoldsTheTruth(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	t.Chdir(t.TempDir())
	writeMarineLine(t, "cmps.sgy")
	processed(t,
		"taup cmps.sgy --p 0:0.52:0.008 --source point --surface-velocity 1500 --max-frequency 50 --damping 0.01 -o taup.sgy",
		"seafloor taup.sgy --coefficient 0.22 --time 1000 -o scaled.sgy",
		"decon scaled.sgy --window 900:1400 --wavelet-length 160 --layers 4 --wavelet-out wavelet.csv --bounds-out bounds.csv -o spikes.sgy",
		"noise scaled.sgy -o noise.h5")
	bounds, err := os.ReadFile("bounds.csv")
	if err != nil {
		t.Fatal(err)
	}
	// The user's one edit: these are soft sediments. It spares the sampler most of the modes that converted waves make.
	putText(t, "bounds.csv", strings.ReplaceAll(string(bounds), "poisson,0.25,", "poisson,0.41,"))
	processed(t, "invert waveform scaled.sgy --cdp 4:4 --bounds bounds.csv --wavelet wavelet.csv --noise noise.h5 --band 8:35 "+
		"--p 0:0.32:0.016 --window 800:1420 --evaluations 80000 -o layers.h5")
	result, err := h5io.Open("layers.h5")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = result.Close() }()
	trace, err := result.Trace(0)
	if err != nil {
		t.Fatal(err)
	}
	if layers := len(trace.Properties[0].Mean); layers != len(marineEarth[0]) {
		t.Fatalf("decon found %d layers", layers)
	}
	// A posterior as wide as the bounds would hold the truth too. Only the half-space's velocity has no moveout to fix it.
	widest := [][]float64{{0, 40, 60, 300}, {0, 40, 70, 70}, {0, 0.01, 0.02, 0.05}, {0.5, 1, 1.5}}
	for p, truths := range marineEarth {
		name, got := result.Layout().Properties[p].Name, trace.Properties[p]
		for layer, truth := range truths {
			if layer == 0 && name != "twt" {
				continue
			}
			mean, std := float64(got.Mean[layer]), float64(got.Std[layer])
			t.Logf("%s %d: %.5g ± %.2g, truth %g, %+.1f stds", name, layer+1, mean, std, truth, (mean-truth)/std)
			if !(math.Abs(mean-truth) < 3.5*std && std < widest[p][layer]) {
				t.Errorf("%s of layer %d misses the truth, or its std is over %g", name, layer+1, widest[p][layer])
			}
		}
	}
	if !(trace.RHat < 1.1 && math.Abs(trace.Misfit-1) < 0.3) {
		t.Errorf("R-hat %.3f, misfit %.2f", trace.RHat, trace.Misfit)
	}
}
