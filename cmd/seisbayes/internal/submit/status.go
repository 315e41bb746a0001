package submit

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/run"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/slurm"
)

// submitted returns the job for an output.
func submitted(output string) (folder slurm.Folder, job slurm.Job, err error) {
	if folder, err = slurm.FolderOf(output); err == nil {
		job, err = folder.Read()
	}
	if err == nil && job.Shards == 0 {
		err = fmt.Errorf("%s: no job was submitted for it, or its folder %s is gone; give the name that followed ‹output›", output, folder.Path())
	}
	return folder, job, err
}

// Status answers how far the job for an output has come. It fails where the job has ended without a result.
func Status(ctx context.Context, r *record.Record, output string) error {
	folder, job, err := submitted(output)
	if err != nil {
		return err
	}
	var queue []slurm.Queued
	if job.Merged {
		return answer(r, "%s: finished; its %d shards are merged", folder.Output, job.Shards)
	} else if slurm.Present() != nil {
		r.Tell(notice.Warn("submit.no-slurm", "there is no Slurm here to ask, so shards that wait or run are shown as failed"))
	} else if queue, err = folder.Queue(ctx, job.Clusters); err != nil {
		return err
	}
	if now, err := folder.Read(); err == nil && now.Merged { // the merge ended while the queue was read
		return Status(ctx, r, output)
	}
	left := folder.Left(job.Shards)
	switch {
	case len(queue) > 0:
		return showQueue(r, folder, job, left, queue)
	case len(left) > 0:
		return showFailures(r, folder, job, left)
	}
	fmt.Fprintf(r.Answer(), "To merge again, run:\n  %s\n", job.Command)
	return fmt.Errorf("%s: every shard is finished, but the merge is not; %s ends with: %s", folder.Output, folder.MergeLog(), folder.MergeFate())
}

// answer adds a line to the answer.
func answer(r *record.Record, format string, a ...any) error {
	_, err := fmt.Fprintln(r.Answer(), record.Printable(fmt.Sprintf(format, a...)))
	return err
}

func showQueue(r *record.Record, folder slurm.Folder, job slurm.Job, left []int, queue []slurm.Queued) error {
	err := answer(r, "%s: %d of %d shards are finished", folder.Output, job.Shards-len(left), job.Shards)
	counts := map[string]int{}
	for _, queued := range queue {
		counts[fmt.Sprintf("job %s, %s, %s", queued.Job, map[bool]string{false: "tasks", true: "merge"}[queued.Merge], queued.State)]++
	}
	for _, state := range slices.Sorted(maps.Keys(counts)) {
		err = cmp.Or(err, answer(r, "%s: %d", state, counts[state]))
	}
	for _, shard := range left {
		if why, failed := folder.Fate(shard, job.Submission); failed {
			err = cmp.Or(err, answer(r, "shard %d: %s", shard, why))
		}
	}
	return err
}

// showFailures names the unfinished shards, those of one fate together, and the command that finishes them.
func showFailures(r *record.Record, folder slurm.Folder, job slurm.Job, left []int) error {
	var fates []string
	shards := map[string][]int{}
	for _, shard := range left {
		why, _ := folder.Fate(shard, job.Submission)
		if shards[why] = append(shards[why], shard); len(shards[why]) == 1 {
			fates = append(fates, why)
		}
	}
	for _, why := range fates {
		if err := answer(r, "shard %s: %s", shardRanges(shards[why]), why); err != nil {
			return err
		}
	}
	fmt.Fprintf(r.Answer(), r.Spell("To rerun only these and then merge, run this, with more ‹time› or ‹memory› if they ran out:\n  %s\n"), job.Command)
	return fmt.Errorf("%s: %d of %d shards did not finish: %s; their logs are in %s", folder.Output, len(left), job.Shards, shardRanges(left), folder.Path())
}

// Merge joins the finished shards of an output's job, as the last job does.
func Merge(ctx context.Context, r *record.Record, output string) error {
	folder, job, err := submitted(output)
	if err != nil {
		return err
	}
	if !job.Merged {
		if left := folder.Left(job.Shards); len(left) > 0 {
			return showFailures(r, folder, job, left)
		}
		if _, err := os.Stat(folder.Output); err == nil && !job.Replace { // the merge's own cure is not open to this call
			return fmt.Errorf("%s: has appeared since the job was submitted; move it away and merge again, or submit the inversion again with ‹replace›", folder.Output)
		}
		var parts []string
		for shard := range job.Shards {
			parts = append(parts, folder.Part(shard+1))
		}
		r.Output, r.Replace, r.Line = folder.Output, job.Replace, job.Command // that, in place of a list of parts that will be gone
		if err := run.Merge(ctx, r, parts); err != nil {
			return err
		}
		job.Merged = true
		if err := folder.Write(job); err != nil {
			return err
		}
	}
	return os.RemoveAll(folder.Parts())
}

// shardRanges writes rising numbers as in "2, 5-9".
func shardRanges(shards []int) string {
	if len(shards) == 0 {
		return "none"
	}
	var ranges []string
	for first, i := 0, 0; i < len(shards); i++ {
		if i+1 < len(shards) && shards[i+1] == shards[i]+1 {
			continue
		}
		text := strconv.Itoa(shards[first])
		if i > first {
			text += "-" + strconv.Itoa(shards[i])
		}
		ranges, first = append(ranges, text), i+1
	}
	return strings.Join(ranges, ", ")
}
