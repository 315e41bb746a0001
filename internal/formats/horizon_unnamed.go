package formats

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/textfile"
)

// This file tells the columns of a horizon with no header apart by their values.

// unnamed is a column of numbers, without its nulls.
type unnamed struct {
	column int
	values []float64
}

// mostly reports whether over half of some values pass a test.
func mostly(values []float64, test func(i int) bool) bool {
	count := 0
	for i := range values {
		if test(i) {
			count++
		}
	}
	return 2*count > len(values)
}

func (u unnamed) whole() bool {
	return !slices.ContainsFunc(u.values, func(v float64) bool { return v != math.Trunc(v) })
}

// counts reports a column that goes up or down by one, as a trace number does.
func (u unnamed) counts() bool {
	return u.whole() && mostly(u.values, func(i int) bool { return i > 0 && math.Abs(u.values[i]-u.values[i-1]) == 1 })
}

// even reports a column that goes by equal steps, as a coordinate does along a line.
func (u unnamed) even() bool {
	return mostly(u.values[min(2, len(u.values)):], func(i int) bool { return math.Abs(u.values[i]-2*u.values[i+1]+u.values[i+2]) < 0.025 })
}

// roughness is the change from row to row, as a share of the values' size.
func (u unnamed) roughness() float64 {
	var change, size float64
	for i := 1; i < len(u.values); i++ {
		change, size = change+math.Abs(u.values[i]-u.values[i-1]), size+math.Abs(u.values[i])
	}
	return change / size
}

// isMapPlace reports two numbers too large for line numbers or times.
func isMapPlace(x, y float64) bool {
	return min(math.Abs(x), math.Abs(y)) >= 1e4 && max(math.Abs(x), math.Abs(y)) >= 1e5
}

func onMap(x, y unnamed) bool {
	return len(x.values) > 0 && len(y.values) > 0 && isMapPlace(x.values[len(x.values)/2], y.values[len(y.values)/2])
}

// unnamedColumns parts a table's columns into numbers and words.
func unnamedColumns(t *table.Table) (numbers []unnamed, words []int, err error) {
	for column := range t.Headings {
		if t.IsText(column) {
			words = append(words, column)
			continue
		}
		values, err := t.Written(column)
		if err != nil {
			return nil, nil, err
		}
		numbers = append(numbers, unnamed{column, slices.DeleteFunc(values, func(v float64) bool {
			return !(math.Abs(v) < 1e20) || t.IsNull(v) || slices.Contains(pickNulls, v)
		})})
	}
	return numbers, words, nil
}

// findUnnamed settles the columns of a table with no header.
func (r *HorizonReader) findUnnamed(t *table.Table) error {
	numbers, words, err := unnamedColumns(t)
	if err != nil {
		return err
	} else if len(numbers) < 2 {
		return NoPicks(t.Path)
	}
	rest := r.findUnnamedKeys(numbers)
	if len(words) > 1 || len(words) == 1 && slices.ContainsFunc(r.Keys, func(k PickKey) bool { return k.Doubt != "" }) {
		r.lines.column, words = words[len(words)-1], words[:len(words)-1]
	}
	if len(words) > 0 {
		r.names.column = words[0]
	}
	r.time, r.bare = rest[len(rest)-1].column, true
	// An attribute from 0 to 1 would do for seconds, so those come second.
	var candidates []unnamed
	for _, toMs := range []float64{1, 1000} {
		if len(candidates) == 0 {
			candidates = slices.DeleteFunc(slices.Clone(rest), func(u unnamed) bool {
				return !mostly(u.values, func(i int) bool {
					size := math.Abs(u.values[i])
					return (size <= longestSeconds) == (toMs > 1) && r.Traces.holds(size*toMs)
				})
			})
		}
	}
	if len(candidates) == 0 {
		return nil
	}
	// Of those that could be the time, an attribute is the rougher. Seconds that are smoother still are in doubt too.
	best := candidates[len(candidates)-1]
	if candidates[0].roughness() < best.roughness() {
		best = candidates[0]
	}
	if first := rest[0]; first.column < candidates[0].column && first.roughness() < best.roughness() &&
		mostly(first.values, func(i int) bool { return r.Traces.holds(1000 * math.Abs(first.values[i])) }) {
		if candidates = slices.Insert(candidates, 0, first); !first.whole() && first.roughness() > 0 && 10*first.roughness() < best.roughness() {
			best = first // as Kingdom's seconds are, before an amplitude
		}
	}
	if r.time = best.column; len(candidates) > 1 {
		var listed []string
		for _, u := range candidates {
			listed = append(listed, strconv.Itoa(u.column+1))
		}
		t.Say(notice.Warn("horizon.time-doubted", "no header names the columns from line {line} on, and any of {columns} could be the time; column {column} is taken",
			t.Line(0), strings.Join(listed, ", "), r.time+1).Advise("add a first line that names each, such as {}", textfile.Quote("inline crossline twt_ms amplitude")))
	}
	return nil
}

