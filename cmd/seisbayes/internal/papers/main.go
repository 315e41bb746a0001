// Command papers reruns the experiments of the papers behind seisbayes, and prints our figures beside the published ones.
// make papers runs them all, and make papers PAPER=name one.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"maps"
	"os"
	"os/signal"
	"slices"
	"strings"
	"text/tabwriter"
)

// experiment is one table of figures and its source.
type experiment struct {
	title string
	run   func(ctx context.Context, s setup) error
}

var experiments = map[string]experiment{
	"coverage":           {"how often each layered method's P10-P90 holds the truth", measureCoverage},
	"gais":               {"greedy annealed importance sampling against VFSA, on pre-stack gathers", gaisAgainstVFSA},
	"hydrate":            {"Gibbs, PGS and multiple VFSA on the τ-p gather of a hydrate layer", compareOnHydrate},
	"poststack-coverage": {"how often P10-P90 holds the true impedance of a stacked line", poststackCoverage},
	"rothman":            {"annealing against a quench, on a 6-fold line with statics of 40 ms", annealAgainstQuench},
	"sen-stoffa":         {"Sen and Stoffa's comparison of methods on a three-layer sounding", compareMethods},
	"statics-coverage":   {"how often the statics' error bars hold the true delays", staticsCoverage},
	"velis":              {"Velis's Markov random field on layered sections", velisLayers},
	"velis-marmousi":     {"Velis's Markov random field on the hard Marmousi model", velisMarmousi},
	"vsp-anneal":         {"annealing and the genetic algorithm on a VSP whose source is unknown", annealOnVSP},
	"vsp-coverage":       {"how often P10-P90 holds the layers along a borehole", vspCoverage},
	"vsp-genetic":        {"the genetic algorithm on a VSP with a known wavelet, before and after reparameterisation", vspGenetic},
	"vsp-losses":         {"the rise of impedance down a borehole, under a point source and absorption", vspLosses},
	"vsp-methods":        {"each layered method's coverage on a short VSP", vspMethods},
	"waveform-coverage":  {"how often P10-P90 holds the true layers under water", waveformCoverage},
	"waveform-methods":   {"each layered method's coverage on a small τ-p gather", waveformMethods},
}

// setup is what every experiment is given.
type setup struct {
	out   io.Writer
	seed  uint64
	quick bool // a small size, which shows only that the experiment runs
}

func main() {
	s := setup{out: os.Stdout}
	flag.Uint64Var(&s.seed, "seed", 1, "of the data and of every method")
	flag.BoolVar(&s.quick, "quick", false, "run at a small size, whose figures mean little")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := s.run(ctx, flag.Args())
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "papers:", err)
		os.Exit(1)
	}
}

// run runs the named experiments, or all if none is named.
func (s setup) run(ctx context.Context, names []string) error {
	all := slices.Sorted(maps.Keys(experiments))
	if len(names) == 0 {
		names = all
	}
	for _, name := range names {
		if !slices.Contains(all, name) {
			return fmt.Errorf("%q is not an experiment; choose from %s", name, strings.Join(all, ", "))
		}
	}
	var failures []error
	for _, name := range names {
		s.sayf("== %s: %s (seed %d)", name, experiments[name].title, s.seed)
		if err := experiments[name].run(ctx, s); err != nil {
			failures = append(failures, fmt.Errorf("%s: %w", name, err))
		}
	}
	return errors.Join(failures...)
}

// sayf prints a paragraph.
func (s setup) sayf(format string, a ...any) { fmt.Fprintf(s.out, format+"\n\n", a...) }

// table prints rows whose cells are parted by tabs.
func (s setup) table(rows []string) error {
	w := tabwriter.NewWriter(s.out, 0, 0, 2, ' ', 0)
	fmt.Fprintf(w, "%s\n\n", strings.Join(rows, "\n"))
	return w.Flush()
}
