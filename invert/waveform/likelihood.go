package waveform

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/seisbayes/seisbayes/internal/linalg"
	"github.com/seisbayes/seisbayes/internal/vec"
	"github.com/seisbayes/seisbayes/invert/internal/reflectivity"
	"github.com/seisbayes/seisbayes/invert/layered"
	"github.com/seisbayes/seisbayes/invert/sample"
)

// observation is one gather's live traces, whitened. All chains share it.
type observation struct {
	*synthesis
	physics reflectivity.Physics
	rays    []float64
	size    int           // data in each trace
	across  *vec.Operator // whitens a response between its rays; nil where the noise is white
	scale   float32       // 1 / the std of white noise
	// data has a block for each vec.Lanes rays, and in it a row for each datum.
	data     []float32
	inferred bool    // the noise is white, and its level is integrated out
	floor    float64 // the least variance that is inferred

	waveletError *waveletError // nil for an exact wavelet
}

// observe whitens the traces, by (live ray, sample).
func (v *Inversion) observe(rays []float64, traces *mat.Dense) (*observation, error) {
	o := &observation{
		synthesis: v.synthesisFor(v.givenStd()), physics: reflectivity.Physics(v.settings.Physics), rays: rays, size: v.band.size(),
		scale: 1, inferred: v.settings.Noise == nil && v.settings.NoiseStd == 0, floor: v.leastStd() * v.leastStd(),
		waveletError: v.waveletError,
	}
	whitened := linalg.Mul(traces, linalg.Transpose(v.band.whitening))
	if v.settings.Noise != nil {
		noise, err := v.settings.Noise.Select(rays, v.settings.Axis.IntervalMs)
		if err != nil {
			return nil, err
		}
		whitener, err := linalg.Whitener(linalg.Fill(len(rays), len(rays), func(a, b int) float64 { return noise.Across[a][b] }))
		if err != nil {
			return nil, err
		}
		whitened = linalg.Mul(whitener, whitened)
		var blocks []vec.Block
		for rows, row := 2*o.grid.Count/vec.Lanes, 0; row < rows; row++ {
			at := vec.Rows(0, len(rays))
			for ray := range at {
				at[ray] = ray*rows + row
			}
			blocks = append(blocks, vec.Block{Out: at, In: at, Weights: whitener.RawMatrix().Data})
		}
		o.across = vec.NewOperator(blocks)
	} else if !o.inferred {
		o.scale = float32(1 / max(v.settings.NoiseStd, v.leastStd()))
	}
	o.data = make([]float32, (len(rays)+vec.Lanes-1)/vec.Lanes*vec.Lanes*o.size)
	for ray := range rays {
		for k, value := range whitened.RawRowView(ray) {
			o.data[(ray/vec.Lanes*o.size+k)*vec.Lanes+ray%vec.Lanes] = o.scale * float32(value)
		}
	}
	return o, nil
}

// count returns the number of independent data.
func (o *observation) count() float64 { return float64(len(o.rays) * o.size) }

// likelihood is one chain's workspace.
type likelihood struct {
	*observation
	modeller                 *reflectivity.Modeller
	mixed, turned, residuals []float32
	fit                      *waveletFit // of the last model; nil for an exact wavelet
	waveletResiduals         []float32
}

func (o *observation) newLikelihood() *likelihood {
	grid := o.grid
	grid.Rays = o.rays
	l := &likelihood{
		observation: o, modeller: reflectivity.New(grid, o.physics), mixed: make([]float32, len(o.rays)*2*grid.Count),
		turned: make([]float32, 2*grid.Count*vec.Lanes), residuals: make([]float32, len(o.data)),
	}
	if o.waveletError != nil {
		l.fit, l.waveletResiduals = o.newWaveletFit(), make([]float32, termCount)
	}
	return l
}

// squares sets the whitened residuals and fits the wavelet's error to them. It returns the sum of the squares that this
// leaves, which is +Inf where the layers' times cross.
func (l *likelihood) squares(model layered.Model) float64 {
	earth := earthOf(model)
	for layer := 1; layer < len(earth.TwtMs); layer++ {
		if earth.TwtMs[layer] <= earth.TwtMs[layer-1] {
			return math.Inf(1)
		}
	}
	response, width := l.modeller.Response(earth), 2*l.grid.Count
	if l.across != nil {
		l.across.Apply(l.mixed, response)
		response = l.mixed
	}
	for first := 0; first < len(l.rays); first += vec.Lanes {
		lanes := min(vec.Lanes, len(l.rays)-first)
		if lanes < vec.Lanes {
			clear(l.turned)
		}
		for lane := range lanes {
			for m, value := range response[(first+lane)*width:][:width] {
				l.turned[m*vec.Lanes+lane] = value
			}
		}
		l.toWhitened.Apply(l.residuals[first*l.size:], l.turned)
		if l.fit != nil {
			copy(l.fit.terms[scaleTerm][first*l.size:], l.residuals[first*l.size:][:vec.Lanes*l.size])
			for k, toWhitened := range l.termsToWhitened() {
				toWhitened.Apply(l.fit.terms[scaleTerm+1+k][first*l.size:], l.turned)
			}
		}
	}
	vec.Combine(l.residuals, l.scale, l.residuals, -1, l.data)
	squares := dot(l.residuals, l.residuals)
	if l.fit == nil {
		return squares
	}
	l.fit.project(l.residuals)
	left := l.fit.solve(squares, l.variance(squares))
	for pass := 0; pass < 2 && l.inferred; pass++ { // the noise is what the fit leaves
		left = l.fit.solve(squares, l.variance(left))
	}
	return left
}

// energy is χ²/2. With the noise's level integrated out under a prior of 1/σ, it is (n/2) ln χ² for n data.
// Integrating out the wavelet's error adds half of the fit's cost to either.
func (l *likelihood) energy(model layered.Model) float64 {
	twice := l.squares(model)
	if l.inferred {
		twice = l.count() * math.Log(twice+l.count()*l.floor)
	}
	if l.fit != nil {
		twice += l.fit.cost
	}
	return twice / 2
}

// variance returns that of the whitened noise, given a model's squares.
func (l *likelihood) variance(squares float64) float64 {
	if l.inferred {
		return squares/l.count() + l.floor
	}
	return 1
}

// leastSquares gives the samplers the residuals behind the energy. They leave out the determinant, which changes slowly.
func (l *likelihood) leastSquares(model layered.Model) sample.Squares {
	squares := l.squares(model)
	if math.IsInf(squares, 1) {
		return nil
	}
	all := sample.Squares{{Residuals: l.residuals, Variance: l.variance(squares)}}
	if l.fit == nil {
		return all
	}
	for k, a := range l.fit.errs {
		vec.Combine(l.residuals, 1, l.residuals, float32(a*l.fit.gains[k]), l.fit.terms[k])
		l.waveletResiduals[k] = float32(a)
	}
	return append(all, sample.Term{Residuals: l.waveletResiduals, Variance: 1})
}
