// Package export writes a result for other programs.
package export

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/inputs"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/h5io"
	"github.com/seisbayes/seisbayes/internal/formats"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/results"
	"github.com/seisbayes/seisbayes/internal/vsplog"
	"github.com/seisbayes/seisbayes/invert/posterior"
)

// Options are those of Write.
type Options struct {
	Input        string   // a result
	Variables    []string // or properties; none means every property
	Realization  *int     // from 1
	Above, Below *float64 // the thresholds of a probability, in the property's unit
	// These choose the one trace that has all the numbers given. Trace counts from 1.
	Trace, CDP, Inline, Crossline *int
	AllTraces                     bool                  // of CSV, one under another
	Null                          *float64              // for samples with no value; nil writes 0, with a warning
	WholeMs                       bool                  // start at the next whole ms
	WaveletFormat                 formats.WaveletFormat // empty leaves it to the extension
	AngleDeg                      *float64              // of the one wavelet to write
	DepthShiftM                   *float64              // from a VSP's depths to the logs' measured depths
	Well                          string                // to write logs along: the name of one in the result, or as well.ParseSpec takes it
}

func (o Options) thresholds() bool { return o.Above != nil || o.Below != nil }

func orZero(given *float64) float64 { return *cmp.Or(given, new(0.0)) }

func list(words []string) string { return strings.Join(words, ", ") }

// export is one call of Write.
type export struct {
	Options
	record       *record.Record
	stopped      func() error // says when the user has interrupted
	result       *h5io.Result
	layout       *posterior.Layout
	fields       []*field
	stack        *vsplog.Stack // of a VSP, and otherwise nil
	well         *tiedWell     // to write along, or nil
	written      []string      // what the output holds, where that is not the fields
	first, count int           // the traces to write
	chosen       bool          // the user has named one trace
	warnings     notice.List   // told once the output is whole, so that a refusal stands alone
}

// Write writes a result as SEG-Y, SU, LAS or CSV, as the output's extension says.
func Write(ctx context.Context, r *record.Record, o Options) (err error) {
	e, extension := &export{Options: o, record: r, stopped: ctx.Err}, inputs.ExtensionOf(r.Output)
	if extension == ".wlt" || o.WaveletFormat != "" {
		if e.WaveletFormat, extension = cmp.Or(o.WaveletFormat, formats.WaveletPetrel), ".csv"; o.Variables == nil {
			e.Variables = []string{"wavelet"}
		}
	} else if o.AngleDeg != nil && extension != ".csv" {
		return notice.WrongCallf("‹angle› chooses a wavelet; leave it out, or write .csv or .wlt")
	}
	write := map[string]func(io.Writer) error{
		".sgy": e.writeSEGY, ".segy": e.writeSEGY, ".su": e.writeSU, ".las": e.writeLAS, ".csv": e.writeCSV,
	}[extension]
	if write == nil {
		return notice.WrongCallf("%s: the extension names no format; end the name with .sgy, .segy, .su, .las, .csv or .wlt", r.Output)
	}
	if err := o.check(extension); err != nil {
		return err
	}
	if e.result, err = results.OpenFilled(o.Input); err != nil {
		return err
	}
	defer func() { _ = e.result.Close() }()
	e.layout, e.count = e.result.Layout(), e.result.Len()
	checkshot, err := e.chooseProfile(extension)
	if checkshot {
		write = e.writeCheckshot
	} else if err == nil {
		err = e.chooseFields()
	}
	if err := cmp.Or(err, e.chooseTrace()); err != nil {
		return err
	}
	if o.Well != "" {
		if err := e.chooseWell(); err != nil {
			return err
		}
		write = e.writeWellLAS
	}
	if err := r.Write(r.Output, func(w io.Writer) error { return cmp.Or(write(w), ctx.Err()) }); err != nil {
		return err
	}
	e.report()
	return nil
}

func (o Options) check(extension string) error {
	switch {
	case o.Above != nil && o.Below != nil && *o.Above >= *o.Below:
		return notice.WrongCallf("no value is above %g and below %g; give ‹above› the smaller one", *o.Above, *o.Below)
	case o.thresholds() && o.Realization != nil:
		return notice.WrongCallf("a probability comes from the whole posterior, not from one realization; leave out ‹realization›")
	case (extension == ".csv" || extension == ".las") && (o.Null != nil || o.WholeMs):
		return notice.WrongCallf("‹null› and ‹whole ms› are for SEG-Y and SU; leave them out")
	case o.Well != "" && extension != ".las":
		return notice.WrongCallf("‹well› gives logs in depth; write .las, or leave it out")
	case extension == ".las" && o.AllTraces:
		return notice.WrongCallf("a LAS file holds one trace; leave out ‹all traces›, or write .csv")
	case math.Abs(orZero(o.Null)) > math.MaxFloat32:
		return notice.WrongCallf("‹null› %g: too large for a sample; give a value such as -999.25", *o.Null)
	}
	return nil
}

