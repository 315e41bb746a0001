package run

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"runtime"
	"slices"
	"time"

	"github.com/seisbayes/seisbayes/h5io"
	"github.com/seisbayes/seisbayes/internal/atomicfile"
	"github.com/seisbayes/seisbayes/invert"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/segy"
)

// Options are what any run takes.
type Options struct {
	Resume    bool
	Requeued  bool // Slurm has ended an earlier attempt at this task
	Shard     invert.Shard
	Workers   int     // 0 is one for each core
	ESS, RHat float64 // with less, or more, a trace has not converged
}

// WorkersForEach shares the cores among this shard's part of some problems, which run at once.
func (o Options) WorkersForEach(problems int) int {
	_, problems = o.Shard.Range(problems)
	return (cmp.Or(o.Workers, runtime.GOMAXPROCS(0)) + problems - 1) / max(problems, 1)
}

// complete does the work that the journal lacks, and commits the result.
func (out *results) complete(ctx context.Context, layout *posterior.Layout, work func() error) error {
	id := identify(out.Record, layout, out.units.starts[len(out.units.Lines)])
	if out.Shard.Count > 0 {
		if id.Shard = out.Shard.String(); id.pipe() != "" {
			return fmt.Errorf("%s: is a pipe, so shards could not tell that they read the same; save it as a file", id.pipe())
		}
	}
	if done, err := out.finishedAlready(id); done || err != nil {
		return err
	}
	if out.resuming() {
		if err := out.checkJournal(id); err != nil {
			return err
		}
	}
	if err := out.checkOtherShards(id); err != nil {
		return err
	}
	out.Release()
	if out.Describe(layout.Attributes); out.Notices.Has(segy.GeographicNotice) {
		layout.Attributes["coordinate_units"] = "degree"
	}
	layout.Attributes[identityAttribute] = jsonOf(id)

	out.unit, out.end = out.units.share(out.Shard)
	out.first, out.waiting = out.units.itemsBefore(out.unit), map[int]finished{}
	out.count = out.units.itemsBefore(out.end) - out.first
	out.moveTo(out.unit)
	if err := out.write(ctx, layout, id, work); err != nil {
		return out.howToResume(err)
	}
	caveat := ""
	if out.Shard.Count > 0 {
		caveat = fmt.Sprintf(", as shard %v of %d %s", out.Shard, id.Items, out.tally.What)
	}
	if layout.Attributes["spread"] == "approximate" {
		caveat += fmt.Sprintf("; the uncertainty from %s is approximate", layout.Attributes["method"])
	}
	out.Tell(out.tally.summary(" in {seconds:.1f} s{}", time.Since(out.Start).Seconds(), caveat).About(out.Output))
	return nil
}

func (out *results) write(ctx context.Context, layout *posterior.Layout, id identity, work func() error) (err error) {
	note := shardNote{First: out.first, Parts: out.units.parts(), Notices: slices.Clone(out.Notices), Tally: out.tally}
	if id.Shard != "" {
		layout = note.narrow(layout, id, out.count)
	}
	atomicfile.Sweep(out.Output)
	if out.writer, err = h5io.Create(out.Output, layout, out.count, h5io.Options{Replace: out.force}); err != nil {
		return err
	}
	defer out.writer.Discard()
	if out.resuming() {
		err = out.replay(ctx)
	} else {
		err = out.journal.Start([]byte(jsonOf(id)))
	}
	if err != nil {
		return err
	}
	if err := work(); err != nil {
		return err
	}
	if id.Shard != "" {
		if err := out.writer.SetAttribute(shardNoteAttribute, jsonOf(note)); err != nil {
			return err
		}
	}
	return out.commit(out.writer, out.tally)
}

// commit tells what the traces gave rise to, stores that, and puts the result in the journal's place.
func (run *Run) commit(writer *h5io.Writer, t *tally) error {
	if err := run.Unchanged(); err != nil {
		return err
	}
	run.Tell(t.notices()...)
	attributes := run.Notices.Attributes("estimates")
	for _, name := range slices.Sorted(maps.Keys(attributes)) {
		if err := writer.SetAttribute(name, attributes[name]); err != nil {
			return err
		}
	}
	if err := writer.Commit(); err != nil {
		return err
	}
	run.journal.Done()
	return nil
}
