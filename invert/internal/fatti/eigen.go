package fatti

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/linalg"
	"github.com/seisbayes/seisbayes/internal/vec"
)

// leastModePower is the power, over the noise's, that one standard deviation of a mode must give the data to be searched.
const leastModePower = 0.05

var errNoEigenbasis = errors.New("the prior has no eigenbasis; check the wells' logs for wild values")

// mode is one eigenvector of the prior along the trace, in one mixture of the properties.
type mode struct {
	shape       int        // the eigenvector
	mix, unmix  [3]float64 // one standard deviation adds mix ⊗ shape to m; unmix ⊗ shape measures it
	sensitivity float64    // the squared change in y for one standard deviation, by the linearised problem
}

// Eigenbasis is one gather's nonlinear posterior, for searches that move one unknown at a time and need no gradient.
//
// Its coordinates z count prior standard deviations along the prior's eigenvectors, so the energy is
// |F u(m) - y|² / 2 + |z|² / 2. The properties' mixtures at each eigenvector are those that the data see apart, which
// leaves the coordinates nearly independent. Modes that the data cannot change have no coordinate: their posterior is
// their prior, and Draw adds it. The zero value is ready for Set, and is reused from gather to gather.
type Eigenbasis struct {
	target    Target
	priorMean []float64
	modes     []mode

	lags     []float64   // of the prior whose eigenvectors these are
	shapes   *mat.Dense  // one eigenvector in each row
	stds     []float64   // the roots of their eigenvalues
	held     []float64   // the z that target.deviation stands for, one lane after another
	row, add []float32   // one property's worth of shapes, and of their amounts
	single   [][]float32 // shapes again
}

// Set aims it at one gather.
func (e *Eigenbasis) Set(g *Gaussian, priorMean, y []float64) error {
	e.target.Set(g, priorMean, y, priorMean)
	if !slices.Equal(e.lags, g.prior.Lags) {
		if err := e.decompose(g.prior.Lags); err != nil {
			return err
		}
	}
	if err := e.chooseModes(g); err != nil {
		return err
	}
	e.priorMean, e.held = priorMean, make([]float64, lanes*len(e.modes))
	return nil
}

func (e *Eigenbasis) decompose(lags []float64) error {
	cells := len(lags)
	along := linalg.Fill(cells, cells, func(i, j int) float64 { return lags[max(i-j, j-i)] })
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(cells, along.RawMatrix().Data), true) {
		return errNoEigenbasis
	}
	eigen.VectorsTo(along)
	e.lags, e.shapes, e.stds, e.single = lags, linalg.Transpose(along), eigen.Values(nil), make([][]float32, cells)
	for i, variance := range e.stds {
		e.stds[i], e.single[i] = math.Sqrt(max(variance, 0)), dsp.Single(e.shapes.RawRowView(i))
	}
	e.row, e.add = make([]float32, cells*lanes), make([]float32, cells*lanes)
	return nil
}

// chooseModes keeps the modes that the data can change, and the strongest if there is none. With S = A Aᵀ, any rotation
// of A's columns leaves the prior white, and the one taken makes their responses orthogonal.
func (e *Eigenbasis) chooseModes(g *Gaussian) error {
	cells, properties := g.model.Cells(), g.model.Properties()
	responses := mat.NewDense(cells, properties*g.rows, nil) // of y to each eigenvector, in one property after another
	for j, b := range g.blocks {
		width, transposed := b.width+1, linalg.Transpose(g.linear[j])
		for p := range properties {
			linalg.MulAdd(linalg.View(responses, 0, p*g.rows+b.row, cells, b.rows()), 1,
				linalg.View(e.shapes, 0, b.sample, cells, width), linalg.View(transposed, p*width, 0, width, b.rows()))
		}
	}
	var all []mode
	strongest := 0.0
	for shape, std := range e.stds {
		var power mat.SymDense
		var eigen mat.EigenSym
		var rotation mat.Dense
		white := linalg.Mul(linalg.Transpose(g.prior.AcrossFactor), mat.NewDense(properties, g.rows, responses.RawRowView(shape)))
		if power.SymOuterK(std*std, white); !eigen.Factorize(&power, true) {
			return errNoEigenbasis
		}
		eigen.VectorsTo(&rotation)
		mix := linalg.Mul(g.prior.AcrossFactor, &rotation)
		unmix := linalg.Mul(g.prior.AcrossInverse, mix)
		for j, sensitivity := range eigen.Values(nil) {
			m := mode{shape: shape, sensitivity: sensitivity}
			for p := range properties {
				m.mix[p], m.unmix[p] = mix.At(p, j)*std, unmix.At(p, j)/std
			}
			all, strongest = append(all, m), max(strongest, sensitivity)
		}
	}
	e.modes = slices.DeleteFunc(all, func(m mode) bool {
		// The smoothest modes, which come last, reflect nothing but scale the shear term through k.
		scalesShear := properties > 1 && m.shape >= cells-1-cells/16
		return m.sensitivity < min(leastModePower, strongest) && !scalesShear
	})
	return nil
}

