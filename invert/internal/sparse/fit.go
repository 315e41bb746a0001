package sparse

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/seisbayes/seisbayes/invert/internal/marquardt"
)

// Rules say what a spike must be worth.
type Rules struct {
	Band    float64 // the share of the frequencies up to Nyquist's that the data fill
	Noise   float64 // the same for the noise, as the wavelet sees it; 0 if it is not known, and it then counts as Band
	Weakest float64 // the least spike, as a fraction of a trace's strongest event
	Penalty float64 // multiplies the price of a spike
}

// gap is the least time between two spikes. Closer ones could grow without bound and cancel.
func (r Rules) gap() float64 { return max(1, 0.45/r.Band) }

// fit is the spikes of one trace. Its penalised misfit is (N/2) ln(misfit + floor) + price × spikes, for N independent
// samples: the noise's variance is not known, and it may all lie in the signal's band.
type fit struct {
	Rules
	wavelet                   *Wavelet
	trace, residual           []float64
	spikes                    []Spike // by time
	misfit                    float64 // the residual's sum of squares
	independent, floor, price float64
}

func newFit(p *Wavelet, trace []float64, r Rules, spikes []Spike) *fit {
	f := &fit{Rules: r, wavelet: p, trace: trace, residual: slices.Clone(trace), spikes: slices.Clone(spikes)}
	p.add(f.residual, 0, -1, spikes)
	f.misfit = dot(f.residual, f.residual)
	strongest, span := 0.0, int(4/r.Band)
	for i := range trace {
		event := trace[i:min(len(trace), i+span)]
		strongest = max(strongest, dot(event, event))
	}
	f.independent = max(4, max(r.Band, r.Noise)*float64(len(trace)))
	f.price = r.Penalty * (math.Log(f.independent) + 1.5)
	f.floor = f.independent*r.Weakest*r.Weakest*strongest/(2*f.price) + math.SmallestNonzeroFloat32*math.SmallestNonzeroFloat32
	return f
}

// most is the number of spikes whose times and sizes take two thirds of the independent samples in the band.
func (f *fit) most() int { return int(max(4, f.Band*float64(len(f.trace))) / 3) }

func (f *fit) costOf(misfit float64, spikes int) float64 {
	return f.independent/2*math.Log(max(0, misfit)+f.floor) + f.price*float64(spikes)
}

func (f *fit) cost() float64 { return f.costOf(f.misfit, len(f.spikes)) }

// Deconvolve returns the spikes of a trace under a known wavelet, and the sum of squares that they leave.
func Deconvolve(p *Wavelet, trace []float64, r Rules, random *rand.Rand) (spikes []Spike, misfit float64) {
	f := annealed(p, trace, r, random)
	return f.spikes, f.misfit
}

func annealed(p *Wavelet, trace []float64, r Rules, random *rand.Rand) *fit {
	none := newFit(p, trace, r, nil)
	f := newFit(p, trace, r, none.anneal(random))
	f.polish()
	f.complete(random)
	if none.cost() <= f.cost() {
		return none
	}
	return f
}

// neighbours returns the half-open range of the spikes that are refitted with one at a time: up to two on each side.
func (f *fit) neighbours(at float64) (first, end int) {
	near := 6 / f.Band
	first, _ = slices.BinarySearchFunc(f.spikes, at, func(s Spike, t float64) int { return cmp.Compare(s.At, t) })
	end = first
	for n := 0; n < 2 && first > 0 && at-f.spikes[first-1].At < near; n++ {
		first--
	}
	for n := 0; n < 3 && end < len(f.spikes) && f.spikes[end].At-at < near; n++ {
		end++
	}
	return first, end
}

// settle moves each spike off the grid, to the best time and size.
func (f *fit) settle() {
	for k := 0; k < len(f.spikes); k += 2 {
		first, end := f.neighbours(f.spikes[k].At)
		f.try(first, end, slices.Clone(f.spikes[first:end]))
		if end == k+1 { // the next spike was not among the neighbours
			k--
		}
	}
}

