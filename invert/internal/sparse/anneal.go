package sparse

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// priorOdds is minus the logarithm of the prior odds of a spike at one site.
const priorOdds = 8

// meanField is the mean-field state of spike indicators s, one at every half sample. The energy is
// |d - Σ s a w|² / 2T + priorOdds Σ s. With the other sites at their means, a site sees the correlation z of the
// wavelet with what they leave; its size is a = z/|w|², and its indicator's mean is 1 / (1 + exp(priorOdds - z a / 2T)).
type meanField struct {
	wavelet *Wavelet
	field   []float64 // the correlation of the wavelet with the mean residual
	on      []float64 // the mean of s
	mean    []float64 // the mean of s a
}

func newMeanField(p *Wavelet, trace []float64) *meanField {
	sites := 2*len(trace) - 1
	m := &meanField{wavelet: p, field: make([]float64, sites), on: make([]float64, sites), mean: make([]float64, sites)}
	for site := range m.field {
		m.field[site] = correlate(p.sampled[site%2], trace, site/2-p.half)
	}
	return m
}

// sweep updates each site in turn. The temperature is given as the size at which a spike is as likely as not.
func (m *meanField) sweep(order []int, size float64) {
	energy, middle := m.wavelet.energy(), len(m.wavelet.overlap)/2
	for _, site := range order {
		a := m.field[site]/energy + m.mean[site]
		if m.mean[site] == 0 && math.Abs(a) < size/2 { // the mean of s is below 0.003
			continue
		}
		m.on[site] = 1 / (1 + math.Exp(priorOdds*(1-a*a/(size*size))))
		change := m.on[site]*a - m.mean[site]
		if math.Abs(change) < 0.005*size {
			continue
		}
		m.mean[site] += change
		first, end := max(0, site-middle), min(len(m.field), site+middle+1)
		floats.AddScaled(m.field[first:end], -change, m.wavelet.overlap[first-site+middle:end-site+middle])
	}
}

// spikes returns the sites that are more likely on than off, with those closer than gap joined.
func (m *meanField) spikes(gap float64) (spikes []Spike) {
	for site, on := range m.on {
		if on <= 0.5 {
			continue
		}
		s := Spike{float64(site) / 2, m.mean[site]}
		if last := len(spikes) - 1; last >= 0 && s.At-spikes[last].At < gap {
			before := spikes[last]
			s.At += (before.At - s.At) * math.Abs(before.Size) / (math.Abs(before.Size) + math.Abs(s.Size))
			s.Size, spikes = s.Size+before.Size, spikes[:last]
		}
		spikes = append(spikes, s)
	}
	return spikes
}

// anneal cools the indicators from where the first spike appears, and returns the spikes of the best temperature.
func (f *fit) anneal(random *rand.Rand) (best []Spike) {
	const cooling, sweeps = 0.88, 3
	m := newMeanField(f.wavelet, f.residual)
	order, left := random.Perm(len(m.field)), make([]float64, len(f.residual))
	least, top := math.Inf(1), floats.Norm(m.field, math.Inf(1))/f.wavelet.energy()
	for size := 1.1 * top; size > 0.7*f.Weakest*top; size *= cooling {
		for range sweeps {
			m.sweep(order, size)
			slices.Reverse(order)
		}
		spikes := m.spikes(f.gap())
		if len(spikes) > f.most() {
			break
		}
		copy(left, f.residual)
		f.wavelet.add(left, 0, -1, spikes)
		// Half the penalty, since polishing lowers the misfit and drops what is not needed.
		if cost := f.costOf(dot(left, left), 0) + f.price*float64(len(spikes))/2; cost < least && len(spikes) > 0 {
			least, best = cost, spikes
		}
	}
	return best
}