// Size returns the number of coordinates.
func (e *Eigenbasis) Size() int { return len(e.modes) }

// Width returns a coordinate's posterior standard deviation with the others fixed, by the linearised problem.
func (e *Eigenbasis) Width(coordinate int) float64 {
	return 1 / math.Sqrt(1+e.modes[coordinate].sensitivity)
}

// Start returns the coordinates of a fractal initial model: a draw of the prior.
func (e *Eigenbasis) Start(rng *rand.Rand) []float64 {
	return e.coordinates(e.target.gaussian.prior.Draw(len(e.lags), rng))
}

// coordinates returns the z of m - μ.
func (e *Eigenbasis) coordinates(deviation []float64) []float64 {
	z, cells := make([]float64, len(e.modes)), len(e.lags)
	for i, m := range e.modes {
		for p := range len(deviation) / cells {
			z[i] += m.unmix[p] * floats.Dot(e.shapes.RawRowView(m.shape), deviation[p*cells:][:cells])
		}
	}
	return z
}

// Model returns the m of some coordinates, with the other modes at the prior's mean.
func (e *Eigenbasis) Model(z []float64) []float64 {
	model, cells := slices.Clone(e.priorMean), len(e.lags)
	for i, m := range e.modes {
		for p := range len(model) / cells {
			floats.AddScaled(model[p*cells:][:cells], z[i]*m.mix[p], e.shapes.RawRowView(m.shape))
		}
	}
	return model
}

// Draw returns the m of some coordinates, with the other modes drawn from the prior.
func (e *Eigenbasis) Draw(z []float64, rng *rand.Rand) []float64 {
	draw := e.target.gaussian.prior.Draw(len(e.lags), rng)
	drawn := e.coordinates(draw)
	floats.Add(draw, e.Model(floats.SubTo(drawn, z, drawn)))
	return draw
}

// Energies returns the energy of the model in each lane; a lane may be nil. It is quickest where few coordinates differ
// from the lane's last.
func (e *Eigenbasis) Energies(z *[lanes][]float64) [lanes]float64 {
	e.moveTo(z)
	e.target.predict()
	energies := vec.LaneDot(e.target.residual, e.target.residual)
	for lane, misfit := range energies {
		energies[lane] = (misfit + floats.Dot(z[lane], z[lane])) / 2
	}
	return energies
}

// moveTo brings the deviations up to date, by one changed coordinate of every lane at a time.
func (e *Eigenbasis) moveTo(z *[lanes][]float64) {
	var next [lanes]int
	for {
		var amounts [3][lanes]float32
		var shapes [lanes][]float32
		moved := false
		for lane, wanted := range z {
			held, i := e.held[lane*len(e.modes):][:len(wanted)], next[lane]
			for i < len(wanted) && wanted[i] == held[i] {
				i++
			}
			if next[lane], shapes[lane] = i+1, e.single[0]; i >= len(wanted) {
				continue
			}
			for p, mix := range e.modes[i].mix {
				amounts[p][lane] = float32((wanted[i] - held[i]) * mix)
			}
			held[i], shapes[lane], moved = wanted[i], e.single[e.modes[i].shape], true
		}
		if !moved {
			return
		}
		for cell := range e.lags {
			row := (*[lanes]float32)(e.row[cell*lanes:])
			row[0], row[1], row[2], row[3] = shapes[0][cell], shapes[1][cell], shapes[2][cell], shapes[3][cell]
			row[4], row[5], row[6], row[7] = shapes[4][cell], shapes[5][cell], shapes[6][cell], shapes[7][cell]
		}
		for p := range len(e.priorMean) / len(e.lags) {
			for filled := copy(e.add, amounts[p][:]); filled < len(e.add); filled *= 2 {
				copy(e.add[filled:], e.add[:filled])
			}
			vec.MulAdd(e.target.of(e.target.deviation, p), e.row, e.add)
		}
	}
}
