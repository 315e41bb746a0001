package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/cmdline"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/inputs"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/process"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/run"
	"github.com/seisbayes/seisbayes/internal/atomicfile"
	"github.com/seisbayes/seisbayes/internal/formats"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/invert/vsp"
)

// This file declares the flags that commands of several kinds share.

const mostWorkers = 4096

// outputFlags declares -o, described by usage, and --force.
func outputFlags(c *cmdline.Call, usage string) *cmdline.Flag {
	output := c.Flag(&c.Output, "output", usage).Alias("o").Aside().Else(cmdline.Required)
	forceFlag(c)
	return output
}

func forceFlag(c *cmdline.Call) { c.Flag(&c.Replace, "force", "replace an existing output").Aside() }

// outputFile is outputFlags for a file, which is checked before any work is done.
func outputFile(c *cmdline.Call, usage string) {
	outputFlags(c, usage).Required(nameTheOutput)
	c.CheckLast(func() error { return c.Guard() })
}

const nameTheOutput = "name the output with -o"

// checkOutputs refuses an output that may not be written, and one file for two flags.
func checkOutputs(c *cmdline.Call, flags ...*cmdline.Flag) {
	c.CheckLast(func() error {
		flags = slices.DeleteFunc(flags, func(f *cmdline.Flag) bool { return f.Texts()[0] == "" })
		for i, flag := range flags {
			path := flag.Texts()[0]
			if err := c.Writable(path); err != nil {
				return err
			}
			for _, earlier := range flags[:i] {
				if atomicfile.SameOutput(earlier.Texts()[0], path) {
					return notice.WrongCallf("%s: is both --%s and --%s; give each its own name", path, earlier.Name, flag.Name)
				}
			}
		}
		return nil
	})
}

func seedFlag(c *cmdline.Call) {
	c.Seed = 1
	c.Flag(&c.Seed, "seed", "seed the random numbers with `N`; the same seed gives the same result")
}

func workersFlag(c *cmdline.Call, workers *int) {
	c.Flag(workers, "workers", "`N` cores to use; the result does not depend on it").Else("all").Within(0, mostWorkers).Aside()
}

// methodFlag declares --method, whose default is the first method.
func methodFlag[M ~string](c *cmdline.Call, method *M, methods []M) {
	words := cmdline.Words(methods...)
	*method = methods[0]
	c.Flag(method, "method", "the `METHOD`: "+strings.Join(words, ", ")).OneOf(words...)
}

// spanFlag declares a range, which stays nil unless it is given.
func spanFlag(c *cmdline.Call, span **inputs.Span, name, usage string) *cmdline.Flag {
	return c.Text(name, usage, func(text string) (err error) {
		*span, err = inputs.ParseSpan(text)
		return err
	})
}

// stepsFlag declares a range that stands for its values. check sees it first, and may give it a step.
func stepsFlag(c *cmdline.Call, values *[]float64, name, usage string, check func(*inputs.Span) error) *cmdline.Flag {
	var span *inputs.Span
	return spanFlag(c, &span, name, usage).Read(func(string) (err error) {
		if err = check(span); err == nil {
			*values = span.Values()
		}
		return err
	})
}

// endsFlag declares a range that takes no step, and is zeros unless it is given.
func endsFlag(c *cmdline.Call, ends *[2]float64, name, usage string) *cmdline.Flag {
	return c.Text(name, usage, func(text string) (err error) {
		*ends, err = inputs.ParseEnds(text)
		return err
	})
}

// unless returns an error with the given cause and cure, unless something holds.
func unless(holds bool, format string, a ...any) error {
	if holds {
		return nil
	}
	return fmt.Errorf(format, a...)
}

func windowFlag(c *cmdline.Call, windowMs *[2]float64, otherwise string) {
	endsFlag(c, windowMs, "window", "use only the times `T0:T1`, in ms").Else(otherwise)
}

func waveletFlag(c *cmdline.Call, path *string, otherwise string) *cmdline.Flag {
	return c.Flag(path, "wavelet", "the wavelet, a `TABLE` of time_ms and amplitude").Else(otherwise).Input()
}

