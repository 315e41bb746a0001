package prestack

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/invert/internal/fatti"
	"github.com/seisbayes/seisbayes/invert/internal/frame"
	"github.com/seisbayes/seisbayes/invert/internal/prior"
	"github.com/seisbayes/seisbayes/invert/internal/trend"
)

// fitPrior fits the low-frequency model and the covariance about it.
func (p *Problem) fitPrior() (err error) {
	s, pad := p.settings, p.operator().Pad()
	o := trend.Options{
		Frame: p.frame, Properties: p.properties, Wells: p.tie.ForPrior(), Margin: max(pad, p.frame.StudyMargin()), LimitHz: s.BackgroundHz, RangeM: s.RangeM,
		Velocities: (*trend.Velocities)(s.Velocities),
	}
	for _, h := range s.Horizons {
		o.Horizons = append(o.Horizons, h)
	}
	if len(s.Background) > 0 {
		p.trend, err = trend.FromVolumes(s.Background, o)
	} else {
		p.trend, err = trend.FromWells(o)
	}
	if err != nil {
		return err
	}
	var shear, density float64 // logs that were predicted from Vp show none of their own scatter
	for _, w := range p.wells {
		shear, density = shear+w.Logs.VsError*w.Logs.VsError/float64(len(p.wells)), density+w.Logs.RhoError*w.Logs.RhoError/float64(len(p.wells))
	}
	p.properties.AddError(p.trend.Covariance.Across, "rho", density)
	p.properties.AddError(p.trend.Covariance.Across, "vs", shear)
	p.priors, err = p.trend.Covariance.Steps(p.frame.Window.IntervalMs, p.trend.Smoothing, p.frame.Window.Samples+2*pad)
	return err
}

// newModel builds what all gathers share, about the survey's mean prior.
func (p *Problem) newModel(ctx context.Context) error {
	const quarterPeriodMs = 8 // in the seismic band
	f := p.frame
	p.model = &fatti.Model{
		Samples: f.Window.Samples, Weights: p.weights(), Wavelets: p.operator(), Noise: p.noise.Noise,
		TermStd: fatti.TermStd(p.priors[0], int(quarterPeriodMs/f.Window.IntervalMs)), LeastPower: 0.05,
	}
	if p.model.LinearOnly = p.settings.Method == Linear; p.model.LinearOnly {
		p.model.LeastPower = 1e-4
	}
	p.model.Reference = make([]float64, p.model.Properties()*p.model.Cells())
	for _, location := range f.Locations {
		mean, covariance, drift, err := p.priorAt(location)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		if !slices.Contains(p.model.Expected, covariance) {
			p.model.Expected = append(p.model.Expected, covariance)
		}
		floats.AddScaled(p.model.Reference, 1/float64(len(f.Locations)), mean)
		p.widenBins(f.Output.Index(f.WindowAt(location).StartMs), mean, widening{drift})
	}
	return nil
}

// priorAt returns the prior of the cells at a location, and the further error of its mean down the window.
func (p *Problem) priorAt(location gather.Place) (mean []float64, covariance *prior.Prior, drift extraError, err error) {
	local, err := p.trend.At(location, frame.Widen(p.frame.WindowAt(location), p.model.Pad()))
	if err != nil {
		return nil, nil, drift, err
	}
	inside := local.Error.Inside(p.model.Pad())
	return local.Mean, p.priors.For(local.Explained), extraError{variance: inside.Variances(), draw: inside.Draw, ofPrior: true}, nil
}

const trendStdName = "trend_std"

// trendStd returns the whole standard deviation of the low-frequency model down the window, in the logarithm of the first
// property: the drift's, and that which the prior's covariance holds.
func (p *Problem) trendStd(drift extraError) []float64 {
	stds, level := make([]float64, len(drift.variance[0])), p.trend.Covariance.Level*p.trend.Covariance.Across.At(0, 0)
	for t, variance := range drift.variance[0] {
		stds[t] = math.Sqrt(variance + level)
	}
	return stds
}