// polish settles the spikes, and drops those whose neighbours can do their work.
func (f *fit) polish() {
	f.settle()
	for dropped := true; dropped; {
		dropped = false
		for k := len(f.spikes) - 1; k >= 0; k-- {
			first, end := f.neighbours(f.spikes[k].At)
			dropped = f.try(first, end, slices.Concat(f.spikes[first:k], f.spikes[k+1:end])) || dropped
		}
	}
}

// complete anneals the residual for spikes that stronger ones hid, and tries close pairs in place of spikes.
func (f *fit) complete(random *rand.Rand) {
	grown := false
	for _, s := range f.anneal(random) {
		first, end := f.neighbours(s.At)
		trial := append(slices.Clone(f.spikes[first:end]), s)
		slices.SortFunc(trial, func(a, b Spike) int { return cmp.Compare(a.At, b.At) })
		grown = f.try(first, end, trial) || grown
	}
	for k := len(f.spikes) - 1; k >= 0; k-- {
		s := f.spikes[k]
		first, end := f.neighbours(s.At)
		pair := []Spike{{s.At - 0.7*f.gap(), s.Size / 2}, {s.At + 0.7*f.gap(), s.Size / 2}}
		grown = f.try(first, end, slices.Concat(f.spikes[first:k], pair, f.spikes[k+1:end])) || grown
	}
	for k := 0; k < len(f.spikes); k++ {
		for end := k + 2; end <= min(k+4, len(f.spikes)) && f.spikes[end-1].At-f.spikes[k].At < 6/f.Band; end++ {
			grown = f.tryBestPair(k, end) || grown
		}
	}
	if grown {
		f.polish()
	}
}

// tryBestPair tries, in place of spikes first to end-1, the best of all pairs of half samples near them. Two close
// reflections that partly cancel look like a train of weak ones, from which no small move leads back.
func (f *fit) tryBestPair(first, end int) bool {
	from, to := f.spikes[first].At-2/f.Band, f.spikes[end-1].At+2/f.Band
	start, stop := f.wavelet.reach(from, to, len(f.trace))
	part := f.residual[start:stop]
	target := slices.Clone(part)
	f.wavelet.add(target, start, 1, f.spikes[first:end])
	z, overlap := newMeanField(f.wavelet, target).field, f.wavelet.overlap[len(f.wavelet.overlap)/2:]
	last, energy := min(len(z)-1, int(2*to)-2*start), f.wavelet.energy()
	var pair [2]Spike
	explained := 0.0
	for i := max(0, int(2*from)-2*start); i < last; i++ {
		for j := i + int(math.Ceil(2*f.gap())); j <= min(last, i+len(overlap)-1); j++ {
			shared := overlap[j-i]
			determinant := energy*energy - shared*shared
			a, b := (energy*z[i]-shared*z[j])/determinant, (energy*z[j]-shared*z[i])/determinant
			if a*z[i]+b*z[j] > explained {
				explained, pair = a*z[i]+b*z[j], [2]Spike{{float64(start) + float64(i)/2, a}, {float64(start) + float64(j)/2, b}}
			}
		}
	}
	const offGrid = 1.03 // about what moving off the half samples adds
	misfit := f.misfit - dot(part, part) + dot(target, target) - offGrid*explained
	return explained > 0 && f.costOf(misfit, len(f.spikes)-(end-first)+2) < f.cost() && f.try(first, end, pair[:])
}

