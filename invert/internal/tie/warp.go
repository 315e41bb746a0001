package tie

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/linalg"
	"github.com/seisbayes/seisbayes/invert/wavelet"
	"github.com/seisbayes/seisbayes/well"
)

// Warp is the time that a tie adds to a log's times: straight between some knots, and level beyond them.
type Warp struct {
	KnotsMs  []float64 // the log's own times, rising
	ShiftsMs []float64
}

// Bulk returns the warp that moves every time alike.
func Bulk(shiftMs float64) Warp { return Warp{KnotsMs: []float64{0}, ShiftsMs: []float64{shiftMs}} }

// At returns the shift at one of the log's times.
func (w Warp) At(logMs float64) float64 { return dsp.Linear(w.KnotsMs, w.ShiftsMs, logMs) }

// Apply returns a well whose times have the warp added.
func (w Warp) Apply(logs *well.Well) *well.Well {
	moved := *logs
	moved.TimeMs = make([]float64, len(logs.TimeMs))
	for i, timeMs := range logs.TimeMs {
		moved.TimeMs[i] = timeMs + w.At(timeMs)
	}
	return &moved
}

// MeanMs returns the mean shift.
func (w Warp) MeanMs() float64 { return dsp.Sum(w.ShiftsMs) / float64(len(w.ShiftsMs)) }

// Strain returns the largest stretch or squeeze, as a fraction.
func (w Warp) Strain() (strain float64) {
	for k := 1; k < len(w.KnotsMs); k++ {
		strain = max(strain, math.Abs(w.ShiftsMs[k]-w.ShiftsMs[k-1])/(w.KnotsMs[k]-w.KnotsMs[k-1]))
	}
	return strain
}

func (w Warp) plus(shiftMs float64) Warp {
	moved := Warp{w.KnotsMs, slices.Clone(w.ShiftsMs)}
	floats.AddConst(shiftMs, moved.ShiftsMs)
	return moved
}

const (
	knotEveryMs      = 200
	leastStretchedMs = 1.5 * knotEveryMs
	// typicalStrain is the prior's standard deviation: sonic and seismic velocities differ by a few percent.
	typicalStrain = 0.015
)

// knots spreads knots over the part of the log that is tied, with the shifts that it has now. It returns no more than
// one for a log too short to stretch.
func (s *station) knots(o Options) Warp {
	first, last := s.overlap()
	from, to := o.axis.TimeMs(first)-s.Warp.MeanMs(), o.axis.TimeMs(last)-s.Warp.MeanMs()
	if to-from < leastStretchedMs {
		return s.Warp
	}
	w := Warp{KnotsMs: floats.Span(make([]float64, 1+int(math.Round((to-from)/knotEveryMs))), from, to)}
	for _, knot := range w.KnotsMs {
		w.ShiftsMs = append(w.ShiftsMs, s.Warp.At(knot))
	}
	return w
}

// cost is the negative log posterior of the station's warp, with the synthetic's gain and the noise level left free.
func (s *station) cost(independent float64) float64 {
	cost := independent / 2 * math.Log(s.unexplained()+1e-6)
	for k := 1; k < len(s.Warp.KnotsMs); k++ {
		cost += math.Pow((s.Warp.ShiftsMs[k]-s.Warp.ShiftsMs[k-1])/(s.Warp.KnotsMs[k]-s.Warp.KnotsMs[k-1])/typicalStrain, 2) / 2
	}
	return cost
}

// stretch lets the shift change down the log, from the warp that it has, and keeps that only where it ties clearly better
// than a bulk shift.
func (s *station) stretch(w *wavelet.Wavelet, o Options) {
	even := s.knots(o)
	if o.MaxStrain == 0 || s.Fixed != nil || len(even.KnotsMs) < 2 {
		return
	}
	// A band from half to one and a half times the peak frequency has two independent samples in each period.
	independent := 2 * (even.KnotsMs[len(even.KnotsMs)-1] - even.KnotsMs[0]) * w.Shape().PeakHz / 1000
	trial := func(warp Warp) *station {
		t := *s
		t.move(warp, o)
		t.align(w, o)
		return &t
	}
	bulk, best := trial(Bulk(even.MeanMs())), trial(even)
	for range 4 {
		next := *best
		next.move(best.refined(o, independent), o)
		if next.synthesise(w); next.Warp.Strain() > o.MaxStrain || !(next.cost(independent) < best.cost(independent)) {
			break
		}
		best = &next
	}
	if *s = *bulk; best.cost(independent)+2+float64(len(even.KnotsMs))/2 < bulk.cost(independent) {
		*s = *best
	}
}

// refined takes one Gauss-Newton step. Delaying the log by δ takes δ times its slope off the synthetic.
func (s *station) refined(o Options, independent float64) Warp {
	n, p := len(s.Warp.KnotsMs), powersOf(s)
	gain := p.cross / p.synthetic
	weight := independent / (p.seismic - gain*p.cross)
	normal, right := mat.NewDense(n, n, nil), mat.NewVecDense(n, nil)
	spacing := s.Warp.KnotsMs[1] - s.Warp.KnotsMs[0]
	add := func(k int, a, b, observed float64) { // one equation, in knots k and k+1
		for i, x := range [2]float64{a, b} {
			right.SetVec(k+i, right.AtVec(k+i)+x*observed)
			normal.RawRowView(k + i)[k] += x * a
			normal.RawRowView(k + i)[k+1] += x * b
		}
	}
	for a, seismic := range s.usable {
		for t := 1; t+1 < len(seismic); t++ {
			if math.IsNaN(seismic[t]) {
				continue
			}
			timeMs := o.axis.TimeMs(t)
			at := min(max((timeMs-s.Warp.At(timeMs)-s.Warp.KnotsMs[0])/spacing, 0), float64(n-1)-1e-9)
			slope := -math.Sqrt(weight) * gain * (s.synthetic[a][t+1] - s.synthetic[a][t-1]) / (2 * o.axis.IntervalMs)
			share := at - math.Floor(at)
			add(int(at), slope*(1-share), slope*share, math.Sqrt(weight)*(seismic[t]-gain*s.synthetic[a][t]))
		}
	}
	stiffness := 1 / (typicalStrain * spacing)
	for k := range n - 1 {
		add(k, -stiffness, stiffness, -stiffness*(s.Warp.ShiftsMs[k+1]-s.Warp.ShiftsMs[k]))
	}
	linalg.AddToDiagonal(normal, 1e-6)
	var step mat.VecDense
	if step.SolveVec(normal, right) != nil {
		return s.Warp
	}
	return Warp{s.Warp.KnotsMs, floats.AddTo(make([]float64, n), s.Warp.ShiftsMs, step.RawVector().Data)}
}
