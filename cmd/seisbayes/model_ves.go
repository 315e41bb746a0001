package main

import (
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/cmdline"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/model"
)

func init() {
	register(cmdline.Command{
		Name:  "model ves",
		Usage: "a synthetic resistivity sounding from layers",
		Args:  "MODEL [--like TABLE] -o OUT.csv",
		Description: `MODEL is a table of layer, property and value, or a table of bounds in which each min equals its max.
The properties are resistivity in ohm m and thickness in m. The last layer is a half-space. The output is a sounding as
invert ves reads it.

Reads: None.

Writes: None.

Limits: The layers are flat and isotropic, the array is Schlumberger's or Wenner's, and there is no noise.

Examples:
  seisbayes model ves model.csv --like sounding.csv -o synthetic.csv`,
		Declare: modelVESFlags,
	})
}

func modelVESFlags(c *cmdline.Call) cmdline.Body {
	var o model.SoundingOptions
	c.OneFile(&o.Model)
	c.Flag(&o.Like, "like", "take the spacings from this sounding `TABLE`").Else("1 to 1000 m, ten to a decade").Filled()
	arrayFlag(c, &o.Array)
	outputFile(c, "the sounding, a CSV `FILE`")
	return cmdline.With(&o, model.Sounding)
}
