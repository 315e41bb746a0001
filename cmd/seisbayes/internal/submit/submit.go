// Package submit runs an inversion on a Slurm cluster.
package submit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/run"
	"github.com/seisbayes/seisbayes/internal/atomicfile"
	"github.com/seisbayes/seisbayes/internal/journal"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/slurm"
	"github.com/seisbayes/seisbayes/invert"
)

// DefaultShards is the number of shards of a job that has not been submitted before.
const DefaultShards = 16

// Options are those of Queue.
type Options struct {
	slurm.Plan          // with its command line, its resources, its folder and what its job stores of the command
	Shards     int      // 0 is DefaultShards, or as before in a rerun
	Reads      []string // the inversion's files
	DryRun     bool     // give the scripts as the answer, and submit nothing
	// Trial returns what makes the inversion run a shard to an output on one core, and answer with its notices in JSON.
	Trial func(shard invert.Shard, output string) []string
}

// Queue checks an inversion, then queues its shards and their merge. The answer is the number of the merge's job.
func Queue(ctx context.Context, r *record.Record, o Options) (err error) {
	if err := checkInputs(r, o.Reads); err != nil {
		return err
	}
	if o.ArrayLimit = slurm.DefaultArrayLimit; o.DryRun {
		return dryRun(ctx, r, o)
	}
	if err := slurm.Present(); err != nil {
		return err
	}
	if o.ArrayLimit, err = o.Job.Clusters.ArrayLimit(ctx); err != nil {
		return err
	}
	if err := tryInversion(ctx, r, o); err != nil {
		return err
	}
	lock, err := o.Folder.Lock()
	if err != nil {
		return err
	}
	defer func() { _ = lock.Close() }()
	if err := refuseQueued(ctx, o.Folder); err != nil {
		return err
	}
	if err := refuseLocalRun(o.Plan); err != nil {
		return err
	}
	if err := findWorkLeft(r, &o.Plan, o.Shards); err != nil {
		return err
	}
	return queue(ctx, r, o.Plan)
}

func refuseQueued(ctx context.Context, folder slurm.Folder) error {
	earlier, err := folder.Read()
	if err != nil {
		return err
	}
	waiting, err := folder.Queue(ctx, earlier.Clusters)
	if len(waiting) == 0 {
		return err
	}
	var jobs []string
	for _, queued := range waiting {
		jobs = append(jobs, queued.Job)
	}
	slices.Sort(jobs)
	return fmt.Errorf("%s: its job is still in the queue; wait for it, or end it with `%s`, which keeps the finished work",
		folder.Output, earlier.Clusters.CancelLine(slices.Compact(jobs)...))
}

// refuseLocalRun finds now what would otherwise stop the merge, after all the shards have run.
func refuseLocalRun(plan slurm.Plan) error {
	output := plan.Folder.Output
	local, err := journal.Open(atomicfile.Beside(output, run.JournalEnding))
	if errors.Is(err, atomicfile.ErrBusy) {
		return fmt.Errorf("%s: a run outside the queue is writing it now; stop that run, or choose another name; %s",
			output, run.StaleLockCure(atomicfile.Beside(output, run.JournalEnding)))
	} else if err != nil {
		return err
	}
	if local.HoldsWork() && !plan.Job.Replace {
		err = fmt.Errorf("%s: an unfinished run has left its work in %s, which shards cannot use; finish that run with ‹resume›, "+
			"or give ‹replace› to submit all the same, and the merge will delete that work", output, local.Path())
	}
	return cmp.Or(err, local.Close())
}

// shardCount returns the number asked for, or else that of an earlier submission of the same inversion.
func shardCount(asked int, job, earlier slurm.Job) int {
	if job.Inversion == earlier.Inversion {
		asked = cmp.Or(asked, earlier.Shards)
	}
	return cmp.Or(asked, DefaultShards)
}

// findWorkLeft completes the plan from what earlier submissions left in the folder.
func findWorkLeft(r *record.Record, plan *slurm.Plan, shards int) error {
	folder, job := plan.Folder, &plan.Job
	earlier, err := folder.Read()
	if err != nil {
		return err
	}
	job.Shards, job.Submission = shardCount(shards, *job, earlier), earlier.Submission+1
	if earlier.Shards > 0 && folder.HoldsWork() {
		const cure = "or remove the folder to start afresh"
		if job.Inversion != earlier.Inversion {
			return fmt.Errorf("%s: holds work on other inputs or settings; finish it with the command that `seisbayes submit ‹status›` prints, %s", folder.Path(), cure)
		}
		if job.Shards != earlier.Shards {
			return fmt.Errorf("%s: holds work in %d shards, not %d; give ‹shards› %[2]d, %[4]s", folder.Path(), earlier.Shards, job.Shards, cure)
		}
	}
	plan.Left = folder.Left(job.Shards)
	if len(plan.Left) < job.Shards {
		r.Remark("", "submit.left", "{finished} of {shards} shards are finished already; left to run: {left}", job.Shards-len(plan.Left), job.Shards, shardRanges(plan.Left))
	}
	if tasks := plan.Tasks(); tasks < len(plan.Left) {
		r.Tell(notice.Warn("submit.array-limit", "the cluster's arrays hold at most {tasks} tasks, so a task runs up to {shards} shards in turn",
			plan.ArrayLimit, (len(plan.Left)+tasks-1)/tasks).Advise("‹time› must cover them all"))
	}
	return nil
}

