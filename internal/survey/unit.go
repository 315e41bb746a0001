package survey

import "github.com/seisbayes/seisbayes/segy"

// LengthUnit returns the unit in which the first input stores its lengths.
func (s *Survey) LengthUnit() segy.Unit { return s.files[0].reader.Layout().Unit }
