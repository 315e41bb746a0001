package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/cmdline"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/inputs"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/run"
	"github.com/seisbayes/seisbayes/h5io"
	"github.com/seisbayes/seisbayes/internal/atomicfile"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/survey"
	"github.com/seisbayes/seisbayes/qc"
	"github.com/seisbayes/seisbayes/well"
)

func init() {
	register(cmdline.Command{
		Name:  "qc",
		Usage: "write a report on a result, traces or statics, as HTML",
		Args:  "RESULT.h5|TRACES.sgy|STATICS.csv -o REPORT.html",
		Description: `The report works offline, and opens with a verdict that says what to change. The verdict
covers every gather, and is also printed. The exit status is 0 whatever the verdict.

On a result: did the run converge, does it fit the data, and do the wells agree. Then
sections of the estimate and its uncertainty, where a click shows a trace's marginals; for a
3-D survey, maps and a choice of lines; the logs against P10-P90, the wavelet and the
residuals. Soundings, waveforms and VSPs get their marginals, correlations and fit.

On a SEG-Y or SU file: dead traces, bad samples, uneven fold and what was guessed. Then
a few gathers or the section, the fold and the spectrum.

On a table of statics: the stack before and after, its power against temperature, and
the statics with their error bars.

Reads: Only of traces: {offset}, and with a table of statics {source_x..receiver_y}. {PLACE} {TIMES}

Writes: None.

Limits: The file stays under 20 MB. So a section shows at most 1000 gathers and 600 rows,
a click may show the nearest trace that there was room for, and only 8 wells and 4
soundings get figures of their own. The wells shaped the wavelet and the prior, so they
are no blind test unless the run had --blind-wells.

Examples:
  seisbayes qc line.h5 -o line.html --figures figures
  seisbayes qc cube.h5 --inline 1177,1200 --crossline 1155 -o cube.html
  seisbayes qc vsp.h5 --well a.las -o vsp.html
  seisbayes qc shots.sgy -o shots.html
  seisbayes qc statics.csv --data nmo.sgy -o statics.html`,
		Declare: qcFlags,
	})
}

func qcFlags(c *cmdline.Call) cmdline.Body {
	var o qcOptions
	c.OneFile(&o.Input)
	outputFile(c, "write the report to `REPORT.html`")
	c.Flag(&o.Figures, "figures", "also write each figure into `FOLDER`, as SVG")
	linesFlag(c, &o.Result.Inlines, "inline", "3-D result: show these inlines first, up to 8, as `N[,N...]`")
	linesFlag(c, &o.Result.Crosslines, "crossline", "3-D result: show these crosslines too, up to 8, as `N[,N...]`")
	c.Flag(&o.Data, "data", "try a table of statics on these NMO-corrected `GATHERS`").Else("the table's own input").Input()
	c.Flag(&o.Well, "well", "VSP: compare with the logs in depth of `FILE.las`[,vp=CURVE,rho=CURVE]").Filled()
	depthShiftFlag(c, &o.Result.DepthShiftM).Only(func() bool { return o.Well != "" }, "lines a VSP up with a log; give --well too, or leave it out")
	binFlag(c, &o.BinM)
	segyFlags(c, &o.Reading)
	return func(ctx context.Context, r *record.Record) error {
		report, err := writeReport(ctx, r, o)
		if err != nil {
			return err
		}
		for i, line := range report.Verdict() {
			c.Show(report.Notices()[i], line)
		}
		r.Release()
		return nil
	}
}

func linesFlag(c *cmdline.Call, numbers *[]int, name, usage string) {
	c.Flag(new([]string), name, usage).Else("4, through wells first").Read(func(list string) error {
		for text := range strings.SplitSeq(list, ",") {
			n, err := strconv.Atoi(strings.TrimSpace(text))
			if err != nil {
				return errors.New("give whole numbers with commas between them, as in 1177,1200")
			}
			*numbers = append(*numbers, n)
		}
		return cmdline.Wrong(len(*numbers) > 8, "--%s: a report has room for 8, not %d; ask for the rest in another", name, len(*numbers))
	})
}

type qcOptions struct {
	Input, Figures string
	Result         qc.ResultOptions
	Well           string // to set beside a VSP
	Data           string // the gathers of a table of statics
	Reading        survey.Options
	BinM           float64
}

// writeReport writes the page and any figures, and holds the notices that say so.
func writeReport(ctx context.Context, r *record.Record, o qcOptions) (*qc.Report, error) {
	report, err := o.report(ctx, r)
	if err != nil {
		return nil, err
	}
	report.Spell(r.Spell)
	figures, err := figurePaths(r, o.Figures, report)
	if err == nil {
		err = r.Write(r.Output, report.WriteHTML)
	}
	r.Hold(notice.Remark("output.written", "the report on {input}", o.Input).About(r.Output))
	for path, svg := range figures {
		if err == nil {
			err = r.Write(path, func(w io.Writer) error { _, err := w.Write(svg); return err })
		}
	}
	if figures != nil {
		r.Hold(notice.Remark("output.written", "{figures} figure(s)", len(figures)).About(o.Figures))
	}
	return report, err
}

