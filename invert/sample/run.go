// Package sample holds the samplers and optimisers, and the statistics of what they draw. It knows no geophysics.
package sample

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"

	"github.com/seisbayes/seisbayes/internal/parallel"
)

// Method names a sampler or an optimiser.
type Method string

// Tempering is the default method.
const Tempering Method = "tempering"

// method is how one Method works. Each method's file adds its own to methods.
type method struct {
	// approximate is true of a method whose uncertainty is not the posterior's however long it runs.
	approximate bool
	// run adds weighted models to a tally. It draws every stream that it needs from rng in a fixed order, so that its
	// result does not depend on the number of workers.
	run func(ctx context.Context, p Problem, o Options, rng *rand.Rand) (*tally, Diagnosis, error)
}

var methods = map[Method]method{}

// Methods lists the methods, the default first.
func Methods() []Method {
	others := slices.DeleteFunc(slices.Sorted(maps.Keys(methods)), func(m Method) bool { return m == Tempering })
	return append([]Method{Tempering}, others...)
}

// Approximate says whether the method's uncertainty is only an approximation of the posterior's, however long it runs.
func (m Method) Approximate() bool { return methods[m].approximate }

// DefaultBins is the number of bins in a marginal unless the options say otherwise.
const DefaultBins = 64

// Options steer Run. The zero value gives the defaults.
type Options struct {
	Method  Method
	Workers int // goroutines for this one problem; 0 means one for each core. The result does not depend on it.
	// Evaluations is the most energies to compute, about; 0 leaves it to the method, which stops when it has converged.
	Evaluations int64
	RHat, ESS   float64 // a method with chains stops when every parameter meets both; 0 means 1.05 and 100
	Bins        int     // in each marginal
	Draws       int     // whole models to keep
	// Critical says that the energy has been divided by its CriticalTemperature. HeatBath then anneals, and bins at 10.
	Critical bool
	Genetic  Genetic
}

// budgetOr returns the options' evaluations, or else a method's default.
func (o Options) budgetOr(otherwise int64) int64 { return cmp.Or(max(o.Evaluations, 0), otherwise) }

// Diagnosis says how a run went.
type Diagnosis struct {
	RHat, ESS   float64 // the worst of any parameter; NaN for a method with no chains
	Evaluations int64
	// Converged says whether the method's own test of convergence was met before its budget was spent.
	Converged bool
}

// Posterior summarises a distribution. Each slice has a value for each parameter.
type Posterior struct {
	Diagnosis
	Mean, Std     []float64
	P10, P50, P90 []float64
	Best          []float64 // the model of least energy that was seen
	BestEnergy    float64

	Covariance, Correlation [][]float64
	Marginals               [][]float64 // the probability of each bin between a parameter's Edges
	Draws                   [][]float64 // whole models, each drawn by its weight
}

// ErrImpossible is the error for a problem in which every model that was tried has an infinite energy.
var ErrImpossible = errors.New("no possible model was found inside the bounds; widen them, or check that they agree with each other")

// Run finds the posterior of a problem.
func Run(ctx context.Context, p Problem, o Options, rng *rand.Rand) (*Posterior, error) {
	o.Method = cmp.Or(o.Method, Tempering)
	m, known := methods[o.Method]
	if !known {
		return nil, fmt.Errorf("%q is not a method; choose from %v", o.Method, Methods())
	}
	if err := p.check(); err != nil {
		return nil, err
	}
	o.Workers, o.Bins = cmp.Or(max(o.Workers, 0), runtime.GOMAXPROCS(0)), cmp.Or(max(o.Bins, 0), DefaultBins)
	o.RHat, o.ESS = cmp.Or(o.RHat, defaultRHat), cmp.Or(o.ESS, defaultESS)
	t, diagnosis, err := m.run(ctx, p.withoutNaN(), o, rng)
	if err != nil {
		return nil, err
	}
	if t.weight == 0 {
		return nil, ErrImpossible
	}
	return t.posterior(diagnosis), nil
}

func (p Problem) check() error {
	if len(p.Parameters) == 0 {
		return errors.New("there are no free parameters; give at least one a range")
	}
	for _, parameter := range p.Parameters {
		if err := parameter.check(); err != nil {
			return err
		}
	}
	if p.Guess != nil && len(p.Guess) != len(p.Parameters) {
		return fmt.Errorf("the guess has %d values for %d parameters", len(p.Guess), len(p.Parameters))
	}
	return nil
}

const defaultRHat, defaultESS = 1.05, 100

// withoutNaN takes a model whose energy is not a number as impossible.
func (p Problem) withoutNaN() Problem {
	return Problem{Parameters: p.Parameters, NewSquares: p.NewSquares, Guess: p.Guess, NewEnergy: func() Energy {
		energy := p.NewEnergy()
		return func(model []float64) float64 {
			if e := energy(model); !math.IsNaN(e) {
				return e
			}
			return math.Inf(1)
		}
	}}
}

// branch returns a stream of its own for a chain or a run.
func branch(rng *rand.Rand) *rand.Rand { return rand.New(rand.NewPCG(rng.Uint64(), rng.Uint64())) }

// each shares out work that cannot fail. Its error is the context's, and once that has ended it starts nothing.
func each(ctx context.Context, workers, count int, work func(k int)) error {
	return parallel.Each(ctx, workers, count, func(k int) error { work(k); return nil })
}
