package reflectivity

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"
)

func hydrate() Earth {
	return Earth{
		Vp:      []float64{1500, 1620, 1710, 1790, 1880, 2240, 1560, 1950, 2600},
		Zp:      []float64{1545, 2430, 2740, 3040, 3290, 3920, 2570, 3610, 5460},
		Poisson: []float64{0.5, 0.48, 0.46, 0.45, 0.43, 0.38, 0.33, 0.41, 0.3},
		TwtMs:   []float64{200, 290, 370, 460, 540, 620, 690, 800},
	}
}

func gridTo(farthest float64, rays, count int) Grid {
	g := Grid{FirstHz: 4, StepHz: 0.7, Count: count}
	for r := range rays {
		g.Rays = append(g.Rays, farthest*float64(r)/float64(rays-1))
	}
	return g
}

// methods returns the response by ray and frequency, from Response and from the portable code alone.
func methods(e Earth, g Grid, p Physics) map[string][][]complex128 {
	m, out := New(g, p), map[string][][]complex128{}
	fastest, portable := m.Response(e), make([]float32, 2*m.Stride())
	for r, ray := range g.Rays {
		m.portableRay(portable, ray)
		for name, parts := range map[string][]float32{"fastest": fastest[r*len(portable):], "portable": portable} {
			row := make([]complex128, g.Count)
			for f := range row {
				row[f] = complex128(complex(parts[f], parts[m.Stride()+f]))
			}
			out[name] = append(out[name], row)
		}
	}
	return out
}

// agree bounds the rms error of every ray, over its rms.
func agree(t *testing.T, e Earth, g Grid, p Physics, tolerance float64, want func(ray, f int) complex128) {
	t.Helper()
	for name, got := range methods(e, g, p) {
		worst := 0.0
		for r, row := range got {
			var off, size float64
			for f, z := range row {
				w := want(r, f)
				off, size = math.Hypot(off, cmplx.Abs(z-w)), math.Hypot(size, cmplx.Abs(w))
			}
			if worst = max(worst, off/size); !(off <= tolerance*size) {
				t.Errorf("%s, %+v: p = %g is off by %.2g", name, p, g.Rays[r], off/size)
			}
		}
		t.Logf("%s, %+v: the worst ray is off by %.2g", name, p, worst)
	}
}

func (g Grid) omega(f int) float64 { return 2 * math.Pi * (g.FirstHz + float64(f)*g.StepHz) }

func TestOneInterfaceGivesZoeppritzForAFluidOnASolid(t *testing.T) {
	e, g := Earth{[]float64{1500, 3500}, []float64{1500, 8400}, []float64{0.5, 0.25}, []float64{300}}, gridTo(0.66, 34, 20)
	vp, vs, rho, _ := speeds(e, 1)
	agree(t, e, g, Physics{}, 5e-6, func(r, f int) complex128 { // Brekhovskikh's form, by impedances and the S angle
		p := g.Rays[r]
		cos2 := complex(math.Pow(1-2*p*p*vs*vs, 2), 0)
		solid, q := complex(rho, 0)*(cos2/decaying(complex(vp, 0), p)+(1-cos2)/decaying(complex(vs, 0), p)), decaying(1.5, p)
		return (solid - 1/q) / (solid + 1/q) * cmplx.Rect(1, -g.omega(f)*0.3*1.5*real(q))
	})
}

func TestLayersAgreeWithKennettsRecursion(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	for _, p := range []Physics{{}, {FreeSurface: true}, {Qp: 60, Qs: 25}, {Qs: 40}, {Qp: 40, FreeSurface: true}} {
		for _, damping := range []float64{0, 2} {
			g := gridTo(0.66, 35, 150)
			if g.DampingPerS = damping; p.FreeSurface && damping == 0 {
				g.Rays = g.Rays[:18] // beyond, trapped waves ring for ever
			}
			want := kennett(hydrate(), g, p)
			agree(t, hydrate(), g, p, 5e-5, func(r, f int) complex128 { return want[r][f] })
		}
	}
}

