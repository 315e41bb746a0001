package table

import (
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/internal/textfile"
	"github.com/seisbayes/seisbayes/internal/units"
)

// usualNames holds the key of every name that a column of the product's tables goes by.
var usualNames = map[string]bool{}

func usual(kind units.Kind, names string) Column {
	c := Column{Names: strings.Split(names, ", "), Kind: kind}
	for _, name := range c.Names {
		usualNames[textfile.Key(name)] = true
	}
	return c
}

func isUsualName(name string) bool { return usualNames[textfile.Key(name)] }

// The columns of the product's tables, under the names that users give them.
var (
	Time        = usual(units.Time, "time, twt, two way time, twtt, t, t0, travel time, lag")
	Amplitude   = usual(units.None, "amplitude, amp, ampl, wavelet, value")
	Vrms        = usual(units.Velocity, "vrms, rms velocity, vnmo, nmo velocity, vstack, stacking velocity, velocity, vel, v")
	CDP         = usual(units.None, "cdp, cmp, cdp no, cdp number, cmp no, cmp number")
	Inline      = usual(units.None, "inline, iline, il, inl")
	Crossline   = usual(units.None, "crossline, xline, xl, crl")
	X           = usual(units.Length, "x, easting, cdp x, x coord, utm x")
	Y           = usual(units.Length, "y, northing, cdp y, y coord, utm y")
	StaticKind  = usual(units.None, "kind, type")
	Delay       = usual(units.Time, "delay, static, shift")
	AB2         = usual(units.Length, "ab2, half ab, l/2, spacing")
	MN2         = usual(units.Length, "mn2, half mn")
	Rhoa        = usual(units.Resistivity, "rhoa, app res, apparent resistivity, app resistivity, rho app, ρa, resistivity, rho")
	RhoaStd     = usual(units.Resistivity, "std, standard deviation, stdev, sigma, error")
	Layer       = usual(units.None, "layer, layer no, layer number")
	Property    = usual(units.None, "property, parameter")
	Min         = usual(units.None, "min, minimum, lower")
	Max         = usual(units.None, "max, maximum, upper")
	Step        = usual(units.None, "step, increment")
	MD          = usual(units.Length, "md, measured depth, depth, dept")
	TVD         = usual(units.Length, "tvd, true vertical depth, tvdkb, tvdrkb")
	TVDSS       = usual(units.Length, "tvdss, tvdmsl, subsea depth")
	Inclination = usual(units.Angle, "inclination, incl, inc, deviation, devi, dev")
	Azimuth     = usual(units.Angle, "azimuth, azim, azi, az, hazi")

	twoWayTime = usual(units.Time, "twt, two way time, twtt, two way travel time")
	oneWayTime = usual(units.Time, "owt, one way time, owtt, one way travel time")
)

// OrAbsent returns the column as one that a table may lack.
func (c Column) OrAbsent() Column {
	c.Optional = true
	return c
}

// WithGaps returns the column as one in which a missing value is NaN.
func (c Column) WithGaps() Column {
	c.Gaps = true
	return c
}

// At returns the column as one that stands at this place, from 1, in a table with no header.
func (c Column) At(position int) Column {
	c.Position = position
	return c
}

// TwoWayTimes returns a checkshot's times as two-way ms, with NaN where there is none. What the column's name and unit
// leave open is settled by sonicRatio, which may be nil. Given the times as written, it returns the sonic log's two-way
// ms over some depths divided by the table's time over the same, or 0 where the two share no depths.
func (t *Table) TwoWayTimes(sonicRatio func(times []float64) float64) ([]float64, error) {
	column, ways, err := t.findTravelTime()
	if err != nil {
		return nil, err
	}
	times, err := t.Values(column, true)
	if err != nil {
		return nil, err
	}
	unit, unitErr := t.factor(column, units.Time, times)
	scales := []float64{unit}
	if unitErr != nil {
		if t.Headings[column].Unit != "" {
			return nil, unitErr
		}
		scales = []float64{1, 1000}
	}
	if len(ways) == 1 && unitErr == nil {
		return t.scale(times, ways[0]*unit)
	}
	if sonicRatio != nil {
		ratio := sonicRatio(slices.Clone(times))
		for _, way := range ways {
			for _, scale := range scales {
				// Drift between sonic and seismic times is a few per cent, and the choices differ twofold.
				if fit := ratio / (way * scale); fit > 0.8 && fit < 1.25 {
					t.guess("table.time-scaled", "{column} is multiplied by {factor:g} to give two-way ms, which fits the sonic log", t.label(column), way*scale)
					return t.scale(times, way*scale)
				}
			}
		}
	}
	if len(ways) == 1 {
		return nil, unitErr
	}
	return nil, textfile.Errorf(t.Path, t.headerLine, "%s could be one-way or two-way time; name it twt_ms, twt_s, owt_ms or owt_s in the header", t.label(column))
}

// findTravelTime returns the column of times, and the factors to two-way time that its name allows.
func (t *Table) findTravelTime() (column int, ways []float64, err error) {
	if column, err = t.Find(twoWayTime.OrAbsent()); column >= 0 || err != nil {
		return column, []float64{1}, err
	}
	if column, err = t.Find(oneWayTime.OrAbsent()); column >= 0 || err != nil {
		return column, []float64{2}, err
	}
	column, err = t.Find(Time.At(2))
	return column, []float64{1, 2}, err
}
