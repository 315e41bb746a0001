// Package posterior describes the result of an inversion. Problems fill these types in and h5io stores them, so that
// neither knows the other.
package posterior

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
)

// Layout is all that is known of a result before its first trace is inverted.
type Layout struct {
	Kind         string // prestack, ves, ...
	Vertical     Axis
	Properties   []Property
	Bins         int      // bins in every marginal
	Realizations int      // kept for each trace
	Parameters   []string // names of a layered problem's free parameters; empty where no covariance is kept

	// Attributes records how the result was made. A value is a string, an int64, a uint64 or a float64.
	Attributes map[string]any
	// Extras are small variables of the whole run, such as the wavelet.
	Extras []Variable
	// TraceExtras declares further variables that every Trace holds. Their Dims leave out the trace dimension.
	TraceExtras []Variable
}

// Axis is the vertical dimension of a result: "time" in ms, or "layer" counted from 1.
type Axis struct {
	Name, Unit string
	Values     []float64
}

// Property is a quantity whose posterior is given at each vertical position.
type Property struct {
	Name, Unit string
	Title      string    // for people, such as "P impedance"
	Edges      []float64 // (vertical, Bins+1), rising; the end bins also take what lies beyond them
}

// Variable is a named array. One that bears the name of its only dimension gives that dimension's coordinates.
type Variable struct {
	Name, Unit, Title string
	Dims              []Dim
	Values            []float64 // the last dimension runs fastest
	Text              []string  // in place of Values, for names
	DataType          DataType
}

// DataType is the type in which a variable's numbers are stored. Left empty, it is float32 for a variable of each trace,
// and float64 for one of the whole run.
type DataType string

// The other data types.
const (
	Float64 DataType = "float64"
	Int64   DataType = "int64"
	Uint8   DataType = "uint8"
)

// Dim is a named dimension.
type Dim struct {
	Name string
	Size int
}

// Status says what became of a trace.
type Status uint8

// The values of Status.
const (
	Inverted Status = iota
	Dead            // no data, so the prior is given
	Partial         // inverted with bad samples or traces left out
	Loud            // inverted, but far louder than the model allows, so not to be trusted
	Failed          // the inversion failed, so the prior is given
)

// HoldsPrior says whether a trace of this status owes nothing to its data.
func (s Status) HoldsPrior() bool { return s == Dead || s == Failed }

// MostLoudness is the rms amplitude, over what the prior, the wavelet and the noise would give, above which a trace is Loud.
const MostLoudness = 3.0

// Trace is the posterior of one gather, trace or sounding.
type Trace struct {
	Place      gather.Place
	Properties []Summary // in the order of Layout.Properties

	Covariance, Correlation []float64 // (parameter, parameter) of Layout.Parameters

	RHat, ESS   float64 // worst rank-normalised split R-hat and least bulk ESS; NaN for a method with no chains
	Misfit      float64 // rms of the best model's residual over the noise
	Evaluations int64   // forward models spent
	Status      Status

	// Extras is in the order of Layout.TraceExtras, and nil for one that has a DataType. [Values] finds any by its name.
	Extras [][]float32
	typed  map[string]any
}

// PoorMisfit is the Misfit above which a trace's error bars are not to be trusted.
const PoorMisfit = 2.0

// Summary is one property's posterior down a trace, in physical units. A value that does not exist is NaN.
type Summary struct {
	Mean, Std     []float32
	P10, P50, P90 []float32 // P10 is the low value
	Best          []float32 // the best model found
	PriorMean     []float32
	Marginal      []float32 // (vertical, bin): the probability of each bin
	Realizations  []float32 // (realization, vertical)
}

// NewTrace returns a trace with zeroed room for everything that the layout declares.
func (l *Layout) NewTrace() *Trace {
	n, parameters := len(l.Vertical.Values), len(l.Parameters)
	t := &Trace{
		Properties:  make([]Summary, len(l.Properties)),
		Covariance:  make([]float64, parameters*parameters),
		Correlation: make([]float64, parameters*parameters),
		typed:       map[string]any{},
	}
	for p := range t.Properties {
		s := &t.Properties[p]
		for _, field := range []*[]float32{&s.Mean, &s.Std, &s.P10, &s.P50, &s.P90, &s.Best, &s.PriorMean} {
			*field = make([]float32, n)
		}
		s.Marginal = make([]float32, n*l.Bins)
		s.Realizations = make([]float32, l.Realizations*n)
	}
	for _, v := range l.TraceExtras {
		var extra []float32
		switch v.DataType {
		case Float64:
			t.typed[v.Name] = make([]float64, v.Size())
		case Int64:
			t.typed[v.Name] = make([]int64, v.Size())
		case Uint8:
			t.typed[v.Name] = make([]uint8, v.Size())
		default:
			extra = make([]float32, v.Size())
		}
		t.Extras = append(t.Extras, extra)
	}
	return t
}

