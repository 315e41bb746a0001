package vsp

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/cmplxs"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/vec"
	"github.com/seisbayes/seisbayes/invert/layered"
	"github.com/seisbayes/seisbayes/invert/sample"
)

// The fitness is a normalised correlation of synthetics s with data d, less a penalty on roughness.
//
//   - With no wavelet it is the mean, over the downgoing and the upgoing wavenumbers, of Σ W(ω) |d* s| / (|d| |s|). Each
//     frequency has its own scale and phase, so neither the source nor the overburden matters. W goes as the data's
//     amplitude, and sums to 1. The synthetics include the wave from below the last layer that fits best, since otherwise
//     the deepest layers turn into false reflectors that mimic it.
//   - With a wavelet it is α f(whole) + (1 - α) f(upgoing), where f is Re d* s / (|d| |s|) over all frequencies at once.
//     Data and synthetics go through the same f-k filter, so that they share its artefacts.

// FitnessSettings steer the objective Fitness. The zero values give the defaults.
type FitnessSettings struct {
	Frequencies  int     // the most to compare, evenly through the band: 8, or 24 with a wavelet
	UpgoingShare float64 // the upgoing waves' weight, under 1: 0.5, or 0.2 with a wavelet
	Temperature  float64 // T*, the fall in fitness that makes a model e times less likely; 0 finds it from short runs
	// NothingBelow takes it that no wave comes up from below the last layer, as Nolte and Frazer do, and as a wavelet implies.
	NothingBelow bool
}

func (s FitnessSettings) check() error {
	switch {
	case s.Frequencies < 0 || s.Frequencies == 1:
		return fmt.Errorf("the fitness cannot be taken at %d frequencies; give 2 or more", s.Frequencies)
	case !(s.UpgoingShare >= 0 && s.UpgoingShare < 1):
		return fmt.Errorf("the upgoing waves' share of the fitness is %g; give one between 0 and 1", s.UpgoingShare)
	case !(s.Temperature >= 0) || math.IsInf(s.Temperature, 1):
		return fmt.Errorf("the temperature is %g; give a small positive one, such as 5e-5, or leave it to be found", s.Temperature)
	}
	return nil
}

// roughnessWeight is ε, the share of the roughness that is taken from the fitness.
const roughnessWeight = 0.2

// target is the data as the fitness sees them. Goroutines may share it.
type target struct {
	*Inversion
	frequencies
	splitter
	wavelet   []complex128 // at the frequencies, or nil
	terms     [2]term
	penalties []float64 // on one absolute second difference, for slowness and perhaps impedance
}

func (v *Inversion) newTarget() *target {
	d, s := v.data, v.settings.Fitness
	count, share := cmp.Or(s.Frequencies, vec.Lanes), cmp.Or(s.UpgoingShare, 0.5)
	if v.source != nil {
		count, share = cmp.Or(s.Frequencies, 3*vec.Lanes), cmp.Or(s.UpgoingShare, 0.2)
	}
	count = min(count, d.count)
	stride := (d.count - 1) / (count - 1)
	if count > vec.Lanes && stride*count < d.count*3/4 { // fewer that span the band are better than a part of it
		stride++
		count = (d.count-1)/stride + 1
	}
	first := (d.count - 1 - stride*(count-1)) / 2
	t := &target{Inversion: v, frequencies: frequencies{d.hz(first), float64(stride) * d.stepHz, count}}
	_, slowest := extent(v.layers.Ranges[slownessIndex])
	t.splitter = newSplitter(d.depthsM, 2*v.settings.BandHz[1]*slowest/1000)
	field, weights := t.newWavefield(len(d.depthsM), count), make([]float64, count)
	for m := range count {
		rate := lossRate(t.hz(m), v.absorption.mean) // the synthetics are elastic, so the direct wave gets back its loss
		for level, spectrum := range d.values {
			field.whole.set(level, m, spectrum[first+m*stride]*cmplx.Exp(times(rate, v.travelMs(level)/1000)))
		}
		if weights[m] = math.Sqrt(field.whole.power(m)); v.source != nil {
			t.wavelet = append(t.wavelet, v.source[first+m*stride])
		}
	}
	t.split(&field)
	for i, data := range t.compared(&field) {
		for m := 0; m < count && t.wavelet != nil; m++ {
			weights[m] = data.power(m) // which leaves the spectrum as it is
		}
		t.terms[i] = newTerm(data, weights, [2]float64{1 - share, share}[i])
	}
	for p, ranges := range v.layers.Ranges {
		if p == slownessIndex || v.source != nil && v.layers.byImpedance() {
			t.penalties = append(t.penalties, 0)
			if least, most := extent(ranges); least < most && len(ranges) > 2 {
				t.penalties[p] = roughnessWeight / (2 * float64(len(ranges)-2) * (most - least))
			}
		}
	}
	return t
}

