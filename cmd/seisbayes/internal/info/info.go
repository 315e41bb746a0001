// Package info says what a file holds, and what was guessed in reading it.
package info

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/inputs"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/internal/formats"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/survey"
	"github.com/seisbayes/seisbayes/well"
)

// Facts describes a file. Its JSON keys are fixed, since users' scripts read them.
type Facts interface{ describe(*sheet) }

// said is what a file stores, or its reading gives, of guesses and warnings.
type said struct {
	Warnings []string    `json:"warnings"`
	Notices  notice.List `json:"notices"`
}

// say keeps some notices, and returns a line for each estimate.
func (s *said) say(notices notice.List) (estimates []string) {
	s.Notices, s.Warnings = notices, append([]string{}, notices.Lines(notice.Warning)...)
	return append([]string{}, notices.Lines(notice.Estimate)...)
}

// Options say how to take a file where its content does not.
type Options struct {
	survey.Options
	As formats.Kind
}

// Read describes a file, or a well with its keys. It tells the kinds of file apart by their first bytes, and by the name
// only where those do not settle it.
// What cannot be looked at, such as a pipe or a missing file, goes to the reader of traces, which takes or explains it.
func Read(ctx context.Context, r *record.Record, path string, o Options) (Facts, error) {
	if _, err := os.Stat(path); err != nil && strings.Contains(path, "=") {
		if spec, err := well.ParseSpec(path); err != nil {
			return nil, notice.WrongCall{Err: err}
		} else if spec.Path != path {
			return readWellFacts(r, spec)
		}
	}
	head, extension := inputs.FirstBytes(path), inputs.ExtensionOf(path)
	switch {
	case o.As == formats.KindVelocities && len(head) > 0 && !inputs.IsText(head):
		return readVolumeFacts(ctx, r, path, o.Options)
	case o.As != "":
		return readTextFacts(r, path, o.As)
	case o.Segy.Kind != "":
	case inputs.IsHDF5(head):
		return readHDF5Facts(ctx, path)
	case inputs.IsText(head) && (len(head) > inputs.SEGYHeaderBytes || !slices.Contains([]string{".sgy", ".segy", ".su"}, extension)),
		len(head) == 0 && (extension == ".las" || extension == ".csv"):
		return readTextFacts(r, path, "")
	}
	summary, err := survey.Summarize(ctx, path, o.Options)
	if err != nil {
		return nil, err
	}
	var s said
	guesses := s.say(summary.Notices.Reworded(r.Spell))
	summary.Notices = s.Notices
	return traceFacts{summary, guesses, s.Warnings}, nil
}

// Write lays facts out for people.
func Write(r *record.Record, path string, f Facts) error {
	s := &sheet{spell: r.Spell}
	s.row("File", path)
	f.describe(s)
	return s.write(r.Answer())
}

// sheet lays facts out for people: rows whose cells line up, under headings.
type sheet struct {
	text   bytes.Buffer
	indent string
	spell  func(string) string
}

func (s *sheet) row(cells ...string) {
	for i := range cells {
		cells[i] = record.Printable(s.spell(cells[i]))
	}
	s.text.WriteString(s.indent + strings.Join(cells, "\t") + "\n")
}

func (s *sheet) rowf(label, format string, a ...any) { s.row(label, fmt.Sprintf(format, a...)) }

func (s *sheet) heading(title string) {
	s.text.WriteString("\n" + title + "\n")
	s.indent = "  "
}

// list adds items under a heading, unless there is none.
func (s *sheet) list(title string, items []string) {
	if len(items) > 0 {
		s.heading(title)
	}
	for _, item := range items {
		s.row(item)
	}
}

func (s *sheet) write(w io.Writer) error {
	var aligned, out strings.Builder
	columns := tabwriter.NewWriter(&aligned, 0, 0, 2, ' ', 0)
	_, _ = s.text.WriteTo(columns) // a builder takes everything
	_ = columns.Flush()
	for line := range strings.Lines(aligned.String()) {
		out.WriteString(strings.TrimRight(line, " \n") + "\n")
	}
	_, err := io.WriteString(w, out.String())
	return err
}

// nullable is a number that JSON shows as null where it is NaN or infinite.
type nullable float64

func (n nullable) MarshalJSON() ([]byte, error) {
	if v := float64(n); !math.IsNaN(v) && !math.IsInf(v, 0) {
		return json.Marshal(v)
	}
	return []byte("null"), nil
}
