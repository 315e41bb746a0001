package main

import (
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/cmdline"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/process"
)

func init() {
	register(cmdline.Command{
		Name:  "nmo",
		Usage: "correct traces for normal moveout",
		Args:  "IN --velocity TABLE -o OUT",
		Description: `Flattens hyperbolic moveout by band-limited interpolation. Amplitudes are not scaled, and a muted sample is
exactly zero. Velocities are linear between picks and between locations, and constant beyond them. IN is SEG-Y or SU in any
order, which the output keeps unless --bin or --group-by sorts it.

Reads: {offset}, in m. {PLACE} {TIMES}

Writes: The input's fields are kept, but for {cdp_trace} with --bin and {offset} with --offsets-from-coordinates.
{FOUND} {ALWAYS}

Limits: The moveout is hyperbolic, with no term for long offsets or anisotropy. It picks no velocities, and corrects for
neither spreading nor dip.

Examples:
  seisbayes nmo shots.sgy --velocity velocity.csv --stretch-mute 40 -o flat.sgy`,
		Declare: nmoFlags,
	})
}

func nmoFlags(c *cmdline.Call) cmdline.Body {
	o := process.NMOOptions{StretchPercent: 50}
	velocityFlag(c, &o.Velocities)
	c.Flag(&o.StretchPercent, "stretch-mute", "mute where the wavelet is lengthened by more than `PERCENT`; 0 mutes nothing").Within(0, 10_000).Read(func(string) error {
		return unless(o.StretchPercent == 0 || o.StretchPercent >= 2, "would mute nearly everything; give a percentage, such as 50 for a ratio of 1.5")
	})
	moveoutFlags(c, &o.Options)
	return cmdline.With(&o, process.NMO)
}
