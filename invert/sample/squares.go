package sample

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/seisbayes/seisbayes/internal/linalg"
	"github.com/seisbayes/seisbayes/invert/internal/marquardt"
)

// Squares is an energy near one model, as the sum over some terms of Σ Residuals² / (2 Variance). It is nil for a model that
// cannot be. The residuals hold until the next call, and have the same lengths for every model.
type Squares []Term

// Term is residuals that share a variance. That may depend on the model, as it does where it is integrated out.
type Term struct {
	Residuals []float32
	Variance  float64
}

// Descent is the model of least energy near a start.
type Descent struct {
	Model []float64
	// Scatter is draws about Model from the Gaussian with the energy's curvature there. They may lie below a Min.
	Scatter     [][]float64
	Evaluations int64
}

// Descend goes downhill from a start, and makes some draws about where it ends. The problem needs NewSquares.
func Descend(ctx context.Context, p Problem, start []float64, draws int, rng *rand.Rand) (*Descent, error) {
	if p.NewSquares == nil || len(start) != len(p.Parameters) {
		return nil, errors.New("a descent needs a sum of squares, and a start for each parameter")
	}
	m := newMover(p.withoutNaN(), rng)
	o, ok := m.descend(ctx, m.walkerAt(start), math.Inf(1), math.MaxInt64)
	if !ok {
		return nil, ErrImpossible
	}
	d := &Descent{Model: o.model, Evaluations: m.evaluations}
	g, _ := o.laplace(1)
	for range draws {
		draw := slices.Clone(o.place)
		g.scatter(draw, 1, m.scratch, m.rng)
		for i, u := range draw {
			draw[i] = p.Parameters[i].At(u)
		}
		d.Scatter = append(d.Scatter, draw)
	}
	return d, ctx.Err()
}

func (m *mover) walkerAt(model []float64) walker {
	w := walker{model: slices.Clone(model)}
	m.cube.locate(&w)
	w.energy = m.evaluate(w.model)
	return w
}

// optimum is a walker and the Gauss-Newton form of the energy about it, in the cube.
type optimum struct {
	walker
	gradient []float64
	hessian  *mat.Dense
	excess   float64 // of χ² over the number of residuals, in standard deviations
}

// linearStep is the finite difference, as a share of the cube: long enough for residuals in single precision.
const linearStep = 5e-4

// linearise differences the residuals along each parameter. It returns false for a model that cannot be.
func (m *mover) linearise(w walker) (o optimum, ok bool) {
	n, at := len(w.place), m.squares(w.model)
	if at == nil {
		return o, false
	}
	count, weights := 0, make([]float64, len(at))
	for t, term := range at {
		count, weights[t] = count+len(term.Residuals), 1/math.Sqrt(term.Variance)
	}
	if m.slopes == nil {
		m.slopes = mat.NewDense(n+1, count, nil)
	}
	store := func(row []float64, s Squares) {
		for t, term := range s {
			for k, value := range term.Residuals {
				row[k] = weights[t] * float64(value)
			}
			row = row[len(term.Residuals):]
		}
	}
	residuals, moved := m.slopes.RawRowView(n), w.clone()
	store(residuals, at)
	for i := range n {
		row, step := m.slopes.RawRowView(i), math.Copysign(linearStep, 0.5-w.place[i])
		clear(row)
		moved.place[i] += step
		m.cube.fill(&moved)
		if s := m.squares(moved.model); s != nil {
			store(row, s)
			floats.Sub(row, residuals)
			floats.Scale(1/step, row)
		}
		moved.place[i] = w.place[i]
	}
	m.evaluations += int64(n + 1)
	products := linalg.Gram(m.slopes)
	o = optimum{walker: w, gradient: products.RawRowView(n)[:n], hessian: linalg.View(products, 0, 0, n, n)}
	o.excess = (products.At(n, n) - float64(count)) / math.Sqrt(2*float64(count))
	return o, !math.IsNaN(mat.Trace(products) * 0)
}