func extent(ranges []layered.Range) (least, most float64) {
	least, most = math.Inf(1), math.Inf(-1)
	for _, r := range ranges {
		least, most = min(least, r.Min), max(most, r.Max)
	}
	return least, most
}

// compared returns the parts of a field that the two terms take.
func (t *target) compared(w *wavefield) [2]plane {
	if t.wavelet != nil {
		return [2]plane{w.whole, w.up}
	}
	return [2]plane{w.down, w.up}
}

// fitness is one chain's workspace.
type fitness struct {
	*target
	column    *column
	tops      [][]wave // for column.climb
	field     wavefield
	matches   [2]match
	fromBelow []complex128 // the upgoing wave in the half-space over the downgoing, by frequency

	residuals []float32
	squares   sample.Squares
}

func (t *target) newFitness() *fitness {
	c := newColumn(t.layers, t.data.depthsM, t.settings.Sensor, t.frequencies)
	return &fitness{
		target: t, column: c, tops: slices.Collect(slices.Chunk(c.downgoing(len(c.segments)+1), t.count)),
		field: t.newWavefield(len(t.data.depthsM), t.count), matches: [2]match{newMatch(t.count), newMatch(t.count)},
		fromBelow: make([]complex128, t.count),
	}
}

// correlation returns a model's fitness before the penalty, and sets the gains.
func (f *fitness) correlation(model layered.Model) float64 {
	_, end := f.column.set(model)
	f.column.climb(f.tops, end, f.field.whole.store)
	f.split(&f.field)
	for i, synthetic := range f.compared(&f.field) {
		f.matches[i].measure(&f.terms[i], synthetic)
	}
	if f.wavelet != nil {
		return f.underWavelet(0) + f.underWavelet(1)
	}
	if !f.settings.Fitness.NothingBelow {
		f.admitWavesFromBelow()
	}
	sum := 0.0
	for i, match := range f.matches {
		for m, norm := range f.terms[i].norms {
			product := match.products[m]
			if match.gains[m] = 0; product != 0 {
				match.gains[m] = times(cmplx.Conj(product), norm/math.Sqrt(dot(product, product)*match.squares[m]))
			}
			sum += real(match.gains[m] * product)
		}
	}
	return sum
}

// underWavelet returns a term where the wavelet leaves the source, so that all frequencies share one positive scale.
func (f *fitness) underWavelet(term int) float64 {
	var sum, power float64
	match := &f.matches[term]
	for m, top := range f.tops[0] {
		gain := times(f.wavelet[m]*cmplx.Conj(top.down()), 1/dot(top.down(), top.down()))
		match.gains[m], sum, power = gain, sum+real(gain*match.products[m]), power+dot(gain, gain)*match.squares[m]
	}
	if power == 0 {
		return 0
	}
	scale := f.terms[term].norm / math.Sqrt(power)
	cmplxs.ScaleReal(scale, match.gains)
	return scale * sum
}

// admitWavesFromBelow adds to the synthetics s the field of a wave that comes up from the half-space, in the ratio that fits the
// data best at each frequency. That field is s reversed in time: its conjugate, with the two halves exchanged.
func (f *fitness) admitWavesFromBelow() {
	halvesOf, down, up := f.compared(&f.field), &f.matches[0], &f.matches[1]
	for bank := range f.field.down {
		var reversed [2][vec.Lanes]complex128 // conjugates of the data's products with the reversed field
		for i := range reversed {
			reversed[i] = f.terms[i].reversed.times(bank, halvesOf[1-i])
		}
		crossed := plainProducts(f.field.down[bank], f.field.up[bank])
		for lane := range min(vec.Lanes, f.count-bank*vec.Lanes) {
			m := bank*vec.Lanes + lane
			squares, withField, withReversed := [2]float64{down.squares[m], up.squares[m]}, 0i, 0i
			for i := range f.terms {
				withField += times(cmplx.Conj(f.matches[i].products[m]), f.terms[i].sizes[m])
				withReversed += times(reversed[i][lane], f.terms[i].sizes[m])
			}
			power, overlap := squares[0]+squares[1], times(crossed[lane], 2) // the normal equations, by Cramer's rule
			own, ratio := times(withField, power)-cmplx.Conj(overlap)*withReversed, times(withReversed, power)-overlap*withField
			if own != 0 {
				ratio = times(ratio*cmplx.Conj(own), 1/dot(own, own))
			}
			f.fromBelow[m] = ratio
			for i := range f.matches {
				f.matches[i].products[m] += ratio * cmplx.Conj(reversed[i][lane])
				f.matches[i].squares[m] += dot(ratio, ratio)*squares[1-i] + 2*dot(ratio, crossed[lane])
			}
		}
	}
}

