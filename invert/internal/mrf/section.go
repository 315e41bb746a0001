package mrf

import (
	"math"
	"slices"

	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/linalg"
)

// Settings are the energy and its annealing.
type Settings struct {
	// Velis takes the paper's energy β U + (1 - β) E and its schedule. Otherwise the energy is that of a Gaussian
	// likelihood, in which T = 1 has a meaning, plus the weighted potentials.
	Velis bool
	// RandomStart starts from uniform random levels. Otherwise the section is grown from the traces that have a Start.
	RandomStart bool
	// RunMoves adds moves of whole runs of cells to the Gibbs sampler's single ones.
	RunMoves bool
	Order    int     // how many traces to each side are neighbours
	Power    float64 // of the potential δᵖ / (δᵖ + ε), with δ in levels
	Epsilon  float64
	T0       float64 // Velis's T = T0 / ln(1 + sweep); otherwise the first temperature
	Sweeps   int

	// The weights of the Gaussian energy, for each neighbour in the same row, in the next row, and above or below.
	Lateral, Diagonal, Vertical float64

	// Velis's weights: Rho for a neighbour off the row; Beta0 at a well; and midway between wells a fraction of it
	// that goes from BetaA to BetaB in BetaSweeps.
	Rho, Beta0, BetaA, BetaB float64
	BetaSweeps               int
}

// Section is a line of traces, ready to be annealed by many goroutines.
type Section struct {
	Settings
	traces  []Trace
	wavelet []float64
	normals []normal
	// expected is the misfit at which Velis's annealing stops.
	expected float64

	values              []float64
	contrast, potential [][]float64 // between two levels
	cliques             []clique
	toWell              []float64 // in traces
	widestGap           float64
}

// clique is a neighbour in another trace, and its weight.
type clique struct {
	across, down int
	weight       float64
}

// NewSection prepares traces whose cells take the given values. noise is the autocovariance of the noise from lag 0, and
// expected the misfit that it should leave.
func NewSection(traces []Trace, values, wavelet, noise []float64, expected float64, s Settings) *Section {
	section := &Section{Settings: s, traces: traces, wavelet: wavelet, values: values, expected: expected}
	lateral, diagonal := s.Lateral, s.Diagonal
	if s.Velis {
		noise, lateral = []float64{1}, 1/float64(s.Order)/(2+4*s.Rho)
		diagonal, section.Vertical = s.Rho*lateral, 0
	}
	for across := -s.Order; across <= s.Order; across++ {
		if across != 0 {
			section.cliques = append(section.cliques, clique{across, 0, lateral}, clique{across, -1, diagonal}, clique{across, 1, diagonal})
		}
	}
	contrast := linalg.Fill(len(values), len(values), func(a, b int) float64 { return (values[b] - values[a]) / (values[b] + values[a]) })
	potential := linalg.Fill(len(values), len(values), func(a, b int) float64 {
		jump := math.Pow(math.Abs(float64(a-b)), s.Power)
		return jump / (jump + s.Epsilon)
	})
	for a := range values {
		section.contrast, section.potential = append(section.contrast, contrast.RawRowView(a)), append(section.potential, potential.RawRowView(a))
	}
	known, ar := map[string]*gram{}, dsp.Levinson(noise)
	for _, trace := range traces {
		section.normals = append(section.normals, newNormal(trace.Data, trace.Gain, wavelet, ar, known))
	}
	section.toWell = distances(traces, func(t Trace) bool { return t.Well })
	last := 0
	for j, trace := range traces {
		if trace.Well || j == len(traces)-1 {
			section.widestGap, last = max(section.widestGap, float64(j-last)), j
		}
	}
	return section
}

// distances returns how far each trace is from the nearest that is marked, or +Inf.
func distances(traces []Trace, marked func(Trace) bool) []float64 {
	away := slices.Repeat([]float64{math.Inf(1)}, len(traces))
	for j, trace := range traces {
		for i := 0; i < len(away) && marked(trace); i++ {
			away[i] = min(away[i], math.Abs(float64(i-j)))
		}
	}
	return away
}

// beta is the weight on continuity at a trace in a sweep from 1: Velis's equations 12 to 14. With no well, every trace
// has the weight of one midway between wells.
func (s *Section) beta(j, sweep int) float64 {
	share := s.BetaA + (s.BetaB-s.BetaA)*min(1, float64(sweep-1)/float64(max(s.BetaSweeps-1, 1)))
	if math.IsInf(s.toWell[j], 1) || share >= 1 {
		return share * s.Beta0
	}
	eta := share/(1-share)*s.widestGap*s.widestGap/4 + 1e-12
	return s.Beta0 * eta / (s.toWell[j]*s.toWell[j] + eta)
}

// Residual returns a trace's data less the synthetic of some levels.
func (s *Section) Residual(j int, levels []uint8) []float64 {
	series, residual := make([]float64, len(levels)), make([]float64, len(levels))
	for t := 1; t < len(levels); t++ {
		series[t] = s.contrast[levels[t-1]][levels[t]]
	}
	dsp.Convolve(residual, series, s.wavelet, len(s.wavelet)/2)
	for t, observed := range s.traces[j].Data {
		residual[t] = observed - residual[t]
	}
	return residual
}

// Misfit is Velis's equation 11: the norm of a trace's residual over that of its data. It is NaN for a dead trace.
func (s *Section) Misfit(j int, levels []uint8) float64 {
	residual, data := dsp.ZeroNaN(s.Residual(j, levels)), dsp.ZeroNaN(s.traces[j].Data)
	return math.Sqrt(dsp.Correlate(residual, residual, 0) / dsp.Correlate(data, data, 0))
}
