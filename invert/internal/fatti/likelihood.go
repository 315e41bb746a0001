package fatti

import (
	"math"
	"strings"

	"gonum.org/v1/gonum/mat"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/linalg"
)

// The likelihood is exp(-|F u - y|² / 2), where y is the data whitened and cut down to the few combinations that the
// band-limited signal can change. It is built in blocks of time, so its cost grows in step with the window, and a mute
// alters only the blocks that it touches.
const (
	blockSamples = 32
	cachedBlocks = 256
)

// block is the likelihood of one stretch of samples, given the few before it on which their noise depends.
// Blocks with the same pattern of live samples are the same wherever they lie, unless the noise has a gain.
type block struct {
	live    []sampleOf
	reduce  *mat.Dense // from the live samples to y; nil where they say nothing
	forward *mat.Dense // F, from the terms at width interfaces, one term after another, to y
	turned  *mat.Dense // F from the terms along the model's axes
	groups  []int      // the numbers of rows that each see the same axes
	width   int
}

// sampleOf names a sample by its trace and its distance from the block's first.
type sampleOf struct{ trace, sample int }

// placed is a block in its place in the window.
type placed struct {
	*block
	sample int // its first sample; its first interface is the one above cell sample+1
	row    int // its first row in y
}

func (p placed) rows() int { return p.forward.RawMatrix().Rows }

// pattern returns one byte for each sample, trace by trace within each time: 1 where it is live, and 0 where NaN.
func pattern(data [][]float64) string {
	live := make([]byte, len(data)*len(data[0]))
	for a, trace := range data {
		for t, value := range trace {
			if !math.IsNaN(value) {
				live[t*len(data)+a] = 1
			}
		}
	}
	return string(live)
}

// blockKey is all that a block depends on.
type blockKey struct {
	live    string  // the pattern
	given   int     // its first samples, which belong to the block before
	startMs float64 // 0 unless the noise changes with time
}

// noiseTime returns a time, or 0 where the noise is the same at all times, so that they share their factorisations.
func (m *Model) noiseTime(timeMs float64) float64 {
	if len(m.Noise.Gain) == 0 {
		return 0
	}
	return timeMs
}

// likelihood returns the blocks for a pattern of live samples from a time, and the length of y.
func (m *Model) likelihood(live string, startMs float64) (blocks []placed, rows int, err error) {
	traces := len(m.Weights)
	for start := 0; start < m.Samples; start += blockSamples {
		first, end := max(0, start-len(m.Noise.Along)+1), min(start+blockSamples, m.Samples)
		key := blockKey{live[first*traces : end*traces], start - first, m.noiseTime(startMs + float64(first)*m.Noise.IntervalMs)}
		b, err := m.blocks.entry(key, cachedBlocks, m.newBlock).value()
		if err != nil {
			return nil, 0, err
		}
		if b.reduce != nil {
			blocks = append(blocks, placed{b, first, rows})
			rows += b.reduce.RawMatrix().Rows
		}
	}
	return blocks, rows, nil
}

// Sees says whether data from a time, with every sample live, hold anything that the model can change.
func (m *Model) Sees(startMs float64) (bool, error) {
	_, rows, err := m.likelihood(strings.Repeat("\x01", len(m.Weights)*m.Samples), m.noiseTime(startMs))
	return rows > 0, err
}

// newBlock builds the block for a pattern whose first samples are given. With the noise covariance L Lᵀ, the last rows of
// L⁻¹ whiten the rest given those.
func (m *Model) newBlock(key blockKey) (*block, error) {
	live, traces, length := key.live, len(m.Weights), len(m.Wavelets[0])
	b, known := &block{width: len(live)/traces + length - 1}, 0
	for i := range len(live) {
		if live[i] == 1 {
			if b.live = append(b.live, sampleOf{i % traces, i / traces}); i/traces < key.given {
				known++
			}
		}
	}
	n, columns := len(b.live), m.Properties()*b.width
	if n == known {
		return b, nil
	}
	along := dsp.Levinson(m.Noise.Along).Autocovariance(len(live) / traces)
	gain := func(s sampleOf) float64 { return m.Noise.GainAt(key.startMs + float64(s.sample)*m.Noise.IntervalMs) }
	factor := linalg.Fill(n, n, func(i, j int) float64 {
		p, q := b.live[i], b.live[j]
		return m.Noise.Across[p.trace][q.trace] * along[max(p.sample-q.sample, q.sample-p.sample)] * (gain(p) * gain(q))
	})
	if err := linalg.Cholesky(factor); err != nil {
		return nil, err
	}
	forward := mat.NewDense(n, columns, nil)
	for i, s := range b.live {
		for term, weight := range m.Weights[s.trace] {
			m.Wavelets.Row(forward.RawRowView(i)[term*b.width+s.sample:], s.trace, weight)
		}
	}
	linalg.SolveLower(factor, forward)
	whitened := linalg.View(forward, known, 0, n-known, columns)
	signal := m.alongAxes(whitened, b.width)
	var leading *mat.Dense
	leading, b.groups = m.leadingRows(signal, b.width)
	if leading == nil {
		return b, nil
	}
	rows, _ := leading.Dims()
	b.forward, b.reduce = linalg.Mul(leading, whitened), mat.NewDense(rows, n, nil)
	linalg.View(b.reduce, 0, known, rows, n-known).Copy(leading)
	linalg.SolveRight(factor, b.reduce)
	if b.turned = b.forward; m.Properties() > 1 {
		b.turned = withoutRounding(linalg.Mul(leading, signal))
	}
	return b, nil
}