func dryRun(ctx context.Context, r *record.Record, o Options) error {
	var unknown notice.List // told after the trial, so that a refusal stands alone
	if slurm.Present() != nil {
		unknown.Add(notice.Remark("submit.no-slurm", "there is no Slurm here, so arrays are taken to hold {tasks} tasks", o.ArrayLimit))
	} else if limit, err := o.Job.Clusters.ArrayLimit(ctx); err != nil {
		unknown.Add(notice.Warn("submit.no-slurm", "{}; arrays are taken to hold {tasks} tasks", err, o.ArrayLimit))
	} else {
		o.ArrayLimit = limit
	}
	if err := tryInversion(ctx, r, o); err != nil {
		return err
	}
	r.Tell(unknown...)
	plan := o.Plan
	if err := findWorkLeft(r, &plan, o.Shards); err != nil {
		return err
	}
	array := ""
	if len(plan.Left) > 0 {
		array = "ARRAY_JOB"
		fmt.Fprintln(r.Answer(), plan.Array())
		if plan.Job.Clusters.Several() {
			plan.Job.Clusters = "ARRAY_CLUSTER"
		}
	}
	_, err := fmt.Fprint(r.Answer(), plan.Merge(array))
	return err
}

func queue(ctx context.Context, r *record.Record, plan slurm.Plan) (err error) {
	folder := plan.Folder
	if err := os.MkdirAll(folder.Parts(), 0o777); err != nil {
		return atomicfile.Explain(folder.Parts(), err)
	}
	if err := cmp.Or(ctx.Err(), folder.Write(plan.Job)); err != nil {
		return err
	}
	array := ""
	if len(plan.Left) > 0 {
		var on slurm.Clusters
		if array, on, err = plan.Array().Submit(ctx); err != nil {
			return fmt.Errorf("%s: was not submitted: %w", folder.Output, err)
		}
		if plan.Job.Clusters != "" && on != "" { // a job's number means nothing on another cluster
			plan.Job.Clusters = on
			err = folder.Write(plan.Job)
		}
	}
	merge := ""
	if err == nil {
		merge, _, err = plan.Merge(array).Submit(ctx)
	}
	switch {
	case err != nil && array == "":
		return fmt.Errorf("%s: the merge was not submitted: %w", folder.Output, err)
	case err != nil:
		if stuck := plan.Job.Clusters.Cancel(ctx, array); stuck != nil {
			return fmt.Errorf("%s: the merge was not submitted: %w; array %s runs on without it (%w); when it ends, submit the same command again", folder.Output, err, array, stuck)
		}
		return fmt.Errorf("%s: the merge was not submitted, so array %s was cancelled: %w", folder.Output, array, err)
	case array != "":
		r.Remark("", "submit.array", "job {job} runs {left} of {shards} shards as an array of {tasks}", array, len(plan.Left), plan.Job.Shards, plan.Tasks())
	}
	if plan.Job.Clusters != "" {
		r.Remark("", "submit.cluster", "the jobs are on the cluster {cluster}", string(plan.Job.Clusters))
	}
	r.Remark("", "submit.merge", "job {job} merges the shards; the logs are in {folder}", merge, folder.Path())
	_, err = fmt.Fprintln(r.Answer(), merge) // for a script that queues more work behind the result
	return err
}

// checkInputs makes the checks that an inversion makes only after it has scanned the survey, which may take hours.
func checkInputs(r *record.Record, paths []string) error {
	for _, path := range paths {
		if info, err := os.Stat(path); err != nil {
			return fmt.Errorf("%s: cannot be read: %w; check its name", path, errors.Unwrap(err))
		} else if !info.Mode().IsRegular() {
			return fmt.Errorf("%s: is a folder, a pipe or a device; every task must be able to read it, so give an ordinary file", path)
		}
		if err := r.Guard(path); err != nil {
			return err
		}
	}
	return nil
}
