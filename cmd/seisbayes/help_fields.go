package main

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/process"
)

// A Description names trace header fields as {cdp} or {cdp_x..cdp_y}, to which the help adds the bytes, or as one of fieldSets.

// fieldSets are the sentences on trace header fields that many commands share, and their names in the reference.
var fieldSets = []struct{ mark, name, text string }{
	{"{TIMES}", "Times", "Times come from {delay} or else {lag_a}, {time_scalar}, {samples} and {interval}. Integers take their " +
		"{weighting}, and {trace_id} marks dead and auxiliary traces."},
	{"{PLACE}", "Location", "A gather's location is {cdp}, {inline}, {crossline} and {cdp_x..cdp_y}, or else the midpoint of " +
		"{source_x..receiver_y}, with {coordinate_scalar}. Where those are not in use, {shot} or a grid in other bytes may " +
		"stand in; seisbayes info shows what is taken."},
	{"{LEVELS}", "Levels", "A receiver's depth is how far {receiver_elevation} is below {source_elevation}, or else its magnitude, with {elevation_scalar}, and " +
		"{trace_id} tells the components apart."},
	{"{ALWAYS}", "Every output's", "Every trace gets {file_sequence}, {trace_id}, {elevation_scalar}, " +
		"{coordinate_scalar}, {lag_a}, {delay}, {samples}, {interval} and {time_scalar}, and where they are 0 {line_sequence} and " +
		"{coordinate_units}. The times in bytes 95-114 follow their scalar, lengths are written in m, " +
		"and SU has nothing from byte 181 on."},
	{"{FOUND}", "Location as found", "The location that was found goes to {cdp}, {cdp_x..cdp_y}, {inline} and {crossline}."},
	{"{SUMMED}", "A summed trace's", "The header is that of the gather's nearest trace, with {source_x..receiver_y} " +
		"moved to the gather's location and {cdp_trace} counted afresh."},
}

func withFieldSets(text string) string {
	for _, set := range fieldSets {
		text = strings.ReplaceAll(text, set.mark, set.text)
	}
	return text
}

var fieldMark = regexp.MustCompile(`\{(\w+)(?:\.\.(\w+))?\}`)

// withBytes adds each field's bytes from the reader's own table, so that the two cannot differ.
func withBytes(text string) string {
	return fieldMark.ReplaceAllStringFunc(text, func(mark string) string {
		names := fieldMark.FindStringSubmatch(mark)
		first := process.HeaderField(names[1])
		if names[2] == "" {
			return fmt.Sprintf("%s (%v)", first.Name, first.Position)
		}
		_, lastByte, _ := strings.Cut(process.HeaderField(names[2]).String(), "-")
		return fmt.Sprintf("%s to %s (%d-%s)", first.Name, names[2], first.Byte, lastByte)
	})
}
