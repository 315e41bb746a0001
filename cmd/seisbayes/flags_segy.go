package main

import (
	"cmp"
	"encoding/binary"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/cmdline"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/inputs"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/survey"
	"github.com/seisbayes/seisbayes/segy"
)

// segyCategory heads the flags of segyFlags in the help.
const segyCategory = "SEG-Y input"

// segyFlags declares the overrides for what is guessed about a SEG-Y or SU input.
func segyFlags(c *cmdline.Call, o *survey.Options) { readingFlags(c, &o.Segy, &o.Group) }

// readingFlags is segyFlags, where group is nil for a command that makes no gathers. It returns the flags.
func readingFlags(c *cmdline.Call, o *segy.Options, group *survey.Grouping) []*cmdline.Flag {
	const found, headers = "found from the file", "from the trace headers"
	first := len(c.Flags)
	c.Category = segyCategory
	defer func() { c.Category = "" }()
	milliseconds := func(name, usage string, least float64, take func(float64)) *cmdline.Flag {
		return c.Text(name, usage, func(text string) error {
			value, err := strconv.ParseFloat(text, 64)
			take(value)
			return cmp.Or(unless(err == nil && math.Abs(value) <= 1e9, "give a time in ms"), unless(value >= least, "give a time in ms above zero"))
		})
	}
	whole := func(text string, least, most int) (int, error) {
		value, is := cmdline.Whole(text)
		return int(value), unless(is && value >= int64(least) && value <= int64(most), "give a whole number from %d to %d", least, most)
	}
	scalar := func(scalar *int, name, usage string) {
		c.Text(name, usage, func(text string) error {
			value, err := whole(text, math.MinInt16, math.MaxInt16)
			*scalar = cmp.Or(value, 1) // as in a trace header
			return err
		}).Else(headers)
	}

	c.Flag(&o.AllowCut, "allow-cut", "use the whole traces of a file that is cut short")
	o.Fields = map[string]segy.Position{}
	c.Flag(new([]string), "header-byte", "read a trace header field from other bytes: `NAME=BYTE[:TYPE]`, as in inline=9,crossline=21 or angle=233:float32").
		Else("the standard's bytes").Read(func(list string) error {
		for text := range strings.SplitSeq(list, ",") {
			field, err := segy.ParseField(text)
			if err != nil {
				return notice.WrongCall{Err: err}
			}
			o.Fields[field.Name] = field.Position
		}
		return nil
	})
	if group != nil {
		c.Flag(group, "group-by", "the `KEY` that makes a gather: cdp, line (inline and crossline), xy, shot, offsets, trace or file").Else(found).
			OneOf(cmdline.Words(survey.ByCDP, survey.ByLine, survey.ByCoordinates, survey.ByShot, survey.ByOffsets, survey.EachTrace, survey.WholeFile)...)
	}
	c.Flag(&o.Offsets, "offset-holds", "`WHAT` bytes 37-40 hold: offset, angle, centidegrees or ray-parameter").Else("from the textual header").
		OneOf(cmdline.Words(segy.Distance, segy.Angle, segy.Centidegrees, segy.RayParameter)...)
	milliseconds("sample-interval", "the sample interval in `MS`", 1e-9, func(ms float64) { o.IntervalMs = ms }).Else(found)
	milliseconds("trace-delay", "the time of each trace's first sample in `MS`", -1e9, func(ms float64) { o.DelayMs = &ms }).Else(headers)
	c.Text("trace-samples", "the `COUNT` of samples in a trace, or varying", func(text string) (err error) {
		if o.Varying = strings.EqualFold(text, "varying"); !o.Varying {
			o.Samples, err = whole(text, 1, segy.MaxSamples)
		}
		return err
	}).Else(found)
	formats := sampleFormats()
	c.Text("sample-format", "the samples' `FORMAT`: ibm, ieee or a SEG-Y format code", func(word string) error {
		o.Format = formats[word]
		return nil
	}).Else(found).OneOf(slices.Sorted(maps.Keys(formats))...)
	c.Flag(&o.Unit, "length-unit", "the `UNIT` of offsets, coordinates and elevations: m or ft").Else("from the binary header, else m").OneOf(cmdline.Words(segy.Metres, segy.Feet)...)
	scalar(&o.CoordinateScalar, "coordinate-scalar", "the `SCALAR` of the coordinates; a negative one divides")
	scalar(&o.ElevationScalar, "elevation-scalar", "the `SCALAR` of the elevations and depths")
	scalar(&o.TimeScalar, "time-scalar", "the `SCALAR` of the delay")
	byteOrderFlag(c, &o.ByteOrder, "byte-order", "the `ORDER` of bytes: big or little").Else(found)
	c.Flag(&o.Domain, "domain", "the traces' `DOMAIN`: time overrules headers that say depth or spectra").Else(found).OneOf(string(segy.Time))
	c.Text("trace-code", "the identification `CODE` of every trace that is not dead; 1 is seismic", func(text string) (err error) {
		o.TraceCode, err = whole(text, 1, math.MaxInt16)
		return err
	}).Else(headers)
	c.Flag(&o.IgnoreWeighting, "ignore-weighting", "do not multiply integer samples by the weighting factor of bytes 169-170")
	c.Flag(&o.Kind, "file-kind", "the `KIND` of file: segy or su").Else(found).OneOf(cmdline.Words(segy.SEGY, segy.SU)...)
	c.Flag(&o.Encoding, "text-encoding", "the textual header's `ENCODING`: ebcdic or ascii").Else(found).OneOf(cmdline.Words(segy.EBCDIC, segy.ASCII)...)
	c.Text("first-trace-byte", "the `BYTE` at which the first trace starts, counted from 1", func(text string) error {
		at, err := whole(text, 1, 3601+3200*segy.MaxTextBlocks)
		o.FirstTraceByte = int64(at)
		return err
	}).Else(found)
	c.Text("extra-headers", "the `COUNT` of 240-byte headers after each trace's first", func(text string) error {
		count, err := whole(text, 0, segy.MaxExtraHeaders)
		o.ExtraHeaders = &count
		return err
	}).Else(found)
	return slices.Clone(c.Flags[first:])
}

func byteOrderFlag(c *cmdline.Call, order *binary.ByteOrder, name, usage string) *cmdline.Flag {
	return c.Text(name, usage, func(word string) error {
		*order = map[string]binary.ByteOrder{"big": binary.BigEndian, "little": binary.LittleEndian}[word]
		return nil
	}).OneOf("big", "little")
}

// suOrderFlag declares the byte order of those outputs that are SU.
func suOrderFlag(c *cmdline.Call, outputs ...*string) {
	byteOrderFlag(c, &c.SUOrder, "su-byte-order", "the `ORDER` of bytes in SU output: little, or big, which Seismic Unix expects if built with XDR").Else("little")
	c.CheckLast(func() error {
		return cmdline.Wrong(c.SUOrder != nil && !slices.ContainsFunc(outputs, func(path *string) bool {
			return inputs.ExtensionOf(strings.TrimSuffix(strings.ToLower(*path), ".gz")) == ".su"
		}), "--su-byte-order is for an output that ends in .su, and SEG-Y is always big-endian; leave it out")
	})
}

func sampleFormats() map[string]segy.Format {
	formats := map[string]segy.Format{"ibm": segy.IBM, "ieee": segy.IEEE}
	for code := range segy.Format(17) {
		if code.Bytes() > 0 {
			formats[strconv.Itoa(int(code))] = code
		}
	}
	return formats
}
