package inputs

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/formats"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/survey"
	"github.com/seisbayes/seisbayes/internal/units"
	"github.com/seisbayes/seisbayes/segy"
)

// A volume is kept as about so many functions of so many picks at most, which bounds the memory whatever its size.
const mostFunctions, mostPicks = 10_000, 64

var velocityUnit = regexp.MustCompile(`(?i)(?:^|[^a-z/])(k?m|k?ft|f|feet|meters|metres) ?(?:/|per) ?s(?:ec(?:ond)?)?(?:[^a-z]|$)`)

// VelocityVolume reads a trace of velocities at each place. Zeros are no values.
func VelocityVolume(ctx context.Context, r *record.Record, path string, o survey.Options) (*formats.Velocities, notice.List, error) {
	s, err := openSurvey(ctx, r, []survey.Input{{Path: path}}, o)
	if err != nil {
		return nil, nil, err
	}
	defer func() { _ = s.Close() }() // it was only read
	if s.Fold() > 1 {
		return nil, nil, fmt.Errorf("%s: has up to %d traces at a place, and a volume of velocities has one; check that it is the right file, and has CDP or line numbers", path, s.Fold())
	}
	text := strings.Join(s.Text(), "\n")
	rms, other := formats.VelocityType(text)
	integrate := other == "interval" && !rms
	if other == "average" && !rms {
		return nil, nil, fmt.Errorf("%s: its textual header says that it holds average velocities, which are not rms; export rms or interval velocities against two-way time", path)
	}
	var said notice.List
	where := "its textual header"
	if other == "" && !rms {
		_, other = formats.VelocityType(filepath.Base(path))
		where = "its name"
	}
	if integrate {
		said.Add(notice.Guess("velocities.integrated", "its textual header says that it holds interval velocities, so rms velocities are worked out from them"))
	} else if other != "" {
		said.Add(formats.TakenAsRMS(where, other))
	}
	chosen, err := chooseTraces(s, mostFunctions)
	if err != nil {
		return nil, nil, err
	}
	if len(chosen) < s.Len() {
		said.Add(notice.Guess("velocities.thinned", "{kept} of its {traces} traces are kept, evenly spread, and the velocity is linear between them", len(chosen), s.Len()))
	}
	v, functions := &formats.Velocities{}, 0
	for _, i := range chosen {
		g, err := s.Read(i)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, nil, err
		}
		var picks []gather.VelocityPick
		for k, value := range g.Traces[0] {
			if timeMs := g.Axis.TimeMs(k); value > 0 && value < 1e20 && timeMs >= 0 {
				picks = append(picks, gather.VelocityPick{Place: g.Place, TimeMs: timeMs, Vrms: float64(value)})
			} else if value < 0 && value != -999.25 && value != -999 && value != -9999 && value > -1e20 {
				return nil, nil, fmt.Errorf("%s: %s has %g at %g ms, which is no velocity; check that the file holds velocities, and not amplitudes", path, g.Place, value, timeMs)
			}
		}
		if integrate {
			intervalToRMS(picks)
		}
		if picks != nil {
			v.Picks, functions = append(v.Picks, fewestPicks(picks)...), functions+1
		}
	}
	if v.FindKeys(); functions == 0 || functions > 1 && v.Keys == nil {
		return nil, nil, fmt.Errorf("%s: has no velocities at known places; give each trace its CDP number, its inline and crossline, or its coordinates", path)
	}
	if err := scaleVolume(v, text, s.LengthUnit(), &said); err != nil {
		return nil, nil, fmt.Errorf("%s: %w", path, err)
	}
	return v, slices.Concat(said, v.CheckRock()).About(path), nil
}

// scaleVolume brings the velocities to m/s from the unit in the textual header, or that which their size shows.
func scaleVolume(v *formats.Velocities, text string, length segy.Unit, said *notice.List) error {
	const fastestKmPerS = 15
	fastest := slices.MaxFunc(v.Picks, func(a, b gather.VelocityPick) int { return cmp.Compare(a.Vrms, b.Vrms) }).Vrms
	factor := 1.0
	switch match := velocityUnit.FindStringSubmatch(text); {
	case match != nil:
		factor, _ = units.Velocity.Factor(strings.NewReplacer("meters", "m", "metres", "m").Replace(strings.ToLower(match[1])) + "/s")
	case fastest <= fastestKmPerS && length != segy.Feet:
		factor = 1000
		said.Add(notice.Guess("velocities.km-per-s", "its velocities end at {largest:g}, and are taken as km/s", fastest))
	case length == segy.Feet:
		factor, _ = units.Velocity.Factor("ft/s")
		said.Add(notice.Warn("velocities.feet", "its lengths are in feet, so its velocities are taken as ft/s").Advise("say ft/s or m/s in its textual header"))
	default:
		v.NoVelocityUnit = true
	}
	for i := range v.Picks {
		pick := &v.Picks[i]
		if pick.Vrms *= factor; pick.Vrms < formats.Slowest || pick.Vrms > formats.Fastest {
			return fmt.Errorf("%s has %g m/s at %g ms, which is no seismic velocity; check that the file holds velocities, with zeros where it has none", pick.Place, pick.Vrms, pick.TimeMs)
		}
	}
	return nil
}

