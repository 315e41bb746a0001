package model

import (
	"context"
	"io"
	"math"
	"slices"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/inputs"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/invert/layered"
	"github.com/seisbayes/seisbayes/invert/ves"
)

// SoundingOptions are those of Sounding.
type SoundingOptions struct {
	Model, Like string // tables; Like gives the spacings
	Array       string // empty leaves it to Like, and is otherwise Schlumberger's
}

// Sounding writes the resistivity sounding of some layers.
func Sounding(_ context.Context, r *record.Record, o SoundingOptions) error {
	fixed, err := inputs.Bounds(r, o.Model, ves.Properties(), true)
	if err != nil {
		return err
	}
	soundings := []ves.Sounding{{Wenner: o.Array == inputs.Wenner}}
	for i := range 31 {
		soundings[0].Spacing = append(soundings[0].Spacing, math.Round(100*math.Pow(10, float64(i)/10))/100)
	}
	if o.Like != "" {
		if soundings, err = inputs.Soundings(r, o.Like, o.Array, false); err != nil {
			return err
		}
	}
	columns, err := syntheticSoundings(soundings, fixed.Model(nil))
	if err != nil {
		return err
	}
	r.Release()
	if err := r.Write(r.Output, func(w io.Writer) error { return table.Write(w, columns...) }); err != nil {
		return err
	}
	r.Remark(r.Output, "output.written", "{readings} readings", len(columns[len(columns)-1].Numbers))
	return nil
}

// syntheticSoundings returns the table of a model's readings at the electrodes of one file's soundings.
func syntheticSoundings(soundings []ves.Sounding, model layered.Model) (columns []table.Series, err error) {
	station, spacing := table.Series{Name: "station"}, table.Series{Name: "ab2_m"}
	mn2, rhoa := table.Series{Name: "mn2_m"}, table.Series{Name: "rhoa_ohmm"}
	for _, s := range soundings {
		forward, err := ves.NewForward(s)
		if err != nil {
			return nil, err
		}
		predicted := make([]float64, len(s.Spacing))
		forward.Predict(predicted, model[0], model[1])
		for _, value := range predicted {
			rhoa.Numbers = append(rhoa.Numbers, significant(value, 6))
		}
		station.Texts = append(station.Texts, slices.Repeat([]string{s.Name}, len(s.Spacing))...)
		spacing.Numbers, mn2.Numbers = append(spacing.Numbers, s.Spacing...), append(mn2.Numbers, s.MN2...)
	}
	if soundings[0].Wenner {
		spacing.Name = "a_m"
	}
	if len(soundings) > 1 {
		columns = append(columns, station)
	}
	if columns = append(columns, spacing); mn2.Numbers != nil {
		columns = append(columns, mn2)
	}
	return append(columns, rhoa), nil
}

// significant rounds a number above zero to some digits.
func significant(value float64, digits int) float64 {
	scale := math.Pow10(max(digits-1-int(math.Floor(math.Log10(value))), 0))
	return math.Round(value*scale) / scale
}
