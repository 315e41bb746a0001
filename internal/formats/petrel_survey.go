package formats

import (
	"regexp"

	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/textfile"
)

// Petrel's well trace (.dev) is a plain table below comments that give the well's name, its head, its datum and the units.
func init() {
	Register(Layout{Name: "Petrel well trace", Holds: KindSurvey, Read: readPetrelSurvey, Fits: func(head []string) bool {
		return lineWith(head, "# WELL TRACE FROM") >= 0
	}})
}

var petrelSurveyRemark = regexp.MustCompile(`(?i)^(well trace from|well type|definitive survey|md and tvd are referenced \(=0\) at (well datum|kb)|` +
	`xyz trace is given|azim_[tg]n|azimuth reference|angles are given in degrees)`)

func readPetrelSurvey(text *textfile.Text) (*table.Table, error) {
	t, err := table.Parse(text)
	if err == nil {
		t.PassLines(petrelSurveyRemark, "remark")
	}
	return t, err
}
