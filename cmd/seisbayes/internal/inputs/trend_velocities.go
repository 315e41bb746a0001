package inputs

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/formats"
	"github.com/seisbayes/seisbayes/invert/prestack"
)

// loadVelocities reads the seismic velocities that carry the low-frequency model away from the wells.
func (j *Gathers) loadVelocities(ctx context.Context) error {
	if j.o.Velocities == "" {
		return nil
	}
	v, err := ReadVelocities(ctx, j.record, j.o.Velocities)
	if err != nil {
		return err
	}
	if err := v.Place(j.record, j.survey, false); errors.Is(err, ErrNoCDPs) {
		return fmt.Errorf("%s: gives velocities by cdp, and %w; say where they are with ‹header byte› cdp=BYTE, or place the velocities as the traces are", v.Path, err)
	} else if err != nil {
		return err
	}
	if err := v.realIntervals(); err != nil {
		return err
	}
	functions := map[gather.Place][]gather.VelocityPick{}
	for _, pick := range v.Picks {
		place := v.key.Of(pick.Place)
		functions[place] = append(functions[place], pick)
	}
	var firsts, lasts []float64
	for _, picks := range functions {
		slices.SortFunc(picks, func(a, b gather.VelocityPick) int { return cmp.Compare(a.TimeMs, b.TimeMs) })
		firsts, lasts = append(firsts, picks[0].TimeMs), append(lasts, picks[len(picks)-1].TimeMs)
	}
	field := &prestack.Velocities{FirstMs: dsp.Median(firsts), LastMs: dsp.Median(lasts)}
	places := slices.SortedFunc(maps.Keys(functions), formats.ComparePlaces)
	lastMs := slices.Max(lasts)
	for _, place := range places {
		v.Picks = append(v.Picks, continued(functions[place], lastMs)...)
	}
	field.At = func(place gather.Place) (*gather.Velocities, float64) {
		nearestM, here := math.Inf(1), v.key.Of(place)
		here.Geographic = place.Geographic
		for i := 0; i < len(places) && v.key != ""; i++ {
			nearestM = min(nearestM, here.DistanceM(places[i]))
		}
		return v.At(place), nearestM
	}
	j.Settings.Velocities = field
	if err := v.use(v.key); err != nil {
		return err
	}
	return v.realIntervals()
}

// realIntervals is CheckDix, with the file's name.
func (v *Velocities) realIntervals() error {
	if err := v.CheckDix(); err != nil {
		return fmt.Errorf("%s: %w", v.Path, err)
	}
	return nil
}

// continued returns the pick, if one is needed, that carries a function's last interval velocity down to a time. Its rms
// velocity would otherwise be held, which is a sudden slowing that the rocks do not have.
func continued(picks []gather.VelocityPick, timeMs float64) []gather.VelocityPick {
	last, above := picks[len(picks)-1], gather.VelocityPick{}
	if last.TimeMs >= timeMs || last.TimeMs == 0 {
		return nil
	}
	for _, pick := range picks {
		if pick.TimeMs < last.TimeMs {
			above = pick
		}
	}
	moment := last.TimeMs * last.Vrms * last.Vrms
	moment += (moment - above.TimeMs*above.Vrms*above.Vrms) * (timeMs - last.TimeMs) / (last.TimeMs - above.TimeMs)
	return []gather.VelocityPick{{Place: last.Place, TimeMs: timeMs, Vrms: math.Sqrt(moment / timeMs)}}
}