// Where every angle has the same wavelet and nothing is muted, the data fall into three independent stacks, much like
// intercept, gradient and curvature, and each sees one combination of the three terms. Along those axes a row of F has
// a third of its weights. Elsewhere the axes do no harm.

// axes returns the combinations as orthonormal columns, for terms that are divided by TermStd.
func (m *Model) axes() *mat.Dense {
	n, traces := m.Properties(), len(m.Weights)
	whitener, err := linalg.Whitener(linalg.Fill(traces, traces, func(a, b int) float64 { return m.Noise.Across[a][b] }))
	if err != nil || n == 1 {
		return linalg.Identity(n)
	}
	seen := linalg.Mul(whitener, linalg.Fill(traces, n, func(a, term int) float64 {
		return m.Weights[a][term] * m.TermStd[term] * floats.Norm(m.Wavelets[a], 2)
	}))
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(n, linalg.Mul(linalg.Transpose(seen), seen).RawMatrix().Data), true) {
		return linalg.Identity(n)
	}
	axes := new(mat.Dense)
	eigen.VectorsTo(axes)
	return axes
}

// alongAxes returns a map from the terms at some interfaces as one from the axes.
func (m *Model) alongAxes(fromTerms *mat.Dense, width int) *mat.Dense {
	rows, columns := fromTerms.Dims()
	axes, fromAxes := m.axes(), mat.NewDense(rows, columns, nil)
	for i := range rows {
		for term, std := range m.TermStd[:m.Properties()] {
			for axis := range m.Properties() {
				floats.AddScaled(fromAxes.RawRowView(i)[axis*width:][:width], std*axes.At(term, axis), fromTerms.RawRowView(i)[term*width:][:width])
			}
		}
	}
	return fromAxes
}

// leadingRows returns the combinations of the data that a signal can change, and the sizes of their groups: one for each
// axis if the axes' data are independent, and otherwise one for all.
func (m *Model) leadingRows(signal *mat.Dense, width int) (leading *mat.Dense, groups []int) {
	rows, _ := signal.Dims()
	var parts []*mat.Dense
	for axis := range m.Properties() {
		parts = append(parts, linalg.View(signal, 0, axis*width, rows, width))
	}
	overlap := 0.0
	for i, part := range parts {
		for _, other := range parts[:i] {
			overlap += mat.Norm(linalg.Mul(linalg.Transpose(other), part), 2)
		}
	}
	if overlap > 1e-12*math.Pow(mat.Norm(signal, 2), 2) {
		parts = []*mat.Dense{signal}
	}
	var all []float64
	for _, part := range parts {
		if found := linalg.LeadingRows(linalg.Mul(part, linalg.Transpose(part)), m.LeastPower); found != nil {
			all, groups = append(all, found.RawMatrix().Data...), append(groups, found.RawMatrix().Rows)
		}
	}
	if all == nil {
		return nil, nil
	}
	return mat.NewDense(len(all)/rows, rows, all), groups
}

// withoutRounding zeroes the weights that single precision would lose beside the largest.
func withoutRounding(m *mat.Dense) *mat.Dense {
	weights := m.RawMatrix().Data
	least := 1e-8 * floats.Norm(weights, math.Inf(1))
	for i, weight := range weights {
		if math.Abs(weight) < least {
			weights[i] = 0
		}
	}
	return m
}
