package process

import (
	"cmp"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/inputs"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/segy"
)

// checkKind refuses a name that promises something other than traces.
func checkKind(path string) error {
	if ending := inputs.ExtensionOf(path); slices.Contains([]string{".gz", ".h5", ".hdf5", ".nc", ".csv"}, ending) {
		return notice.WrongCallf("%s: this command writes SEG-Y or SU, not %s; end the name in .sgy or .su", path, ending)
	}
	return nil
}

// WriteTraces makes a file of the traces that fill gives: SU if its name ends in .su, and otherwise SEG-Y.
func WriteTraces(r *record.Record, path string, o segy.WriterOptions, fill func(write func(*segy.Header, []float32) error) error) error {
	if err := checkKind(path); err != nil {
		return err
	}
	o.Kind, o.Domain = inputs.TraceExtensions[inputs.ExtensionOf(path)], segy.Time
	var notices notice.List
	err := r.Write(path, func(w io.Writer) error {
		out, err := NewTraceWriter(r, w, path, o, r.Notices)
		if err != nil {
			return err
		}
		err = cmp.Or(fill(out.Write), out.Flush())
		notices = out.Notices()
		return err
	})
	if err == nil {
		r.Tell(notices...)
	}
	return err
}

// TraceWriter is a segy.Writer that heeds the call's byte order, and whose errors and notices name its file.
type TraceWriter struct {
	*segy.Writer
	path  string
	o     segy.WriterOptions
	units int // for bytes 89-90 of a header that has none; 0 for lengths
}

// NewTraceWriter starts a file. The notices are those of reading the traces that the coordinates come from, and tell
// whether they are degrees.
func NewTraceWriter(r *record.Record, w io.Writer, path string, o segy.WriterOptions, read notice.List) (*TraceWriter, error) {
	o.SUByteOrder = r.SUOrder
	writer, err := segy.NewWriter(w, o)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	out := &TraceWriter{Writer: writer, path: path, o: o}
	if i := slices.IndexFunc(read, func(n notice.Notice) bool { return n.Code == segy.GeographicNotice }); i >= 0 {
		out.units = int(read[i].Number("coordinate_units"))
	}
	return out, nil
}

var coordinateUnits = HeaderField("coordinate_units")

// Write writes one trace.
func (w *TraceWriter) Write(h *segy.Header, trace []float32) error {
	if h.Get(coordinateUnits) == 0 {
		h.Set(coordinateUnits, w.units)
	}
	if err := w.Writer.Write(h, trace); err != nil {
		return fmt.Errorf("%s: %w", w.path, err)
	}
	return nil
}

// Notices lists what to tell the user once the file is whole.
func (w *TraceWriter) Notices() notice.List {
	return append(w.Writer.Notices().About(w.path), unmarked(w.path, w.o)...)
}

// unmarked warns where SU loses what bytes 37-40 hold.
func unmarked(path string, o segy.WriterOptions) notice.List {
	if holds := cmp.Or(o.Offsets, segy.Distance); o.Kind == segy.SU && holds != segy.Distance {
		return notice.List{notice.Warn("output.su-unmarked", "SU cannot say what bytes 37-40 hold").Advise("read {} with ‹offset holds› {holds}", path, holds)}
	}
	return nil
}

// WriteBorehole writes other samples under a VSP's own headers. A trace shorter than the longest is padded.
func WriteBorehole(r *record.Record, path string, f *inputs.Borehole, traces [][]float32, text ...string) error {
	samples := len(slices.MaxFunc(traces, func(a, b []float32) int { return len(a) - len(b) }))
	o := segy.WriterOptions{Samples: samples, IntervalMs: f.IntervalMs, Fold: len(traces), Sorting: asRecorded, Binary: f.Binary,
		Text: append(text, "Receiver depth: "+f.DepthRule()+", with the scalar in 69-70")}
	return WriteTraces(r, path, o, func(write func(*segy.Header, []float32) error) (err error) {
		for i := 0; i < len(traces) && err == nil; i++ {
			err = write(&f.Headers[i], append(slices.Clip(traces[i]), make([]float32, samples-len(traces[i]))...))
		}
		return err
	})
}

// history returns a textual header: a first line, then the input's own without those that a writer adds.
func history(first string, cards []string) []string {
	const freeCards = 28
	if slices.ContainsFunc(cards, func(card string) bool { return strings.Contains(card, "TRACE HEADER POSITIONS; ALL LENGTHS IN M") }) {
		cards = cards[:min(freeCards, len(cards))]
	}
	return append([]string{first}, unnumbered(cards)...)
}

// cardNumber starts a line of a textual header. The writer numbers its own.
var cardNumber = regexp.MustCompile(`^C ?\d{1,2}( |$)`)

// unnumbered returns the lines that say something.
func unnumbered(cards []string) (text []string) {
	for _, card := range cards {
		if card = strings.TrimRight(cardNumber.ReplaceAllString(card, ""), " "); card != "" {
			text = append(text, card)
		}
	}
	return text
}
