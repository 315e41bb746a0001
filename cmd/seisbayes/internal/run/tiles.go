package run

import (
	"cmp"
	"math"
	"sort"

	"github.com/seisbayes/seisbayes/invert"
)

// Tiling cuts a run's items, which lie line after line, into units of work: gathers, lines or tiles.
type Tiling struct {
	Lines  []int // the items in each
	Firsts []int // where each line starts along the others, in items; nil where all start level
	Across int   // the lines of a unit; 0 is one
	Along  int   // a unit's length, in items; 0 is the whole line
	Halo   int   // the neighbours on each side that a unit reads too
}

// Singly makes each of some items a unit.
func Singly(items int) Tiling { return Tiling{Lines: []int{items}, Along: 1} }

// units numbers the units of a tiling: along each band of lines, and band after band.
type units struct {
	Tiling
	starts []int  // the first item of each line, and then the number of items
	bands  []band // and one more, that starts where the units end
}

// band is the lines that lie side by side in a row of units.
type band struct{ unit, from, along int }

func (t Tiling) units() *units {
	u := &units{Tiling: t, starts: []int{0}}
	if u.Across = max(1, t.Across); t.Firsts == nil {
		u.Firsts = make([]int, len(t.Lines))
	}
	count := 0
	for first := 0; first < len(t.Lines); first += u.Across {
		from, to := math.MaxInt, math.MinInt
		for line := first; line < min(first+u.Across, len(t.Lines)); line++ {
			from, to = min(from, u.Firsts[line]), max(to, u.Firsts[line]+t.Lines[line])
			u.starts = append(u.starts, u.starts[line]+t.Lines[line])
		}
		along := cmp.Or(t.Along, to-from, 1)
		u.bands, count = append(u.bands, band{count, from, along}), count+(to-from+along-1)/along
	}
	u.bands = append(u.bands, band{unit: count})
	return u
}

// find returns a unit's band, and how far along the band it starts.
func (u *units) find(unit int) (b, offset int) {
	b = sort.Search(len(u.bands), func(i int) bool { return u.bands[i].unit > unit }) - 1
	return b, (unit - u.bands[b].unit) * u.bands[b].along
}

// items lists those of a unit and of a margin around it, in rising order. At a ragged outline there may be none.
func (u *units) items(unit, margin int) (items []int) {
	b, offset := u.find(unit)
	from := u.bands[b].from + offset
	for line := max(0, b*u.Across-margin); line < min((b+1)*u.Across+margin, len(u.Lines)); line++ {
		for k := max(0, from-margin-u.Firsts[line]); k < min(from+u.bands[b].along+margin-u.Firsts[line], u.Lines[line]); k++ {
			items = append(items, u.starts[line]+k)
		}
	}
	return items
}

// parts counts what shards are dealt. A shard's items must be consecutive, so where units span lines it takes whole bands.
func (u *units) parts() int {
	if u.Across > 1 {
		return len(u.bands) - 1
	}
	return u.bands[len(u.bands)-1].unit
}

// share returns the first of a shard's units, and the one after its last.
func (u *units) share(shard invert.Shard) (first, end int) {
	first, count := shard.Range(u.parts())
	if u.Across > 1 {
		return u.bands[first].unit, u.bands[first+count].unit
	}
	return first, first + count
}

// itemsBefore counts those before a unit at which a share starts or ends.
func (u *units) itemsBefore(unit int) int {
	b, offset := u.find(unit)
	return u.starts[min(b*u.Across, len(u.Lines))] + offset
}