// figurePaths makes the folder, and returns each figure by its path once it is known that all may be written.
func figurePaths(r *record.Record, folder string, report *qc.Report) (map[string][]byte, error) {
	if folder == "" {
		return nil, nil
	}
	if atomicfile.SameOutput(strings.TrimRight(folder, "/"), r.Output) {
		return nil, notice.WrongCallf("--figures %s: is also the name of the report; give the folder another", folder)
	}
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return nil, fmt.Errorf("--figures %s: cannot be made a folder (%w); choose another name", folder, err)
	}
	figures := map[string][]byte{}
	for name, svg := range report.Figures() {
		path := atomicfile.In(folder, name)
		if err := r.Writable(path); err != nil {
			return nil, err
		}
		figures[path] = svg
	}
	return figures, nil
}

// notYetReportable explains a file of ours that has no report as it is, and returns nil for any other.
func notYetReportable(input string, head []byte) error {
	const finish = "repeat its command with --resume, and report on the result"
	if bytes.HasPrefix(head, []byte("seisbayes-journal ")) {
		return fmt.Errorf("%s: is the journal of a run that has not finished, and not its result; wait for the run, or %s", input, finish)
	}
	if _, err := os.Stat(input); errors.Is(err, fs.ErrNotExist) && inputs.FirstBytes(atomicfile.Beside(input, run.JournalEnding)) != nil {
		return fmt.Errorf("%s: is not there yet, as its run has not finished; wait for the run, or %s", input, finish)
	}
	if format, _ := h5io.Format(input); format == h5io.TracesFormat { // any fault is met again, and told, in reading it
		return fmt.Errorf("%s: holds traces, not a result; report on their SEG-Y file, which seisbayes convert gives back", input)
	}
	return nil
}

// report tells the kinds of input apart by their first bytes, and by the name where those do not settle it.
func (o qcOptions) report(ctx context.Context, r *record.Record) (_ *qc.Report, err error) {
	input, options := o.Input, qc.TraceOptions{Segy: o.Reading.Segy, GroupBy: string(o.Reading.Group), BinM: o.BinM}
	head, extension := inputs.FirstBytes(input), inputs.ExtensionOf(input)
	isResult := inputs.IsHDF5(head)
	isTraces := options.Segy.Kind != "" || input == "-" || slices.Contains([]string{".sgy", ".segy", ".su", ".gz"}, extension) ||
		len(head) > 0 && !inputs.IsText(head) && extension != ".h5"
	isTable := inputs.IsText(head) && (bytes.HasPrefix(head, []byte("#")) || bytes.Contains(bytes.ToLower(head), []byte("delay")))
	if err := notYetReportable(input, head); err != nil {
		return nil, err
	}
	switch {
	case (o.Result.Inlines != nil || o.Result.Crosslines != nil) && !isResult && len(head) > 0:
		return nil, notice.WrongCallf("--inline and --crossline go with a 3-D result, which %s is not; leave them out", input)
	case o.Well != "" && !isResult && len(head) > 0:
		return nil, notice.WrongCallf("--well goes with the result of invert vsp, which %s is not; leave it out", input)
	case !isResult && (extension == ".csv" || isTable && (!isTraces || o.Data != "")):
		data := o.Data
		if data == "" {
			data = qc.StaticsInput(input)
		}
		if err := r.Guard(data); err != nil {
			return nil, err
		}
		return qc.OfStatics(ctx, input, qc.StaticsOptions{Data: data, Traces: options})
	case o.Data != "":
		return nil, notice.WrongCallf("--data goes with a table of statics, which %s is not; leave it out", input)
	case !isResult && isTraces:
		return qc.OfTraces(ctx, input, options)
	case o.Well != "":
		if o.Result.Well, err = logsInDepth(r, o.Well); err != nil {
			return nil, err
		}
	}
	return qc.OfResultWith(ctx, input, o.Result)
}

// logsInDepth loads a well whose times play no part.
func logsInDepth(r *record.Record, text string) (*well.Well, error) {
	spec, err := well.ParseSpec(text)
	if err != nil {
		return nil, notice.WrongCall{Err: err}
	}
	if err := r.Guard(spec.Path); err != nil {
		return nil, err
	}
	spec.Checkshot, spec.Tops, spec.Time, spec.TimeKind, spec.SonicStartMs = "", "", well.Choice{}, "", new(float64)
	logs, err := well.Load(spec)
	if errors.Is(err, well.ErrNoDepth) { // whose own words are of keys that the user did not give
		return nil, fmt.Errorf("%s: has no curve of depth, by which a log is set beside a VSP; name it DEPT or MD", spec.Path)
	} else if err == nil {
		r.Tell(logs.Notices...)
	}
	return logs, err
}
