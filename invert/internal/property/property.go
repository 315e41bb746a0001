// Package property lists the quantities that an inversion reports, and relates them to its unknowns and to the logs.
package property

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/linalg"
	"github.com/seisbayes/seisbayes/well"
)

// Property is a quantity in a result.
type Property struct {
	Name, Unit, Title string
	Weights           []float64 // its logarithm is the sum of the unknowns under these
	Curves            []string  // the logs that it is made from: vp, vs or rho. An unknown is their product.
	Of                func(well.Blocked) []float64
	// For an unknown, as is usual in clastic rocks: its standard deviation, and its correlation with each unknown.
	std          float64
	correlations []float64
}

// List is the properties of a result. The first are those whose logarithms are the unknowns, and the rest follow from them.
type List []Property

const impedanceUnit = "(m/s)(g/cm3)"

func zp(b well.Blocked) []float64   { return b.Zp }
func zs(b well.Blocked) []float64   { return b.Zs }
func rho(b well.Blocked) []float64  { return b.Rho }
func vp(b well.Blocked) []float64   { return b.Vp }
func vpvs(b well.Blocked) []float64 { return floats.DivTo(make([]float64, len(b.Zp)), b.Zp, b.Zs) }

// Elastic is what angle gathers show.
var Elastic = List{
	{"zp", impedanceUnit, "P impedance", []float64{1, 0, 0}, []string{"vp", "rho"}, zp, 0.09, []float64{1, 0.8, 0.5}},
	{"zs", impedanceUnit, "S impedance", []float64{0, 1, 0}, []string{"vs", "rho"}, zs, 0.13, []float64{0.8, 1, 0.3}},
	{"rho", "g/cm3", "Density", []float64{0, 0, 1}, []string{"rho"}, rho, 0.03, []float64{0.5, 0.3, 1}},
	{"vpvs", "1", "Vp/Vs", []float64{1, -1, 0}, []string{"vp", "vs"}, vpvs, 0, nil},
}

// Stacked holds, by name, what a stack may be inverted for.
var Stacked = map[string]List{
	"zp": {{"zp", impedanceUnit, "P impedance", []float64{1}, []string{"vp", "rho"}, zp, 0.09, []float64{1}}},
	"vp": {{"vp", "m/s", "P velocity", []float64{1}, []string{"vp"}, vp, 0.09, []float64{1}}},
}

// Unknowns returns the properties that are inverted for.
func (l List) Unknowns() List { return l[:len(l[0].Weights)] }

func (p Property) needs(curve string) bool { return slices.Contains(p.Curves, curve) }

// Predicted says whether a well has the property only from a relation with Vp.
func (p Property) Predicted(logs *well.Well) bool {
	return p.needs("vs") && logs.VsPredicted || p.Name == "rho" && logs.RhoPredicted
}

// Check refuses a well that cannot give the properties.
func (l List) Check(logs *well.Well) error {
	needs := func(curve string) bool {
		return slices.ContainsFunc(l, func(p Property) bool { return p.needs(curve) })
	}
	if needs("vs") && logs.Vs == nil {
		return fmt.Errorf("%s: has no shear log; name its curve with vs=CURVE, or have it predicted", logs.Spec.Path)
	}
	if needs("rho") && logs.Rho == nil {
		return fmt.Errorf("%s: has no density log; name its curve with rho=CURVE, or have it predicted", logs.Spec.Path)
	}
	if first, _ := logs.SpanMs(); math.IsNaN(first) {
		return fmt.Errorf("%s: its logs have no time in common; choose other curves, or leave the well out", logs.Spec.Path)
	}
	return nil
}

// Log returns a well's unknowns on an axis, with NaN where it has none.
func (l List) Log(logs *well.Well, axis gather.Axis) (log [][]float64) {
	blocked := logs.Upscale(axis, 0)
	for _, p := range l.Unknowns() {
		log = append(log, Logarithms(p.Of(blocked)))
	}
	return log
}

// Logarithms returns the natural logarithm of each value.
func Logarithms(values []float64) []float64 {
	logs := make([]float64, len(values))
	for i, value := range values {
		logs[i] = math.Log(value)
	}
	return logs
}

// Typical returns a covariance between the unknowns, for where there is no log.
func (l List) Typical() *mat.Dense {
	n := len(l.Unknowns())
	return linalg.Fill(n, n, func(i, j int) float64 { return l[i].std * l[j].std * l[i].correlations[j] })
}

// AddError adds to the covariance between the unknowns the variance of an error in the logarithm of one curve.
func (l List) AddError(covariance *mat.Dense, curve string, variance float64) {
	covariance.Apply(func(i, j int, value float64) float64 {
		if l[i].needs(curve) && l[j].needs(curve) {
			return value + variance
		}
		return value
	}, covariance)
}

// Logarithm returns the property's in each cell but pad at each end, for a model that holds one unknown after another.
func (p Property) Logarithm(model []float64, pad int) []float64 {
	cells := len(model) / len(p.Weights)
	curve := make([]float64, cells-2*pad)
	for i, weight := range p.Weights {
		floats.AddScaled(curve, weight, model[i*cells+pad:][:len(curve)])
	}
	return curve
}

// Variance returns that of the property's logarithm, given the covariance between the unknowns in its cell.
func (p Property) Variance(covariance func(i, j int) float64) (sum float64) {
	for i, a := range p.Weights {
		for j, b := range p.Weights {
			sum += a * b * covariance(i, j)
		}
	}
	return max(sum, 1e-16)
}
