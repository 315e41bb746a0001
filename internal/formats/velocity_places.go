package formats

import (
	"cmp"
	"math"
	"regexp"
	"slices"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/textfile"
)

// Key is a way to place a velocity function.
type Key string

// The keys, best first.
const (
	ByLines Key = "inline and crossline"
	ByCDP   Key = "cdp"
	ByXY    Key = "x and y"
)

// Of returns the part of a place that the key looks at.
func (k Key) Of(p gather.Place) gather.Place {
	switch k {
	case ByLines:
		return gather.Place{Inline: p.Inline, Crossline: p.Crossline}
	case ByCDP:
		return gather.Place{CDP: p.CDP}
	case ByXY:
		return gather.Place{X: p.X, Y: p.Y}
	}
	return gather.Place{}
}

// ComparePlaces orders places, so that the picks of each come together.
func ComparePlaces(a, b gather.Place) int {
	return cmp.Or(cmp.Compare(a.Inline, b.Inline), cmp.Compare(a.Crossline, b.Crossline), cmp.Compare(a.CDP, b.CDP), cmp.Compare(a.X, b.X), cmp.Compare(a.Y, b.Y))
}

// FindKeys sets the keys that tell apart the most functions. Coordinates that differ from pick to pick give way to numbers.
func (v *Velocities) FindKeys() {
	most := 2
	for _, key := range []Key{ByLines, ByCDP, ByXY} {
		places := map[gather.Place]bool{}
		for _, pick := range v.Picks {
			places[key.Of(pick.Place)] = true
		}
		switch {
		case len(places) == most:
			v.Keys = append(v.Keys, key)
		case len(places) > most && (v.Keys == nil || len(places) < len(v.Picks)):
			v.Keys, most = []Key{key}, len(places)
		}
	}
}

// place reads the picks' places. An empty cell continues the function above.
func (v *Velocities) place(t *table.Table) error {
	var columns [5][]float64
	for i, c := range []table.Column{table.CDP, table.Inline, table.Crossline, table.X, table.Y} {
		if i == 1 && looseColumn(t, table.Crossline) < 0 || i == 2 && columns[1] == nil || i == 3 && !t.Has(table.Y) || i == 4 && columns[3] == nil {
			continue // one of a pair is no place
		}
		column, err := findLoosely(t, c.OrAbsent())
		if err != nil {
			return err
		} else if column < 0 || isBlank(t, column) {
			continue
		}
		if columns[i], err = t.NumbersAt(column, c.WithGaps()); err != nil && i >= 3 && (columns[0] != nil || columns[2] != nil) {
			columns[3], columns[4] = nil, nil // such as degrees, where numbers give the place
			break
		} else if err != nil {
			return err
		}
		v.NoMapUnit = i >= 3 && hasNoUnit(t, column, c)
		for row, value := range columns[i] {
			if math.IsNaN(value) && row == 0 {
				return t.Errorf(0, "%s has no value; fill it in", t.Label(column))
			} else if math.IsNaN(value) {
				columns[i][row] = columns[i][row-1]
			}
		}
	}
	if columns[0] == nil {
		for row, label := range t.Blocks(cdpLine, "cdp") {
			cdp, ok := textfile.Number(label)
			if !ok {
				return t.Errorf(row, "later picks follow a line that gives their CDP, and these do not; add one above them")
			}
			columns[0] = append(columns[0], cdp)
		}
	}
	for row := range v.Picks {
		var at [5]float64
		for i, column := range columns {
			if column != nil {
				at[i] = column[row]
			}
		}
		v.Picks[row].Place = gather.Place{CDP: int(math.Round(at[0])), Inline: int(math.Round(at[1])), Crossline: int(math.Round(at[2])), X: at[3], Y: at[4]}
	}
	if v.FindKeys(); slices.Equal(v.Keys, []Key{ByXY}) && isOneFunction(v.Picks) {
		v.Keys = nil
		t.Say(notice.Guess("velocities.one-function", "each pick is later than the last and at other coordinates, so they are taken as one function, as down a well"))
	}
	for _, column := range t.Unaccounted() {
		if row := v.splitsAt(t, column); row >= 0 {
			return t.Errorf(row, "%s varies like a place, and is not known as one; name it cdp if it holds the traces' CDP numbers, "+
				"or give inline and crossline, or x and y, or keep the rows of one value", t.Label(column))
		}
	}
	passLike(t, placeName, "label of the place")
	return nil
}

var cdpLine = regexp.MustCompile(`(?i)^(?:cdp|cmp)(?: no\.?| number)?[\s:=#]*(\d{1,9})$`)

// isOneFunction reports picks whose times rise from row to row, to more than twice the first.
func isOneFunction(picks []gather.VelocityPick) bool {
	for i := 1; i < len(picks); i++ {
		if picks[i].TimeMs <= picks[i-1].TimeMs {
			return false
		}
	}
	return len(picks) > 2 && picks[len(picks)-1].TimeMs > 2*picks[0].TimeMs
}

var placeName = regexp.MustCompile(`^(sp|shot(point)?|ffid|station|trace|bin|(i|in|x|cross)?line|location|function|distance|x|y|easting|northing|lat(itude)?|lon(gitude)?)(no|nr|number|name|id)?$`)

// splitsAt returns a row at which a column starts another function within one known place, or -1. Under a name that is
// not a place's, that is where it changes only as the times start again, or repeats its values at each time.
func (v *Velocities) splitsAt(t *table.Table, column int) int {
	var key Key
	if v.Keys != nil {
		key = v.Keys[0]
	}
	cells, above := t.Cells(column), map[gather.Place]int{}
	first, restarts, within, rising, falling, repeats, held := -1, [2]int{}, 0, 0, 0, 0, 0
	for row, pick := range v.Picks {
		place := key.Of(pick.Place)
		before, seen := above[place]
		if above[place] = row; !seen {
			continue
		}
		cells[row] = cmp.Or(cells[row], cells[before])
		step := pick.TimeMs - v.Picks[before].TimeMs
		switch {
		case cells[row] == cells[before] && step > 0:
			rising, held = rising+1, held+1
		case cells[row] == cells[before]:
			falling, held = falling+1, held+1
		default:
			if within++; first < 0 {
				first = row
			}
			if step <= 0 {
				restarts[0]++
			}
			if step >= 0 {
				restarts[1]++
			}
			if step == 0 && pick.Vrms != v.Picks[before].Vrms {
				repeats++
			}
		}
	}
	distinct := len(slices.Compact(slices.Sorted(slices.Values(cells))))
	if placeName.MatchString(nameKey(t.Headings[column])) || repeats > 0 && 2*distinct <= len(cells) ||
		held > 0 && (falling == 0 && restarts[0] == within || rising == 0 && restarts[1] == within) {
		return first
	}
	return -1
}
