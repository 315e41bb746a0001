package inputs

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Span is a range MIN:MAX or MIN:MAX:STEP, both ends included. A step that was not given is 0.
type Span struct{ Min, Max, Step float64 }

// ParseSpan reads a range. Its error leaves it to the caller to say whose range that is.
func ParseSpan(text string) (*Span, error) {
	const mostSteps = 100_000
	parts := strings.Split(text, ":")
	if len(parts) != 2 && len(parts) != 3 {
		return nil, errors.New("not a range; write MIN:MAX or MIN:MAX:STEP")
	}
	var values [3]float64
	for i, part := range parts {
		value, err := strconv.ParseFloat(strings.TrimSpace(part), 64)
		if err != nil || math.IsNaN(value) || math.IsInf(value, 0) || strings.ContainsAny(part, "xX") {
			return nil, fmt.Errorf("%q is not a number; write MIN:MAX or MIN:MAX:STEP", part)
		}
		values[i] = value
	}
	s := &Span{values[0], values[1], values[2]}
	switch {
	case s.Min > s.Max:
		return nil, errors.New("the range runs backwards; put the smaller value first")
	case len(parts) == 3 && s.Step <= 0:
		return nil, errors.New("the step must be above zero")
	case len(parts) == 3 && (s.Max-s.Min)/s.Step >= mostSteps:
		return nil, fmt.Errorf("more than %d steps; take a longer step", mostSteps)
	}
	return s, nil
}

// ParseEnds reads a range that takes no step.
func ParseEnds(text string) (ends [2]float64, err error) {
	s, err := ParseSpan(text)
	if err != nil {
		return ends, err
	} else if s.Step != 0 || s.Min == s.Max {
		return ends, errors.New("write MIN:MAX, with two different ends and no step")
	}
	return [2]float64{s.Min, s.Max}, nil
}

func (s Span) String() string {
	return strings.TrimSuffix(fmt.Sprintf("%g:%g:%g", s.Min, s.Max, s.Step), ":0")
}

// Values lists the range from min to max by its step, which must be above zero.
func (s Span) Values() []float64 {
	values := make([]float64, int((s.Max-s.Min)/s.Step+1e-9)+1)
	for i := range values {
		values[i] = s.Min + float64(i)*s.Step
	}
	return values
}

// Holds says whether a value lies in the range, and on its steps where it has them. A nil range holds everything.
func (s *Span) Holds(value float64) bool {
	return s == nil || value >= s.Min && value <= s.Max && (s.Step == 0 || math.Abs(math.Remainder(value-s.Min, s.Step)) < 1e-6)
}