// Values returns the named one of a layout's TraceExtras in a trace from NewTrace, to be read or filled in. The last
// dimension runs fastest. It is nil unless the layout declares a variable of that name and type.
func Values[T float32 | float64 | int64 | uint8](l *Layout, t *Trace, name string) []T {
	held := t.typed[name]
	if i := slices.IndexFunc(l.TraceExtras, func(v Variable) bool { return v.Name == name }); held == nil && i >= 0 && i < len(t.Extras) {
		held = t.Extras[i]
	}
	values, _ := held.([]T)
	return values
}

// Extra returns the named variable of the whole run, which is empty if there is none.
func (l *Layout) Extra(name string) Variable {
	if i := slices.IndexFunc(l.Extras, func(v Variable) bool { return v.Name == name }); i >= 0 {
		return l.Extras[i]
	}
	return Variable{}
}

// Size returns the number of values that the variable's dimensions span.
func (v Variable) Size() int {
	size := 1
	for _, d := range v.Dims {
		size *= d.Size
	}
	return size
}

// Probability returns the probability that a property lies between above and below, either of which may be infinite.
// marginal holds the probability of each bin, and edges one value more. A marginal that does not exist gives NaN.
//
// All the probability is taken to lie within the edges, although the end bins also hold what lay beyond them. So where
// a threshold is in an end bin or past it, p may be wrong by as much as that bin holds, which is the uncertainty.
func Probability(edges, marginal []float64, above, below float64) (p, uncertainty float64) {
	bins, total := len(marginal), dsp.Sum(marginal) // packing leaves the total a little off 1
	if !(total > 0) || len(edges) != bins+1 || math.IsNaN(edges[0]+edges[bins]) {
		return math.NaN(), 0
	}
	// The two searches differ so that a fixed value, whose bins have no width, is neither above nor below itself.
	lower := sort.Search(bins+1, func(i int) bool { return edges[i] > above }) - 1
	upper := sort.Search(bins+1, func(i int) bool { return edges[i] >= below }) - 1
	p = (cumulative(edges, marginal, total, upper, below) - cumulative(edges, marginal, total, lower, above)) / total
	for _, threshold := range [...]float64{above, below} {
		switch {
		case math.IsInf(threshold, 0) || edges[0] == edges[bins]:
		case threshold < edges[1]:
			uncertainty += marginal[0] / total
		case threshold > edges[bins-1]:
			uncertainty += marginal[bins-1] / total
		}
	}
	return max(0, min(1, p)), min(1, uncertainty)
}

// cumulative returns the probability below x, which lies in the given bin: -1 is before the first edge. Inside the
// bin it is a straight line on normal probability paper, which is exact for a Gaussian however few bins it fills.
//
// That paper has no place for 0 or 1, so the outermost bins with any probability take a cubic, whose slope at each edge
// is the mean density of the two bins there. At most three times the bin's own, it keeps the cubic rising.
func cumulative(edges, marginal []float64, total float64, bin int, x float64) float64 {
	sum := dsp.Sum(marginal[:max(bin, 0)])
	if bin < 0 || bin == len(marginal) || marginal[bin] == 0 {
		return sum
	}
	share, width := marginal[bin], edges[bin+1]-edges[bin]
	u := (x - edges[bin]) / width
	if from, to := sum/total, (sum+share)/total; from > 0 && to < 1 {
		normal := distuv.UnitNormal
		return total * normal.CDF((1-u)*normal.Quantile(from)+u*normal.Quantile(to))
	}
	slopeTowards := func(next int) float64 {
		if next < 0 || next == len(marginal) || edges[next+1] == edges[next] {
			return share
		}
		return min((share+marginal[next]*width/(edges[next+1]-edges[next]))/2, 3*share)
	}
	return sum + share*u*u*(3-2*u) + u*(1-u)*((1-u)*slopeTowards(bin-1)-u*slopeTowards(bin+1))
}
