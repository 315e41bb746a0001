package run

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/h5io"
	"github.com/seisbayes/seisbayes/internal/atomicfile"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/slurm"
	"github.com/seisbayes/seisbayes/internal/survey"
	"github.com/seisbayes/seisbayes/invert"
	"github.com/seisbayes/seisbayes/invert/posterior"
)

// shardFile is what merge keeps of a shard between checking and copying it.
type shardFile struct {
	path   string
	shard  invert.Shard
	id     identity
	note   shardNote
	traces int
	names  string // its share of tracesAttribute
}

// Merge joins shards, given in any order, into a record's output.
func Merge(ctx context.Context, r *record.Record, paths []string) error {
	return Claim(r, Options{}, func(run *Run) error { return run.merge(ctx, paths) })
}

func (run *Run) merge(ctx context.Context, paths []string) error {
	shards, err := readShards(ctx, paths)
	if err != nil {
		return err
	}
	_, layout, err := readShard(shards[0].path)
	if err != nil {
		return err
	}
	widen(layout, shards)
	layout.Attributes["command"] = record.Printable(run.Line)

	atomicfile.Sweep(run.Output)
	writer, err := h5io.Create(run.Output, layout, shards[0].id.Items, h5io.Options{Replace: run.Replace})
	if err != nil {
		return err
	}
	defer writer.Discard()
	total := shards[0].note.Tally
	progress := run.Count(total.What, shards[0].id.Items)
	defer progress.Close()
	for i, s := range shards {
		if err := copyShard(ctx, writer, s, progress); err != nil {
			return err
		}
		if i > 0 {
			total.join(s.note.Tally)
		}
	}
	progress.Close()
	run.Notices = jointNotices(shards)
	for _, n := range run.Notices.At(notice.Warning) {
		run.Say(n)
	}
	if err := run.commit(writer, total); err != nil {
		return err
	}
	run.Tell(total.summary(" from {shards} shard(s) in {seconds:.1f} s", len(shards), time.Since(run.Start).Seconds()).About(run.Output))
	return nil
}

// jointNotices returns what a whole run would have said before its first item, with the first shard's names for the inputs.
func jointNotices(shards []shardFile) (said notice.List) {
	var each []notice.List
	for _, s := range shards {
		var names []string
		for i, input := range s.id.Inputs {
			names = append(names, input.Name, shards[0].id.Inputs[i].Name)
		}
		each = append(each, s.note.Notices.Reworded(strings.NewReplacer(names...).Replace))
	}
	survey.Widen(each)
	for _, notices := range each { // what no earlier shard has said goes before what follows it in its own
		earlier, at := slices.Clone(said), len(said)
		for _, n := range slices.Backward(notices) {
			if same := func(other notice.Notice) bool { return other.String() == n.String() }; slices.ContainsFunc(earlier, same) {
				at = slices.IndexFunc(said, same)
			} else {
				said = slices.Insert(said, at, n)
			}
		}
	}
	return said
}

func copyShard(ctx context.Context, writer *h5io.Writer, s shardFile, progress record.Progress) error {
	result, err := h5io.Open(s.path)
	if err != nil {
		return err
	}
	defer func() { _ = result.Close() }()
	if id, _ := parseIdentity(result.Layout().Attributes[identityAttribute]); jsonOf(id) != jsonOf(s.id) {
		return fmt.Errorf("%s: was replaced during the merge; merge again", s.path)
	}
	const atOnce = 64
	for first := 0; first < s.traces; first += atOnce {
		count := min(atOnce, s.traces-first)
		if err := cmp.Or(ctx.Err(), writer.AppendFrom(result, first, count)); err != nil {
			return err
		}
		progress.Add(count)
	}
	return nil
}

func readShard(path string) (shardFile, *posterior.Layout, error) {
	result, err := h5io.Open(path)
	if err != nil {
		return shardFile{}, nil, err
	}
	defer func() { _ = result.Close() }()
	s, attributes := shardFile{path: path, traces: result.Len()}, result.Layout().Attributes
	if attributes[shardAttribute] == nil {
		return s, nil, fmt.Errorf("%s: is a whole result, not a shard; give merge only what was written with ‹shard›", path)
	}
	var known, numbered bool
	s.id, known = parseIdentity(attributes[identityAttribute])
	s.shard, numbered = ParseShard(s.id.Shard)
	s.names, _ = attributes[tracesAttribute].(string)
	note, _ := attributes[shardNoteAttribute].(string)
	if !known || !numbered || json.Unmarshal([]byte(note), &s.note) != nil || s.note.Tally == nil {
		return s, nil, fmt.Errorf("%s: has lost the attributes that say which job it is a shard of; run that shard again", path)
	}
	s.note.upgrade()
	return s, result.Layout(), nil
}