func choiceFlags(c *cmdline.Call, choice *inputs.Choice) {
	spanFlag(c, &choice.CDP, "cdp", "use only the CDP numbers `MIN:MAX[:STEP]`").Else("all")
	spanFlag(c, &choice.Inline, "inline", "use only the inline numbers `MIN:MAX[:STEP]`").Else("all")
	spanFlag(c, &choice.Crossline, "crossline", "use only the crossline numbers `MIN:MAX[:STEP]`").Else("all")
}

// processFlags declares those of every command that turns traces into traces.
func processFlags(c *cmdline.Call, o *process.Options) {
	c.SomeFiles(&o.Files, "a file of traces")
	outputFile(c, "the output `FILE`: SU if it ends in .su, and otherwise SEG-Y")
	suOrderFlag(c, &c.Output)
	workersFlag(c, &o.Workers)
	segyFlags(c, &o.Options)
}

func binFlag(c *cmdline.Call, binM *float64) {
	c.Flag(binM, "bin", "number the CDPs of a 2-D line from its midpoints, in bins of `M` metres: usually half the receiver interval").
		Else("the CDP numbers in the headers").Within(0.01, 10_000)
}

func waveletFormatFlag(c *cmdline.Call, format *formats.WaveletFormat) *cmdline.Flag {
	return c.Flag((*string)(format), "wavelet-format", "write the wavelet in this `FORMAT`: csv, petrel or hampson-russell").
		OneOf(string(formats.WaveletCSV), string(formats.WaveletPetrel), string(formats.WaveletHampsonRussell))
}

func velocityFlag(c *cmdline.Call, path *string) {
	c.Flag(path, "velocity", "a `TABLE` of time_ms and vrms in m/s, with cdp, inline and crossline, or x and y where they vary laterally; or velocity cards, or a SEG-Y volume").
		Required("give --velocity, a table of time_ms and vrms").Input()
}

// moveoutFlags is processFlags for the commands that need midpoints and offsets.
func moveoutFlags(c *cmdline.Call, o *process.Options) {
	binFlag(c, &o.BinM)
	c.Flag(&o.OffsetsFromCoordinates, "offsets-from-coordinates", "take each offset as the distance from source to receiver, not from bytes 37-40")
	processFlags(c, o)
}

func depthShiftFlag(c *cmdline.Call, shiftM any) *cmdline.Flag {
	return c.Flag(shiftM, "depth-shift", "VSP: what to add to the levels' depths to give the logs' measured depths, in `M`").Within(-10_000, 10_000)
}

func spreadingFlag(c *cmdline.Call, spreading *inputs.Spreading, usual inputs.Spreading, usage string) {
	*spreading = usual
	c.Flag(spreading, "spreading", "the `KIND` of spreading"+usage).OneOf(cmdline.Words(inputs.WithTime, inputs.NoSpreading)...)
}

// boreholeFlags declares --sensor, --receiver-depths and --component, and returns the last.
func boreholeFlags(c *cmdline.Call, o *inputs.BoreholeOptions) *cmdline.Flag {
	o.Sensor = vsp.Geophone
	c.Flag(&o.Sensor, "sensor", "the `KIND` of receiver: geophone (vertical particle velocity) or hydrophone (pressure)").OneOf(cmdline.Words(vsp.Geophone, vsp.Hydrophone)...)
	c.Flag(&o.Depths, "receiver-depths", "`HOW` bytes 41-44 give a receiver's depth: magnitude, or below-surface, as an elevation below that of bytes 45-48").
		Else("below-surface where the headers allow it").OneOf(cmdline.Words(inputs.Magnitude, inputs.BelowSurface)...)
	return c.Text("component", "of every COUNT traces at a level, in the file's order, use the Nth: `N/COUNT`, as in 1/3", func(text string) error {
		share, ok := run.ParseShard(text)
		o.Component = [2]int{share.Index, share.Count}
		return unless(ok, "write N/COUNT, as in 1/3 for the first of three components")
	}).Else("by the trace identification code")
}
