package survey

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/segy"
)

// crossCheck holds the coordinates against the offsets and the line numbers. It goes by the reader's sample of the
// headers, so that every shard says the same.
func (f *file) crossCheck() {
	if f.reader.Layout().Geographic || f.reader.Notices().Has("segy.headers-unlike") { // which says enough
		return
	}
	var headers []segy.Header
	for _, t := range f.reader.SampleHeaders() {
		h := f.header(t)
		f.locate(t, &h)
		headers = append(headers, h)
	}
	if f.holds() == segy.Distance {
		f.notices.Add(againstOffsets(headers)...)
	}
	// In gathers, neither the source nor the receiver lies in the bin.
	if f.lines != nil && (f.coordinates == ofCDP || f.coordinates == ofMidpoint || f.runs.fold == 1) {
		f.notices.Add(againstLines(headers, f.reader.Layout().IntervalMs)...)
	}
}

// againstOffsets warns where most offsets are not the distance from the source to the receiver. It leaves room for
// offsets that are nominal or binned, and passes over numbers small enough to be angles.
func againstOffsets(headers []segy.Header) notice.List {
	const share, leastM, mostAngleDeg = 0.2, 15, 90
	var wrong, tried int
	var offsetM, distanceM float64
	for _, h := range headers {
		offset, distance := math.Abs(h.Offset), math.Hypot(h.SourceX-h.ReceiverX, h.SourceY-h.ReceiverY)
		if offset <= mostAngleDeg || distance == 0 || h.SourceX == 0 && h.SourceY == 0 || h.ReceiverX == 0 && h.ReceiverY == 0 {
			continue
		}
		slant := math.Hypot(distance, h.SourceElevation-h.ReceiverElevation) // as a VSP's offset may be
		if tried++; min(math.Abs(distance-offset), math.Abs(slant-offset)) > max(share*offset, leastM) {
			if wrong++; offset > offsetM {
				offsetM, distanceM = offset, distance
			}
		}
	}
	if 2*wrong <= tried {
		return nil
	}
	return notice.List{notice.Warn("survey.offsets-contradicted", "the coordinates contradict the offsets: bytes 73-88 put a source {distance_m:.6g} m from its receiver, "+
		"and bytes 37-40 give {offset_m:.6g} m", distanceM, offsetM).
		Advise("check ‹coordinate scalar›, ‹length unit›, ‹offset holds› and ‹header byte›")}
}

// againstLines fits a regular grid to a 3-D survey's coordinates, and warns of a poor fit or of an impossible bin.
func againstLines(headers []segy.Header, intervalMs float64) notice.List {
	const leastTraces, leastBinM, mostBinM = 8, 0.5, 1000
	headers = slices.DeleteFunc(headers, func(h segy.Header) bool { return h.CDPX == 0 && h.CDPY == 0 })
	n := len(headers)
	if n < leastTraces {
		return nil
	}
	lines, xy := mat.NewDense(n, 3, nil), mat.NewDense(n, 2, nil)
	for i, h := range headers {
		lines.SetRow(i, []float64{float64(h.Inline - headers[0].Inline), float64(h.Crossline - headers[0].Crossline), 1})
		xy.SetRow(i, []float64{h.CDPX - headers[0].CDPX, h.CDPY - headers[0].CDPY})
	}
	spreadM := math.Sqrt(stat.Variance(mat.Col(nil, 0, xy), nil) + stat.Variance(mat.Col(nil, 1, xy), nil))
	var grid, misfit mat.Dense
	// Numbers that lie along one line, as those of a crooked 2-D line do, make no grid.
	if along := stat.Correlation(mat.Col(nil, 0, lines), mat.Col(nil, 1, lines), nil); !(math.Abs(along) < 0.99) || !(spreadM > 0) || grid.Solve(lines, xy) != nil {
		return nil
	}
	misfit.Mul(lines, &grid)
	misfit.Sub(&misfit, xy)
	misfitM := mat.Norm(&misfit, 2) / math.Sqrt(float64(n))
	inlineM, crosslineM := mat.Norm(grid.RowView(0), 2), mat.Norm(grid.RowView(1), 2)
	switch wider := max(inlineM, crosslineM); {
	case misfitM > max(spreadM/4, wider):
		return notice.List{notice.Warn("survey.lines-contradicted", "the coordinates contradict the line numbers: they lie {misfit_m:.4g} m (rms) off the grid that fits them best", misfitM).
			Advise("unless these are separate 2-D lines, check ‹header byte› for inline, crossline, cdp_x and cdp_y")}
	case min(inlineM, crosslineM) > mostBinM || wider < leastBinM && intervalMs >= 1:
		return notice.List{notice.Warn("survey.odd-bins", "the coordinates put the inlines {inline_m:.4g} m apart and the crosslines {crossline_m:.4g} m, unlike any survey's", inlineM, crosslineM).
			Advise("check ‹coordinate scalar›")}
	}
	return nil
}

// NeedLengths refuses coordinates that are longitudes and latitudes, for a purpose such as "to bin midpoints by".
func (s *Survey) NeedLengths(purpose string) error {
	if !s.geographic() {
		return nil
	}
	return fmt.Errorf("%s: bytes 89-90 say that its coordinates are latitude and longitude, so it has no lengths %s; "+
		"project them, or give ‹length unit› if they are lengths", s.name(), purpose)
}

func (s *Survey) geographic() bool { return s.files[0].reader.Layout().Geographic }
