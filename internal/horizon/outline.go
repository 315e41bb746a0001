package horizon

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/formats"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/textfile"
)

// This file sets a horizon's places against the traces'.

const footM = 0.3048

// key is a way to find a trace among the picks.
type key struct {
	formats.PickKey
	feet    bool // x and y are, though the file does not say so
	swapped bool // the two columns are in the other order
}

func (k key) at(p gather.Place) [2]float64 {
	at := [2]float64{p.X, p.Y}
	switch {
	case k.By == formats.ByLines:
		at = [2]float64{float64(p.Inline), float64(p.Crossline)}
	case k.By == formats.ByCDP:
		return [2]float64{float64(p.CDP)}
	case k.feet:
		at = [2]float64{p.X / footM, p.Y / footM}
	}
	if k.swapped {
		return [2]float64{at[1], at[0]}
	}
	return at
}

// corners returns the least and the greatest place of the picks.
func (r *reading) corners(k key) (low, high []float64) {
	for _, column := range k.Columns {
		low, high = append(low, r.Ranges[column][0]), append(high, r.Ranges[column][1])
	}
	return low, high
}

// covered returns the share of the traces that lie within the picks' corners, or within five bins of them.
func (r *reading) covered(k key) float64 {
	slack := 5.0
	if k.By == formats.ByXY {
		slack = 125
	}
	low, high := r.corners(k)
	inside := slices.DeleteFunc(slices.Clone(r.Traces.Places), func(p gather.Place) bool {
		at := k.at(p)
		for axis := range low {
			if at[axis] < low[axis]-slack || at[axis] > high[axis]+slack {
				return true
			}
		}
		return false
	})
	return float64(len(inside)) / float64(len(r.Traces.Places))
}

// chooseKey returns the first key that covers half of the traces.
func (r *reading) chooseKey() (key, error) {
	t := r.table
	var missed error
	for _, own := range r.Keys {
		k := key{PickKey: own}
		if low, _ := r.corners(k); math.IsInf(slices.Max(low), 0) {
			continue
		}
		if lines := r.SharedCDPs(); k.By == formats.ByCDP && lines != nil {
			missed = textfile.Errorf(t.Path, 0, "holds the lines %s, whose numbers overlap; choose one by adding ,line=NAME after the file's name", textfile.List(lines))
			continue
		}
		if k.By == formats.ByXY && r.MapUnit == "" {
			inM, inFeet := r.covered(k), r.covered(key{PickKey: own, feet: true})
			k.feet = inM < 0.5 && inFeet >= 0.5 || r.Traces.InFeet && inFeet >= inM && inFeet > 0
		}
		if r.covered(k) < 0.5 {
			missed = cmp.Or(missed, r.missError(k))
			continue
		}
		if r.crossed(k) {
			t.Say(notice.Warn("horizon.swapped", "by its x and y, its inline numbers are the traces' crossline numbers, so the two are exchanged").Advise("check which is which in the traces"))
			k.swapped = true
		}
		r.describe(k)
		return k, nil
	}
	return key{}, cmp.Or(missed, formats.NoPicks(t.Path))
}

func (r *reading) missError(k key) error {
	low, high := r.corners(k)
	places := r.Traces.Places
	first, last := k.at(places[0]), k.at(places[len(places)-1])
	cure := "give a horizon that covers them, or invert only the part that it covers"
	if k.swapped = true; k.By != formats.ByCDP && r.covered(k) >= 0.5 {
		cure = "they would fit with the two swapped, so name the columns in the other order in a header"
	}
	return fmt.Errorf("%s: misses the line: its picks run over %s %.10g to %.10g, and the gathers from %.10g to %.10g; %s",
		r.table.Path, k.By, low, high, first[:len(low)], last[:len(low)], cure)
}

