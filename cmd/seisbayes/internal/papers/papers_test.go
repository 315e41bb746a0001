package main

import (
	"regexp"
	"strings"
	"testing"

	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/invert/sample"
)

func names(methods []sample.Method) (all []string) {
	for _, m := range methods {
		all = append(all, string(m))
	}
	return all
}

func TestEachExperimentPrintsFiguresForItsMethods(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	methods := map[string][]string{
		"gais": {"hmc", "linear"}, "sen-stoffa": names(sample.Methods()), "coverage": names(sample.Methods()),
		"hydrate": {"tempering", "gibbs", "pgs", "mvfsa"}, "waveform-coverage": {"tempering"},
		"vsp-anneal": {"heatbath", "ga"}, "poststack-coverage": {"hmc", "linear", "mrf"}, "statics-coverage": {"heatbath", "metropolis", "quench"},
		"waveform-methods": {"gibbs"}, "vsp-methods": {"gibbs"},
	}
	for name := range experiments {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var out strings.Builder
			if err := (setup{out: &out, seed: 1, quick: true}).run(t.Context(), []string{name}); err != nil {
				t.Fatal(err)
			}
			for _, method := range methods[name] {
				if !regexp.MustCompile(`(?m)^` + method + ` .*\d`).MatchString(out.String()) {
					t.Errorf("no figures for %s:\n%s", method, &out)
				}
			}
			if strings.Contains(out.String(), "NaN") {
				t.Errorf("a figure is not a number:\n%s", &out)
			}
		})
	}
}

func TestAnUnknownExperimentIsRefusedWithTheChoices(t *testing.T) {
	if err := (setup{}).run(t.Context(), []string{"gais", "sen"}); err == nil || !strings.Contains(err.Error(), "sen-stoffa") {
		t.Errorf("got %v", err)
	}
}

func TestScoresMatchSumsByHand(t *testing.T) {
	var got score
	got.add(posterior.Summary{
		Mean: []float32{3, 4}, PriorMean: []float32{4, 2}, Std: []float32{1, 1}, P10: []float32{2.5, 3}, P90: []float32{4, 5},
	}, []float64{2, 4})
	if want := (score{samples: 2, squaredError: 0.25, squaredPriorError: 1.25, std: 0.75, inside: 1}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
	if share := heldShare(&sample.Posterior{P10: []float64{0, 0}, P90: []float64{1, 1}}, []float64{0.5, 2}); share != 0.5 {
		t.Errorf("P10-P90 holds %g of the truth, not half", share)
	}
}
