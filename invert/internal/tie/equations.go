package tie

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/linalg"
)

// equations are those of one angle at a well, filtered so that their noise is white in time.
type equations struct {
	seismic, reflectivity []float64
	along                 dsp.Autoregression
	half                  int
	tilt                  float64
	backward              []float64 // the reflectivity under the whole filter, from half samples after its end to as many before its start
	run                   int       // the live samples just before the next
}

func (p *waveletPrior) equationsOf(s *station, a int, along dsp.Autoregression) *equations {
	e := &equations{seismic: s.usable[a], reflectivity: s.reflectivity[a], along: along, half: p.half, tilt: p.tilt[a]}
	e.backward = make([]float64, len(e.reflectivity)+2*p.half)
	filter, _ := along.At(along.Order())
	dsp.Convolve(e.backward, e.reflectivity, filter, -p.half)
	slices.Reverse(e.backward)
	return e
}

// fill writes the equation of sample t, or zeros where it is missing. Samples must come in order.
func (e *equations) fill(row []float64, t int) {
	if math.IsNaN(e.seismic[t]) {
		clear(row)
		e.run = 0
		return
	}
	n := 2*e.half + 1
	filter, variance := e.along.At(e.run)
	if e.run++; e.run > e.along.Order() {
		copy(row[:n], e.backward[len(e.seismic)-1-t:])
	} else { // a run starts with shorter filters
		dsp.Convolve(row[:n], e.reflectivity, filter, t-e.half)
		slices.Reverse(row[:n])
	}
	floats.ScaleTo(row[n:2*n], e.tilt, row[:n])
	row[2*n] = 0
	for lag, weight := range filter {
		row[2*n] += weight * e.seismic[t-lag]
	}
	floats.Scale(1/math.Sqrt(variance), row)
}

// normalEquations returns AᵀA for a well's equations A, scaled so that their noise is white and of unit variance. The
// columns of A are the two wavelets' samples, and last the seismic.
func (p *waveletPrior) normalEquations(s *station, noise *gather.Noise) (*mat.Dense, error) {
	const batchRows = 256 // that stay in the cache
	columns, angles, along := 2*(2*p.half+1)+1, len(s.usable), dsp.Levinson(noise.Along)
	all := make([]*equations, angles)
	for a := range all {
		all[a] = p.equationsOf(s, a, along)
	}
	normal, batch, filled := mat.NewDense(columns, columns, nil), mat.NewDense(max(batchRows, angles), columns, nil), 0
	live, last := make([]bool, angles), make([]bool, angles)
	var factor *mat.Dense
	for t := range s.usable[0] {
		if filled+angles > batch.RawMatrix().Rows {
			linalg.AddSquare(normal, linalg.View(batch, 0, 0, filled, columns))
			filled = 0
		}
		for a, e := range all {
			e.fill(batch.RawRowView(filled+a), t)
			live[a] = e.run > 0
		}
		if !slices.Contains(live, true) {
			continue
		}
		if !slices.Equal(live, last) { // a missing angle's row is zero, and is kept apart from the others
			factor = linalg.Fill(angles, angles, func(a, b int) float64 {
				if a == b || live[a] && live[b] {
					return noise.Across[a][b]
				}
				return 0
			})
			if err := linalg.Cholesky(factor); err != nil {
				return nil, err
			}
			copy(last, live)
		}
		linalg.SolveLower(factor, linalg.View(batch, filled, 0, angles, columns))
		filled += angles
	}
	if filled > 0 {
		linalg.AddSquare(normal, linalg.View(batch, 0, 0, filled, columns))
	}
	return normal, nil
}
