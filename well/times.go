package well

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"sort"
	"strings"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/textfile"
	"github.com/seisbayes/seisbayes/internal/units"
)

const oneWay, twoWay = "one-way", "two-way"

// longestSeconds is a time that no log in seconds exceeds.
const longestSeconds = 30

// readTimes converts the file's time curve to two-way ms.
func (l loader) readTimes() error {
	c, err := l.find(travelTime, l.Spec.Time.Mnemonic)
	if err != nil {
		return err
	}
	if _, ok := units.Time.Factor(timeUnit(l.file.Curves[0].Unit)); c == nil && ok {
		c = &l.file.Curves[0]
	}
	if c == nil {
		return l.file.errorf(0, "no time curve was found among %s; choose one with time=CURVE, or give checkshot=FILE or sonic-start=MS", l.mnemonics())
	}
	times := l.withoutStrayNulls(c)
	if median(times) < 0 {
		times = scaled(times, -1)
		l.note("well.negative", "{curve} is negative, so its sign is changed", c.Mnemonic)
	}
	ratio, vertical := l.sonicRatio(times)
	unit := cmp.Or(l.Spec.Time.Unit, timeUnit(c.Unit))
	if unit == "" {
		switch {
		case ratio > 500 && ratio < 5000:
			unit = "s"
		case ratio > 0.5 && ratio < 5, median(times) > longestSeconds:
			unit = "ms"
		default:
			return l.file.errorf(0, "curve %s could be in ms or s; say which with time-unit=ms or time-unit=s", textfile.Quote(c.Mnemonic))
		}
		l.note("well.time-unit", "{curve} has no unit and is taken as {unit}, which alone fits the logs", c.Mnemonic, unit)
	}
	factor, ok := units.Time.Factor(unit)
	if !ok {
		return l.unknownUnit(travelTime, c, unit, units.Time.Usual())
	}
	kind, err := l.timeKind(c, ratio/factor, vertical)
	if err != nil {
		return err
	}
	if kind == oneWay {
		factor *= 2
	}
	// A slanting hole is longer than it is deep, so without vertical depths the sonic may well give more time.
	if fit := ratio / factor; fit < 0.7 || fit > 1.4 && vertical || fit > 10 || isFootRatio(fit) {
		l.say(notice.Warn("well.sonic-disagrees", "the sonic log gives {ratio:.3g} times the time that {curve} does", fit, c.Mnemonic).Advise("{}", l.unitAdvice(fit)))
	}
	l.Sources.Time, l.Sources.TimeKind = Choice{Mnemonic: l.label(c), Unit: unit}, kind
	l.TimeMs = scaled(times, factor)
	return nil
}

// wayRemark finds what a unit says of the time's kind, as in "ms (Two Way time)".
var wayRemark = regexp.MustCompile(`(?i)((one|two).?way|twt|owt)( ?time)?`)

func timeUnit(unit string) string { return strings.Trim(wayRemark.ReplaceAllString(unit, ""), " ()_,") }

// isFootRatio reports a ratio near that of a metre to a foot, or its inverse.
func isFootRatio(ratio float64) bool { return math.Abs(max(ratio, 1/ratio)*0.3048-1) < 0.15 }

// unitAdvice names the unit that would explain a sonic log which gives so many times the true time.
func (l loader) unitAdvice(ratio float64) string {
	if !isFootRatio(ratio) {
		return "check time-unit=, time-kind= and the units of depth and velocity"
	}
	for _, pair := range [][2]string{{"us/ft", "us/m"}, {"ft/s", "m/s"}} { // a number is slower in the first
		if ratio < 1 {
			pair = [2]string{pair[1], pair[0]}
		}
		if units.Same(l.Sources.Vp.Unit, pair[0]) {
			return fmt.Sprintf("if the unit of %s is really %s, give vp-unit=%[2]s, and else check the unit of the depths", l.Sources.Vp.Mnemonic, pair[1])
		}
	}
	return "check the unit of the depths, for feet taken as metres or the reverse"
}

// timeKind tells one-way from two-way time by the spec, the curve's name or the ratio of the sonic's time to the curve's.
func (l loader) timeKind(c *Curve, ratio float64, vertical bool) (string, error) {
	name, description := textfile.Key(c.Mnemonic+c.Unit), textfile.Key(c.Value+c.Description)
	says := func(short, long string) bool { return strings.Contains(name, short) || strings.Contains(name, long) }
	switch {
	case l.Spec.TimeKind != "":
		return l.Spec.TimeKind, nil
	case says("twt", "twoway"):
		return twoWay, nil
	case says("owt", "oneway"):
		return oneWay, nil
	case strings.Contains(description, "twoway"):
		return twoWay, nil
	case strings.Contains(description, "oneway"):
		return oneWay, nil
	case ratio > 0.7 && ratio < 1.5, isFootRatio(ratio): // the second draws a warning
		return twoWay, nil
	case ratio > 1.6 && ratio < 2.5 && vertical:
		return oneWay, nil
	case l.DepthM == nil:
		l.say(notice.Warn("well.two-way", "{curve} is taken as two-way time, as the seismic is", c.Mnemonic).
			Advise("confirm it with time-kind=two-way, or give time-kind=one-way"))
		return twoWay, nil
	}
	return "", l.file.errorf(0, "curve %s could be one-way or two-way time; say which with time-kind=one-way or time-kind=two-way", textfile.Quote(c.Mnemonic))
}

