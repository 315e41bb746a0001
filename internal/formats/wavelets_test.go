package formats

import (
	"bytes"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/textfile"
)

// readKind reads some text as a run reads a file of a kind.
func readKind[T any](content string, kind Kind, read func(*table.Table) (T, error)) (value T, said notice.List, err error) {
	text, err := textfile.Decode("t.txt", []byte(content))
	if err != nil {
		return value, nil, err
	}
	t, err := Parse(text, kind)
	if err != nil {
		return value, nil, err
	}
	value, err = read(t)
	return value, t.Close(), err
}

func parseWavelet(content string) (*Wavelet, error) {
	w, _, err := readKind(content, KindWavelet, ReadWavelet)
	return w, err
}

const (
	petrelHead  = "WAVELET-NAME  Near\nWAVELET-TFS   -4.000\nSAMPLE-RATE   2.000\n"
	strataHead  = "#STRATA_WPARAMS\n~SR 2\n~TZ 3\n~NS 4\n"
	fourSamples = "-0.25\n0.5\n1\n0.125\n"
)

var waveletLayouts = map[string]string{
	"Petrel":                    petrelHead + "WAVELET-DESC Scale factor: 30\n   Time shift: 8 ms\nHISTORY reversed\nEOH\n0 -0.25\n2 0.5\n4 1\n6 0.125\nEOD\n",
	"Petrel, with true times":   petrelHead + "EOH\n-4 -0.25\n-2 0.5\n0 1\n2 0.125\n",
	"Petrel, numbered":          petrelHead + "EOH\n1 -0.25\n2 0.5\n3 1\n4 0.125\nEOD",
	"Petrel, in seconds":        petrelHead + "EOH\n0 -0.25\n0.002 0.5\n0.004 1\n0.006 0.125\nEOD",
	"Petrel, decimal commas":    "wavelet-tfs\t-4,0\nsample-rate\t2,0\neoh\n0,0\t-0,25\n2,0\t0,5\n4,0\t1\n6,0\t0,125\neod",
	"Petrel, amplitudes alone":  petrelHead + "EOH\n" + fourSamples,
	"Hampson-Russell":           "#STRATA_WHIST\nShift 12\n200\n" + strataHead + "~PR 0\n" + fourSamples,
	"Hampson-Russell, in a row": "~NS 4\n~TZ 3\n~SR 0.002\n~RP 0\n-0.25 0.5\n1 0.125\n",
	"Landmark":                  "Landmark ASCII Wavelet\n4\n3\n2.00\n" + fourSamples,
	"Landmark, in a row":        "LANDMARK ASCII WAVELET\n\n4 3 2\n" + fourSamples,
	"rows numbered from 1":      "1 -4 -0.25\n2 -2 0.5\n3 0 1\n4 2 0.125\n# time in ms",
	"rows numbered and named":   "sample,time_ms,amplitude\n0,-4,-0.25\n1,-2,0.5\n2,0,1\n3,2,0.125\n",
}

func TestEachLayoutOfAWaveletHasTheRightTimeZero(t *testing.T) {
	for name, content := range waveletLayouts {
		w, said, err := readKind(content, KindWavelet, ReadWavelet)
		if err != nil || !floats.EqualApprox(w.TimeMs, []float64{-4, -2, 0, 2}, 1e-12) || !reflect.DeepEqual(w.Amplitudes, [][]float64{{-0.25, 0.5, 1, 0.125}}) || len(said.At(notice.Warning)) > 0 {
			t.Errorf("%s: got %v, %v, %v", name, w, said, err)
		}
	}
}

func TestASymmetricLandmarkWaveletShowsHowItsSamplesAreCounted(t *testing.T) {
	for _, zero := range []string{"2", "3"} {
		if w, err := parseWavelet("Landmark ASCII Wavelet\n5\n" + zero + "\n4\n-0.2\n0.3\n1\n0.3\n-0.2"); err != nil || w.TimeMs[2] != 0 {
			t.Errorf("time zero at sample %s: got %v, %v", zero, w, err)
		}
	}
}

func TestADoubtAboutAWaveletDrawsAWarning(t *testing.T) {
	for content, code := range map[string]notice.Code{
		strataHead + "~PR 90\n" + fourSamples:                                                "wavelet.rotation",
		strataHead + "~XX 7\n" + fourSamples:                                                 "wavelet.keyword",
		"time_ms amplitude\n0 0\n2 0\n4 -1\n6 -2\n8 3\n10 9\n12 3\n14 -2\n16 -1\n18 0\n20 0": "wavelet.off-centre",
	} {
		if _, said, err := readKind(content, KindWavelet, ReadWavelet); err != nil || !said.At(notice.Warning).Has(code) {
			t.Errorf("%q: want %s, got %v, %v", content, code, said, err)
		}
	}
}

