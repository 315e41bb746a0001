package survey

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/vec"
	"github.com/seisbayes/seisbayes/segy"
)

// CDPRange returns the least and the greatest CDP number in the first input's headers: zeros where it has none.
func (s *Survey) CDPRange() (least, greatest int) {
	all := s.files[0].scan.groups[ByCDP].keys[0]
	return int(all.Min), int(all.Max)
}

// HasLines says whether the places have inline and crossline numbers.
func (s *Survey) HasLines() bool { return s.files[0].lines != nil }

// HasStations says whether the first input's headers place sources and receivers apart from one another.
func (s *Survey) HasStations() bool {
	xy := &s.files[0].scan.xy
	return (xy[ofReceiver][0].used() || xy[ofReceiver][1].used()) && xy[ofReceiver] != xy[ofSource]
}

// BinMidpoints regroups the first input into bins of sizeM along the straight line that best fits its midpoints, and
// returns each new gather's place. CDPs count from 1 towards the east, or the north if the line runs more that way.
func (s *Survey) BinMidpoints(ctx context.Context, sizeM float64) ([]gather.Place, error) {
	f := s.files[0]
	if !s.HasStations() {
		return nil, fmt.Errorf("%s: has no source and receiver coordinates in bytes 73-88, so there are no midpoints to bin; "+
			"say where they are with ‹header byte› source_x=BYTE,source_y=BYTE,receiver_x=BYTE,receiver_y=BYTE", f.Path)
	}
	if !f.reader.RandomAccess() {
		return nil, fmt.Errorf("%s: is gzipped, so its traces cannot be fetched by midpoint; unpack it with gunzip", f.Path)
	}
	var traces []traceRef
	var xs, ys []float64
	if err := f.each(ctx, func(t *segy.Trace) {
		if h := f.header(t); !h.Dead {
			traces = append(traces, traceRef{trace: uint32(t.Index)})
			xs, ys = append(xs, (h.SourceX+h.ReceiverX)/2), append(ys, (h.SourceY+h.ReceiverY)/2)
		}
	}); err != nil {
		return nil, err
	}
	if len(traces) < 2 {
		return nil, fmt.Errorf("%s: has fewer than two live traces, which make no line to bin along; leave out ‹bin›", f.Path)
	}
	centre, heading := fitLine(xs, ys)
	along, across := make([]float64, len(xs)), make([]float64, len(xs))
	var phase complex128 // the circular mean puts the bins' centres where the midpoints cluster
	for i := range xs {
		at := (complex(xs[i], ys[i]) - centre) / heading
		along[i], across[i] = real(at), imag(at)
		phase += cmplx.Rect(1, 2*math.Pi*along[i]/sizeM)
	}
	if aside := stat.StdDev(across, nil); aside > max(2*sizeM, stat.StdDev(along, nil)/5) {
		return nil, fmt.Errorf("%s: the midpoints lie %.0f m (rms) to the side of a straight line, and ‹bin› is for 2-D lines; "+
			"number the bins beforehand, and say where the numbers are with ‹header byte›", f.Path, aside)
	}
	shift, order := cmplx.Phase(phase)/(2*math.Pi), make([]int, len(traces))
	for i := range along {
		along[i], order[i] = math.Round(along[i]/sizeM-shift), i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(along[a], along[b]) })
	var places []gather.Place
	s.index, s.places = &index{}, nil
	for n, i := range order {
		if n == 0 || along[i] != along[order[n-1]] {
			at := centre + heading*complex((along[i]+shift)*sizeM, 0)
			places = append(places, gather.Place{CDP: int(along[i]-along[order[0]]) + 1, X: real(at), Y: imag(at)})
			s.index.starts = append(s.index.starts, n)
		}
		s.index.traces = append(s.index.traces, traces[i])
	}
	s.count, s.index.starts = len(places), append(s.index.starts, len(traces))
	if s.measureIndex(); s.fold > MaxFold || s.fold*s.axis.Samples > MaxGatherSamples {
		return nil, fmt.Errorf("%s: a bin of %g m has %d traces, which is too many to hold; give a smaller ‹bin›", f.Path, sizeM, s.fold)
	}
	return places, nil
}

// fitLine returns the centre of some points and their principal direction, each as x + iy.
func fitLine(xs, ys []float64) (centre, heading complex128) {
	heading = cmplx.Rect(1, math.Atan2(2*stat.Covariance(xs, ys, nil), stat.Variance(xs, nil)-stat.Variance(ys, nil))/2)
	if imag(heading) < -real(heading) {
		heading = -heading
	}
	return complex(vec.Mean(xs), vec.Mean(ys)), heading
}
