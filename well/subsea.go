package well

import (
	"os"
	"slices"
)

// SubseaM returns the vertical depth below sea level at each of DepthM, along the hole's course or else straight down.
// It is nil where neither that course, kb=, a side file nor the header of the logs, which it reads again, gives the datum.
func (w *Well) SubseaM() []float64 {
	vertical := w.course.verticalsAt(w.DepthM)
	if w.DepthM == nil || w.course != nil && w.course.subsea {
		return slices.Clone(vertical)
	}
	quiet := *w // to which the datum's notice goes
	quiet.Notices = nil
	l := loader{&quiet, &File{Curves: make([]Curve, 1)}} // with no header, and so no height
	if info, err := os.Stat(w.Spec.Path); err == nil && info.Mode().IsRegular() && w.Spec.KBM == nil {
		if file, err := ReadFile(w.Spec.Path); err == nil {
			l.file = file
		}
	}
	if height, known := l.rigHeightM(); known {
		return shifted(vertical, -height)
	}
	return nil
}
