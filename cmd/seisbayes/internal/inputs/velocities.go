package inputs

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/formats"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/survey"
	"github.com/seisbayes/seisbayes/segy"
)

// Velocities is a file's rms velocities. Once placed, it is safe for use by many goroutines.
type Velocities struct {
	*formats.Velocities
	Path string

	key       formats.Key        // by which the functions are placed; empty if one holds everywhere
	field     *gather.Velocities // where the functions are placed by numbers
	scattered *scattered         // where they are placed by coordinates
}

// ReadVelocities reads picks in any layout, or a SEG-Y or SU volume. Place then relates them to the traces.
func ReadVelocities(ctx context.Context, r *record.Record, path string) (v *Velocities, err error) {
	v = &Velocities{Path: path}
	if holdsTraces(path) {
		var said notice.List
		v.Velocities, said, err = VelocityVolume(ctx, r, path, survey.Options{})
		r.Hold(said...)
	} else {
		v.Velocities, err = Table(r, path, formats.KindVelocities, formats.ReadVelocities)
	}
	if err != nil {
		return nil, err
	}
	return v, v.use(cmp.Or(v.Keys...))
}

// holdsTraces reports a binary file that is named as traces, or is none of those that the reader of text explains.
func holdsTraces(path string) bool {
	const zip, gzip, workbook, hdf5 = "PK", "\x1f\x8b", "\xd0\xcf", "\x89H"
	head := FirstBytes(path)
	return !IsText(head) && (TraceExtensions[ExtensionOf(path)] != "" ||
		len(head) > SEGYHeaderBytes && !slices.Contains([]string{zip, gzip, workbook, hdf5}, string(head[:2])))
}

// use makes the field in which a key places the functions.
func (v *Velocities) use(key formats.Key) (err error) {
	picks := slices.Clone(v.Picks)
	for i := 0; i < len(picks) && key != ""; i++ {
		picks[i].Place = key.Of(picks[i].Place)
	}
	if v.key, v.field, v.scattered = key, nil, nil; key == formats.ByXY {
		v.scattered, err = newScattered(picks)
	} else {
		v.field, err = gather.NewVelocities(picks)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", v.Path, err)
	}
	return nil
}

// At returns a field that holds at a place.
func (v *Velocities) At(place gather.Place) *gather.Velocities {
	if v.scattered != nil {
		return v.scattered.at(place)
	}
	return v.field
}

// CheckDix names the first pair of picks between which no real interval velocity exists, or returns nil.
func (v *Velocities) CheckDix() error {
	if v.scattered != nil {
		return v.scattered.dixError
	}
	return v.field.CheckDix()
}

// extent is the least and the greatest of each number in some places.
type extent struct{ least, greatest gather.Place }

func (e *extent) add(p gather.Place, first bool) {
	if first {
		*e = extent{p, p}
	}
	l, g := e.least, e.greatest
	e.least = gather.Place{CDP: min(l.CDP, p.CDP), Inline: min(l.Inline, p.Inline), Crossline: min(l.Crossline, p.Crossline), X: min(l.X, p.X), Y: min(l.Y, p.Y)}
	e.greatest = gather.Place{CDP: max(g.CDP, p.CDP), Inline: max(g.Inline, p.Inline), Crossline: max(g.Crossline, p.Crossline), X: max(g.X, p.X), Y: max(g.Y, p.Y)}
}

func (e extent) has(key formats.Key) bool {
	return key.Of(e.least) != gather.Place{} || key.Of(e.greatest) != gather.Place{}
}

// gapM returns the distance between two extents on the map, with the first's coordinates times a scale.
func (e extent) gapM(scale float64, other extent) float64 {
	return math.Hypot(max(0, scale*e.least.X-other.greatest.X, other.least.X-scale*e.greatest.X), max(0, scale*e.least.Y-other.greatest.Y, other.least.Y-scale*e.greatest.Y))
}

// ErrNoCDPs is the error of Place where the functions have CDP numbers and the traces none.
var ErrNoCDPs = errors.New("the traces have no CDP numbers")

