package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/cmdline"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/inputs"
	"github.com/seisbayes/seisbayes/internal/atomicfile"
	"github.com/seisbayes/seisbayes/internal/horizon"
	"github.com/seisbayes/seisbayes/invert/prestack"
)

// priorFlags declares the further flags of an inversion.
func priorFlags(c *cmdline.Call, o *inputs.GatherOptions) {
	s := &o.Settings
	c.Folders = append(c.Folders, c.Flag(&o.Tie, "tie", "take the wavelet, the shifts and the noise from this `FOLDER`, which seisbayes tie wrote").
		Inputs(func(folder string) ([]string, error) { return []string{atomicfile.In(folder, inputs.TieShifts)}, nil }).Name)
	c.Flag(&o.Noise, "noise", "a `FILE` from seisbayes noise, or wells, neighbours or white").Else("wells, or neighbours where there are none").
		Inputs(func(noise string) ([]string, error) { return []string{inputs.NoiseFile(noise)}, nil })
	c.Flag(&o.Horizons, "horizon", "a `FILE` of two-way times that steers the trend, as a table or a workstation's export; "+
		"add ,horizon=NAME or ,line=NAME where it holds several. Repeat it for each horizon").
		Inputs(func(text string) ([]string, error) { return []string{horizon.ParseSource(text).Path}, nil })
	c.Flag(&s.BackgroundHz, "background-hz", "krige the logs into the low-frequency model up to this frequency, in `HZ`; 0 keeps them out").Alias("low-frequency-hz").
		Else(fmt.Sprintf("%d Hz with a horizon or a second well, else 0", prestack.DefaultBackgroundHz)).Read(func(string) error {
		return unless(*s.BackgroundHz == 0 || *s.BackgroundHz >= 0.5 && *s.BackgroundHz <= 250, "out of range; give a value from 0.5 to 250 Hz")
	})
	c.Flag(&s.RangeM, "range", "the logs' lateral correlation range, in `M`").Alias("correlation-range").Else("estimated").Within(1, 1e6)
	c.Flag(new([]string), "background", "your own low-frequency model as `NAME=FILE` in SEG-Y; repeat it for zp or vp, zs or vs, and rho").Alias("low-frequency-model").
		Read(func(text string) error {
			name, path, _ := strings.Cut(text, "=")
			twice := slices.ContainsFunc(o.Volumes, func(v inputs.Volume) bool { return v.Property == name })
			o.Volumes = append(o.Volumes, inputs.Volume{Property: name, Path: path})
			return unless(slices.Contains([]string{"zp", "zs", "vp", "vs", "rho"}, name) && path != "" && !twice,
				"write NAME=FILE, with each of zp or vp, zs or vs, and rho once")
		}).Inputs(func(text string) ([]string, error) { return strings.SplitN(text, "=", 2)[1:], nil })
	c.Flag(&o.Velocities, "velocity", "carry the low-frequency model away from the wells by the seismic rms velocities in this `TABLE`, velocity cards or SEG-Y volume, as nmo takes them").Input()
	c.Refuse(func() bool { return o.Velocities != "" && (o.Volumes != nil || o.Wells == nil) },
		"--velocity is calibrated at the wells, and a --low-frequency-model is taken as it stands; give it with --well, and without that model")
}
