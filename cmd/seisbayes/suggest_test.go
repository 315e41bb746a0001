package main

import (
	"errors"
	"regexp"
	"strings"
	"testing"

	"github.com/seisbayes/seisbayes/internal/notice"
)

func TestAMistypedCallIsWrongAndGetsTheLikeliestOne(t *testing.T) {
	t.Chdir(t.TempDir())
	for line, want := range map[string]string{
		"invret prestack":        `"invret" is not a command; did you mean .seisbayes invert.\?`,
		"invert prestak":         `"prestak" is not a command; did you mean .seisbayes invert prestack.\?`,
		"prestack a.sgy":         `"prestack" .* .seisbayes invert prestack. or .seisbayes model prestack.\?`,
		"help estimte":           `"estimte" .* .seisbayes statics estimate.\?`,
		"statics stack":          `"stack" is not a command; choose from apply, estimate$`,
		"version":                `"version" .* .seisbayes --version.\?`,
		"-q invert":              `give a command: poststack, prestack, `,
		"--vrsion":               `--vrsion is not a flag of .seisbayes.; did you mean --version\?`,
		"nmo a.sgy --stretch 40": `--stretch is not a flag of .seisbayes nmo.; did you mean --stretch-mute\?`,
		"nmo a.sgy --colour":     `--colour is not a flag of .seisbayes nmo.; see `,
		"invert prestack a.sgy --method hcm -o a.h5":                  `--method hcm: not known; did you mean hmc\? The choices are hmc, linear`,
		"invert poststack a.sgy --method MRF --preset vellis -o a.h5": `--preset vellis: not known; did you mean velis\?`,
		"stack a.sgy --workers 1.5":                                   `--workers 1.5: not understood; give a whole number`,
		"stack a.sgy --bin=25m":                                       `--bin 25m: not understood; give a number, with no unit`,
		"completion csh":                                              `name one shell; choose from bash, fish, zsh`,
	} {
		err := execute(t.Context(), strings.Fields("seisbayes "+line))
		if !errors.As(err, &notice.WrongCall{}) || !regexp.MustCompile("^"+want).MatchString(err.Error()) {
			t.Errorf("%s: got %v, want a wrong call that matches %s", line, err, want)
		}
	}
}
