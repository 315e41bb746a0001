package survey

import (
	"fmt"
	"maps"
	"regexp"
	"strconv"

	"github.com/seisbayes/seisbayes/internal/notice"
)

// badLine is the warning of samples that are not finite.
type badLine struct {
	count      int
	firstTrace int  // from 1
	ofShare    bool // the rest of the file was not checked
}

const ofShare = " of this shard"

var badSamplesWarning = regexp.MustCompile(`^(.*): (\d+) samples(` + ofShare + `)? are NaN, infinite or beyond 3\.4e38, the first in trace (\d+);`)

func (b badLine) String() string {
	where := ""
	if b.ofShare {
		where = ofShare
	}
	return fmt.Sprintf("%d samples%s are NaN, infinite or beyond 3.4e38, the first in trace %d; "+
		"give ‹sample format› if the file's format code is wrong", b.count, where, b.firstTrace)
}

func parseBadSamples(warning string) (path string, b badLine, is bool) {
	match := badSamplesWarning.FindStringSubmatch(warning)
	if match == nil {
		return "", b, false
	}
	b.count, _ = strconv.Atoi(match[2])
	b.firstTrace, _ = strconv.Atoi(match[4])
	b.ofShare = match[3] != ""
	return match[1], b, true
}

// WidenWarnings takes the Warnings of all the shares of a survey, in order, among any other lines. It rewrites each that
// speaks only of its share to be what a whole opening says.
func WidenWarnings(shares [][]string) {
	totals, known := map[string]badLine{}, map[string]badLine{}
	for _, warnings := range shares {
		own := map[string]badLine{} // a file may be opened twice
		for _, warning := range warnings {
			if path, b, is := parseBadSamples(warning); is {
				own[path] = b
			}
		}
		for path, b := range own {
			if !b.ofShare { // this share had the catalogue
				known[path] = b
			}
			if earlier, found := totals[path]; found {
				b.count, b.firstTrace = earlier.count+b.count, earlier.firstTrace
			}
			totals[path] = badLine{count: b.count, firstTrace: b.firstTrace}
		}
	}
	maps.Copy(totals, known)
	for _, warnings := range shares {
		for i, warning := range warnings {
			if path, _, is := parseBadSamples(warning); is {
				warnings[i] = path + ": " + totals[path].String()
			}
		}
	}
}

// Notes gives the estimates as lines.
func (s *Survey) Notes() []string { return s.notices.Lines(notice.Estimate) }

// Warnings gives the warnings as lines.
func (s *Survey) Warnings() []string { return s.notices.Lines(notice.Warning) }

// Remarks gives the remarks as lines.
func (s *Survey) Remarks() []string { return s.remarks.Lines(notice.Note) }

// ShareAngles is ClassAngles, with lines.
func (s *Survey) ShareAngles() (notes, warnings []string) {
	l := s.ClassAngles()
	return l.Lines(notice.Estimate), l.Lines(notice.Warning)
}
