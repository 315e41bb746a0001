package run

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/seisbayes/seisbayes/h5io"
	"github.com/seisbayes/seisbayes/internal/notice"
)

// results takes a run's finished traces into the journal, the result and the closing summary.
//
// The journal has the traces in the order of their units, each as its outcome in a line of JSON and then its packed
// bytes. Before a unit's traces stand any steps that it kept, each after stepMark.
type results struct {
	*Run
	units  *units
	writer *h5io.Writer
	tally  *tally

	first, count int              // of this share's items
	kept         int              // traces in the journal
	unit, end    int              // the first unit that is not whole in the journal, and the one after the last
	due          []int            // what the journal lacks of that unit
	steps        [][]byte         // what the journal has of it
	waiting      map[int]finished // traces of a tile, until those before them in the result have come
}

const stepMark = "step\n"

// finished is a trace that is ready to be written.
type finished struct {
	packed  *h5io.Packed
	outcome outcome
}

// pack may be called by several workers at once.
func (out *results) pack(item int, traces Traces) (finished, error) {
	trace, found := traces(item)
	packed, err := out.writer.Pack(trace)
	return finished{packed, outcomeOf(item, trace, found)}, err
}

// add journals nothing that may have been read from a changed input, since a resume could not tell once that was put back.
func (out *results) add(all ...finished) error {
	if err := out.StreamsUnchanged(); err != nil {
		return err
	}
	for _, f := range all {
		if err := out.journal.Append([]byte(jsonOf(f.outcome)+"\n"), f.packed.Bytes); err != nil {
			return err
		}
		if err := out.take(f); err != nil {
			return err
		}
	}
	return nil
}

func (out *results) keep(step []byte) error {
	if err := out.StreamsUnchanged(); err != nil {
		return err
	}
	out.steps = append(out.steps, step)
	return out.journal.Append([]byte(stepMark), step)
}

// take counts the trace that is due as journalled, and writes all that no earlier item holds up.
func (out *results) take(f finished) error {
	out.waiting[out.due[0]], out.kept = f, out.kept+1
	if out.due = out.due[1:]; len(out.due) == 0 {
		out.moveTo(out.unit + 1)
	}
	for {
		next, come := out.waiting[out.first+out.tally.Count]
		if !come {
			return nil
		}
		delete(out.waiting, out.first+out.tally.Count)
		out.tally.add(next.outcome)
		if err := out.writer.Append(next.packed); err != nil {
			return err
		}
	}
}

// moveTo makes a unit's items due, or those of the next that has any.
func (out *results) moveTo(unit int) {
	for out.unit, out.steps = unit, nil; out.unit < out.end; out.unit++ {
		if out.due = out.units.items(out.unit, 0); out.due != nil {
			return
		}
	}
}

// replay writes what the journal holds into the new result, since a killed HDF5 file cannot be trusted.
func (out *results) replay(ctx context.Context) error {
	progress := out.Count(out.tally.What+" from the journal", out.count)
	dropped, err := out.journal.Resume(func(record []byte) error {
		record = slices.Clone(record)
		if step, is := bytes.CutPrefix(record, []byte(stepMark)); is {
			out.steps = append(out.steps, step)
			return nil
		}
		var o outcome
		line, packed, _ := bytes.Cut(record, []byte("\n"))
		if json.Unmarshal(line, &o) != nil || len(out.due) == 0 {
			return fmt.Errorf("%s: record %d is not a trace; %s", out.journal.Path(), out.kept+1, afresh)
		}
		progress.Add(1)
		return cmp.Or(ctx.Err(), out.take(finished{&h5io.Packed{Bytes: packed}, o.upgraded()}))
	})
	if progress.Close(); err != nil {
		return err
	}
	resumed := notice.Remark("run.resumed", "resuming after {done} of {total} {}{}, from {journal}", out.kept, out.count, out.tally.What, out.stepsText(), out.journal.Path())
	if dropped > 0 {
		resumed = resumed.Advise("its last {torn_bytes} bytes were torn or damaged, and that work is done again", dropped)
	}
	out.Tell(resumed)
	return nil
}

func (out *results) stepsText() string {
	if len(out.steps) == 0 {
		return ""
	}
	return fmt.Sprintf(" and %d realization(s) of the next line", len(out.steps))
}

// howToResume adds to an error what the journal has kept.
func (out *results) howToResume(err error) error {
	kept := fmt.Sprintf("%d of %d %s%s are", out.kept, out.count, out.tally.What, out.stepsText())
	if out.kept == 0 && out.steps == nil {
		if kept = "the finished work is"; !out.resuming() {
			return err
		}
	}
	if errors.Is(err, context.Canceled) {
		return fmt.Errorf("stopped before the end; %s kept in %s, so repeat the command with ‹resume› to go on", kept, out.journal.Path())
	}
	return fmt.Errorf("%w; %s kept in %s, so then repeat the command with ‹resume›", err, kept, out.journal.Path())
}
