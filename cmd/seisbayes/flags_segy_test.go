package main

import (
	"encoding/binary"
	"errors"
	"reflect"
	"strings"
	"testing"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/cmdline"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/survey"
	"github.com/seisbayes/seisbayes/segy"
)

func TestEverySegyFlagReachesItsOption(t *testing.T) {
	got, err := parseSegyFlags("--allow-cut --header-byte inline=9,angle=233:float32 --group-by shot --offset-holds angle " +
		"--sample-interval 0.5 --trace-delay -8 --trace-samples 70 --sample-format IEEE --length-unit ft " +
		"--coordinate-scalar -100 --elevation-scalar 0 --time-scalar 10 --byte-order little --file-kind su " +
		"--text-encoding ascii --first-trace-byte 6801 --extra-headers 0")
	want := survey.Options{Group: survey.ByShot, Segy: segy.Options{AllowCut: true, Offsets: segy.Angle, IntervalMs: 0.5,
		DelayMs: new(-8.0), Samples: 70, Format: segy.IEEE, Unit: segy.Feet, CoordinateScalar: -100, ElevationScalar: 1,
		TimeScalar: 10, ByteOrder: binary.LittleEndian, Kind: segy.SU, Encoding: segy.ASCII, FirstTraceByte: 6801,
		ExtraHeaders: new(0),
		Fields:       map[string]segy.Position{"inline": {Byte: 9, Type: segy.Int32}, "offset": {Byte: 233, Type: segy.Float32}}}}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("%+v, %v", got, err)
	}
}

func TestAWrongSegyFlagIsAWrongCallThatNamesIt(t *testing.T) {
	for _, line := range []string{"--sample-interval 0", "--trace-delay NaN", "--trace-samples many", "--sample-format 4",
		"--group-by well", "--header-byte cdp=x", "--time-scalar 99999"} {
		if _, err := parseSegyFlags(line); !errors.As(err, &notice.WrongCall{}) || !strings.Contains(app.Spell(err.Error()), line) {
			t.Errorf("%s: %v", line, err)
		}
	}
}

func parseSegyFlags(line string) (survey.Options, error) {
	options := map[*cmdline.Call]*survey.Options{}
	c, err := declaring(func(c *cmdline.Call) {
		options[c] = &survey.Options{}
		segyFlags(c, options[c])
	}, strings.Fields(line)...)
	return *options[c], err
}