// of returns a model's fitness. A property's roughness is Σ |m[l+1] - 2 m[l] + m[l-1]| / (2 (N - 2) (max - min)).
func (f *fitness) of(model layered.Model) float64 {
	sum := f.correlation(model)
	for p, penalty := range f.penalties {
		for l, values := 2, model[p]; l < len(values); l++ {
			sum -= penalty * math.Abs(values[l]-2*values[l-1]+values[l-2])
		}
	}
	return sum
}

// leastSquares gives the residuals of the aligned synthetics, whose squares sum to 2 - 2 × correlation. Each second difference
// is a term of its own, with the variance that gives the penalty's slope, rounded off within one unit of energy of the corner.
func (f *fitness) leastSquares(model layered.Model, temperature float64) sample.Squares {
	f.correlation(model)
	f.residuals = f.residuals[:0]
	parts := f.compared(&f.field)
	for i, synthetic := range parts {
		for m, gain := range f.matches[i].gains {
			for row := range synthetic.rows() {
				value := synthetic.at(row, m)
				if f.fromBelow[m] != 0 {
					value += f.fromBelow[m] * cmplx.Conj(parts[1-i].at(row, m))
				}
				residual := gain*value - f.terms[i].data.at(row, m)
				f.residuals = append(f.residuals, float32(real(residual)), float32(imag(residual)))
			}
		}
	}
	f.squares = append(f.squares[:0], sample.Term{Residuals: f.residuals, Variance: temperature})
	for p, penalty := range f.penalties {
		for l, values := 2, model[p]; l < len(values) && penalty > 0; l++ {
			bend, unit := values[l]-2*values[l-1]+values[l-2], temperature/penalty
			f.residuals = append(f.residuals, float32(bend))
			f.squares = append(f.squares, sample.Term{Residuals: f.residuals[len(f.residuals)-1:], Variance: unit * math.Hypot(bend, unit)})
		}
	}
	return f.squares
}

// problemAt returns the distribution exp(fitness / temperature).
func (t *target) problemAt(temperature float64) sample.Problem {
	p := t.layers.Problem(func() func(layered.Model) float64 {
		f := t.newFitness()
		return func(model layered.Model) float64 { return (1 - f.of(model)) / temperature }
	})
	p.NewSquares = t.layers.Squares(func() func(layered.Model) sample.Squares {
		f := t.newFitness()
		return func(model layered.Model) sample.Squares { return f.leastSquares(model, temperature) }
	})
	p.Guess = t.guess()
	return p
}

// maximiseFitness runs the settings' method at the critical temperature.
func (v *Inversion) maximiseFitness(ctx context.Context, r *Result, rng *rand.Rand) (found *sample.Posterior, err error) {
	fitted, err := v.fixAbsorption(ctx, r, rng)
	if err != nil {
		return nil, err
	}
	t, o := v.newTarget(), v.settings.Sampler
	r.Notices.Add(notice.Guess("vsp.frequencies", "the fitness takes {frequencies} frequencies from {low_hz:.1f} to {high_hz:.1f} Hz", t.count, t.hz(0), t.hz(t.count-1)))
	var spent int64
	if r.Temperature = v.settings.Fitness.Temperature; r.Temperature == 0 {
		if r.Temperature, spent, err = sample.CriticalTemperature(ctx, t.problemAt(1), o, rng); err != nil {
			return nil, err
		}
		r.Notices.Add(notice.Guess("vsp.temperature", "critical temperature: {temperature:.2g}, from {evaluations} forward models in short runs", r.Temperature, spent))
		if o.Evaluations > 0 {
			o.Evaluations = max(o.Evaluations-spent, o.Evaluations/2, 1)
		}
	}
	o.Critical = true
	if found, err = sample.Run(ctx, t.problemAt(r.Temperature), o, rng); err != nil {
		return nil, err
	}
	found.Evaluations += fitted + spent
	r.Fitness = t.newFitness().of(v.layers.Model(found.Best))
	binnedAt := r.Temperature
	if o.Method == sample.HeatBath {
		binnedAt *= sample.MeltingFactor
	}
	r.Notices.Add(notice.Guess("vsp.fitness",
		"the best model's fitness is {fitness:.4f}; the uncertainty is that at a temperature of {temperature:.2g}, not the noise's", r.Fitness, binnedAt))
	return found, nil
}
