package formats

import (
	"regexp"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/textfile"
)

// The parameters of Seismic Unix's sunmo list the CDPs in cdp=, and for each its times in seconds in tnmo= and its
// velocities in vnmo=.
func init() {
	Register(Layout{Name: "Seismic Unix parameters", Holds: KindVelocities, Read: readSUVelocities, Fits: func(head []string) bool {
		return slices.ContainsFunc(head, suTimes.MatchString) && slices.ContainsFunc(head, suVelocities.MatchString)
	}})
}

var (
	suTimes      = regexp.MustCompile(`(?i)^([^#]*[\s"])?tnmo\s*=\s*[\d.]`)
	suVelocities = regexp.MustCompile(`(?i)^([^#]*[\s"])?vnmo\s*=\s*[\d.]`)
	// suWord matches a parameter's name, or one value.
	suWord = regexp.MustCompile(`\w+\s*=|[^\s,;\\|"']+`)
)

func readSUVelocities(text *textfile.Text) (*table.Table, error) {
	t := table.New(text, "cdp", "time (s)", "vnmo")
	lists, name := map[string][]samples{}, ""
	for i, line := range text.Lines {
		code, _, _ := strings.Cut(line, "#")
		used := false
		for _, word := range suWord.FindAllString(code, -1) {
			if key, isName := strings.CutSuffix(word, "="); isName {
				name = strings.ToLower(strings.TrimSpace(key))
				lists[name] = append(lists[name], samples{})
			} else if !pairsCard.MatchString(word) {
				name = "" // a word of the script around them
			} else if name == "cdp" || name == "tnmo" || name == "vnmo" {
				used = true
				if err := lists[name][len(lists[name])-1].add(text.Path, i+1, []string{word}); err != nil {
					return nil, err
				}
			} else if value, _ := textfile.Number(word); value != 0 && (strings.HasPrefix(name, "anis") || name == "invert") {
				t.Say(notApplied(name))
			}
		}
		if !used {
			t.AddHeader(i+1, line)
		}
	}
	var cdps []float64
	for _, list := range lists["cdp"] {
		cdps = append(cdps, list.values...)
	}
	times, velocities := lists["tnmo"], lists["vnmo"]
	if cdps == nil && len(times) == 1 {
		cdps = []float64{0}
	}
	if len(times) != len(cdps) || len(velocities) != len(cdps) {
		return nil, textfile.Errorf(text.Path, 0, "cdp= lists %d CDPs, for %d lists tnmo= and %d lists vnmo=; give one of each for every CDP", len(cdps), len(times), len(velocities))
	}
	for k, cdp := range cdps {
		if n := len(times[k].values); n == 0 || n != len(velocities[k].values) {
			return nil, textfile.Errorf(text.Path, 0, "CDP %g has %d times in tnmo= and %d velocities in vnmo=; give a velocity for each time", cdp, n, len(velocities[k].values))
		}
		for i, velocity := range velocities[k].values {
			t.AddNumbers(velocities[k].lines[i], cdp, times[k].values[i], velocity)
		}
	}
	return t, nil
}