func TestHardRockAndManyLayersAgreeWithKennettsRecursion(t *testing.T) {
	rock, many, random := hydrate(), Earth{[]float64{1500}, []float64{1500}, []float64{0.5}, nil}, rand.New(rand.NewPCG(1, 2))
	rock.Vp[4], rock.Zp[4], rock.Poisson[4] = 5500, 15000, 0.25
	for l := range 300 {
		vp := 1700 + 1200*random.Float64()
		many = Earth{append(many.Vp, vp), append(many.Zp, 2*vp), append(many.Poisson, 0.3+0.15*random.Float64()), append(many.TwtMs, 100+4*float64(l))}
	}
	for _, e := range []Earth{rock, many} {
		g := gridTo(0.65, 27, 32)
		g.DampingPerS = 1
		want := kennett(e, g, Physics{})
		agree(t, e, g, Physics{}, 5e-5, func(r, f int) complex128 { return want[r][f] })
	}
}

func TestLayersAgreeWithAPropagatorEvenAtACriticalAngle(t *testing.T) {
	e, g := hydrate(), Grid{Rays: []float64{0, -0.2, 0.35, 1 / 2.24, 1/2.24 - 3e-4, 0.47}, FirstHz: 0, StepHz: 4, Count: 9}
	e.Vp[8] = 2000
	agree(t, e, g, Physics{}, 2e-5, func(r, f int) complex128 { return propagated(e, g.Rays[r], 4*float64(f)) })
}

func TestEnergyIsConserved(t *testing.T) {
	e, g := hydrate(), gridTo(0.66, 34, 64)
	e.Vp[8], e.Zp[8], e.Poisson[8] = 4000, 10000, 0.2 // nothing enters it beyond 0.409 s/km
	for name, got := range methods(e, g, Physics{}) {
		for r, row := range got {
			for _, z := range row {
				if size := cmplx.Abs(z); !(size < 1) && g.Rays[r] < 0.409 || g.Rays[r] > 0.409 && !(math.Abs(size-1) < 1e-3) {
					t.Fatalf("%s: p = %g reflects %g", name, g.Rays[r], size)
				}
			}
		}
	}
}

func TestTheFreeSurfaceAddsAlternatingMultiples(t *testing.T) {
	e, g := Earth{[]float64{1500, 2000}, []float64{1500, 3500}, []float64{0.5, 0.4}, []float64{130}}, Grid{Rays: []float64{0}, StepHz: 1, Count: 60}
	agree(t, e, g, Physics{FreeSurface: true}, 5e-6, func(_, f int) (sum complex128) {
		for bounce := 1.0; bounce < 30; bounce++ {
			sum -= cmplx.Rect(math.Pow(-0.4, bounce), -g.omega(f)*0.13*bounce)
		}
		return sum
	})
}

func TestAnEchoLosesWhatQSaysAndIsOnTimeAtTheReferenceFrequency(t *testing.T) {
	e := Earth{[]float64{1500, 2000, 2000}, []float64{1500, 1500, 2250}, []float64{0.5, 0.4, 0.4}, []float64{0, 1010}}
	g := Grid{Rays: []float64{0}, FirstHz: 20, StepHz: 1, Count: 1}
	agree(t, e, g, Physics{Qp: 200, ReferenceHz: 20}, 0.015, func(_, _ int) complex128 { // the loss angle reflects 1/4Q itself
		return cmplx.Rect(0.2*math.Exp(-math.Pi*20*1.01/200), -g.omega(0)*1.01)
	})
}