// try fits trial spikes in place of spikes first to end-1, and keeps them if the penalised misfit falls.
func (f *fit) try(first, end int, trial []Spike) bool {
	old := f.spikes[first:end]
	count := len(f.spikes) - len(old) + len(trial)
	from, to := math.Inf(1), math.Inf(-1)
	for _, s := range slices.Concat(old, trial) {
		from, to = min(from, s.At-2*f.gap()), max(to, s.At+2*f.gap())
	}
	from, to = max(from, 0), min(to, float64(len(f.trace)-1))
	if first > 0 {
		from = max(from, f.spikes[first-1].At+f.gap())
	}
	if end < len(f.spikes) {
		to = min(to, f.spikes[end].At-f.gap())
	}
	if !f.spaced(trial, from, to) || len(trial) > len(old) && count > f.most() {
		return false
	}
	start, stop := f.wavelet.reach(from, to, len(f.trace))
	part := f.residual[start:stop]
	elsewhere := f.misfit - dot(part, part)
	if len(trial) > len(old) && f.costOf(elsewhere, count) >= f.cost() { // not even a perfect fit would pay
		return false
	}
	target := slices.Clone(part)
	f.wavelet.add(target, start, 1, old)
	left := f.descend(target, start, trial, from, to)
	misfit := max(0, elsewhere+dot(left, left))
	if !(f.costOf(misfit, count) < f.cost()) {
		return false
	}
	copy(part, left)
	f.spikes, f.misfit = slices.Replace(f.spikes, first, end, trial...), misfit
	return true
}

// spaced says whether spikes lie between two times and a gap apart.
func (f *fit) spaced(spikes []Spike, from, to float64) bool {
	const rounding = 1e-9
	for _, s := range spikes {
		if !(s.At >= from-rounding && s.At <= to+rounding) {
			return false
		}
		from = s.At + f.gap()
	}
	return true
}

// descend fits the times and sizes of spikes to part of a trace by Levenberg-Marquardt steps, and returns the residual.
func (f *fit) descend(target []float64, start int, spikes []Spike, from, to float64) []float64 {
	left := slices.Clone(target)
	f.wavelet.add(left, start, -1, spikes)
	const mostTrials = 10
	n, m := 2*len(spikes), len(target)
	if n == 0 || m == 0 {
		return left
	}
	columns, normal, gradient := mat.NewDense(n, m, nil), mat.NewSymDense(n, nil), mat.NewVecDense(n, nil)
	moved, next, diagonal, misfit, trials := slices.Clone(spikes), make([]float64, m), make([]float64, n), dot(left, left), 0
	var factor mat.Cholesky // linalg's rounds otherwise, and would change the wavelets that are found: see BenchmarkCholesky
	var step mat.VecDense
	linearise := func() bool {
		for k, s := range spikes {
			bySize, byTime := columns.RawRowView(2*k), columns.RawRowView(2*k+1)
			for i := range m {
				value, slope := f.wavelet.curve.at(float64(start+i+f.wavelet.half) - s.At)
				bySize[i], byTime[i] = value, -s.Size*slope
			}
		}
		for a := range n {
			gradient.SetVec(a, dot(columns.RawRowView(a), left))
			for b := a; b < n; b++ {
				normal.SetSym(a, b, dot(columns.RawRowView(a), columns.RawRowView(b)))
			}
			diagonal[a] = normal.At(a, a)
		}
		return true
	}
	try := func(damping float64) (taken, done bool) {
		for a, value := range diagonal {
			normal.SetSym(a, a, value*(1+damping))
		}
		if !factor.Factorize(normal) {
			return false, true
		}
		_ = factor.SolveVecTo(&step, gradient) // a poor step fails the test below
		for k, s := range spikes {
			moved[k] = Spike{min(to, max(from, s.At+step.AtVec(2*k+1))), s.Size + step.AtVec(2*k)}
		}
		gain := math.Inf(-1)
		if f.spaced(moved, from, to) {
			copy(next, target)
			f.wavelet.add(next, start, -1, moved)
			gain = misfit - dot(next, next)
		}
		if gain > 0 {
			copy(spikes, moved)
			left, next, misfit = next, left, misfit-gain
		}
		trials++
		return gain > 0, trials == mostTrials || math.Abs(gain) < 1e-3*misfit
	}
	marquardt.Schedule{First: 1e-3, Raise: 10, LeastRaised: 0.03, Lower: 4, MostRefused: mostTrials}.Descend(linearise, try)
	return left
}