// findUnnamedKeys finds the columns that place the picks, and returns the others, of which there is at least one.
func (r *HorizonReader) findUnnamedKeys(c []unnamed) (rest []unnamed) {
	rest = slices.Clone(c)
	take := func(by Key, doubt string, columns ...unnamed) {
		key := PickKey{By: by, Doubt: doubt}
		for _, u := range columns {
			key.Columns = append(key.Columns, u.column)
			rest = slices.DeleteFunc(rest, func(other unnamed) bool { return other.column == u.column })
		}
		r.Keys = append(r.Keys, key)
	}
	x := 0
	for x+1 < len(c) && !onMap(c[x], c[x+1]) {
		x++
	}
	if x+1 == len(c) && len(c) == 5 && c[0].whole() && c[1].whole() && c[2].even() && c[3].even() {
		x = 2 // local coordinates
	}
	switch {
	case len(c) == 2:
		take(ByCDP, "", c[0])
	case len(c) == 3 || x+1 == len(c) || x >= 2 && len(c) == 4:
		take(ByLines, "", c[0], c[1])
		take(ByXY, "", c[0], c[1])
	case x >= 2:
		take(ByLines, "", c[0], c[1])
		take(ByXY, "", c[x], c[x+1])
	case x == 1:
		take(ByXY, "", c[1], c[2])
		take(ByCDP, "trace numbers", c[0])
	default:
		if at := r.linePair(c[2:]); at >= 0 {
			take(ByLines, "", c[2+at], c[3+at])
		}
		take(ByXY, "", c[0], c[1])
		if at := slices.IndexFunc(rest, unnamed.counts); at >= 0 && at < len(rest)-1 {
			take(ByCDP, "trace numbers", rest[at])
		}
	}
	return rest
}

// linePair returns where the inline and crossline stand among the columns after x and y, or -1.
func (r *HorizonReader) linePair(c []unnamed) int {
	found := -1
	for at := 0; at+1 < len(c) && len(c) > 2; at++ {
		inline, crossline := c[at], c[at+1]
		if len(inline.values) == 0 || len(crossline.values) == 0 || !inline.whole() || !crossline.whole() || !inline.even() || !crossline.even() {
			continue
		}
		low, high := [2]float64{slices.Min(inline.values), slices.Min(crossline.values)}, [2]float64{slices.Max(inline.values), slices.Max(crossline.values)}
		if slices.ContainsFunc(r.Traces.Places, func(p gather.Place) bool {
			return float64(p.Inline) >= low[0] && float64(p.Inline) <= high[0] && float64(p.Crossline) >= low[1] && float64(p.Crossline) <= high[1]
		}) {
			return at
		}
		if found < 0 && (at == 0 && !c[2].whole() || at == 1 && !c[0].whole()) {
			found = at
		}
	}
	return found
}
