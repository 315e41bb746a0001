package statics

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/vec"
)

const (
	offsetContrasts     = 2 // near against far offsets and, on a split spread, one side against the other
	leastNeighbourScore = 4 // standard deviations above chance
	// The bounds on how the variance between adjacent blocks grows as their length doubles. It halves where the blocks
	// are independent, doubles for a random walk, and grows fourfold for a steady drift.
	leastGrowth, mostGrowth = 0.5, 4
	leastKept               = 0.4  // of the curvature, for the window to have two halves to compare
	ownShare                = 0.25 // of a station's own scatter against the survey's: one degree of freedom in four
)

// scatterer measures how far parts of the data disagree about the statics, in the problem linearised at the solution.
// Whole time blocks, ranges of offset and stations are the clusters of a sandwich variance, so errors that neighbouring
// traces and stations share are carried into the long wavelengths.
type scatterer struct {
	fit
	options Options
	sound   []float64 // 1 for each station that the data constrain, else 0
	shape   []float64 // how the survey's scatter is shared among the stations, 1 being usual
}

// newScatterer takes the variance that the stack's own error gives each station.
func newScatterer(f fit, o Options, sound, variance []float64) *scatterer {
	var usual []float64
	for k, v := range variance {
		if sound[k] == 1 {
			usual = append(usual, v)
		}
	}
	// A drift in time is alike at all stations, whereas the errors of single rays average out as noise does.
	shape := floats.ScaleTo(make([]float64, len(sound)), 0.5/(dsp.Median(usual)+1e-300), variance)
	floats.AddConst(0.5, shape)
	return &scatterer{f, o, sound, shape}
}

// byTime returns the variance that each static gains from varying with time: half the mean square of its change from
// this window to the next of the same length, which is Allan's variance. That is measured between the window's halves,
// and grown to the whole length as it grew from quarters to halves. It returns false if there are no two halves.
func (s *scatterer) byTime(ctx context.Context, sliced *slicedFit) ([]float64, bool) {
	slopes, kept := sliced.contrast(1, -1)
	if kept < leastKept {
		return make([]float64, len(s.sound)), false
	}
	halves, standsOut := s.beyondChance(ctx, 1, s.timeErrors(slopes))
	if !standsOut {
		return make([]float64, len(s.sound)), true
	}
	early, _ := sliced.contrast(1, -1, 0, 0)
	late, _ := sliced.contrast(0, 0, 1, -1)
	quarters, _ := s.beyondChance(ctx, 1, s.timeErrors(early), s.timeErrors(late))
	// Allan's variance is twice the square for halves, and four times for quarters.
	growth := func(halves, quarters float64) float64 {
		return max(leastGrowth, min(mostGrowth, halves/(2*quarters+1e-300)))
	}
	return s.pooled(halves, 2*math.Sqrt(growth(halves.gain, quarters.gain)*growth(halves.square, quarters.square))), true
}

// byOffset returns the variance that each static gains from residual delays that a station's traces of like offset
// share, as residual moveout and slanting ray paths make them do. It has two parts: how far the statics would move were
// other offsets to count most, and the long wavelengths into which the pattern across each station's traces can leak.
func (s *scatterer) byOffset(ctx context.Context) []float64 {
	errors := s.unexplained(ctx, s.timeErrors(s.traceSlopes))
	offsetM := func(i int) float64 { return s.places[s.ends[i][1]].X - s.places[s.ends[i][0]].X }
	order := vec.Rows(0, len(errors))
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(offsetM(a), offsetM(b)) })
	if !(s.neighbourScore(errors, order) > leastNeighbourScore) {
		return make([]float64, len(s.sound))
	}
	contrasts := slices.Collect(slices.Chunk(make([]float64, offsetContrasts*len(errors)), len(errors)))
	for j, contrast := range contrasts {
		for rank, i := range order {
			contrast[i] = errors[i] * math.Sqrt2 * math.Cos(math.Pi*float64(j+1)*(float64(rank)+0.5)/float64(len(order)))
		}
	}
	d, _ := s.beyondChance(ctx, 1.0/offsetContrasts, contrasts...)
	variance := s.pooled(d, 1)

	// The variance clustered by source plus that by receiver, each less what independent traces give.
	sizes := [][]float64{s.restored(errors)}
	clustered := s.bootstrap(ctx, 1, sizes, s.signsByStation)
	independent := s.bootstrap(ctx, 2, sizes, s.signsByTrace)
	floats.Add(variance, s.pooled(mean(clustered).less(mean(independent)), 1))
	return variance
}

// neighbourScore returns the correlation between the errors of a station's traces that are next to each other in an
// order, over the standard deviation that it would have were they independent.
func (s *scatterer) neighbourScore(errors []float64, order []int) float64 {
	var sum, squares float64
	last := make([]float64, len(s.sound))
	for _, i := range order {
		weighted := errors[i] * s.strength[i]
		for _, k := range s.ends[i] {
			product := weighted * last[k]
			sum, squares, last[k] = sum+product, squares+product*product, weighted
		}
	}
	return sum / math.Sqrt(squares)
}

// pooled returns a multiple of each station's variance, of which most comes from the whole survey.
func (s *scatterer) pooled(d disagreement, factor float64) []float64 {
	variance := floats.ScaleTo(make([]float64, len(s.shape)), factor*ownShare, d.squares)
	floats.AddScaled(variance, factor*(1-ownShare)*d.square, s.shape)
	return variance
}