// readShards returns every shard of one job, in order.
func readShards(ctx context.Context, paths []string) ([]shardFile, error) {
	var shards []shardFile
	var absent []string
	held := map[int]string{}
	for _, path := range paths {
		if result, is := strings.CutSuffix(path, JournalEnding); is { // a pattern such as part* finds journals too
			absent = append(absent, result)
			continue
		}
		if strings.HasSuffix(path, survey.CatalogueEnding) { // and parts/* finds this
			continue
		}
		s, _, err := readShard(path)
		if errors.Is(err, fs.ErrNotExist) {
			absent = append(absent, path)
			continue
		}
		if err := cmp.Or(ctx.Err(), err); err != nil {
			return nil, err
		}
		shards = append(shards, s)
		first := shards[0]
		if changes := s.id.whole().changes(first.id.whole()); changes != nil {
			return nil, refusal(changes, path+": is from another job than "+first.path+": ", "leave out the stray one, or run it again as the others were run")
		}
		if s.shard.Count != first.shard.Count {
			return nil, fmt.Errorf("%s: is shard %v, but %s is shard %v; give the shards of one division only", path, s.shard, first.path, first.shard)
		}
		if other, doubled := held[s.shard.Index]; doubled {
			return nil, fmt.Errorf("%s: is shard %v, and so is %s; give each shard once", path, s.shard, other)
		}
		held[s.shard.Index] = path
	}
	if len(shards)+len(absent) == 0 {
		return nil, fmt.Errorf("%s: is the shards' catalogue, and no shard is named; give what was written with ‹shard›", paths[0])
	}
	if len(absent) > 0 || len(shards) < shards[0].shard.Count {
		return nil, missingShards(shards, held, slices.Compact(absent))
	}
	slices.SortFunc(shards, func(a, b shardFile) int { return a.shard.Index - b.shard.Index })
	next := 0
	for i, s := range shards {
		if next += s.traces; s.note.First+s.traces != next || i == len(shards)-1 && next != s.id.Items {
			return nil, fmt.Errorf("%s: its %d traces do not fit among the other shards'; run shard %v again", s.path, s.traces, s.shard)
		}
	}
	return shards, nil
}

// missingShards says which shards are lacking, and how to run the first of them.
func missingShards(shards []shardFile, held map[int]string, absent []string) error {
	var parts, missing []string
	output := "SHARD.h5"
	if len(absent) > 0 {
		state := "does not exist"
		if _, err := os.Stat(atomicfile.Beside(absent[0], JournalEnding)); err == nil {
			state = "is unfinished, as its run is still going or was stopped"
		}
		parts = append(parts, absent[0]+": "+state)
	}
	for i := 1; len(shards) > 0 && i <= shards[0].shard.Count; i++ {
		if held[i] == "" {
			missing = append(missing, invert.Shard{Index: i, Count: shards[0].shard.Count}.String())
		}
	}
	if len(missing) == 0 {
		return fmt.Errorf("%s; check the name, or finish its run with ‹resume›", parts[0])
	}
	const mostNamed = 10
	if len(missing) == 1 {
		parts = append(parts, "shard "+missing[0]+" is missing; name it too, or run only that one")
	} else {
		list := strings.Join(missing[:min(len(missing), mostNamed)], ", ")
		if len(missing) > mostNamed {
			list += fmt.Sprintf(" and %d more", len(missing)-mostNamed)
		}
		parts = append(parts, "shards "+list+" are missing; name them too, or run only those, each like this")
	}
	if len(missing) == 1 && len(absent) == 1 {
		output = absent[0]
	}
	return fmt.Errorf("%s: seisbayes %s ‹config› %s ‹shard› %s ‹resume› ‹output› %s",
		strings.Join(parts, "; "), shards[0].id.Command, slurm.Quote(shards[0].path), missing[0], slurm.Quote(output))
}