func TestAFaultyWaveletIsRefusedByLineAndCause(t *testing.T) {
	for content, want := range map[string]string{
		"time_ms,amplitude\n0,1":                          "at least two rows",
		"time_ms,amplitude\n0,1\n2,1\n6,1":                "line 4: a wavelet's times must rise evenly",
		"time_ms,amplitude\n2,1\n0,1":                     "must rise evenly",
		"time_ms,amplitude\n0,0\n2,0":                     "is zero",
		"time_ms,amp_10,amp_10\n0,1,1\n2,1,1":             "repeated",
		petrelHead + "EOH\n0 1\n4 2\n8 1":                 "line 6: the times are 4 apart, but SAMPLE-RATE is 2",
		petrelHead + "EOH\n0 1\n2 2\n6 1":                 "line 7: a wavelet's times must rise evenly",
		petrelHead + "EOH\n0 1\n2 2\nEOD\n" + petrelHead:  "line 8: a second wavelet",
		"WAVELET-TFS soon\nEOH\n0 1\n2 2":                 "line 1: WAVELET-TFS has no number",
		strataHead + "1\n2\n3":                            "gives 4 samples, and 3 follow",
		strataHead + "1\n2\nx\n4":                         `line 7: "x" is not a number`,
		"~SR 2\n~NS 4\n" + fourSamples:                    "no line ~TZ",
		"Landmark ASCII Wavelet\n4\n9\n2\n" + fourSamples: "time zero is at sample 9 of 4",
		"Landmark ASCII Wavelet\n4\n2\n0\n" + fourSamples: "sample interval is 0",
	} {
		if _, err := parseWavelet(content); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: want %q, got %v", content, want, err)
		}
	}
}

func TestAWaveletsAnglesComeFromItsColumnNames(t *testing.T) {
	for names, want := range map[string][]float64{
		"amplitude_12,amplitude_24.5": {12, 24.5}, "12deg,24 deg": {12, 24}, "12,24": {12, 24}, "Angle 12°,Angle 24°": {12, 24},
		"amp_5-15,amp_15-25": {10, 20}, "near (8),far (30)": {8, 30}, "near,far": nil, "amplitude_1,amplitude_2": nil, "1deg,2deg": {1, 2},
	} {
		w, err := parseWavelet("time_ms," + names + "\n0,1,2\n2,3,4")
		if err != nil || !slices.Equal(w.AnglesDeg, want) || !reflect.DeepEqual(w.Amplitudes, [][]float64{{1, 3}, {2, 4}}) {
			t.Errorf("%s: got %v, %v", names, w, err)
		}
	}
}

func TestAWrittenWaveletReadsBackExactly(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, columns := rapid.IntRange(2, 20).Draw(t, "samples"), rapid.IntRange(1, 4).Draw(t, "columns")
		step := rapid.Float64Range(0.1, 8).Draw(t, "step")
		want := &Wavelet{TimeMs: floats.Span(make([]float64, n), -step, step*float64(n-2))}
		for range columns {
			want.Amplitudes = append(want.Amplitudes, append(rapid.SliceOfN(rapid.Float64Range(-900, 1e9), n-1, n-1).Draw(t, "amplitudes"), 1))
		}
		if rapid.Bool().Draw(t, "angles") {
			for _, half := range rapid.SliceOfNDistinct(rapid.IntRange(0, 120), columns, columns, rapid.ID).Draw(t, "half degrees") {
				want.AnglesDeg = append(want.AnglesDeg, float64(half)/2)
			}
		}
		var out bytes.Buffer
		if err := want.Write(&out, WaveletCSV, ""); err != nil {
			t.Fatal(err)
		}
		if got, err := parseWavelet(out.String()); err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("%s gave %v, %v", out.String(), got, err)
		}
	})
}

func TestAWaveletIsWrittenAsTheWorkstationsReadIt(t *testing.T) {
	w := &Wavelet{TimeMs: []float64{-4, -2, 0, 2}, Amplitudes: [][]float64{{-0.25, 0.5, 1, 1.25e-7}}}
	for format, want := range map[WaveletFormat]string{
		WaveletPetrel:         "WAVELET-NAME a_b WAVELET-TFS -4 SAMPLE-RATE 2 EOH 0 -0.25 2 0.5 4 1 6 0.000000125 EOD",
		WaveletHampsonRussell: "#STRATA_WHIST Wavelet a_b #STRATA_WPARAMS ~SR 2 ~TZ 3 ~NS 4 ~PR 0 -0.25 0.5 1 0.000000125",
	} {
		var out bytes.Buffer
		if err := w.Write(&out, format, "a\n b"); err != nil || strings.Join(strings.Fields(out.String()), " ") != want {
			t.Errorf("%s: got %q, %v", format, out.String(), err)
		}
		if back, err := parseWavelet(out.String()); err != nil || !reflect.DeepEqual(back, w) {
			t.Errorf("%s reads back as %v, %v", format, back, err)
		}
	}
	w.TimeMs = []float64{-3, -1, 1, 3}
	if err := w.Write(&bytes.Buffer{}, WaveletHampsonRussell, "a"); err == nil {
		t.Error("a time zero between samples was written as a sample's number")
	}
}

func FuzzWavelet(f *testing.F) {
	for _, content := range waveletLayouts {
		f.Add(content)
	}
	f.Fuzz(func(t *testing.T, content string) {
		w, _, err := readKind(content, KindWavelet, func(t *table.Table) (*Wavelet, error) { likelyWavelet(t); return ReadWavelet(t) })
		if err == nil && (len(w.TimeMs) < 2 || len(w.Amplitudes[0]) != len(w.TimeMs) || !slices.IsSorted(w.TimeMs)) {
			t.Fatalf("read %v", w)
		} else if err != nil && !strings.HasPrefix(err.Error(), "t.txt") {
			t.Fatalf("the message does not name the file: %v", err)
		}
	})
}
