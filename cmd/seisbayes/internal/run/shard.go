package run

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/invert"
	"github.com/seisbayes/seisbayes/invert/posterior"
)

// MostShards is the most shards of one job.
const MostShards = 1_000_000

// ParseShard reads I/N.
func ParseShard(text string) (invert.Shard, bool) {
	before, after, _ := strings.Cut(text, "/")
	index, badIndex := strconv.Atoi(before)
	count, badCount := strconv.Atoi(after)
	return invert.Shard{Index: index, Count: count}, badIndex == nil && badCount == nil && 1 <= index && index <= count && count <= MostShards
}

// The attributes that only a shard has.
const (
	shardAttribute      = "shard"             // as I/N
	shardFirstAttribute = "shard_first_trace" // in the whole job, from 0
	shardTotalAttribute = "shard_job_traces"
	shardNoteAttribute  = "shard_note"
)

// Two things in a layout speak of single traces, and so differ between a shard and a whole result.
const (
	tracesAttribute   = "sounding_name" // a line for each trace
	wellTraceVariable = "well_trace"
)

// shardNote is what merge needs of a shard to speak as a whole run would. Shards store it as JSON, so its names must stay.
type shardNote struct {
	First      int
	Parts      int         `json:",omitempty"` // the most shards that would all have work
	WellTraces []float64   // in the whole job
	Notices    notice.List // from before the first item
	Tally      *tally
	sentences
}

// Parts returns the most shards that a finished shard's job has work for, or 0 where that is not known.
func Parts(shard string) int {
	s, _, err := readShard(shard)
	if err != nil {
		return 0
	}
	return s.note.Parts
}

// narrow returns the layout of a shard of count items, and notes what that leaves out.
func (n *shardNote) narrow(whole *posterior.Layout, id identity, count int) *posterior.Layout {
	l := *whole
	l.Attributes, l.Extras = maps.Clone(l.Attributes), slices.Clone(l.Extras)
	l.Attributes[shardAttribute], l.Attributes[shardFirstAttribute], l.Attributes[shardTotalAttribute] = id.Shard, n.First, id.Items
	if text, named := l.Attributes[tracesAttribute].(string); named {
		l.Attributes[tracesAttribute] = strings.Join(strings.Split(text, "\n")[n.First:][:count], "\n")
	}
	if wells := wellTraces(&l); wells != nil {
		n.WellTraces, wells.Values = wells.Values, slices.Clone(wells.Values)
		for i, trace := range wells.Values {
			if wells.Values[i] = trace - float64(n.First); wells.Values[i] < 0 || wells.Values[i] >= float64(count) {
				wells.Values[i] = -1
			}
		}
	}
	return &l
}

// widen turns the first shard's layout into the whole result's.
func widen(l *posterior.Layout, shards []shardFile) {
	for _, name := range []string{shardAttribute, shardFirstAttribute, shardTotalAttribute, shardNoteAttribute} {
		delete(l.Attributes, name)
	}
	if wells := wellTraces(l); wells != nil {
		wells.Values = shards[0].note.WellTraces
	}
	var names []string
	for _, s := range shards {
		if s.traces > 0 {
			names = append(names, s.names)
		}
	}
	if l.Attributes[tracesAttribute] != nil {
		l.Attributes[tracesAttribute] = strings.Join(names, "\n")
	}
	id := shards[0].id.whole()
	l.Attributes[identityAttribute], l.Attributes["inputs"] = jsonOf(id), record.Sums(id.Inputs)
}

func wellTraces(l *posterior.Layout) *posterior.Variable {
	if i := slices.IndexFunc(l.Extras, func(v posterior.Variable) bool { return v.Name == wellTraceVariable }); i >= 0 {
		return &l.Extras[i]
	}
	return nil
}

// ShardText describes a shard of some traces to the user, and is empty for a whole result.
func ShardText(attributes map[string]any, traces int) string {
	shard, is := attributes[shardAttribute].(string)
	if !is {
		return ""
	}
	first, _ := attributes[shardFirstAttribute].(int64)
	share := "none"
	if traces > 0 {
		share = fmt.Sprintf("%d to %d", first+1, first+int64(traces))
	}
	return fmt.Sprintf("%s, with %s of the job's %v traces; seisbayes merge joins the shards", shard, share, attributes[shardTotalAttribute])
}

// OwnAttributes repeat a result's other attributes for a resume or a merge, and are of no use to people.
var OwnAttributes = []string{identityAttribute, shardNoteAttribute}