func (e *export) report() {
	const worthSaying = 0.01
	var names []string
	for _, f := range e.fields {
		names = append(names, f.Name)
		if f.uncertainty > worthSaying {
			e.record.Tell(notice.Warn("export.end-bins", "a threshold lies in or beyond the marginals' end bins, so {variable} may be off by up to {probability:.2f} there", f.Name, f.uncertainty))
		}
	}
	e.record.Release()
	e.record.Tell(e.warnings...)
	if e.written != nil {
		names = e.written
	}
	e.record.Remark(e.record.Output, "output.written", "{variables}", list(names))
}

// block is the most traces that are held at once.
const block = 256

// eachBlock visits the traces to write, at most size at a time, until the user interrupts.
func (e *export) eachBlock(size int, visit func(first int, places []gather.Place) error) error {
	for first, end := e.first, e.first+e.count; first < end; first += size {
		places, err := e.result.Places(first, min(size, end-first))
		if err := cmp.Or(err, e.stopped()); err != nil {
			return err
		}
		if err := visit(first, places); err != nil {
			return err
		}
	}
	return nil
}

// chooseTrace narrows the export to the one trace that has all the numbers given.
func (e *export) chooseTrace() error {
	options := []string{"‹trace›", "‹cdp›", "‹inline›", "‹crossline›"}
	wanted, asked := map[int]int{}, []string{}
	for k, number := range []*int{e.Trace, e.CDP, e.Inline, e.Crossline} {
		if number != nil {
			wanted[k], asked = *number, append(asked, fmt.Sprintf("%s %d", options[k], *number))
		}
	}
	if len(asked) == 0 {
		return nil
	}
	if e.AllTraces {
		return notice.WrongCallf("%s chooses one trace; leave out that or ‹all traces›", asked[0])
	}
	least, most := slices.Repeat([]int{math.MaxInt}, len(options)), slices.Repeat([]int{math.MinInt}, len(options))
	var found, matches int
	err := e.eachBlock(block, func(first int, places []gather.Place) error {
		for i, place := range places {
			match := true
			for k, number := range [...]int{first + i + 1, place.CDP, place.Inline, place.Crossline} {
				want, given := wanted[k]
				match, least[k], most[k] = match && (!given || number == want), min(least[k], number), max(most[k], number)
			}
			if match {
				found, matches = first+i, matches+1
			}
		}
		return nil
	})
	switch {
	case err != nil:
		return err
	case matches > 1:
		return notice.WrongCallf("%s: %d traces are at %s; choose one with ‹inline› and ‹crossline›, or with ‹trace›", e.Input, matches, strings.Join(asked, " "))
	case matches == 0:
		var ranges []string
		for k, option := range options {
			if least[k] != 0 || most[k] != 0 {
				ranges = append(ranges, fmt.Sprintf("%s %d to %d", option, least[k], most[k]))
			}
		}
		return notice.WrongCallf("%s: no trace is at %s; it has %s", e.Input, strings.Join(asked, " "), list(ranges))
	}
	e.first, e.count, e.chosen = found, 1, true
	return nil
}

// needOneTrace refuses a choice of several traces. The hint adds to the cure.
func (e *export) needOneTrace(hint string) error {
	if e.count == 1 {
		return nil
	}
	return notice.WrongCallf("%s: has %d traces; choose one with ‹cdp›, ‹inline› and ‹crossline›, or ‹trace›%s", e.Input, e.count, hint)
}

// noteStatuses warns of traces that hold the prior or are not to be trusted, which in the output look like any other.
func (e *export) noteStatuses() error {
	counts := map[posterior.Status]int{}
	err := e.eachBlock(block, func(first int, places []gather.Place) error {
		statuses, err := e.result.Read("status", first, len(places))
		for _, status := range statuses {
			if !math.IsNaN(status) {
				counts[posterior.Status(status)]++
			}
		}
		return err
	})
	warn := func(code notice.Code, status posterior.Status, what string) {
		if counts[status] > 0 {
			e.warnings.Add(notice.Warn(code, "{count} of {total} traces {}", counts[status], e.count, what).Advise("export status to see which"))
		}
	}
	warn(notice.DeadTraces, posterior.Dead, "had no data and hold the prior")
	warn(notice.LoudTraces, posterior.Loud, "were far louder than the model allows, and are not to be trusted")
	warn(notice.FailedTraces, posterior.Failed, "could not be inverted and hold the prior")
	return err
}
