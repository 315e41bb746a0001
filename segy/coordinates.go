package segy

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/seisbayes/seisbayes/internal/notice"
)

// The codes of bytes 89-90.
const (
	lengthCode = 1 + iota
	arcSecondsCode
	degreesCode
	dmsCode // ±DDDMMSS.ss
)

// Geographic says whether the header's coordinates are longitudes and latitudes in degrees, and not lengths in m.
// A [Writer] stores them in the unit that bytes 89-90 name.
func (h *Header) Geographic() bool {
	code := h.int16(coordinateUnitsAt)
	return !h.lengths && code >= arcSecondsCode && code <= dmsCode
}

func toDegrees(value float64, code int) float64 {
	switch code {
	case arcSecondsCode:
		return value / 3600
	case dmsCode:
		return math.Trunc(value/1e4) + math.Trunc(math.Mod(value, 1e4)/100)/60 + math.Mod(value, 100)/3600
	}
	return value
}

func fromDegrees(degrees float64, code int) float64 {
	seconds := math.Round(degrees*3600e6) / 1e6
	switch code {
	case arcSecondsCode:
		return seconds
	case dmsCode:
		return 1e4*math.Trunc(seconds/3600) + 100*math.Trunc(math.Mod(seconds, 3600)/60) + math.Mod(seconds, 60)
	}
	return degrees
}

const (
	mostLineNumber = 1e5 // above nearly any line number, and below a map's northing
	mostMapM       = 1e8 // above any map coordinate, even with its zone's number in front
)

// settleCoordinates finds coordinates that are elsewhere or of another type than the standard says, and sets aside
// numbers that are no coordinates.
func (r *Reader) settleCoordinates() {
	inCDP := r.shape.kind == SEGY && !r.given("cdp_x", "cdp_y") && extension(r.sample[0].Raw) == nil
	if inCDP {
		r.findSwappedLines()
		r.findFloats("cdp")
	}
	r.findFloats("source")
	r.findFloats("receiver")
	if r.settleGeographic(); inCDP && !r.layout.Geographic && r.Position("cdp_x") == fieldNamed["cdp_x"] {
		r.doubtCDPCoordinates()
	}
	h := r.sample[0].Header()
	far := largest([]float64{h.CDPX, h.CDPY, h.SourceX, h.SourceY})
	if scalar := h.int16(coordinateScalarAt); far > 0 && scalar != 0 && !powerOfTen(scalar) {
		r.warn(notice.Warn("segy.coordinate-scalar", "the coordinate scalar in bytes 71-72 is {scalar}, which is no power of ten", scalar).
			Advise("it is applied, so give ‹coordinate scalar› if it is wrong"))
	} else if far > mostMapM {
		r.warn(notice.Warn("segy.off-the-map", "the coordinates reach {coordinate_m:.0f} m, which is on no map", far).
			Advise("give ‹coordinate scalar›, or ‹header byte› cdp_x=BYTE,cdp_y=BYTE"))
	}
}

// found reads a field from other bytes, or as another type.
func (r *Reader) found(name string, from Position, unscaled bool) {
	r.moved = append(slices.DeleteFunc(r.moved, func(m move) bool { return m.to == fieldNamed[name] }), move{from, fieldNamed[name], unscaled})
}

// linelike says whether two fields are both in use, and small enough to be line numbers.
func linelike(a, b []float64) bool {
	return largest(a) > 0 && largest(b) > 0 && largest(a, b) < mostLineNumber
}

func span(x, y []float64) float64 {
	return math.Hypot(slices.Max(x)-slices.Min(x), slices.Max(y)-slices.Min(y))
}

func (r *Reader) takeLinesAt181(reason string) {
	r.found("inline", fieldNamed["cdp_x"], false)
	r.found("crossline", fieldNamed["cdp_y"], false)
	r.guess("segy.line-bytes", "‹header byte› inline=BYTE,crossline=BYTE,cdp_x=BYTE,cdp_y=BYTE", reason, "the inline is in bytes 181-184 and the crossline in 185-188")
}

// findSwappedLines looks for line numbers in bytes 181-188 with coordinates in 189-196, which are larger and change faster.
func (r *Reader) findSwappedLines() {
	a, b, x, y := r.stored("cdp_x"), r.stored("cdp_y"), r.stored("inline"), r.stored("crossline")
	if r.given("inline", "crossline") || !linelike(a, b) || largest(x, y) < mostLineNumber ||
		min(largest(x), largest(y)) <= largest(a, b) || span(x, y) < 2*span(a, b) {
		return
	}
	r.takeLinesAt181("bytes 189-196 hold map coordinates, which are read as the CDP's")
	r.found("cdp_x", fieldNamed["inline"], false)
	r.found("cdp_y", fieldNamed["crossline"], false)
}

