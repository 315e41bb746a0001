package table

import (
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/internal/textfile"
	"github.com/seisbayes/seisbayes/internal/units"
)

// usualNames holds the key of every name that a column of the product's tables goes by.
var usualNames = map[string]bool{}

// Named makes a column from its names, best first and separated by ", ". Call it only as a package starts, since a
// header is recognised by the names that are known.
func Named(kind units.Kind, names string) Column {
	c := Column{Names: strings.Split(names, ", "), Kind: kind}
	for _, name := range c.Names {
		usualNames[textfile.Key(name)] = true
	}
	return c
}

func isUsualName(name string) bool { return usualNames[textfile.Key(name)] }

// The columns of the product's tables, under the names that users give them.
var (
	Time        = Named(units.Time, "time, twt, two way time, twtt, t, t0, travel time, lag")
	Amplitude   = Named(units.None, "amplitude, amp, ampl, wavelet, value")
	Vrms        = Named(units.Velocity, "vrms, rms velocity, vnmo, nmo velocity, vstack, stacking velocity, velocity, vel, v")
	CDP         = Named(units.None, "cdp, cmp, cdp no, cdp number, cmp no, cmp number")
	Inline      = Named(units.None, "inline, iline, il, inl, inline no, inline number, seismic inline")
	Crossline   = Named(units.None, "crossline, xline, xl, crl, crossline no, xline no, crossline number, seismic crossline")
	X           = Named(units.Length, "x, easting, cdp x, x coord, utm x, x coordinate, x utm, world x, x pos").onMap()
	Y           = Named(units.Length, "y, northing, cdp y, y coord, utm y, y coordinate, y utm, world y, y pos").onMap()
	StaticKind  = Named(units.None, "kind, type")
	Delay       = Named(units.Time, "delay, static, shift")
	AB2         = Named(units.Length, "ab2, half ab, l/2, spacing")
	MN2         = Named(units.Length, "mn2, half mn")
	Rhoa        = Named(units.Resistivity, "rhoa, app res, apparent resistivity, app resistivity, rho app, rho apparent, apparent rho, apparent res, res app, resistivity apparent, ρa, resistivity, rho")
	RhoaStd     = Named(units.Resistivity, "std, standard deviation, stdev, sigma, error")
	Layer       = Named(units.None, "layer, layer no, layer number")
	Property    = Named(units.None, "property, parameter")
	Min         = Named(units.None, "min, minimum, lower")
	Max         = Named(units.None, "max, maximum, upper")
	Step        = Named(units.None, "step, increment")
	MD          = Named(units.Length, "md, measured depth, depth, dept")
	TVD         = Named(units.Length, "tvd, true vertical depth, tvdkb, tvdrkb")
	TVDSS       = Named(units.Length, "tvdss, tvdmsl, subsea depth")
	Inclination = Named(units.Angle, "inclination, incl, inc, deviation, devi, dev")
	Azimuth     = Named(units.Angle, "azimuth, azim, azi, az, hazi")
	Well        = Named(units.None, "well, well name, wellbore, wellbore name, well id, uwi, borehole, well identifier")

	twoWayTime = Named(units.Time, "twt, two way time, twtt, two way travel time")
	oneWayTime = Named(units.Time, "owt, one way time, owtt, one way travel time")
)

func (c Column) onMap() Column {
	c.OnMap = true
	return c
}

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
	unit, written, unitErr := t.Factor(column, Time, times)
	twoWay := func(factor float64) ([]float64, error) {
		times, err := t.scale(times, factor)
		t.Use(column, twoWayTime, written, times)
		return times, err
	}
	scales := []float64{unit}
	if unitErr != nil {
		if t.Headings[column].Unit != "" {
			return nil, unitErr
		}
		scales = []float64{1, 1000}
	}
	if len(ways) == 1 && unitErr == nil {
		return twoWay(ways[0] * unit)
	}
	if sonicRatio != nil {
		ratio := sonicRatio(slices.Clone(times))
		for _, way := range ways {
			for _, scale := range scales {
				// Drift between sonic and seismic times is a few per cent, and the choices differ twofold.
				if fit := ratio / (way * scale); fit > 0.8 && fit < 1.25 {
					t.guess("table.time-scaled", "{column} is multiplied by {factor:g} to give two-way ms, which fits the sonic log", t.Label(column), way*scale)
					return twoWay(way * scale)
				}
			}
		}
	}
	if len(ways) == 1 {
		return nil, unitErr
	}
	return nil, textfile.Errorf(t.Path, t.headerLine, "%s could be one-way or two-way time; name it twt_ms, twt_s, owt_ms or owt_s in the header", t.Label(column))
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
