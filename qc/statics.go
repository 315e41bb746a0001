package qc

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/seisbayes/seisbayes/internal/statictable"
	"github.com/seisbayes/seisbayes/qc/internal/figure"
	"github.com/seisbayes/seisbayes/qc/internal/page"
)

// StaticsOptions say which gathers a table of statics is tried on.
type StaticsOptions struct {
	// Data is the file of NMO-corrected gathers, before statics. The default is the input that the table names.
	Data   string
	Traces TraceOptions
}

// OfStatics makes the report on a table of statics: the stack before and after, the stack's power against
// temperature, and the statics with their error bars. Without gathers it leaves the stacks out, and says so.
func OfStatics(ctx context.Context, path string, o StaticsOptions) (*Report, error) {
	table, err := statictable.Read(path)
	if err != nil {
		return nil, err
	}
	if len(table.Stations) == 0 {
		return nil, fmt.Errorf("%s: has no rows, so there is nothing to report; give a table from seisbayes statics estimate", path)
	}
	history := readHistory(table.Comments)
	stations := newStationSet(table.Stations, len(history.sweeps) > 0)
	p := page.Page{
		Title:    "Quality report on " + filepath.Base(path),
		Subtitle: fmt.Sprintf("Statics of %s and %s", counted(len(stations.of[0]), "source"), counted(len(stations.of[1]), "receiver")),
	}
	if data := cmp.Or(o.Data, history.findInput(path)); data != "" {
		stacks, err := stackTwice(ctx, table, data, history.windowMs, o.Traces)
		if err != nil {
			return nil, err
		}
		p.Subtitle += ", tried on " + data
		p.Findings, p.Sections = stacks.findings(), []page.Section{stacks.section()}
	} else {
		absent := stackFinding(page.Check, "Not known: the table names no input.")
		if absent.Advice = "Give the gathers with ‹data›."; history.input != "" {
			absent.Answer = "Not known: the table's input, " + history.input + ", is not there."
		}
		p.Findings = []page.Finding{absent}
	}
	p.Findings = append(p.Findings, stations.finding())
	p.Findings = append(p.Findings, listed("verdict.guesses", page.Note, "What was guessed in the table?", "", table.Notices)...)
	p.Sections = append(p.Sections, history.section(), stations.section())
	if len(history.rest) > 0 {
		p.Sections = append(p.Sections, page.Section{Heading: "The run", Panels: []page.Panel{{List: history.rest}}})
	}
	return newReport(p), nil
}

// StaticsInput returns the file of gathers that a table of statics names as its input, or "" if that cannot be found.
func StaticsInput(path string) string {
	table, err := statictable.Read(path)
	if err != nil {
		return ""
	}
	return readHistory(table.Comments).findInput(path)
}

// staticsHistory is what a table's comments say of the run that made it. Any part may be absent.
type staticsHistory struct {
	input                        string
	windowMs                     []float64 // first and last
	critical                     float64
	sweeps, temperatures, powers []float64
	rest                         []string // every comment but the cooling curve
}

func readHistory(comments []string) staticsHistory {
	const mostComments = 100
	var h staticsHistory
	for _, comment := range comments {
		key, text, _ := strings.Cut(comment, ":")
		values := finiteNumbers(text)
		switch key = strings.TrimSpace(key); {
		case key == "cooling" && len(values) == 3:
			h.sweeps, h.temperatures, h.powers = append(h.sweeps, values[0]), append(h.temperatures, values[1]), append(h.powers, values[2])
			continue
		case key == "input" && h.input == "":
			h.input = strings.TrimSpace(text)
		case key == "window_ms" && len(values) == 2 && values[0] < values[1]:
			h.windowMs = values
		case key == "critical_temperature" && len(values) == 1:
			h.critical = values[0]
		}
		if len(h.rest) < mostComments {
			h.rest = append(h.rest, comment)
		}
	}
	return h
}

// finiteNumbers reads numbers parted by spaces or colons, and returns none if the text holds anything else.
func finiteNumbers(text string) (values []float64) {
	for word := range strings.FieldsSeq(strings.ReplaceAll(text, ":", " ")) {
		v, err := strconv.ParseFloat(word, 64)
		if err != nil || !figure.Finite(v) {
			return nil
		}
		values = append(values, v)
	}
	return values
}

// findInput looks for the table's input where it was, and then beside the table, which may have moved with it.
func (h staticsHistory) findInput(tablePath string) string {
	beside := filepath.Dir(tablePath)
	for _, path := range []string{h.input, filepath.Join(beside, h.input), filepath.Join(beside, filepath.Base(h.input))} {
		if stat, err := os.Stat(path); err == nil && stat.Mode().IsRegular() && h.input != "-" {
			return path
		}
	}
	return ""
}

func (h staticsHistory) section() page.Section {
	if len(h.sweeps) == 0 {
		return page.Section{}
	}
	power := figure.Axis{Label: "Stack power"}
	plots := []figure.Plot{{X: figure.Axis{Label: "Sweep"}, Y: power, Layers: []figure.Layer{figure.Curve{Pen: plainPen, X: h.sweeps, Y: h.powers}}}}
	caption := "The temperature was zero throughout: a quench, which stops at the nearest maximum of the power."
	if slices.Max(h.temperatures) > 0 {
		hot := figure.Plot{
			X: figure.Axis{Label: "Temperature, falling", Log: true, Reversed: true}, Y: power,
			Layers: []figure.Layer{figure.Points{Pen: plainPen, X: figure.Logs(h.temperatures...), Y: h.powers}},
		}
		if h.critical > 0 {
			hot.X.Include = figure.Logs(h.critical)
			hot.Layers = append(hot.Layers, figure.Marks{{X: math.Log10(h.critical), Label: fmt.Sprintf("Critical: %.3g", h.critical)}})
		}
		plots = append([]figure.Plot{hot}, plots...)
		caption = "The power should rise steeply near the critical temperature, where the traces fall into line, and then level off."
	}
	return page.Section{Heading: "Annealing", Panels: []page.Panel{{SVG: figure.SVG(fullWidth, 280, plots...), Caption: caption}}}
}