// findFloats looks for a point stored as floats. Any float from about 10 to 10⁸, IEEE or IBM, reads as an integer from
// 1.09 to 1.29 × 10⁹. No map has that many m or dm, or that many cm both east and north.
func (r *Reader) findFloats(point string) {
	names := []string{point + "_x", point + "_y"}
	if r.given(names...) {
		return
	}
	x, y := r.stored(names[0]), r.stored(names[1])
	top, normalised := uint32(0), true
	for _, value := range slices.Concat(x, y) {
		word := uint32(int32(value)) &^ (1 << 31)
		if word != 0 && (word>>24 < 0x41 || word>>24 > 0x4c) {
			return
		}
		top, normalised = max(top, word>>24), normalised && (word == 0 || word&0xf00000 != 0)
	}
	both, scalar := largest(x) > 0 && largest(y) > 0, cmp.Or(r.o.CoordinateScalar, int(r.stored("coordinate_scalar")[0]))
	if top == 0 || scalar < -100 || scalar < -10 && !both {
		return
	}
	kind, other := Float32, IBM32
	if top <= 0x46 && normalised && (r.shape.format == IBM || both && top >= 0x45) { // an IBM float with 0x47 is over 16,000 km
		kind, other = other, kind
	}
	at := [2]Position{{r.Position(names[0]).Byte, kind}, {r.Position(names[1]).Byte, kind}}
	const mostUnscaled = 2e7 // a float needs no scalar, unless it is too large without one
	for i, name := range names {
		r.found(name, at[i], scalar < 0 && largest([]float64{r.sample[0].At(at[0]), r.sample[0].At(at[1])}) < mostUnscaled)
	}
	override := fmt.Sprintf("‹header byte› %s=%d:TYPE,%s=%d:TYPE", names[0], at[0].Byte, names[1], at[1].Byte)
	if top > 0x46 {
		r.guess("segy.float-coordinates", override, "as integers they are on no map", "the coordinates in bytes {bytes} and {} are IEEE floats", at[0], at[1])
		return
	}
	r.warn(notice.Warn("segy.doubtful-floats", "the coordinates in bytes {bytes} and {} look like floats, and are read as {type}, though they could be {}", at[0], at[1], kind, other).
		Advise("check them, and give {} to settle it", override))
}

// settleGeographic believes bytes 89-90 unless the coordinates are too large for angles, or give the offsets as lengths.
func (r *Reader) settleGeographic() {
	used, code := false, 0
	for _, t := range r.sample {
		h, unit := t.Header(), r.metresPerUnit()
		code = cmp.Or(code, h.int16(coordinateUnitsAt))
		for _, value := range h.coordinates() {
			stored := *value / unit
			degrees := toDegrees(stored, code)
			if math.Abs(degrees) > 360 || code == dmsCode && math.Abs(fromDegrees(degrees, code)-stored) > 1e-3 {
				return
			}
			used = used || stored != 0
		}
		if apart := math.Hypot(h.SourceX-h.ReceiverX, h.SourceY-h.ReceiverY); r.layout.Offsets == Distance &&
			math.Abs(h.Offset) > 0 && math.Abs(apart/math.Abs(h.Offset)-1) < 0.02 {
			return
		}
	}
	if r.layout.Geographic = used && r.o.Unit == "" && code >= arcSecondsCode && code <= dmsCode; r.layout.Geographic {
		r.warn(notice.Warn(GeographicNotice, "code {coordinate_units} in bytes 89-90 says that the coordinates are latitude and longitude, and they are not projected", code).
			Advise("locate wells by CDP or by inline and crossline, or give ‹length unit› if they are lengths"))
	}
}

// GeographicNotice is the code of the warning that coordinates are angles. Its figure coordinate_units is from bytes 89-90.
const GeographicNotice notice.Code = "segy.geographic"

// doubtCDPCoordinates holds bytes 181-188 against the source's and the receiver's coordinates. Revision 0 left those
// bytes free, and many programs put line numbers or data of their own there.
func (r *Reader) doubtCDPCoordinates() {
	const mostApartM = 5000 // besides the offset
	const override = "‹header byte› cdp_x=181,cdp_y=185"
	a, b := r.stored("cdp_x"), r.stored("cdp_y")
	var apart, near int
	var cdpM, stationM, leastStep float64
	for i, t := range r.sample {
		h := t.Header()
		x, y := h.SourceX, h.SourceY
		if x == 0 && y == 0 {
			x, y = h.ReceiverX, h.ReceiverY
		}
		cdpM, stationM = max(cdpM, math.Hypot(h.CDPX, h.CDPY)), max(stationM, math.Hypot(x, y))
		switch {
		case x == 0 && y == 0 || h.CDPX == 0 && h.CDPY == 0:
		case math.Hypot(h.CDPX-x, h.CDPY-y) > mostApartM+math.Abs(h.Offset):
			apart++
		default:
			near++
		}
		if step := math.Hypot(a[i]-a[max(i-1, 0)], b[i]-b[max(i-1, 0)]); step > 0 {
			leastStep = min(step, cmp.Or(leastStep, step))
		}
	}
	contradicted := apart > 3*near && stationM > mostLineNumber && cdpM > 0
	counts := stationM == 0 && leastStep == 1 && r.layout.IntervalMs >= 1 // no survey so coarse in time has bins of 1 m
	free := r.layout.Revision == "0"
	switch noLines := !r.given("inline", "crossline") && largest(r.stored("inline"), r.stored("crossline")) == 0; {
	case linelike(a, b) && noLines && (contradicted || counts):
		r.noCDPCoordinates = true
		r.takeLinesAt181("those hold small numbers that are no coordinates")
	case contradicted && (free || linelike(a, b)) || free && cdpM > mostMapM && near == 0:
		r.noCDPCoordinates = true
		r.warn(notice.Warn("segy.not-coordinates", "bytes 181-188 hold numbers that are on no map or far from the source and the receiver, so they are not taken as coordinates").
			Advise("give {} if they are", override))
	case contradicted:
		r.warn(notice.Warn("segy.two-locations", "the CDP's coordinates in bytes 181-188 are over {} km from those in bytes 73-88", mostApartM/1000).
			Advise("the CDP's are used, so give ‹header byte› cdp_x=73,cdp_y=77 if the others are right"))
	}
}
