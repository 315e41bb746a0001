package prestack

import (
	"context"
	"errors"
	"math"

	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/invert/sample"
)

// loudSteps bounds a trajectory for a gather that is too loud, whose result is not worth a long wait.
const loudSteps = 20

// sample summarises draws of the nonlinear posterior, and returns the most probable model.
//
// The chains move along the Gaussian that gathers share for as long as that fits. Clean data and strong contrasts bend
// the posterior away from it, and the gather then gets a Gaussian of its own, about its own mode.
func (s *Solver) sample(ctx context.Context, w *work) (best []float64, err error) {
	s.target.Set(w.gaussian, w.priorMean, w.y, w.mean)
	// A gather's own Gaussian costs as the square of the window or more, and a step only in proportion to it.
	if best, err = s.runChains(ctx, w, 5+s.p.frame.Window.Samples/150); !tooHard(err) {
		return best, err
	}
	own, mode, spent, err := w.gaussian.AtMode(ctx, w.priorMean, w.y)
	if w.trace.Evaluations += spent; err != nil {
		return nil, err
	}
	s.target.Set(own, w.priorMean, w.y, mode)
	if w.trace.Status != posterior.Loud {
		return s.runChains(ctx, w, 0)
	}
	if best, err = s.runChains(ctx, w, loudSteps); !tooHard(err) {
		return best, err
	}
	s.summariseGaussian(w)
	return w.mean, nil
}

func tooHard(err error) bool {
	return errors.Is(err, sample.ErrFarFromGaussian) || errors.Is(err, sample.ErrNoStart)
}

// runChains samples the solver's target. giveUpSteps is as for sample.HMC.
func (s *Solver) runChains(ctx context.Context, w *work, giveUpSteps int) (best []float64, err error) {
	s.hmc.GiveUpSteps = giveUpSteps
	report, err := s.hmc.Run(ctx, summarised{&s.target, s, w}, w.rng, nil)
	if w.trace.Evaluations += report.Evaluations; err != nil {
		return nil, err
	}
	n := s.p.frame.Window.Samples
	for r, kept := 0, s.p.settings.Realizations; r < kept; r++ {
		s.hmc.Draw(s.quantities, (2*r+1)*report.Draws/(2*kept))
		for i, value := range s.quantities {
			w.trace.Properties[i/n].Realizations[r*n+i%n] = float32(math.Exp(float64(value)))
		}
	}
	chain, spent := s.hmc.Mode(&s.target)
	w.trace.RHat, w.trace.ESS, w.trace.Evaluations = report.RHat, report.ESS, w.trace.Evaluations+spent
	return s.target.Model(chain), nil
}