// describe says what was guessed in taking a key, and what speaks against it.
func (r *reading) describe(k key) {
	t, share := r.table, r.covered(k)
	if t.Unnamed() {
		t.Say(notice.Guess("horizon.no-header", "has no header, and is taken as {columns}, then time, which fits the survey", string(k.By)))
	}
	if share < 1 {
		n := notice.Guess("horizon.misses", "its picks miss about {missed_percent:.0f}% of the gathers, where the nearest are held", 100-100*share)
		if other := (key{k.PickKey, k.feet, !k.swapped}); k.By != formats.ByCDP && r.covered(other) == 1 {
			n = n.Advise("with {} swapped they would miss none, so check the columns' order", string(k.By))
			n.Level = notice.Warning
		} else if share < 0.9 {
			n = n.Advise("extend the horizon, or invert only the part that it covers")
			n.Level = notice.Warning
		}
		t.Say(n)
	}
	switch {
	case k.Doubt != "":
		t.Say(notice.Warn("horizon.numbers-doubted", "its {numbers} are taken as the traces' CDP numbers, since nothing else places it on them", k.Doubt).
			Advise("name the column cdp if that is right, or else export x and y"))
	case k.feet && r.covered(key{PickKey: k.PickKey}) >= share:
		t.Say(notice.Warn("horizon.feet-doubted", "x and y have no unit and are taken as feet, as the traces' are, but would fit as m too").Advise("name them as in \"x (ft)\""))
	case k.feet:
		t.Say(notice.Guess("horizon.feet", "x and y have no unit and are taken as feet, which fits the traces"))
	}
	if seen := r.sightings.of(k); len(seen) > 0 && !agree(seen) {
		s := seen[len(seen)/2]
		t.Say(notice.Warn("horizon.places-differ", "line {line} puts {place} {distance_m:.0f} m from where the traces have it, and is placed by its {key}", s.line, s.place, s.distanceM, string(k.By)).
			Advise("if it was picked on a survey with other numbers, remove those columns so that x and y place it"))
	}
}

// sighting is a pick that has both a trace's numbers and coordinates of its own.
type sighting struct {
	line      int
	place     gather.Place
	distanceM float64
}

// way is a key's kind and order.
type way struct {
	by      formats.Key
	swapped bool
}

// sightings holds one for each sampled trace that has a pick.
type sightings map[way]map[[2]float64]*sighting

// of returns a key's, the nearest first.
func (s sightings) of(k key) (seen []*sighting) {
	for _, one := range s[way{k.By, k.swapped}] {
		if one.line > 0 {
			seen = append(seen, one)
		}
	}
	slices.SortFunc(seen, func(a, b *sighting) int { return cmp.Or(cmp.Compare(a.distanceM, b.distanceM), a.line-b.line) })
	return seen
}

// agree reports whether most picks lie within a bin of their traces.
func agree(seen []*sighting) bool { return len(seen) > 0 && seen[len(seen)/2].distanceM <= 20 }

// crossed reports line numbers that agree with the coordinates only when they are swapped.
func (r *reading) crossed(k key) bool {
	straight := r.sightings.of(k)
	k.swapped = true
	return !agree(straight) && agree(r.sightings.of(k))
}

// sight notes how far the coordinates of a part's picks lie from the traces that have their numbers.
func (r *reading) sight(part formats.Picks) {
	onMap := slices.IndexFunc(r.Keys, func(k formats.PickKey) bool { return k.By == formats.ByXY })
	if onMap < 1 || r.Keys[0].Columns[0] == r.Keys[onMap].Columns[0] {
		return
	}
	if r.sightings == nil {
		r.sightings = sightings{}
	}
	xs, ys := part.Columns[r.Keys[onMap].Columns[0]], part.Columns[r.Keys[onMap].Columns[1]]
	for _, own := range r.Keys[:onMap] {
		for _, swapped := range []bool{false, true}[:len(own.Columns)] {
			k, w := key{PickKey: own, swapped: swapped}, way{own.By, swapped}
			if r.sightings[w] == nil {
				r.sightings[w] = map[[2]float64]*sighting{}
				for _, p := range r.Traces.Places {
					if p.X != 0 || p.Y != 0 {
						r.sightings[w][k.at(p)] = &sighting{place: p}
					}
				}
			}
			wanted, first, last := r.sightings[w], part.Columns[own.Columns[0]], part.Columns[own.Columns[len(own.Columns)-1]]
			for i, line := range part.Lines {
				at := [2]float64{first[i], last[i]}
				if own.By == formats.ByCDP {
					at[1] = 0
				}
				if s := wanted[at]; s != nil && !math.IsNaN(xs[i]+ys[i]) && (xs[i] != 0 || ys[i] != 0) {
					s.line, s.distanceM = line, math.Hypot(xs[i]-s.place.X, ys[i]-s.place.Y)
					if r.MapUnit == "" {
						s.distanceM = min(s.distanceM, math.Hypot(footM*xs[i]-s.place.X, footM*ys[i]-s.place.Y))
					}
				}
			}
		}
	}
}
