package formats

import (
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/textfile"
)

// Landmark's wavelet has a title, the count of samples, the sample at time zero, the interval in ms, and the amplitudes.
func init() {
	Register(Layout{Name: "Landmark wavelet", Holds: KindWavelet, Read: readLandmarkWavelet, Fits: func(head []string) bool {
		return lineWith(head, landmarkTitle) >= 0
	}})
}

const landmarkTitle = "Landmark ASCII Wavelet"

func readLandmarkWavelet(text *textfile.Text) (*table.Table, error) {
	body := lineWith(text.Lines, landmarkTitle) + 1
	t := newWaveletTable(text, body)
	t.UseLine(body, "title")
	s, err := readSamples(t, text, body, len(text.Lines))
	if err != nil {
		return nil, err
	}
	if len(s.values) < 3 {
		return nil, textfile.Errorf(text.Path, body, "the count of samples, the sample at time zero and the interval do not follow; check that the file is whole")
	}
	count, zero, interval := s.values[0], s.values[1], s.values[2]
	for i, role := range []string{"number of samples", "sample at time zero", "sample interval"} {
		if i == 0 || s.lines[i] != s.lines[i-1] {
			t.AddHeader(s.lines[i], text.Lines[s.lines[i]-1])
			t.UseLine(s.lines[i], role)
		}
	}
	s = samples{s.values[3:], s.lines[3:]}
	// Seismic Forward counts the samples from 1, and SeisLab and NRLib from 0.
	if zero == 0 || zero > 0 && zero == float64(centreOfSymmetry(s.values)) {
		zero++
		t.Say(notice.Guess("wavelet.counted-from-0", "its samples are taken as counted from 0, so time zero is at sample {sample:g} from 1", zero))
	}
	return t, addCounted(t, s, count, zero, interval)
}
