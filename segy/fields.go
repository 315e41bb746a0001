package segy

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/seisbayes/seisbayes/segy/internal/ibm"
)

// Type is how a number is stored in a header.
type Type string

// The types of header field.
const (
	Int16   Type = "int16"
	Uint16  Type = "uint16"
	Int32   Type = "int32"
	Uint32  Type = "uint32"
	Int64   Type = "int64"
	Float32 Type = "float32"
	Float64 Type = "float64"
	IBM32   Type = "ibm"
)

func (t Type) bytes() int {
	switch t {
	case Int16, Uint16:
		return 2
	case Int32, Uint32, Float32, IBM32:
		return 4
	case Int64, Float64:
		return 8
	}
	return 0
}

// Position is where and how a trace header stores a number. Bytes past 240 lie in the extra headers.
type Position struct {
	Byte int // counted from 1
	Type Type
}

// String gives the position's first and last byte, as in "189-192".
func (p Position) String() string { return fmt.Sprintf("%d-%d", p.Byte, p.Byte+p.Type.bytes()-1) }

// read returns the number at p, or 0 where p lies outside the header or holds no finite number.
func (p Position) read(header []byte, order binary.ByteOrder) float64 {
	if p.Byte < 1 || p.Byte > len(header)+1-p.Type.bytes() {
		return 0
	}
	b, value := header[p.Byte-1:], 0.0
	switch p.Type {
	case Int16:
		return float64(int16(order.Uint16(b)))
	case Uint16:
		return float64(order.Uint16(b))
	case Int32:
		return float64(int32(order.Uint32(b)))
	case Uint32:
		return float64(order.Uint32(b))
	case Int64:
		return float64(int64(order.Uint64(b)))
	case IBM32:
		return ibm.Value(order.Uint32(b))
	case Float32:
		value = float64(math.Float32frombits(order.Uint32(b)))
	case Float64:
		value = math.Float64frombits(order.Uint64(b))
	}
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return 0
	}
	return value
}

// Field is a field of the standard trace header.
type Field struct {
	Name string
	Position
}

// Fields lists the fields of the standard trace header in order. Together they cover its 240 bytes.
func Fields() []Field { return slices.Clone(fields) }

// The fields follow one another, so runs of one type give every position (SEG-Y 2.1, table 3).
var fields, fieldNamed = layOut([]fieldRun{
	{Int32, "line_sequence file_sequence shot channel source_point cdp cdp_trace"}, // from byte 1
	{Int16, "trace_id vertical_sum horizontal_stack data_use"},                     // 29
	{Int32, "offset receiver_elevation source_elevation source_depth receiver_datum source_datum " +
		"source_water_depth receiver_water_depth"}, // 37
	{Int16, "elevation_scalar coordinate_scalar"},      // 69
	{Int32, "source_x source_y receiver_x receiver_y"}, // 73
	{Int16, "coordinate_units weathering_velocity subweathering_velocity source_uphole receiver_uphole " +
		"source_static receiver_static total_static lag_a lag_b delay mute_start mute_end"}, // 89
	{Uint16, "samples interval"}, // 115
	{Int16, "gain_type gain_constant initial_gain correlated sweep_start sweep_end sweep_length sweep_type " +
		"sweep_taper_start sweep_taper_end taper_type alias_frequency alias_slope notch_frequency notch_slope " +
		"low_cut high_cut low_cut_slope high_cut_slope year day hour minute second time_basis weighting " +
		"roll_switch_group first_group last_group gap_size overtravel"}, // 119
	{Int32, "cdp_x cdp_y inline crossline shotpoint"}, // 181
	{Int16, "shotpoint_scalar value_unit"},            // 201
	{Int32, "transduction_mantissa"},                  // 205
	{Int16, "transduction_exponent transduction_unit device_id time_scalar source_type " +
		"source_vertical source_crossline source_inline"}, // 209
	{Int32, "source_mantissa"},               // 225
	{Int16, "source_exponent source_unit"},   // 229
	{Int32, "unassigned_233 unassigned_237"}, // 233
})

type fieldRun struct {
	kind  Type
	names string
}

func layOut(runs []fieldRun) ([]Field, map[string]Position) {
	var list []Field
	named, at := map[string]Position{}, 1
	for _, run := range runs {
		for name := range strings.FieldsSeq(run.names) {
			named[name] = Position{at, run.kind}
			list = append(list, Field{name, named[name]})
			at += run.kind.bytes()
		}
	}
	return list, named
}

// ParseField reads NAME=BYTE or NAME=BYTE:TYPE, as in "inline=9" or "cdp_x=73:float32". Without a type the field
// keeps its standard one. The name "angle" stands for "offset".
func ParseField(text string) (Field, error) {
	name, place, _ := strings.Cut(strings.ToLower(strings.TrimSpace(text)), "=")
	if name = strings.ReplaceAll(name, "-", "_"); name == "angle" {
		name = "offset"
	}
	at, known := fieldNamed[name]
	if !known {
		return Field{}, unknownField(name)
	}
	number, kind, typed := strings.Cut(place, ":")
	if typed {
		at.Type = Type(kind)
	}
	var err error
	if at.Byte, err = strconv.Atoi(number); err != nil || at.Byte < 1 || at.Type.bytes() == 0 {
		return Field{}, fmt.Errorf("‹header byte› %s: write NAME=BYTE or NAME=BYTE:TYPE, with the byte counted from 1 "+
			"and the type int16, uint16, int32, uint32, int64, float32, float64 or ibm", text)
	}
	return Field{name, at}, nil
}

func unknownField(name string) error {
	return fmt.Errorf("‹header byte›: no trace header field is called %q; the usual ones are cdp, inline, crossline, "+
		"offset, angle, cdp_x, cdp_y, shot and delay, and docs/segy-files.md lists the rest", name)
}
