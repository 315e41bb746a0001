package well

import (
	"fmt"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/internal/notice"
)

// Sources says which curve each log is read from, and in which unit. A log that the file lacks has the zero Choice.
type Sources struct {
	Vp, Vs, Rho, Time Choice
	TimeKind          string // "one-way" or "two-way", as the file has it
}

// String lists the curves under the keys that choose them, as in "vp=DT (US/F), vs=none, ...".
func (s Sources) String() string {
	word := func(key string, c Choice, more string) string {
		if c.Mnemonic == "" {
			return key + "=none"
		}
		return fmt.Sprintf("%s=%s (%s)", key, c.Mnemonic, strings.TrimSpace(c.Unit+" "+more))
	}
	return strings.Join([]string{word("vp", s.Vp, ""), word("vs", s.Vs, ""), word("rho", s.Rho, ""), word("time", s.Time, s.TimeKind)}, ", ")
}

// Preview returns the curves that Load would take with no keys, and its notices on them. Where Load would refuse the
// file, it returns those that were settled before the fault. The warnings are those of the file alone.
func (f *File) Preview() (Sources, notice.List) {
	l := newLoader(Spec{Path: f.Path}, f)
	if l.readLogs() == nil {
		_ = l.readTimes() // Load reports the fault
	}
	return l.Sources, append(l.Notices.At(notice.Estimate), f.Notices.At(notice.Warning)...)
}

// Sources is Preview, with a line for each estimate.
func (f *File) Sources() (Sources, []string) {
	sources, notices := f.Preview()
	return sources, notices.Lines(notice.Estimate)
}

// newLoader starts a well with what was found in reading its file.
func newLoader(spec Spec, f *File) loader {
	return loader{&Well{Spec: spec, Notices: slices.Clone(f.Notices)}, f}
}