// chooseTraces returns about so many traces at most: every few lines both ways, or every few traces, and always the last.
func chooseTraces(s *survey.Survey, most int) (chosen []int, err error) {
	inlines, crosslines := map[int]bool{}, map[int]bool{}
	if err := s.Places(func(_ int, p gather.Place) bool { inlines[p.Inline], crosslines[p.Crossline] = true, true; return true }); err != nil {
		return nil, err
	}
	thin := func(lines map[int]bool, step int) {
		for rank, line := range slices.Sorted(maps.Keys(lines)) {
			lines[line] = rank%step == 0 || rank == len(lines)-1
		}
	}
	step := (s.Len() + most - 1) / most
	if len(inlines) > 1 && len(crosslines) > 1 && len(inlines)+len(crosslines) < s.Len() { // an area, and no slanting line
		across := min(len(inlines), int(math.Ceil(math.Sqrt(float64(step)))))
		thin(inlines, across)
		thin(crosslines, max(int(math.Ceil(math.Sqrt(float64(step)))), step/across))
		step = 1
	}
	err = s.Places(func(i int, p gather.Place) bool {
		if inlines[p.Inline] && crosslines[p.Crossline] && (i%step == 0 || i == s.Len()-1) {
			chosen = append(chosen, i)
		}
		return true
	})
	return chosen, err
}

// intervalToRMS integrates Vrms² = ∫v² dt / t. Each velocity holds down to the next, and the first from time zero.
func intervalToRMS(picks []gather.VelocityPick) {
	moment := 0.0
	var above gather.VelocityPick
	for i, pick := range picks {
		layer := cmp.Or(above.Vrms, pick.Vrms)
		if moment += layer * layer * (pick.TimeMs - above.TimeMs); pick.TimeMs > 0 {
			picks[i].Vrms = math.Sqrt(moment / pick.TimeMs)
		}
		above = pick
	}
}

// fewestPicks keeps the picks that give all within 0.02%, or as near as mostPicks allow. That must hold both ways in which
// a field fills the times between picks: with a linear Vrms, for moveout, and with one even layer, for Dix's formula.
func fewestPicks(picks []gather.VelocityPick) (kept []gather.VelocityPick) {
	for tolerance := 2e-4; kept == nil || len(kept) > mostPicks; tolerance *= 2 {
		kept = append(kept[:0], picks[0])
		rms, layer := anySlope, anySlope
		fits := func(from, pick gather.VelocityPick) bool {
			spanMs, moment := pick.TimeMs-from.TimeMs, pick.TimeMs*pick.Vrms*pick.Vrms
			return rms.narrow(pick.Vrms-from.Vrms, tolerance*pick.Vrms, spanMs) &&
				layer.narrow(moment-from.TimeMs*from.Vrms*from.Vrms, 2*tolerance*moment, spanMs)
		}
		for i := 1; i < len(picks); i++ {
			if !fits(kept[len(kept)-1], picks[i]) {
				kept, rms, layer = append(kept, picks[i-1]), anySlope, anySlope
				fits(picks[i-1], picks[i])
			}
		}
		if len(picks) > 1 {
			kept = append(kept, picks[len(picks)-1])
		}
	}
	return kept
}

// slopes is those of the straight lines from one point that pass near every later point so far.
type slopes struct{ low, high float64 }

var anySlope = slopes{math.Inf(-1), math.Inf(1)}

// narrow takes in one more point, and reports whether the line to it passes near the earlier ones.
func (s *slopes) narrow(rise, slack, run float64) bool {
	fits := rise/run >= s.low && rise/run <= s.high
	s.low, s.high = max(s.low, (rise-slack)/run), min(s.high, (rise+slack)/run)
	return fits
}