// sonicRatio returns the sonic log's two-way time, the sum of 2 dz / Vp in ms, over the time that the curve gives for
// the same rows, or NaN. vertical says that dz came from true vertical depths.
func (l loader) sonicRatio(times []float64) (ratio float64, vertical bool) {
	depth, vertical := l.course.verticalsAt(l.DepthM), l.course != nil
	var sonic, curve float64
	for i := 1; i < len(depth); i++ {
		dt := 2000 * (depth[i] - depth[i-1]) / l.Vp[i]
		if step := times[i] - times[i-1]; !math.IsNaN(dt+step) && l.Vp[i] >= pVelocity.low {
			sonic, curve = sonic+dt, curve+step
		}
	}
	return math.Abs(sonic / curve), vertical
}

// index returns the curve that orders the rows, with its unit.
func (w *Well) index() ([]float64, string) {
	if w.DepthM != nil {
		return w.DepthM, "m"
	}
	return w.TimeMs, "ms"
}

// sortRows puts the rows in order down the hole, without those that have no place in it.
func (l loader) sortRows() {
	index, _ := l.index()
	rows := byDepth(index)
	if dropped := len(index) - len(rows); dropped > 0 {
		l.note("well.no-index", "rows with no index are left out ({rows})", dropped)
	}
	l.keepRows(rows)
}

// byDepth returns the rows that have a depth, in order down the hole.
func byDepth(index []float64) []int {
	rows := validRows(index)
	if len(rows) > 0 && index[rows[0]] > index[rows[len(rows)-1]] {
		slices.Reverse(rows)
	}
	slices.SortStableFunc(rows, func(a, b int) int { return cmp.Compare(index[a], index[b]) })
	return rows
}

// keepRisingTimes fills in the time between rows that have one, and leaves out the rows where it does not rise.
func (l loader) keepRisingTimes() error {
	total := len(l.TimeMs)
	if l.DepthM != nil {
		l.fillTimes()
	}
	timed := validRows(l.TimeMs)
	rows := longestRise(l.TimeMs, timed)
	if len(rows) < 2 || 2*len(rows) < len(timed) {
		return l.file.errorf(0, "time rises with depth in only %d of %d rows; choose the right curve with time=CURVE", len(rows), total)
	}
	if len(timed) < total {
		l.note("well.beyond-times", "rows beyond the ends of the time curve are left out ({rows})", total-len(timed))
	}
	if len(rows) < len(timed) {
		l.say(notice.Warn("well.time-falls", "rows at which time does not rise are left out ({rows})", len(timed)-len(rows)).
			Advise("check the time curve, unless the well turns upward"))
	}
	l.keepRows(rows)
	return nil
}

// fillTimes interpolates time in depth where it is missing, or was rounded so that several rows share one.
func (l loader) fillTimes() {
	var knots []int
	timed := validRows(l.TimeMs)
	for i := 0; i < len(timed); {
		end := i + 1
		for end < len(timed) && l.TimeMs[timed[end]] == l.TimeMs[timed[i]] {
			end++
		}
		knots, i = append(knots, timed[(i+end-1)/2]), end
	}
	for _, row := range timed {
		if row < knots[0] || row > knots[len(knots)-1] {
			l.TimeMs[row] = math.NaN()
		}
	}
	if filled := interpolate(l.TimeMs, l.DepthM, knots); filled > 0 {
		l.note("well.time-interpolated", "time is interpolated in depth where it is missing or repeated ({rows} rows)", filled)
	}
}

// interpolate draws straight lines in x through the values between the rows that are knots, and returns how many it set.
func interpolate(values, x []float64, knots []int) (filled int) {
	for k := 1; k < len(knots); k++ {
		a, b := knots[k-1], knots[k]
		for i := a + 1; i < b; i++ {
			share := 0.5
			if x[b] > x[a] {
				share = (x[i] - x[a]) / (x[b] - x[a])
			}
			values[i] = values[a] + share*(values[b]-values[a])
			filled++
		}
	}
	return filled
}

// longestRise returns the most rows over which values rise strictly, by patience sorting, so that one wild time costs
// one row and not all that follow it.
func longestRise(values []float64, rows []int) []int {
	var ends []int // ends[n] is the row with the lowest value that ends a rise of n+1 rows
	before := make([]int, len(values))
	for _, row := range rows {
		n := sort.Search(len(ends), func(k int) bool { return values[ends[k]] >= values[row] })
		if n > 0 {
			before[row] = ends[n-1]
		}
		if n == len(ends) {
			ends = append(ends, row)
		}
		ends[n] = row
	}
	for n := len(ends) - 1; n > 0; n-- {
		ends[n-1] = before[ends[n]]
	}
	return ends
}
