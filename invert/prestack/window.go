package prestack

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/seisbayes/seisbayes/gather"
)

const (
	// MostSamples bounds the window. The memory of the linearised posterior grows with its square.
	MostSamples  = 3000
	leastSamples = 4
	// leastStudyMs is the time over which the wells are studied, however short the window.
	leastStudyMs = 500
	// mostSampledPlaces is about how many places stand for the survey in the ranges of the marginals.
	mostSampledPlaces = 200
)

// follows says whether the window follows horizons.
func (p *Problem) follows() bool { return p.settings.Top != nil }

// samplesIn returns the part of the data's axis that lies in a window.
func (p *Problem) samplesIn(w Window) gather.Axis {
	data := p.settings.Axis
	first := min(max(math.Ceil((w.FirstMs-data.StartMs)/data.IntervalMs-1e-6), 0), float64(data.Samples))
	last := max(min(math.Floor((w.LastMs-data.StartMs)/data.IntervalMs+1e-6), float64(data.Samples-1)), -1)
	return data.Slice(int(first), max(0, int(last-first)+1))
}

// wantedAt returns the samples whose posterior is wanted at a place.
func (p *Problem) wantedAt(place gather.Place) gather.Axis {
	if p.follows() {
		return p.samplesIn(Window{p.settings.Top(place), p.settings.Base(place)})
	}
	return p.window
}

// windowAt returns the samples that are inverted at a place. They are as many everywhere, so that all gathers share one
// factorisation: those that are wanted, and then more below, or above where the output ends.
func (p *Problem) windowAt(place gather.Place) gather.Axis {
	first := min(max(p.output.Index(p.wantedAt(place).StartMs), 0), p.output.Samples-p.window.Samples)
	return p.output.Slice(first, p.window.Samples)
}

// logged returns the time from the first of any well's logs to the last, under the shifts found so far.
func (p *Problem) logged() Window {
	span := Window{math.Inf(1), math.Inf(-1)}
	for i := range p.wells {
		first, last := p.tied(i).SpanMs()
		span = Window{min(span.FirstMs, first), max(span.LastMs, last)}
	}
	return span
}

// LocationStride says which of count locations stand for a survey: the first, and every stride-th after it. Unless the
// window follows horizons, Settings.Places need list no others.
func LocationStride(count int) (stride int) {
	for stride = 1; count > mostSampledPlaces*stride; {
		stride *= 2
	}
	return stride
}

// visitPlaces keeps an even spread of the survey's places, and finds the extent of a window that follows horizons.
func (p *Problem) visitPlaces(ctx context.Context) error {
	s := p.settings
	if (s.Top == nil) != (s.Base == nil) {
		return errors.New("a window that follows horizons needs both a top and a base")
	}
	if s.Places == nil {
		if p.follows() || len(s.Horizons) > 0 || len(s.Background) > 0 {
			return errors.New("horizons and background volumes need the survey's places")
		}
		return nil
	}
	seen, stride, thickest, span := 0, 1, 0, Window{math.Inf(1), math.Inf(-1)}
	err := s.Places(func(place gather.Place) bool {
		if seen%stride == 0 {
			if p.places = append(p.places, place); len(p.places) > mostSampledPlaces {
				for i := 0; i < len(p.places); i += 2 {
					p.places[i/2] = p.places[i]
				}
				p.places, stride = p.places[:(len(p.places)+1)/2], 2*stride
			}
		}
		seen++
		if wanted := p.wantedAt(place); p.follows() && wanted.Samples > 0 {
			thickest, span = max(thickest, wanted.Samples), Window{min(span.FirstMs, wanted.StartMs), max(span.LastMs, wanted.EndMs())}
		}
		return ctx.Err() == nil
	})
	if err = cmp.Or(err, ctx.Err()); err != nil || !p.follows() {
		return err
	}
	if thickest < leastSamples || thickest > MostSamples {
		return fmt.Errorf("the window between the horizons holds at most %d samples of the data, which run from %g to %g ms, and must hold %d to %d; "+
			"put the top first, and check that the horizons are two-way times in ms", thickest, s.Axis.StartMs, s.Axis.EndMs(), leastSamples, MostSamples)
	}
	p.output = p.samplesIn(span)
	p.window = p.output.Slice(0, thickest)
	return nil
}

// chooseWindow takes the user's window, or else the samples that the wells cover, or with no well all of them.
func (p *Problem) chooseWindow() error {
	if p.follows() {
		return nil
	}
	data, asked, what := p.settings.Axis, p.logged(), "the time that the wells cover,"
	asked = Window{asked.FirstMs - data.IntervalMs/2, asked.LastMs - data.IntervalMs/2} // samples that are half covered
	if p.settings.Window != nil {
		asked, what = *p.settings.Window, "the window"
	} else if len(p.wells) == 0 {
		asked, what = Window{data.StartMs, data.EndMs()}, "the record"
	}
	p.window = p.samplesIn(asked)
	p.output = p.window
	switch {
	case p.window.Samples < leastSamples:
		return fmt.Errorf("%s %.6g:%.6g ms holds %d samples of the data, which run from %g to %g ms; "+
			"give a ‹window› inside the data, and check the wells' times", what, asked.FirstMs, asked.LastMs, p.window.Samples, data.StartMs, data.EndMs())
	case p.window.Samples > MostSamples:
		return fmt.Errorf("%s %.6g:%.6g ms holds %d samples, over the limit of %d; invert it in parts with ‹window›",
			what, asked.FirstMs, asked.LastMs, p.window.Samples, MostSamples)
	}
	return nil
}

// studyMargin is the number of samples to add to each side of the window to study the wells over leastStudyMs.
func (p *Problem) studyMargin() int {
	return max(0, int(leastStudyMs/p.window.IntervalMs)-p.window.Samples) / 2
}