// Place chooses the key that the traces share with the functions, and checks that the times, the units and the places
// can be those of the traces. Binned traces get their CDP numbers from their midpoints.
func (v *Velocities) Place(r *record.Record, s *survey.Survey, binned bool) error {
	name := s.Files()[0].Path
	var own, traces extent
	lastMs := 0.0
	for i, pick := range v.Picks {
		own.add(pick.Place, i == 0)
		lastMs = max(lastMs, pick.TimeMs)
	}
	if endMs := s.Axis().EndMs(); lastMs > 0 && lastMs < endMs/100 {
		return fmt.Errorf("%s: its times end at %g ms and the traces at %g ms; if they are seconds, name the column time_s", v.Path, lastMs, endMs)
	}
	inFeet := s.LengthUnit() == segy.Feet
	if inFeet && v.NoVelocityUnit {
		r.Tell(notice.Warn("velocities.unit-doubted", "its velocities have no unit and are taken as m/s, but the traces of {traces} are in feet", name).
			Advise("name their column vrms (ft/s) or vrms (m/s), or write \"velocities in ft/s\" in the file's header").About(v.Path))
	}
	if v.Keys == nil {
		return nil
	}
	if err := s.Places(func(i int, p gather.Place) bool { traces.add(p, i == 0); return true }); err != nil {
		return err
	}
	if binned {
		traces.least.Inline, traces.least.Crossline, traces.greatest.Inline, traces.greatest.Crossline = 0, 0, 0, 0
	} else {
		traces.least.CDP, traces.greatest.CDP = s.CDPRange()
	}
	const foot = 0.3048
	if inFeet && v.NoMapUnit && own.gapM(foot, traces) < own.gapM(1, traces) {
		for i := range v.Picks {
			v.Picks[i].Place.X, v.Picks[i].Place.Y = foot*v.Picks[i].Place.X, foot*v.Picks[i].Place.Y
			own.add(v.Picks[i].Place, i == 0)
		}
		r.Hold(notice.Guess("velocities.map-unit", "its coordinates have no unit and are taken as feet, like those of the traces").About(v.Path))
	}
	shared := slices.DeleteFunc(slices.Clone(v.Keys), func(key formats.Key) bool { return !traces.has(key) && (key != formats.ByCDP || !binned) })
	if len(shared) == 0 {
		switch v.Keys[0] {
		case formats.ByCDP:
			return ErrNoCDPs
		case formats.ByLines:
			return fmt.Errorf("%s: gives velocities by inline and crossline, and %s has none; say where they are with "+
				"‹header byte› inline=BYTE,crossline=BYTE, or give the velocities by cdp", v.Path, name)
		}
		return fmt.Errorf("%s: gives velocities by x and y, and %s has no coordinates; say where they are with ‹header byte›, or give the velocities by cdp", v.Path, name)
	}
	for _, key := range shared {
		if key == formats.ByCDP && binned || elsewhere(key, own, traces, name) == nil {
			return v.use(key)
		}
	}
	r.Tell(elsewhere(shared[0], own, traces, name).About(v.Path)...)
	return v.use(shared[0])
}

// elsewhere warns of functions that all lie beyond the traces.
func elsewhere(key formats.Key, own, traces extent, name string) notice.List {
	const nearM = 1000 // a straight line's extent has no width
	switch a, b, c, d := own.least, own.greatest, traces.least, traces.greatest; {
	case key == formats.ByCDP && (d.CDP < a.CDP || c.CDP > b.CDP):
		return notice.List{notice.Warn("velocities.elsewhere", "its CDPs run from {first_cdp} to {last_cdp} and those of {} from {data_first_cdp} to {data_last_cdp}, "+
			"so the nearest function serves them all", a.CDP, b.CDP, name, c.CDP, d.CDP).Advise("check that the two are numbered alike")}
	case key == formats.ByLines && (d.Inline < a.Inline || c.Inline > b.Inline || d.Crossline < a.Crossline || c.Crossline > b.Crossline):
		return notice.List{notice.Warn("velocities.other-lines", "its functions run from {first} to {last}, and the traces of {} from {data_first} to {data_last}", a.String(), b.String(), name, c.String(), d.String()).
			Advise("check that the two are numbered alike, and that the inline comes first")}
	case key == formats.ByXY && own.gapM(1, traces) > nearM:
		return notice.List{notice.Warn("velocities.far", "its functions lie {distance_m:.0f} m from the traces of {}, so the nearest serve them all", own.gapM(1, traces), name).
			Advise("check that the two have the same map coordinates and unit")}
	}
	return nil
}
