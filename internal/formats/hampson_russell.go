package formats

import (
	"fmt"
	"math"
	"regexp"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/textfile"
)

// Hampson-Russell's wavelet has a history, #STRATA_WPARAMS, and then ~SR, the interval in ms, ~TZ, the sample at time
// zero from 1, ~NS, the count, and ~PR, a phase rotation. The amplitudes follow.
func init() {
	Register(Layout{Name: "Hampson-Russell wavelet", Holds: KindWavelet, Read: readHampsonRussell, Fits: func(head []string) bool {
		return lineWith(head, "#STRATA_W") >= 0 || lineWith(head, "~SR") >= 0 && lineWith(head, "~NS") >= 0
	}})
}

var (
	strataKeyword = regexp.MustCompile(`^\s*~`)
	noRotation    = regexp.MustCompile(`(?i)^~(PR|RP)[\s:=,;]*[-+]?0*([.,]0*)?$`)
	rotation      = regexp.MustCompile(`(?i)^~(PR|RP)`)
)

func readHampsonRussell(text *textfile.Text) (*table.Table, error) {
	start, body := lineWith(text.Lines, "#STRATA_WPARAMS")+1, 0
	for i, line := range text.Lines {
		if i >= start && strataKeyword.MatchString(line) {
			body = i + 1
		}
	}
	t := newWaveletTable(text, body)
	var values [3]float64
	for k, key := range [][2]string{{"~NS", "number of samples"}, {"~TZ", "sample at time zero"}, {"~SR", "sample interval"}} {
		i := lineWith(text.Lines[start:], key[0])
		if i < 0 {
			return nil, textfile.Errorf(text.Path, 0, "no line %s gives the %s of this Hampson-Russell wavelet; add it above the samples", key[0], key[1])
		}
		var err error
		if values[k], err = keywordValue(t, text, start+i, key[0], key[1]); err != nil {
			return nil, err
		}
	}
	t.PassLines(noRotation, "no phase rotation")
	t.Pass(func(h table.HeaderLine) bool { return h.Line <= start || !strataKeyword.MatchString(h.Text) }, "history")
	for _, h := range t.Header() {
		switch {
		case h.Standing != table.NotUnderstood:
		case rotation.MatchString(h.Text):
			t.Say(notice.Warn("wavelet.rotation", "line {line}, {text}, gives a phase rotation, and the samples are used as they stand", h.Line, textfile.Quote(h.Text)).
				Advise("make it ~PR 0 if they hold the rotation already, and otherwise export the rotated wavelet"))
		default:
			t.Say(notice.Warn("wavelet.keyword", "line {line}, {text}, has a keyword that is not known", h.Line, textfile.Quote(h.Text)).Advise("remove the line if it changes nothing"))
		}
	}
	s, err := readSamples(t, text, body, len(text.Lines))
	if err != nil {
		return nil, err
	}
	return t, addCounted(t, s, values[0], values[1], values[2])
}

func writeHampsonRussell(name string, firstMs, intervalMs float64, amplitudes []float64) ([]string, error) {
	zero := 1 - firstMs/intervalMs
	if math.Abs(zero-math.Round(zero)) > 1e-3 {
		return nil, fmt.Errorf("the wavelet's time zero lies between two samples, which Hampson-Russell's format cannot say; give ‹wavelet format› petrel or csv")
	}
	lines := []string{
		"#STRATA_WHIST", "Wavelet " + name, "#STRATA_WPARAMS",
		"~SR " + fixedPoint(intervalMs), "~TZ " + fixedPoint(math.Round(zero)), fmt.Sprint("~NS ", len(amplitudes)), "~PR 0",
	}
	for _, amplitude := range amplitudes {
		lines = append(lines, fixedPoint(amplitude))
	}
	return lines, nil
}