func TestNoRayGivesANaN(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		between := func(least, most float64) float64 { return rapid.Float64Range(least, most).Draw(t, "value") }
		e := Earth{[]float64{1500}, []float64{1500}, []float64{0.5}, nil}
		g := Grid{Rays: []float64{0, 1 / 1.5, between(-1, 1), between(0, 1000)}, StepHz: between(0, 30), Count: 11, DampingPerS: between(0, 3)}
		for l, baseMs := 1, 0.0; l <= rapid.IntRange(1, 30).Draw(t, "layers"); l++ {
			baseMs += between(0, 2000)
			e = Earth{append(e.Vp, between(100, 15000)), append(e.Zp, between(100, 1e5)), append(e.Poisson, between(0, 0.499)), append(e.TwtMs, baseMs)}
			vp, vs, _, _ := speeds(e, l)
			g.Rays = append(g.Rays, 1/vp, 1/vs)
		}
		q := rapid.SampledFrom([]float64{0, 0, 2, 1e6})
		p := Physics{FreeSurface: rapid.Bool().Draw(t, "surface"), Qp: q.Draw(t, "qp"), Qs: q.Draw(t, "qs")}
		for i, value := range New(g, p).Response(e) {
			if value-value != 0 {
				t.Fatalf("p = %g gives %g", g.Rays[i/32], value)
			}
		}
	})
}

// walk makes Metropolis trials of one parameter after another, and rejects two in three.
func walk(e Earth, trials int, visit func()) {
	random := rand.New(rand.NewPCG(3, 4))
	for trial := 0; trial < trials; {
		for _, values := range [][]float64{e.Vp[1:], e.Zp[1:], e.Poisson[1:], e.TwtMs} {
			for l, before := range values {
				values[l] *= 1 + 0.002*(random.Float64()-0.5)
				visit()
				if trial++; random.IntN(3) > 0 {
					values[l] = before
				}
			}
		}
	}
}

func TestWhatWasKeptChangesNoBit(t *testing.T) {
	for _, p := range []Physics{{}, {Qp: 50, FreeSurface: true}} {
		e, g := hydrate(), gridTo(0.6, 5, 20)
		g.Rays[1] = 1 / 1.71 // in and out of double precision
		m := New(g, p)
		walk(e, 600, func() {
			if !slices.Equal(m.Response(e), New(g, p).Response(e)) {
				t.Fatalf("%+v: a used modeller differs from a new one", p)
			}
		})
		fewer := Earth{e.Vp[:4], e.Zp[:4], e.Poisson[:4], e.TwtMs[:3]}
		if !slices.Equal(m.Response(fewer), New(g, p).Response(fewer)) {
			t.Errorf("%+v: a used modeller differs for fewer layers", p)
		}
		if allocations := testing.AllocsPerRun(5, func() { m.Response(fewer) }); allocations > 0 {
			t.Errorf("%+v: a call allocates %g times", p, allocations)
		}
	}
}

// BenchmarkResponse takes 35 rays, 64 frequencies and 9 layers.
func BenchmarkResponse(b *testing.B) {
	for name, p := range map[string]Physics{"elastic": {}, "attenuating": {Qp: 80, Qs: 40}} {
		b.Run(name, func(b *testing.B) {
			const calls = 64
			e, g := hydrate(), gridTo(0.5, 35, 64)
			m := New(g, p)
			var plain, whole, move time.Duration
			for b.Loop() {
				start := time.Now()
				kennett(e, g, p)
				plain += calls * time.Since(start)
				start = time.Now()
				for call := range calls {
					e.Zp[8] = 5400 + float64(call) // nothing above the half-space can be kept
					m.Response(e)
				}
				whole += time.Since(start)
				start, moved := time.Now(), hydrate()
				walk(moved, calls, func() { m.Response(moved) })
				move += time.Since(start)
			}
			b.ReportMetric(float64(whole.Microseconds())/calls/float64(b.N), "µs/model")
			b.ReportMetric(float64(plain)/float64(whole), "x-plain")
			b.ReportMetric(float64(move)/float64(whole), "move/model")
		})
	}
}
