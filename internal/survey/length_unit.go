package survey

import "github.com/seisbayes/seisbayes/segy"

// LengthUnit returns the unit of the lengths in the headers. The gathers have them in m whatever it is.
func (s *Survey) LengthUnit() segy.Unit { return s.files[0].reader.Layout().Unit }
