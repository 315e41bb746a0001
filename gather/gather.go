// Package gather holds seismic gathers in memory and works on them. It knows no file format.
package gather

import (
	"fmt"
	"math"
)

// Place says where a gather lies. A number that the input does not give is zero.
type Place struct {
	CDP, Inline, Crossline int
	X, Y                   float64 // m
	Geographic             bool    // X and Y are instead a longitude and a latitude, in degrees
}

// String names the place as a user would look for it.
func (p Place) String() string {
	if p.Inline != 0 || p.Crossline != 0 {
		return fmt.Sprintf("inline %d crossline %d", p.Inline, p.Crossline)
	}
	return fmt.Sprintf("CDP %d", p.CDP)
}

// DistanceM returns the distance between two places. Where their coordinates do not tell them apart, it takes their
// inline and crossline numbers, or else their CDP numbers, as 25 m apart.
func (p Place) DistanceM(other Place) float64 {
	const binM = 25
	east, north := p.X-other.X, p.Y-other.Y
	if p.Geographic || other.Geographic {
		const degreeM = 111_195 // on a sphere of the earth's mean radius
		east, north = degreeM*math.Remainder(east, 360)*math.Cos((p.Y+other.Y)*math.Pi/360), degreeM*north
	}
	if distance := math.Hypot(east, north); distance > 0 {
		return distance
	}
	if bins := math.Hypot(float64(p.Inline-other.Inline), float64(p.Crossline-other.Crossline)); bins > 0 {
		return binM * bins
	}
	return binM * math.Abs(float64(p.CDP-other.CDP))
}

// Axis is a regular axis of two-way time.
type Axis struct {
	StartMs    float64
	IntervalMs float64
	Samples    int
}

// TimeMs returns the time of sample i, counted from 0.
func (a Axis) TimeMs(i int) float64 { return a.StartMs + float64(i)*a.IntervalMs }

// Index returns the sample nearest to a time, which may lie beyond either end.
func (a Axis) Index(timeMs float64) int { return int(math.Round((timeMs - a.StartMs) / a.IntervalMs)) }

// EndMs returns the time of the last sample.
func (a Axis) EndMs() float64 { return a.TimeMs(a.Samples - 1) }

// TimesMs returns the time of every sample.
func (a Axis) TimesMs() []float64 {
	times := make([]float64, a.Samples)
	for i := range times {
		times[i] = a.TimeMs(i)
	}
	return times
}

// Slice returns the axis of samples first to first+samples-1, which may reach beyond either end.
func (a Axis) Slice(first, samples int) Axis {
	return Axis{StartMs: a.TimeMs(first), IntervalMs: a.IntervalMs, Samples: samples}
}

// Gather is the traces of one place on one time axis.
type Gather struct {
	Place Place
	Axis  Axis
	// Offsets holds what tells the traces apart: an offset in m, an angle in degrees or a ray parameter in s/km.
	Offsets []float64
	Traces  [][]float32
}
