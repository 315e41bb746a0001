package submit

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"time"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/run"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/invert"
)

// trialTime bounds the work that is done on the login node, once for the check and once for the estimate.
const trialTime = 10 * time.Second

// trial is what one run of a shard took.
type trial struct {
	busy    time.Duration // of the processor, which others on a login node do not lengthen
	peakMiB int
	cut     bool // it was stopped at the time limit
	parts   int  // that the job can be divided into; 0 if it was cut
}

// tryInversion returns the inversion's own refusal, or that of a request which is far too small for it.
func tryInversion(ctx context.Context, r *record.Record, o Options) error {
	// The last of a million shards is empty or nearly so.
	empty, err := o.try(ctx, invert.Shard{Index: run.MostShards, Count: run.MostShards}, trialTime)
	if err != nil {
		return err
	}
	asked, needed := o.Request(), need{memoryMiB: empty.peakMiB}
	if asked.Time > 0 && !empty.cut && !o.Folder.HoldsWork() { // a rerun may have little left to do
		if err := o.estimateTime(ctx, empty, &needed); err != nil {
			return err
		}
	}
	said, err := needed.judge(asked)
	if err != nil {
		return err
	}
	if empty.cut {
		r.Remark("", "submit.trial-cut", "a trial of the inversion met no error in its first {time}; the tasks check the rest", trialTime)
	}
	r.Tell(said...)
	return nil
}

// estimateTime tries ever larger samples from the middle of the job, until one's time stands out from the preparation's.
func (o Options) estimateTime(ctx context.Context, empty trial, needed *need) error {
	earlier, err := o.Folder.Read()
	if err != nil || empty.parts == 0 {
		return err
	}
	shards := min(shardCount(o.Shards, o.Job, earlier), empty.parts)
	tasks := min(shards, max(o.ArrayLimit, 1))
	deadline, clear := time.Now().Add(trialTime), max(time.Second/2, empty.busy)
	for count := min(empty.parts, run.MostShards); ; count = max(count/8, shards) {
		sample, err := o.try(ctx, invert.Shard{Index: (count + 1) / 2, Count: count}, time.Until(deadline))
		if err != nil {
			return err
		}
		needed.memoryMiB = max(needed.memoryMiB, sample.peakMiB)
		work, last := max(0, sample.busy-empty.busy), sample.cut || count <= shards
		if work >= clear || count <= shards {
			perShard := empty.busy + time.Duration(float64(work)*float64(count)/float64(shards))
			needed.busy, needed.atLeast = perShard*time.Duration((shards+tasks-1)/tasks), sample.cut
		}
		if work >= clear || last {
			return nil
		}
	}
}

// try runs a shard on one core, for no longer than the limit.
func (o Options) try(ctx context.Context, shard invert.Shard, limit time.Duration) (t trial, err error) {
	scratch, err := os.MkdirTemp("", "seisbayes-trial-")
	if err != nil {
		return t, err
	}
	defer func() { _ = os.RemoveAll(scratch) }()
	limited, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	output := filepath.Join(scratch, "trial.h5")
	command := exec.CommandContext(limited, o.Program, slices.Concat(o.Command, o.Trial(shard, output), o.Inputs)...)
	answer, err := command.Output()
	if state := command.ProcessState; state != nil {
		t.busy, t.peakMiB = state.UserTime()+state.SystemTime(), peakMiB(state)
	}
	if err == nil {
		t.parts = run.Parts(output)
	}
	if t.cut = err != nil && limited.Err() != nil; err == nil || t.cut {
		return t, ctx.Err()
	}
	var said struct{ Notices notice.List }
	_ = json.Unmarshal(answer, &said) // a trial that was killed says nothing
	if failures := said.Notices.At(notice.Failure); len(failures) > 0 && failures[0].Code == notice.Refused {
		return t, notice.WrongCall{Err: errors.New(failures[0].String())}
	} else if len(failures) > 0 {
		return t, errors.New(failures[0].String())
	}
	return t, fmt.Errorf("a trial of the inversion failed: %w; run it without submit to see why", err)
}
