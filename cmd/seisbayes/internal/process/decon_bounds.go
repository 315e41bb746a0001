package process

import (
	"io"
	"math"
	"slices"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/invert/wavelet"
)

// spikeLayers is water over layers whose bases are spikes.
type spikeLayers struct {
	waterVelocity, intervalMs float64
	basesMs, impedances       []float64 // the half-space has an impedance and no base
}

// firstBounds turns a gather's spikes into layers, and tells the user what to check.
func (j *deconJob) firstBounds(g *gather.Gather, spikes []wavelet.Spike) spikeLayers {
	const leastSeafloor, usualSeafloor = 0.01, 0.2
	r, path, above := j.record, j.BoundsOut, wavelet.FirstStrong(spikes)
	spikes = slices.Clone(spikes[above:])
	floor, largest := spikes[0], 0.0
	for _, s := range spikes {
		largest = max(largest, math.Abs(s.Amplitude))
	}
	if largest > wavelet.LargestCoefficient || math.Abs(floor.Amplitude) < leastSeafloor {
		r.Tell(notice.Warn("decon.unscaled", "spikes of up to {largest:.3g} are too large or too small to be reflection coefficients, so the impedances take the sea floor's as {}",
			largest, usualSeafloor).Advise("give ‹coefficient›, or run `seisbayes seafloor` first, before you invert with this wavelet").About(path))
		for k := range spikes {
			spikes[k].Amplitude *= usualSeafloor / math.Abs(floor.Amplitude)
		}
	}
	layers := spikeLayers{waterVelocity: j.WaterVelocity, intervalMs: g.Axis.IntervalMs}
	layers.basesMs, layers.impedances = wavelet.Layers(spikes, j.Layers, j.WaterVelocity)
	r.Remark(path, "decon.layers", "{layers} layers from {spikes} spikes at {location}, with the sea floor at {seafloor_ms:.1f} ms and {coefficient:.3f}; edit them before you invert",
		len(layers.impedances), len(spikes), g.Place, floor.TimeMs, spikes[0].Amplitude)
	if above > 0 {
		r.Remark(path, "decon.above-seafloor", "weak spikes left out above the sea floor: {spikes}", above)
	}
	if floor.Amplitude < 0 {
		r.Tell(notice.Warn("decon.negative-seafloor", "the sea floor is negative here, unlike in most gathers").Advise("choose another ‹cdp› or ‹window›").About(path))
	}
	for _, s := range spikes {
		if s.Amplitude < 0 && math.Abs(s.TimeMs-2*floor.TimeMs) < 2*g.Axis.IntervalMs && slices.Contains(layers.basesMs, s.TimeMs) {
			r.Tell(notice.Warn("decon.multiple", "the spike at {time_ms:.0f} ms may be the sea floor's multiple", s.TimeMs).Advise("if so, end ‹window› above it").About(path))
		}
	}
	return layers
}

// twt returns two samples on each side of a layer's base, or less where the next base is near.
func (l spikeLayers) twt(layer int) (least, most float64) {
	const share = 0.45 // of the way to a neighbour
	base, above := l.basesMs[layer], 0.0
	if layer > 0 {
		above = l.basesMs[layer-1]
	}
	least, most = base-min(2*l.intervalMs, share*(base-above)), base+2*l.intervalMs
	if layer+1 < len(l.basesMs) {
		most = min(most, base+share*(l.basesMs[layer+1]-base))
	}
	return math.Round(100*least) / 100, math.Round(100*most) / 100
}

func (l spikeLayers) write(w io.Writer) error {
	columns := []table.Series{{Name: "layer"}, {Name: "property"}, {Name: "min"}, {Name: "max"}, {Name: "step"}}
	for layer, zp := range l.impedances {
		row := func(property string, least, most float64) {
			columns[1].Texts = append(columns[1].Texts, property)
			for i, value := range map[int]float64{0: float64(layer + 1), 2: least, 3: most, 4: 0} {
				columns[i].Numbers = append(columns[i].Numbers, value)
			}
		}
		if layer == 0 {
			row("vp", l.waterVelocity, l.waterVelocity)
			row("zp", math.Round(100*zp)/100, math.Round(100*zp)/100)
			row("poisson", 0.5, 0.5)
		} else {
			// Errors add up with depth. The velocities allow densities from 1.3 to 3 g/cm³, and gas in soft sediment.
			zp, margin := max(1200, min(zp, 15_000)), min(0.3, 0.12+0.015*float64(layer))
			row("vp", math.Round(max(1300, zp/3)), math.Round(max(1900, min(7000, zp/1.3))))
			row("zp", math.Round(zp*(1-margin)), math.Round(zp*(1+margin)))
			row("poisson", 0.25, 0.49)
		}
		if layer < len(l.basesMs) {
			least, most := l.twt(layer)
			row("twt", least, most)
		}
	}
	return table.Write(w, columns...)
}