// flatPrecision is that of a uniform prior in the cube: one over its variance.
const flatPrecision = 12

// descend goes downhill by Levenberg and Marquardt's method until a step gains little. It gives up early where the
// energy cannot be expected to fall below a ceiling, or the mover has spent its budget.
func (m *mover) descend(ctx context.Context, w walker, ceiling float64, budget int64) (o optimum, ok bool) {
	const mostSteps, smallGain = 40, 0.1
	var trial walker
	steps := -1
	linearise := func() bool {
		o, ok = m.linearise(w)
		steps, trial = steps+1, w.clone()
		return ok && steps < mostSteps && m.evaluations <= budget && ctx.Err() == nil
	}
	try := func(damping float64) (taken, done bool) {
		o.stepTo(trial.place, damping)
		m.cube.fill(&trial)
		if trial.energy = m.evaluate(trial.model); !(trial.energy < w.energy) {
			return false, false
		}
		gain := w.energy - trial.energy
		w = trial
		return true, gain < smallGain || steps > 1 && w.energy-8*gain > ceiling
	}
	marquardt.Schedule{First: 10 * flatPrecision, Raise: 6, Lower: 5, Least: 1, MostRefused: 8}.Descend(linearise, try)
	return o, ok
}

// stepTo sets a place to the damped Gauss-Newton step's end. A parameter that would leave the cube stays at its face, and
// the others are solved for again.
func (o *optimum) stepTo(place []float64, damping float64) {
	n := len(place)
	copy(place, o.place)
	free := make([]int, 0, n)
	for i, u := range place {
		if pressed := u == 0 && o.gradient[i] > 0 || u == 1 && o.gradient[i] < 0; !pressed {
			free = append(free, i)
		}
	}
	for pass := 0; pass < 4 && len(free) > 0; pass++ {
		for _, i := range free {
			place[i] = o.place[i]
		}
		h := linalg.Fill(len(free), len(free), func(a, b int) float64 { return o.hessian.At(free[a], free[b]) })
		linalg.AddToDiagonal(h, damping)
		step := linalg.Fill(len(free), 1, func(a, _ int) float64 {
			slope := o.gradient[free[a]]
			for j, u := range place {
				slope += o.hessian.At(free[a], j) * (u - o.place[j])
			}
			return -slope
		})
		if linalg.SolvePositive(h, step) != nil {
			return
		}
		before := len(free)
		for a, i := range free {
			place[i] = min(max(place[i]+step.At(a, 0), 0), 1)
		}
		if free = slices.DeleteFunc(free, func(i int) bool { return place[i] == 0 || place[i] == 1 }); len(free) == before {
			return
		}
	}
}

// laplace returns the Gaussian that stands for exp(-beta × energy) about an optimum, and the logarithm of its mass. The
// cube's walls are taken as a Gaussian of the same variance, so that a parameter which the data do not see stays inside.
func (o *optimum) laplace(beta float64) (g gaussian, logMass float64) {
	n := len(o.place)
	precision := linalg.Fill(n, n, func(i, j int) float64 { return beta * o.hessian.At(i, j) })
	linalg.AddToDiagonal(precision, flatPrecision)
	covariance := linalg.Identity(n)
	_ = linalg.SolvePositive(precision, covariance) // a Gram matrix and a positive diagonal
	gradient, shift := make([]float64, n), make([]float64, n)
	for i, u := range o.place {
		gradient[i] = -beta*o.gradient[i] - flatPrecision*(u-0.5)
		logMass -= flatPrecision * (u - 0.5) * (u - 0.5) / 2
	}
	linalg.MulVec(shift, covariance, gradient)
	g = gaussian{weight: 1, mean: slices.Clone(o.place), root: triangle(n), inverse: triangle(n)}
	for i, row := range g.root {
		g.mean[i] = min(max(g.mean[i]+shift[i], 0), 1)
		copy(row, covariance.RawRowView(i))
	}
	g.factor(1e-9)
	return g, o.logPrior - beta*o.energy + g.logSize
}
